"""Among plans of the best value, the one with the least setup and the most even ends."""

import math

from upms._core.model.plan import Plan
from upms._core.search.timed.even_out import even_out
from upms._core.search.timed.ties import TieSearch
from upms._core.support.stop_check import StopCheck
from upms._features import WAITING
from upms.solvers._run import Run
from upms.solvers._timed import settings

_TIE_STAGES = 20
_TIE_CHUNK = 0.005
_TIE_STEP_SECONDS = 1e-7
# About the seconds a job that it takes to begin evening out, and how far that may pass the limit.
_SETTING_UP, _GRACE = 6e-7, 0.02


def break_ties(run: Run) -> None:
    """Cuts setup, and then the makespan, without letting the value rise."""
    n = run.request.movable_jobs
    steps = min(40 * n * n, 5000 * n, math.inf if run.iterations is None else run.iterations)
    seconds = min(max(run.budget.seconds_left(), 0) + _TIE_CHUNK, 1e5) / _TIE_STAGES
    chunks = math.ceil(seconds / _TIE_CHUNK)
    if run.budget.stopped or run.best.violation or steps == 0 or seconds < _TIE_STEP_SECONDS * n:
        return
    search = settings.search(TieSearch, run, 0)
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
    is_free = not run.best.violation and run.request.needs.isdisjoint(WAITING)
    has_time = _SETTING_UP * run.problem.n_jobs < max(run.budget.seconds_left(), 0) + _GRACE
    if is_free and has_time and run.objective.factors.keys() == {"makespan"}:
        plan, nanoseconds = Plan(run.instance, run.best.flat), 20_000 * (100 + run.problem.n_jobs)
        even_out(run.costs, plan, StopCheck(run.budget.last_pass(), nanoseconds))
        run.settle(plan)
