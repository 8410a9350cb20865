"""The searches for the makespan alone: of routings, and under exclusive resources."""

import numpy as np

from upms._core.search.base import Search
from upms._core.search.coupled.exclusive import ExclusiveSearch
from upms._core.search.coupled.tabu import TabuSearch
from upms.solvers._coupled.settings import list_search
from upms.solvers._run import Request, Run

# A set of resources is the bits of one word.
_MOST_RESOURCES = 64
# Machines are plenty if the busiest resource needs this many times as long as they do.
_PLENTY = 2
# Beyond this many jobs times machines, giving jobs their machines takes too long.
_MOST_PAIRS = 1_000_000
# And beyond this many jobs that hold a resource, a step may.
_MOST_HOLDERS = 2000


def takes_time(request: Request) -> bool:
    """Whether each job takes at least a tick, wherever it runs."""
    problem = request.problem
    fastest = 1 if problem.speeds is None else problem.speeds.max()
    return bool(problem.processing.min() / fastest >= request.instance.unit * 0.999)


def tabu_search(run: Run, stream: int) -> Search:
    return TabuSearch(run.costs, run.search_data, run.seed, stream)


def suits_exclusive(request: Request) -> bool:
    """Whether no two jobs can share a resource, any machine that can run a job is as good as any
    other, and the resources hold the plan up."""
    problem, resources = request.problem, request.problem._fields.resources
    job, resource, amount = _demands(request)
    is_small = problem.n_jobs * problem.n_machines <= _MOST_PAIRS
    if not is_small or len(resources.capacity) > _MOST_RESOURCES or resources.by_machine.size:
        return False
    if (
        not 2 <= len(set(job.tolist())) <= _MOST_HOLDERS
        or (2 * amount <= resources.capacity[resource]).any()
    ):
        return False
    times = problem.processing.reshape(problem.n_jobs, -1)
    least = times.min(axis=1)
    if problem.speeds is not None or (np.isfinite(times) & (times > least[:, None])).any():
        return False
    busiest = np.bincount(resource, least[job]).max()
    return takes_time(request) and busiest >= _PLENTY * least.sum() / problem.n_machines


def exclusive_search(run: Run, stream: int) -> Search:
    """Or the list search, if the first plan shows that machines run short after all."""
    problem = run.problem
    job, resource, _ = _demands(run.request)
    holds = np.zeros(problem.n_jobs, dtype=np.uint64)
    np.bitwise_or.at(holds, job, np.uint64(1) << resource.astype(np.uint64))
    rows = problem.processing.reshape(problem.n_jobs, -1)
    times = np.rint(rows.min(axis=1) / run.instance.unit).astype(np.int64)
    choices = np.isfinite(rows).sum(axis=1)
    # A machine that is some jobs' only choice is one more resource for those.
    only = np.where((choices == 1) & (holds > 0) & (rows.shape[1] > 1), rows.argmin(axis=1), -1)
    shared = np.flatnonzero(np.bincount(only[only >= 0]) > 1)
    for bit, machine in zip(range(resource.max() + 1, _MOST_RESOURCES), shared, strict=False):
        holds[only == machine] |= np.uint64(1 << bit)
    order = np.lexsort((-times, choices)).astype(np.int32)
    search = ExclusiveSearch(run.costs, holds, times, order[holds[order] == 0], run.seed, stream)
    search.start(run.best.flat)
    is_plenty = search.value <= 1.001 * run.costs.factors[1] * search.shortest
    return search if is_plenty else list_search(run, stream)


def _demands(request: Request) -> tuple[np.ndarray, ...]:
    """The job, resource and amount of each that holds during processing."""
    resources = request.problem._fields.resources
    job = np.arange(request.problem.n_jobs).repeat(np.diff(resources.first))
    resource, during, amount, _ = resources.demands.T
    return job[during > 1], resource[during > 1], amount[during > 1]
