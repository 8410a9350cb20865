"""The list search's moves and temperatures, for each kind of problem."""

from typing import NamedTuple

import numpy as np

from upms._checks import Floats, Indices
from upms._core.search.coupled.annealing import ListSearch
from upms._features import MACHINES, WAITING
from upms.solvers._coupled.jobs import WaitingJobs
from upms.solvers._run import Run
from upms.solvers._timed import settings as timed

# All that looks the same when time runs backward.
SYMMETRIC = MACHINES | WAITING | {"makespan"}


class Mix(NamedTuple):
    """The chances of the choices that shape a move."""

    # Of changing only who is first in line for a resource.
    reorders: float = 0.1
    # Of taking a job; or else a part of its run; or else the run, and not two.
    job: float = 0.5
    part: float = 0.5
    run: float = 0.7
    # Of going beside a mate; or else of staying on its machine; and of aiming at its date, or at
    # any time.
    to_mate: float = 0.35
    stays: float = 0.3
    to_due: float = 0.2
    anywhere: float = 0.1
    # Of a span going the other way, and of two single jobs taking their other steps along.
    trades: float = 0.5
    trades_with_mate: float = 0.4
    trades_orders: float = 0.2
    # Of sorting into a run by date, and of drawing among the job's cheapest machines.
    merges: float = 0.7
    cheap: float = 0.5
    # How far a span may land from its time, in jobs; and its mate from its rank, in families.
    time_reach: float = 2
    mate_reach: float = 0.35


class Cooling(NamedTuple):
    """Temperatures are in units of `scale`. A load price is per job size and unit of heat, and
    `area_price` is the multiple of it that a tick of a whole scarce resource costs."""

    hot: float
    cold: float
    first_load_price: float
    last_load_price: float
    area_price: float


class Settings(NamedTuple):
    """`scale` is what it typically costs when one job delays another. `order` has the jobs by
    family and date, and `scarcity` what a unit of each resource is worth, as a part of a whole."""

    scale: float
    job_size: float
    cooling: Cooling
    mix: Mix
    has_runs: bool
    mirrors: bool
    breaks_ties: bool
    dates: Floats
    order: Indices
    scarcity: Floats


COSTS = Cooling(1.5, 0.05, 1, 1, 1), Mix()
MAKESPAN = Cooling(0.2, 0.02, 5, 5, 3), Mix(job=0.85, to_due=0, anywhere=0.4)
TIES = Cooling(0.2, 0.01, 1, 1, 0), Mix()


def list_search(run: Run, stream: int, breaks_ties: bool = False) -> ListSearch:
    jobs, needs = WaitingJobs(run), run.request.needs
    scale, job_size, *_ = timed._settings(run, timed.NO_SETUPS)
    cooling, mix = MAKESPAN if run.objective.factors.keys() == {"makespan"} else COSTS
    cooling, mix = TIES if breaks_ties else (cooling, mix)
    family = np.arange(run.problem.n_jobs) if jobs.family is None else jobs.family
    settings = Settings(
        scale,
        job_size,
        cooling,
        mix,
        timed.has_runs(run.request),
        needs <= SYMMETRIC,
        breaks_ties,
        jobs.date,
        np.lexsort((jobs.ratio, jobs.date, family)).astype(np.int32),
        _scarcity(run, jobs),
    )
    return ListSearch(run.costs, run.search_data, settings, run.best.flat, run.seed, stream)


def _scarcity(run: Run, jobs: WaitingJobs) -> Floats:
    if not jobs.areas.size:
        return np.zeros(1)
    use = jobs.areas / max(jobs.areas.max(), jobs.horizon)
    return np.asarray(use / np.maximum(run.problem._fields.resources.capacity, 1))
