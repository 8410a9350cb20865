"""With `start`: among plans of the best value, the one that changes least."""

import numpy as np

from upms._core.model.plan import Plan
from upms._core.search.timed.least_change import LeastChange
from upms._core.support.stop_check import StopCheck
from upms.solvers._run import Request, Run

# The share of the time that the search leaves for this.
LEAST_CHANGE_SHARE = 0.1
# In nanoseconds.
_WORK_A_JOB = 3_000_000
_WORK_A_STEP = 500


def change_least(run: Run) -> None:
    request, start = run.request, run.request.start
    assert start is not None
    assert request.places is not None
    if run.best.violation or not request.movable_jobs:
        return
    costs, best = request.costs(counts_moves=True), Plan(run.instance, run.best.flat)
    earlier = Plan(run.instance, costs.without_stranded((start._order, start._offsets)))
    search = LeastChange(costs, best, earlier, request.places, _stop_check(run), run.seed)
    search.solve(_fewest_moved(request))
    run.settle(best)


def _stop_check(run: Run) -> StopCheck:
    n = run.request.movable_jobs
    work = _WORK_A_JOB * n * min(n, 40) // 40
    if run.iterations is not None:
        work = min(work, _WORK_A_STEP * run.iterations)
    return StopCheck(run.budget.last_pass(), work)


def _fewest_moved(request: Request) -> int:
    """Those that the start itself had to move."""
    assert request.start is not None
    assert request.homes is not None
    machine, homes = request.start.machine, request.homes
    return int(np.count_nonzero((machine >= 0) & (homes >= 0) & (machine != homes)))
