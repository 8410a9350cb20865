"""The timed search's first plan: the best of a few dispatching rules."""

from collections.abc import Iterator

import numpy as np

from upms._checks import Floats
from upms._core.model.plan import Plan
from upms._core.search.timed.dispatch import dispatch
from upms.solvers._run import Run
from upms.solvers._tables import Flat, kept_part
from upms.solvers._timed.jobs import Jobs
from upms.solvers._timed.settings import has_runs

# Of the time limit.
_SHARE = 0.04
# The pairs of jobs that a rule may compare.
_MOST_TRIALS = 2_000_000

# Sort keys, the last one first; the price of load; the window; the longest run.
Rule = tuple[tuple[Floats, ...], float, int, int]


def offer_dispatched_plans(run: Run, kept: Flat | None = None) -> None:
    """Each goes on from the `kept` jobs, by default those of the request."""
    if run.request.movable_jobs == 0 and run.best.flat is not None:
        run.settle(Plan(run.instance, run.best.flat))
        run.best.prove(run.best.value)
    if run.best.proven:
        return
    kept = kept or kept_part(run.best.flat, run.request.kept, run.problem.n_machines)
    is_free = np.ones(run.problem.n_jobs, bool)
    is_free[kept[0]] = False
    until = run.budget.seconds_left() - _SHARE * min(run.budget.time_limit, 1e9)
    for keys, load_price, window, longest_run in _rules(run):
        order, plan = np.lexsort(keys).astype(np.int32), Plan(run.instance, kept)
        dispatch(run.costs, plan, order[is_free[order]], load_price, window, longest_run)
        run.submit(plan.flat())
        if not run.going() or run.iterations is None and run.budget.seconds_left() < until:
            return


def _rules(run: Run) -> Iterator[Rule]:
    """The likeliest to be good comes first."""
    jobs, n = Jobs(run), run.problem.n_jobs
    ratio, release, date = jobs.ratio, jobs.release, jobs.date
    by_date, by_release = (ratio, release, date), (ratio, release)
    window = min(n, max(_MOST_TRIALS // n, 16))
    if has_runs(run.request):
        assert jobs.family is not None
        family = jobs.family.astype(float)
        for periods in (4, 10, 1):
            period = np.floor(np.minimum(date / jobs.horizon, 2) * periods) * (periods > 1)
            yield (*by_date, family, period), 4, 0, 0
        yield by_date, 2, min(window, n // 8 + 1), window
    elif run.instance.has_setups:
        yield by_date, 2, window, n // run.problem.n_machines // 4
        yield by_date, 2, min(window, n // 16 + 1), 8
    for load_price in (2, 0, 10):
        yield by_date, load_price, 0, 0
        yield by_release, load_price, 0, 0
        if release.any():
            yield (release + ratio,), load_price, 0, 0
