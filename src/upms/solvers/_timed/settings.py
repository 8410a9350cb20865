"""The timed search's moves and temperatures, for each kind of problem and plan."""

from typing import NamedTuple

import numpy as np

from upms._core.search.timed.annealing import TimedSearch
from upms._core.search.timed.kicks import KickedSearch
from upms.solvers._run import Request, Run
from upms.solvers._timed.jobs import jobs_of
from upms.solvers._timed.runs import has_runs, moves_runs

_LONG_MACHINE = 20


class Mix(NamedTuple):
    """The chances of the choices that shape a move of runs, named as in run_moves.pyx."""

    # Of taking a job; or else a part of its run; or else the run, and not several.
    job: float = 0.3
    part: float = 0.7
    run: float = 0.4
    to_mate: float = 0.16
    stays: float = 0.2
    to_due: float = 0.72
    trades: float = 0.57
    trades_with_mate: float = 0.85
    matches: float = 0.65
    is_simultaneous: float = 0.37
    fills_hole: float = 0.55
    seeks_run: float = 0.9
    tails: float = 0.04
    saves_setup: float = 0.63
    merges: float = 0.56
    # How far a span may land from its time, in jobs; and its mate from its rank, in families.
    time_reach: float = 1.7
    mate_reach: float = 0.3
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


class Kicks(NamedTuple):
    """A kick trades two spans of up to `longest` jobs, which are up to `reach` jobs apart."""

    longest: float
    reach: float
    # The most setup that a move of the descent may add, in spreads of the setups.
    allowance: float
    # On a single machine: the steps of plain annealing for each step of a descent.
    single_moves: float


class Settings(NamedTuple):
    """`scale` is what it typically costs when one job delays another."""

    scale: float
    job_size: float
    setup_size: float
    cooling: Cooling
    repair: Repair
    kicks: Kicks


REPAIR = Repair(1, 0.05, 3, 0.4, 0.004, 8, 0.4)
NO_SETUPS = Cooling(0.3, 0.003, (0.02, 0.002))
JOB_SETUPS = Cooling(2, 0.04, (1.5, 1.5))
KICKS, KICK = Cooling(0.9, 0.18, (1, 1), crowding=40), Kicks(10, 30, 1, 0.15)
RUNS = Cooling(2.3, 0.07, (1.15, 0.8), crowding=9)
# With little time for each job, small and careful moves pay best.
_CAREFUL = Mix(
    job=0.52,
    part=0.93,
    run=0.3,
    to_mate=0.5,
    stays=0.04,
    to_due=0.82,
    trades=0.29,
    trades_with_mate=0.65,
    matches=0.82,
    is_simultaneous=0.2,
    fills_hole=0.84,
    tails=0.006,
    saves_setup=0.92,
    merges=0.45,
    time_reach=1,
    mate_reach=0.19,
)
_OF_LOTS = _CAREFUL._replace(job=0.65, to_mate=0.34, stays=0.01, trades=0.2, merges=0.3)
FIRST_LOTS = Cooling(3.4, 0.13, (1.85, 3.2), crowding=11, mix=_OF_LOTS)
LATER_LOTS = Cooling(1.15, 0.06, (6, 3), mix=_CAREFUL)
# Of the jobs, once lots have shaped the plan.
REFINING = Cooling(0.7, 0.037, (0.75, 2.8), mix=_CAREFUL)


def suits_kicks(request: Request) -> bool:
    problem = request.problem
    is_long = problem.n_jobs >= _LONG_MACHINE * problem.n_machines
    has_job_setups = problem.setup is not None and not has_runs(request)
    return is_long and has_job_setups and request.instance.has_setups


def search(
    kind: type[TimedSearch], run: Run, stream: int, cooling: Cooling | None = None
) -> TimedSearch:
    order = jobs_of(run).by_family if moves_runs(run.request) else None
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
        scale or run.request.move_cost / costs.unit or 1,
        job_size,
        setup_size,
        cooling,
        REPAIR,
        KICK,
    )
