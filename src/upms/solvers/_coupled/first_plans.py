"""The first plan where jobs wait: the best of a few dispatching rules."""

from collections.abc import Iterator

import numpy as np

from upms._checks import Floats
from upms._core.search.coupled.chains import pass_dates
from upms._core.search.coupled.dispatch import dispatch
from upms._core.search.coupled.job_list import JobList
from upms._core.search.coupled.listed_plan import ListedPlan
from upms._core.support.stop_check import StopCheck
from upms.solvers._coupled.jobs import WaitingJobs
from upms.solvers._run import Run

# Of the time limit.
_SHARE = 0.04
# The pairs of jobs that a rule may compare.
_MOST_TRIALS = 3_000_000

# The dates, the patience, the price of load and the width, as `dispatch` takes them.
Rule = tuple[Floats, float, float, int]


def offer_dispatched_plans(run: Run) -> None:
    """Kept jobs leave only the plan that the search was given."""
    if run.request.kept is not None:
        return
    jobs, listed, plan = WaitingJobs(run), JobList(run.costs), ListedPlan(run.costs)
    must_run, stop = jobs.must_run.view(np.uint8), StopCheck(run.budget.has_time)
    until = run.budget.seconds_left() - _SHARE * min(run.budget.time_limit, 1e9)
    for dates, patience, load_price, width in _rules(run, jobs):
        order = jobs.in_order(dates)
        dispatch(
            listed, run.search_data, plan, order, dates, must_run, patience, load_price, width, stop
        )
        violation, value = listed.time(plan)
        run.best.offer(value, plan.flat(), violation)
        if not run.going() or run.iterations is None and run.budget.seconds_left() < until:
            return


def _rules(run: Run, jobs: WaitingJobs) -> Iterator[Rule]:
    """The likeliest to be good comes first."""
    width = max(_MOST_TRIALS // run.problem.n_jobs, 16)
    # A wasted tick delays all of the machine's later jobs.
    each = run.problem.n_jobs / run.problem.n_machines
    for patience in (0.5 * each, 0.15 * each, 2 * each):
        for load_price in (5, 1):
            yield jobs.date, patience, load_price, width
    for load_price in (2, 0, 10):
        yield jobs.date, 0, load_price, 1
    if jobs.release.any():
        yield pass_dates(run.costs, jobs.size, jobs.release + jobs.size), 1, 1, width
