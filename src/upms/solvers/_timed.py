"""The search for dates, breaks, kept jobs, and every objective but the plain makespan."""

import math

import numpy as np

from upms._core.model.plan import Plan
from upms._core.search.timed.annealing import TimedSearch
from upms._core.search.timed.dispatch import dispatch
from upms._core.search.timed.even_out import even_out
from upms._core.search.timed.ties import TieSearch
from upms._core.support.stop_check import StopCheck
from upms.objective import NEED_DUE_DATES
from upms.solvers._run import Request, Run

_LONG_MACHINE = 20
_TIE_STAGES = 20
_TIE_CHUNK = 0.005
_TIE_STEP_SECONDS = 1e-7


def search(kind: type[TimedSearch], run: Run, stream: int) -> TimedSearch:
    return kind(run.costs, run.search_data, run.seed, stream)


def suits_kicks(request: Request) -> bool:
    problem = request.problem
    is_long = problem.n_jobs >= _LONG_MACHINE * problem.n_machines
    has_job_setups = problem.setup is not None and problem.setup.shape[-1] * 2 > problem.n_jobs
    return is_long and has_job_setups and request.instance.has_setups


def offer_dispatched_plans(run: Run) -> None:
    """The best of a few dispatching rules."""
    costs, jobs = run.costs, run.costs.jobs
    if run.request.movable_jobs == 0:
        run.settle(Plan(run.instance, run.best.flat))
        run.best.prove(run.best.value)
    if run.request.kept is not None or run.best.proven:
        return
    times, release = run.problem.processing, jobs["release"]
    size = np.rint((times.min(axis=1) if times.ndim == 2 else times) / run.instance.unit)
    urgency = jobs["flow"] + jobs["tardy"] + jobs["late"]
    ratio = size / np.maximum(urgency / urgency.max(), 1e-9) if urgency.any() else -size
    orders = [np.lexsort((ratio, release))]
    if run.objective.uses(NEED_DUE_DATES):
        orders.insert(0, np.lexsort((ratio, np.maximum(jobs["due"], release))))
    if release.any() and urgency.any():
        orders.append(np.argsort(release + ratio, kind="stable"))
    if run.problem.family is not None and run.instance.has_setups:
        orders.append(np.lexsort((ratio, release, run.problem.family)))
    for load_price in (2, 0, 10):
        for order in orders:
            plan = Plan(run.instance)
            dispatch(costs, plan, order.astype(np.int32), load_price)
            run.best.offer(costs.score(plan)[0], plan.flat())
            if run.budget.seconds_left() < 0.9 * run.budget.time_limit or not run.budget.has_time():
                return


def break_ties(run: Run) -> None:
    """Cuts setup, and then the makespan, without letting the value rise."""
    n = run.request.movable_jobs
    steps = min(40 * n * n, 5000 * n, math.inf if run.iterations is None else run.iterations)
    seconds = min(max(run.budget.seconds_left(), 0) + _TIE_CHUNK, 1e5) / _TIE_STAGES
    chunks = math.ceil(seconds / _TIE_CHUNK)
    if run.budget.stopped or steps == 0 or seconds < _TIE_STEP_SECONDS * n:
        return
    search = TieSearch(run.costs, run.search_data, run.seed, 0)
    search.start(run.best.flat)
    for stage in range(_TIE_STAGES):
        last = search.steps + int(steps) // _TIE_STAGES
        for _ in range(chunks):
            search.advance(last - search.steps, seconds / chunks, stage / _TIE_STAGES, -math.inf)
            run.budget.has_time()
            if search.steps == last or run.budget.stopped:
                break
        if run.budget.stopped:
            break
    run.best.replace(search.value, search.best.flat())


def even_out_ends(run: Run) -> None:
    if run.objective.factors.keys() == {"makespan"}:
        plan, nanoseconds = Plan(run.instance, run.best.flat), 20_000 * (100 + run.problem.n_jobs)
        even_out(run.costs, plan, StopCheck(run.budget.last_pass(), nanoseconds))
        run.settle(plan)
