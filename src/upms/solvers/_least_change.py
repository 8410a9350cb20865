"""With `start`: among plans of the best value, the one that changes least."""

import numpy as np

from upms._changes import moved_jobs
from upms._checks import Indices
from upms._core.model.placing_ticks import judge_timed
from upms._core.model.plan import Plan
from upms._core.model.ticks import CostEvaluator
from upms._core.model.timed_flat import TimedFlat
from upms._core.search.coupled.job_list import JobList
from upms._core.search.coupled.listed_plan import ListedPlan
from upms._core.search.least_change.lanes import ByLanes
from upms._core.search.least_change.lists import ByList
from upms._core.support.stop_check import StopCheck
from upms.schedule import Schedule
from upms.solvers._run import Request, Run
from upms.solvers._tables import Flat
from upms.solvers._timed_plans import in_ticks

# The share of the time that the search leaves for this.
LEAST_CHANGE_SHARE = 0.1
# In nanoseconds.
_WORK_A_JOB = 3_000_000
_WORK_A_STEP = 500
# A huge problem that is out of time keeps its best plan, which is `start` unless that was beaten.
_SETUP_SECONDS_A_JOB = 1e-6
_GRACE = 0.02


def change_least(run: Run) -> None:
    request = run.request
    assert request.start is not None
    assert request.places is not None
    if run.best.violation or not request.movable_jobs:
        return
    if max(run.budget.seconds_left(), _GRACE) > _SETUP_SECONDS_A_JOB * run.problem.n_jobs:
        (_by_list if run.problem._waits else _by_lanes)(run, request.start, request.places)


def _by_lanes(run: Run, start: Schedule, places: Indices) -> None:
    costs, best = run.request.costs(counts_moves=True), Plan(run.instance, run.best.flat)
    earlier = Plan(run.instance, costs.without_stranded((start._order, start._offsets)))
    search = ByLanes(costs, best, earlier, places, _stop_check(run), run.seed)
    search.solve(*_homeless(run.request))
    run.settle(best)


def _by_list(run: Run, start: Schedule, places: Indices) -> None:
    """A list may not give back a plan's times, so a plan counts only if it is as good."""
    costs, first = run.request.costs(counts_moves=True), in_ticks(run.costs, start)
    assert run.best.flat is not None
    if first is not None:
        _keep_if_as_good(run, first)
    best, earlier = _listed(costs, run.best.flat), _listed(costs, first or run.best.flat)
    if judge_timed(costs, best.flat())[0] == 0:
        search = ByList(run.search_data, costs, best, earlier, places, _stop_check(run), run.seed)
        search.solve(*_homeless(run.request))
        _keep_if_as_good(run, best.flat())


def _listed(costs: CostEvaluator, flat: Flat) -> ListedPlan:
    """By starts or by setups' starts, whichever is better."""
    plans, listed = [ListedPlan(costs), ListedPlan(costs)], JobList(costs, flat)
    for plan, by_setup in zip(plans, (False, True), strict=True):
        plan.load(flat, by_setup)
    return min(plans, key=listed.time)


def _keep_if_as_good(run: Run, flat: TimedFlat) -> None:
    violation, value = judge_timed(run.costs, flat)
    noise = 0 if run.costs.whole else 1e-13 * abs(value)
    if not violation and value <= run.best.value + noise:
        run.best.replace(value, flat)


def _stop_check(run: Run) -> StopCheck:
    n = run.request.movable_jobs
    work = _WORK_A_JOB * n * min(n, 40) // 40
    if run.iterations is not None:
        work = min(work, (_WORK_A_STEP + 4 * n * run.problem._waits) * run.iterations)
    return StopCheck(run.budget.last_pass(), work)


def _homeless(request: Request) -> tuple[Indices, int]:
    """The jobs that the start itself had to place, and how many of those are not new."""
    assert request.start is not None
    assert request.homes is not None
    machine, homes = request.start.machine, request.homes
    return np.flatnonzero(machine != homes).astype(np.int32), len(moved_jobs(machine, homes))
