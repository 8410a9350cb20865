"""Bounds a problem by the same one without waiting, in which each job is released at its head."""

import math
from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import Any

import numpy as np

from upms._checks import Floats
from upms._core.model.ticks import CostEvaluator
from upms.problem import Problem
from upms.solvers._bounds import measures
from upms.solvers._bounds.waiting.bottlenecks import Jobs
from upms.solvers._bounds.waiting.limits import Limits
from upms.solvers._budget import Budget
from upms.solvers._effort import Effort
from upms.solvers._run import Request, Run

# The work of the best bound that models a request, if there is one.
Choose = Callable[[Request], Callable[[Effort], None] | None]
Carriers = tuple[Jobs, Jobs, Floats]
NO_CARRIERS: Carriers = (np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))
_MOST_JOBS = 2000


def bound_without_waiting(
    effort: Effort, limits: Limits, carriers: Carriers, choose: Choose, share: float
) -> None:
    run, flat = effort.run, effort.run.best.flat
    if flat is None or run.problem.n_jobs > _MOST_JOBS or not effort.going():
        return
    problem, more = _with_heads(limits, carriers)
    if not (work := choose(request := Request(problem, run.objective))):
        request, more = Request(run.problem._without_waiting, run.objective), 0
        if not (work := choose(request)):
            return
    relaxed = Run(request, Budget(run.budget.seconds_left(), run.iterations, run.budget.threads))
    relaxed.submit((flat[0], flat[1]))
    relaxed.best.prove(measures.quick_bound(relaxed))

    converted = partial(_converted, relaxed.costs, run.costs, more)

    def pass_on(_: float) -> bool:
        run.best.prove(converted(min(relaxed.best.bound, relaxed.best.value)))
        return not effort.going() or converted(relaxed.best.value) <= run.best.bound

    relaxed.budget.report = pass_on
    with closing(effort.part(relaxed, share)) as part:
        if relaxed.best.value < math.inf and part.going():
            work(part)
        effort.stop_check().count(int(1e9 * part.seconds_spent()))
    pass_on(0)


def _with_heads(limits: Limits, carriers: Carriers) -> tuple[Problem, float]:
    """Each carrier takes over its payer's weight and due date, less the distance. The true value
    is at least this problem's plus the number."""
    problem, instance = limits.problem._without_waiting, limits.run.instance
    if limits.problem.precedence is None:
        return problem, 0
    is_later = limits.jobs["release"] > limits.run.costs.jobs["release"]
    release = np.zeros(problem.n_jobs) if problem.release is None else problem.release
    changes: dict[str, Any] = {
        "release": np.where(is_later, limits.head * instance.unit + instance.origin, release)
    }
    if problem.skip_cost is not None:
        changes["skip_cost"] = np.where(limits.must_run, np.inf, problem.skip_cost)
    steps, payers, distances = carriers
    weight = np.ones(problem.n_jobs) if problem.weight is None else problem.weight.copy()
    if len(steps):
        weight[steps], weight[payers], changes["weight"] = weight[payers], 0, weight
    if len(steps) and problem.due is not None:
        changes["due"] = problem.due.copy()
        changes["due"][steps] = problem.due[payers] - distances * instance.unit
    more = limits.run.objective.factors.get("completion", 0) * instance.unit
    return Problem(**problem._arguments() | changes), more * float(weight[steps] @ distances)


def _converted(old: CostEvaluator, new: CostEvaluator, more: float, bound: float) -> float:
    """The relaxed run's bound in the other's units, rounded in the schedule's favour."""
    if bound == math.inf:
        return bound
    size = abs(bound * old.unit) + old.offset + new.offset + more
    bound = (bound * old.unit + old.offset + more - new.offset - 1e-12 * size) / new.unit
    return math.ceil(bound) if new.whole else bound
