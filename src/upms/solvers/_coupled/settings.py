"""The list search's moves and temperatures, for each kind of problem."""

from typing import NamedTuple

import numpy as np

from upms._checks import Floats, Indices
from upms._core.search.coupled.annealing import ListSearch
from upms._features import MACHINES, WAITING
from upms.solvers._coupled.jobs import WaitingJobs
from upms.solvers._run import Run
from upms.solvers._timed import settings as timed
from upms.solvers._timed.runs import has_runs

# All that looks the same when time runs backward.
SYMMETRIC = MACHINES | WAITING | {"makespan"}


class Mix(NamedTuple):
    """The chances of the choices that shape a move."""

    # Of changing only who is first in line for a resource.
    reorders: float = 0.05
    # Of taking a job; or else a part of its run; or else the run, and not two.
    job: float = 0.6
    part: float = 0.4
    run: float = 0.7
    # Of going beside a mate; or else of staying on its machine; and of aiming at its date, or at
    # any time.
    to_mate: float = 0.5
    stays: float = 0.18
    to_due: float = 0.1
    anywhere: float = 0.1
    # Of a span going the other way, and of two single jobs taking their other steps along.
    trades: float = 0.6
    trades_with_mate: float = 0.4
    trades_orders: float = 0.35
    # Of sorting into a run by date, and of drawing among the job's cheapest machines.
    merges: float = 0.7
    cheap: float = 0.5
    # How far a span may land from its time, in jobs; and its mate from its rank, in families.
    time_reach: float = 3
    mate_reach: float = 0.3


class Cooling(NamedTuple):
    """Temperatures are in units of `scale`, and prices are per job size and unit of heat."""

    hot: float
    cold: float
    # A run with fewer steps for each job starts cooler.
    steps_to_melt: float
    # For each pair of jobs, in one anneal.
    enough_steps: float
    # Of a machine's time, and of a whole scarce resource's.
    load_price: float
    area_price: float
    # Of the smooth maximum, in units of heat.
    width: float = 4
    # Moves that succeed less often than this part of the mean are placed only now and then.
    screening: float = 0.35
    # The steps for each of a window's jobs, and the rise in temperatures that undoes them.
    window_steps: float = 2
    window_tolerance: float = 25


class Settings(NamedTuple):
    """`scale` is what it typically costs when one job delays another. `order` has the jobs by
    family and date."""

    scale: float
    job_size: float
    window: int
    cooling: Cooling
    mix: Mix
    has_runs: bool
    mirrors: bool
    breaks_ties: bool
    dates: Floats
    order: Indices
    scarcity: Floats


COSTS = Cooling(1.5, 0.1, 1200, 60, 1, 1), Mix()
MAKESPAN = (
    Cooling(0.25, 0.025, 2000, 200, 0.45, 0.45, 3, 0.2),
    Mix(0.15, 0.92, to_due=0, anywhere=0.4, trades=0.7),
)
# Of the first temperature, where the search starts from a good plan.
SHAPED = 0.4
# A window has so many jobs for each machine. It pays on a list of more than so many windows.
WINDOW, WINDOWS = 7, 4
TIES = Cooling(0.2, 0.01, 500, 200, 0, 0), Mix()


def list_search(run: Run, stream: int, breaks_ties: bool = False) -> ListSearch:
    jobs, needs = WaitingJobs(run), run.request.needs
    scale, job_size, *_ = timed._settings(run, timed.NO_SETUPS)
    cooling, mix = MAKESPAN if run.objective.factors.keys() == {"makespan"} else COSTS
    cooling, mix = TIES if breaks_ties else (cooling, mix)
    if run.is_shaped and not breaks_ties:
        cooling = cooling._replace(hot=max(SHAPED * cooling.hot, cooling.cold))
    window = int(WINDOW * max(run.problem.n_machines, 6))
    family = np.arange(run.problem.n_jobs) if jobs.family is None else jobs.family
    settings = Settings(
        scale,
        job_size,
        window if run.problem.n_jobs > WINDOWS * window else run.problem.n_jobs,
        cooling,
        mix,
        has_runs(run.request),
        needs <= SYMMETRIC,
        breaks_ties,
        jobs.date,
        np.lexsort((jobs.ratio, jobs.date, family)).astype(np.int32),
        jobs.scarcity,
    )
    return ListSearch(run.costs, run.search_data, settings, run.best.flat, run.seed, stream)
