"""Solves for dates, breaks, kept jobs, and every objective but the plain makespan."""

import math
from functools import partial

import numpy as np

from upms._core.guide import Guide
from upms._core.plan import Plan
from upms._core.timed.annealing import TimedSearch
from upms._core.timed.dispatch import dispatch
from upms._core.timed.goal import Goal
from upms._core.timed.kicks import KickedSearch
from upms._core.timed.labels import Labels
from upms._core.timed.ties import TieSearch
from upms._core.watch import Watch
from upms.solvers._annealing import Prover, anneal
from upms.solvers._effort import Effort
from upms.solvers._run import Run
from upms.solvers._timed.bounds import lower_bound
from upms.solvers._timed.time_prices import bound_by_time_prices

_MOST_LABELLED_JOBS = 16
# Labels solve this many jobs faster than a search could start.
FEW_JOBS = 7
_LONG_MACHINE = 20
_TIE_SHARE = 0.03
_TIE_STAGES = 20
_TIE_CHUNK = 0.005
_TIE_STEP_SECONDS = 1e-7


def solve_timed(run: Run, goal: Goal, proof_share: float) -> None:
    """`proof_share` of the time may go to solving a small problem exactly."""
    movable = run.problem.n_jobs - int(goal.kept.sum())
    if not run.proven:
        _dispatch(run, goal)
    if movable == 0:
        run.prove(run.value)
        return
    if proof_share and movable <= FEW_JOBS and _by_labels(run, goal, Watch(run.has_time), True):
        return
    guide = Guide(run.instance)
    bound, other_terms = lower_bound(goal, guide)
    run.prove(bound)
    prover = None
    is_small = movable <= _MOST_LABELLED_JOBS
    if proof_share and is_small:
        prover = Prover(partial(_prove, goal, other_terms), proof_share, 1.0)
    elif proof_share:
        shares = (0.06, 0.3) if proof_share < 1 else (0.5, 1.0)
        prover = Prover(partial(bound_by_time_prices, goal, other_terms), *shares)
    with run.holding_back(_TIE_SHARE):
        if run.going():
            anneal(run, partial(_search_kind(run), goal, guide, run.seed), prover)
    break_ties(run, goal, guide)
    if proof_share and is_small and run.proven:
        _by_labels(run, goal, Watch(run.has_time), True)


def _search_kind(run: Run) -> type[TimedSearch]:
    problem = run.problem
    is_long = problem.n_jobs >= _LONG_MACHINE * problem.n_machines
    has_job_setups = problem.setup is not None and problem.setup.shape[-1] * 2 > problem.n_jobs
    return KickedSearch if is_long and has_job_setups and run.instance.has_setups else TimedSearch


def _dispatch(run: Run, goal: Goal) -> None:
    """Offers the best of a few dispatching rules."""
    if run.kept is not None or run.problem.n_jobs == 0:
        if run.flat is None:
            run.submit(Plan(run.instance).flat())
        return
    times = run.problem.processing
    size = (times.min(axis=1) if times.ndim == 2 else times) / run.instance.unit
    urgency = goal.flow + goal.tardy + goal.late
    ratio = size / np.maximum(urgency / urgency.max(), 1e-9) if urgency.any() else -size
    orders = [np.lexsort((ratio, goal.release))]
    if goal.tardy.any() or goal.late.any() or goal.factors[2]:
        orders.insert(0, np.lexsort((ratio, np.maximum(goal.due, goal.release))))
    if run.problem.n_jobs > FEW_JOBS:
        if goal.release.any() and urgency.any():
            orders.append(np.argsort(goal.release + ratio, kind="stable"))
        if run.problem.family is not None and run.instance.has_setups:
            orders.append(np.lexsort((ratio, goal.release, run.problem.family)))
    for thrift in (2, 0, 10) if run.problem.n_jobs > FEW_JOBS else (0,):
        for order in orders:
            plan = Plan(run.instance)
            dispatch(goal, plan, order.astype(np.int32), thrift)
            run.offer(goal.score(plan)[0], plan.flat())
            if run.seconds_left() < 0.9 * run.time_limit or run.interrupted():
                return


def _prove(goal: Goal, other_terms: float, effort: Effort) -> None:
    bound_by_time_prices(goal, other_terms, effort)
    _by_labels(effort.run, goal, effort.watch(), False)
    effort.close()


def _by_labels(run: Run, goal: Goal, watch: Watch, breaks_ties: bool) -> bool:
    plan = Labels(goal, Plan(run.instance, run.flat), breaks_ties, watch).solve()
    if plan is not None:
        run.replace(goal.score(plan)[0], plan.flat())
        run.prove(run.value)
    return plan is not None


def break_ties(run: Run, goal: Goal, guide: Guide) -> None:
    """Cuts setup, and then the makespan, without letting the value rise."""
    n = run.problem.n_jobs
    steps = min(40 * n * n, 5000 * n, math.inf if run.iterations is None else run.iterations)
    seconds = min(max(run.seconds_left(), 0) + _TIE_CHUNK, 1e5) / _TIE_STAGES
    chunks = math.ceil(seconds / _TIE_CHUNK)
    if run.stopped or steps == 0 or seconds < _TIE_STEP_SECONDS * n:
        return
    search = TieSearch(goal, guide, run.seed, 0)
    search.start(run.flat)
    for stage in range(_TIE_STAGES):
        last = search.steps + int(steps) // _TIE_STAGES
        for _ in range(chunks):
            search.advance(last - search.steps, seconds / chunks, stage / _TIE_STAGES, -math.inf)
            run.interrupted()
            if search.steps == last or run.stopped:
                break
        if run.stopped:
            break
    run.replace(search.value, search.best.flat())
