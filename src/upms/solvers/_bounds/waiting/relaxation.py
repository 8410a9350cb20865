"""Bounds a problem by the same one without waiting, in which each job is released at its head."""

import math
from collections.abc import Callable
from contextlib import closing
from typing import Any

import numpy as np

from upms.problem import Problem
from upms.solvers._bounds import measures
from upms.solvers._bounds.waiting.limits import Limits
from upms.solvers._budget import Budget
from upms.solvers._effort import Effort
from upms.solvers._run import Request, Run

# The work of the best bound that models a request, if there is one.
Choose = Callable[[Request], Callable[[Effort], None] | None]
_MOST_JOBS = 2000


def bound_without_waiting(effort: Effort, limits: Limits, choose: Choose, share: float) -> None:
    run, flat = effort.run, effort.run.best.flat
    if flat is None or run.problem.n_jobs > _MOST_JOBS or not effort.going():
        return
    for problem in _with_heads(limits), run.problem._without_waiting:
        request = Request(problem, run.objective)
        if work := choose(request):
            break
    else:
        return
    relaxed = Run(request, Budget(run.budget.seconds_left(), run.iterations, run.budget.threads))
    relaxed.submit((flat[0], flat[1]))
    relaxed.best.prove(measures.quick_bound(relaxed))

    def pass_on(_: float) -> bool:
        run.best.prove(_converted(relaxed, run))
        return not effort.going()

    relaxed.budget.report = pass_on
    with closing(effort.part(relaxed, share)) as part:
        if relaxed.best.value < math.inf and part.going():
            work(part)
        effort.stop_check().count(int(1e9 * part.seconds_spent()))
    pass_on(0)


def _with_heads(limits: Limits) -> Problem:
    problem, instance = limits.problem._without_waiting, limits.run.instance
    if limits.problem.precedence is None:
        return problem
    is_later = limits.jobs["release"] > limits.run.costs.jobs["release"]
    release = np.zeros(problem.n_jobs) if problem.release is None else problem.release
    changes: dict[str, Any] = {
        "release": np.where(is_later, limits.head * instance.unit + instance.origin, release)
    }
    if problem.skip_cost is not None:
        changes["skip_cost"] = np.where(limits.must_run, np.inf, problem.skip_cost)
    return Problem(**problem._arguments() | changes)


def _converted(relaxed: Run, run: Run) -> float:
    """The relaxed run's bound in the other's units, rounded in the schedule's favour."""
    old, new, bound = relaxed.costs, run.costs, min(relaxed.best.bound, relaxed.best.value)
    if bound == math.inf:
        return bound
    size = abs(bound * old.unit) + old.offset + new.offset
    bound = (bound * old.unit + old.offset - new.offset - 1e-12 * size) / new.unit
    return math.ceil(bound) if new.whole else bound
