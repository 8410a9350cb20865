"""The timed search's first plan: the best of a few dispatching rules."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from upms._core.model.plan import Plan
from upms._core.search.timed.dispatch import dispatch
from upms.solvers._run import Run
from upms.solvers._tables import Flat, Integers, family_places, kept_part
from upms.solvers._timed.jobs import Jobs, jobs_of
from upms.solvers._timed.runs import has_runs

# Of the time limit.
_SHARE = 0.04
# The pairs of jobs that a rule may compare.
_MOST_TRIALS = 2_000_000


class Choices(NamedTuple):
    """See dispatch.pyx."""

    load_price: float
    setup_share: float = 1
    window: int = 0
    longest_run: int = 0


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
    jobs = jobs_of(run)
    prices, cost_price = run.search_data.prices, 1 / max(jobs.delay_cost, 1e-9)
    for order, choices in _rules(run, jobs):
        plan, given = Plan(run.instance, kept), choices._asdict() | {"cost_price": cost_price}
        dispatch(run.costs, plan, order[is_free[order]].astype(np.int32), prices, given)
        run.submit(plan.flat())
        if not run.going() or run.iterations is None and run.budget.seconds_left() < until:
            return


def _rules(run: Run, jobs: Jobs) -> Iterator[tuple[Integers, Choices]]:
    """Orders of the jobs, with ways to place them. The likeliest to be good comes first."""
    n, m = run.problem.n_jobs, run.problem.n_machines
    window = min(n, max(_MOST_TRIALS // n, 16))
    # The longer the machines' sequences, the more it pays to wait for a cheap machine.
    load_price = max(n / m / 50, 4)
    if has_runs(run.request):
        order, place = jobs.by_family, family_places(run.problem)[run.problem.family]
        time = np.where(jobs.date < jobs.never, jobs.date, jobs.release) / jobs.horizon
        is_timed = jobs.delay_cost > 0 or "deadlines" in run.request.needs
        size = n / (place.max() + 1)
        for periods in (max(0.5 * size**0.5, 4), 4, 1, 10) if is_timed and time.any() else (1, 4):
            period = np.floor(np.minimum(time, 2) * periods) * (periods > 1)
            batched = order[np.argsort((period * n + place)[order], kind="stable")]
            if run.problem.processing.ndim == 2 and size > 2 * m * periods:
                yield batched, Choices(load_price, 0)
            yield batched, Choices(load_price)
        yield jobs.by_date, Choices(2, 1, min(window, n // 8 + 1), window)
    elif run.instance.has_setups:
        yield jobs.by_date, Choices(2, 1, window, n // m // 4)
        yield jobs.by_date, Choices(2, 1, min(window, n // 16 + 1), 8)
    for price in (load_price / 2, 0, 10):
        yield jobs.by_date, Choices(price)
        yield np.lexsort((jobs.ratio, jobs.release)), Choices(price)
        if jobs.release.any():
            yield np.argsort(jobs.release + jobs.ratio, kind="stable"), Choices(price)
