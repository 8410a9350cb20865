"""The procedure that sets Meta-RaPS's parameters (Rabadi, Moraga and Al-Salem 2006, 5.1)."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from upms import _checks as checks
from upms.errors import InputError
from upms.objective import Objective
from upms.problem import Problem
from upms.solvers._budget import Budget
from upms.solvers._run import Request
from upms.solvers.rabadi import MetaRaPS

Trial = tuple[Problem, MetaRaPS]

# In the paper's order. The first of equal values wins, so ties go to the widest search.
_DOMAINS = {
    "restriction": range(100, -1, -5),
    "priority": range(0, 101, 10),
    "improvement": range(80, 39, -10),
}


def tune_meta_raps(
    problems: Iterable[Problem],
    *,
    iterations: int = 5000,
    seed: int = 0,
    makespans: Callable[[Sequence[Trial]], Sequence[float]] | None = None,
) -> MetaRaPS:
    """Vary %r, then %p, then %i, and keep each one's best value over `problems`.

    The best value has the least mean makespan, relative to each problem's best in that sweep.

    Args:
        problems: A few that stand for the rest. Each is solved 37 times.
        makespans: Solves a list of (problem, solver) pairs in place of `upms.solve`, for example
            in parallel, and returns their makespans in order. `seed` is then unused.
    """
    sample = list(problems) if isinstance(problems, Iterable) else []
    if not sample or not all(isinstance(problem, Problem) for problem in sample):
        raise InputError("problems must be a list of at least one upms.Problem")
    if makespans is not None and not callable(makespans):
        raise InputError("makespans must be a function of a list of (problem, solver) pairs")
    best = MetaRaPS(priority=0, restriction=0, improvement=0, iterations=iterations)
    for name, domain in _DOMAINS.items():
        changes: list[dict[str, Any]] = [{name: value} for value in domain]
        solvers = [replace(best, **change) for change in changes]
        trials = [(problem, solver) for solver in solvers for problem in sample]
        found = _makespans(trials, seed) if makespans is None else makespans(trials)
        if len(found) != len(trials):
            raise InputError(f"makespans returned {len(found)} values for {len(trials)} pairs")
        values = np.reshape(found, (len(solvers), len(sample)))
        least = values.min(axis=0)
        best = solvers[(values / np.where(least > 0, least, 1)).sum(axis=1).argmin()]
    return best


def _makespans(trials: Sequence[Trial], seed: int) -> list[float]:
    objective, seed = Objective.parse("makespan"), checks.whole("seed", seed, 0, 2**64 - 1)
    return [solver._result(Request(x, objective), Budget(), seed).value for x, solver in trials]
