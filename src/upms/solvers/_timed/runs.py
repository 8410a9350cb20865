"""Whether a problem's good plans have runs of one family, and whether to move those whole."""

import numpy as np

from upms.objective import NEED_DUE_DATES
from upms.problem import Problem
from upms.solvers._run import Request

# Up to this many jobs, or without due dates, moves of runs do as well as moves of jobs.
_FEW_JOBS = 400
_SAMPLE = 1000
# Runs fall apart if a job loses more than this by following a mate to its machine: in the job's
# own times, and in changeovers.
_MOST_LOSS, _MOST_CHANGEOVERS = 1.1, 0.6


def has_runs(request: Request) -> bool:
    """Whether jobs share families, so that it pays to run those together."""
    problem = request.problem
    changes = request.instance.has_setups or "cost" in request.needs
    if problem.family is None or not changes:
        return False
    return bool(np.count_nonzero(np.bincount(problem.family)) < 0.8 * problem.n_jobs)


def moves_runs(request: Request) -> bool:
    problem = request.problem
    may_part = problem.n_jobs > _FEW_JOBS and request.objective.uses(NEED_DUE_DATES)
    return has_runs(request) and not (may_part and _mates_part(problem))


def _mates_part(problem: Problem) -> bool:
    """Whether jobs of one family need different machines so much that no run moves well."""
    if problem.processing.ndim == 1 or problem.family is None or problem.setup is None:
        return False
    jobs = np.arange(0, problem.n_jobs, max(problem.n_jobs // _SAMPLE, 1))
    jobs = jobs[np.argsort(problem.family[jobs], kind="stable")]
    family, times = problem.family[jobs], problem.processing[jobs]
    followed = times[np.arange(1, len(jobs)), times[:-1].argmin(axis=1)]
    counts = (family[1:] == family[:-1]) & np.isfinite(followed)
    least = times[1:].min(axis=1)[counts].sum()
    loss = followed[counts].sum() - least
    setups = problem.setup[..., family, family[::-1]]
    changeover = np.mean(setups, where=np.isfinite(setups)) if np.isfinite(setups).any() else np.inf
    return bool(loss > _MOST_LOSS * least and loss > _MOST_CHANGEOVERS * changeover * counts.sum())
