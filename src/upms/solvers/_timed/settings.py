"""The timed search's moves and temperatures, for each kind of problem and plan."""

from typing import NamedTuple

import numpy as np

from upms._core.search.timed.annealing import TimedSearch
from upms._core.search.timed.kicks import KickedSearch
from upms.solvers._run import Request, Run
from upms.solvers._timed.jobs import jobs_of

_LONG_MACHINE = 20


class Mix(NamedTuple):
    """The chances of the choices that shape a move of runs, named as in run_moves.pyx."""

    # Of taking a job; or else a part of its run; or else the run, and not several.
    job: float = 0.3
    part: float = 0.7
    run: float = 0.35
    to_mate: float = 0.22
    stays: float = 0.11
    to_due: float = 0.6
    trades: float = 0.47
    trades_with_mate: float = 0.86
    matches: float = 0.63
    is_simultaneous: float = 0.38
    fills_hole: float = 0.6
    seeks_run: float = 0.92
    tails: float = 0.024
    saves_setup: float = 0.77
    merges: float = 0.62
    # How far a span may land from its time, in jobs; and its mate from its rank, in families.
    time_reach: float = 1.8
    mate_reach: float = 0.32
    # How far before its due date it may land, in horizons; and the chance of any time instead.
    early: float = 0.09
    anywhere: float = 0.03


class Cooling(NamedTuple):
    """Temperatures are in units of `scale`. A load price is per job size and unit of heat."""

    hot: float
    cold: float
    load_prices: tuple[float, float]
    # The steps that a member of the population gets, for each pair of jobs.
    crowding: float = 15
    mix: Mix = Mix()


class Repair(NamedTuple):
    """As `Cooling`, while no plan keeps every rule. Temperatures are in job sizes of violation."""

    hot: float
    cold: float
    load_price: float
    # Every `period` steps for each job, an overdue job's weight rises, and all weights decay.
    rise: float
    decay: float
    period: float
    # The share of moves that start near a job that breaks a rule.
    focus: float


class Settings(NamedTuple):
    """`scale` is what it typically costs when one job delays another."""

    scale: float
    job_size: float
    setup_size: float
    cooling: Cooling
    repair: Repair


REPAIR = Repair(1, 0.05, 3, 0.4, 0.004, 8, 0.4)
NO_SETUPS = Cooling(0.5, 0.008, (0.1, 0.1))
JOB_SETUPS = Cooling(2, 0.04, (1.5, 1.5))
KICKS = Cooling(2, 0.25, (1, 1))
RUNS = Cooling(2.3, 0.13, (1.2, 0.63))
_FINE = Mix(
    0.53,
    0.91,
    0.51,
    0.42,
    0.02,
    0.77,
    0.33,
    0.59,
    0.9,
    0.22,
    0.9,
    0.87,
    0.004,
    0.95,
    0.31,
    1.06,
    0.2,
)
FIRST_LOTS = Cooling(4.8, 0.12, (2, 2.7), mix=_FINE)
LATER_LOTS = Cooling(0.9, 0.08, (4, 4), mix=_FINE)
# Of the jobs, once lots have shaped the plan.
REFINING = Cooling(0.7, 0.045, (1, 1.3), mix=_FINE)


def has_runs(request: Request) -> bool:
    """Whether jobs share families, so that it pays to run those together."""
    problem = request.problem
    changes = request.instance.has_setups or "cost" in request.needs
    if problem.family is None or not changes:
        return False
    return bool(np.count_nonzero(np.bincount(problem.family)) < 0.8 * problem.n_jobs)


def suits_kicks(request: Request) -> bool:
    problem = request.problem
    is_long = problem.n_jobs >= _LONG_MACHINE * problem.n_machines
    has_job_setups = problem.setup is not None and not has_runs(request)
    return is_long and has_job_setups and request.instance.has_setups


def search(
    kind: type[TimedSearch], run: Run, stream: int, cooling: Cooling | None = None
) -> TimedSearch:
    order = jobs_of(run).by_family if has_runs(run.request) else None
    if cooling is None:
        cooling = JOB_SETUPS if run.instance.has_setups else NO_SETUPS
        if order is not None:
            cooling = REFINING if run.is_shaped else RUNS
        cooling = KICKS if kind is KickedSearch else cooling
    return kind(run.costs, run.search_data, _settings(run, cooling), order, run.seed, stream)


def _settings(run: Run, cooling: Cooling) -> Settings:
    data, costs, jobs = run.search_data, run.costs, jobs_of(run)
    job_size, setup_size = max(data.job_size, data.spread, 1.0), max(data.spread, 1.0)
    scale, setup_factor = jobs.delay_cost * job_size, costs.factors[0]
    # Costs that a delay does not raise are felt by one job, not by all that follow it.
    scale += 0.3 * ((setup_factor + costs.running.mean()) * setup_size + costs.typical_change)
    scale += 0.3 * np.ptp(costs.running * data.prices**-1) * job_size * costs.running.any()
    prices = jobs.terms["skip"][np.isfinite(jobs.terms["skip"])]
    if prices.size:
        scale = max(scale, 0.05 * float(np.median(prices))) if scale else 0.2 * prices.mean()
    return Settings(
        scale or run.request.move_cost / costs.unit or 1, job_size, setup_size, cooling, REPAIR
    )
