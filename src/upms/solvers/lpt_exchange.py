"""Senthilkumar and Narayanan's seed algorithm, and what their annealers share with it."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from upms._checks import Floats
from upms._core.model.plan import Plan
from upms._core.papers.lpt_exchange import exchange, longest_first
from upms.problem import Problem
from upms.solvers._run import Request, Run
from upms.solvers.base import Solver

# Allows for the rounding in a time that was computed as work / speed.
_UNIFORM_TOLERANCE = 1e-12


class UniformSolver(Solver):
    """A method for uniform machines, which a table of proportional times also describes."""

    features = frozenset({"uniform"})

    def _unmodelled(self, request: Request) -> str | None:
        is_makespan = request.objective.name == "makespan"
        is_table = request.needs == {"makespan", "unrelated"}
        if is_makespan and is_table and _is_proportional(request.problem.processing):
            return None
        return super()._unmodelled(request)


@dataclass(frozen=True)
class LptExchange(UniformSolver):
    """Longest job first, then exchanges with slower machines (Senthilkumar and Narayanan)."""

    name = "lpt-exchange"

    def _solve(self, run: Run) -> None:
        seeding = Seeding(run)
        plan = seeding.first_plan()
        seeding.exchange(plan, run.iterations)
        run.best.offer(plan.makespan, plan.flat())


class Seeding:
    """The seed algorithm's two halves, within one run's limits."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self.slowness = _slowness(run.problem)
        self._ranking = np.argsort(-self.slowness, kind="stable").astype(np.int32)

    def first_plan(self) -> Plan:
        """Steps 2 and 3, or the caller's start in their place."""
        run = self._run
        if run.request.start is not None:
            return Plan(run.instance, run.best.flat)
        times = run.problem.processing
        on_slowest = times if times.ndim == 1 else times[:, self._ranking[0]]
        jobs = np.argsort(-on_slowest, kind="stable").astype(np.int32)
        plan = Plan(run.instance)
        longest_first(plan, self._ranking, jobs, run.going)
        return plan

    def exchange(self, plan: Plan, rounds: int | None = None) -> bool:
        """Steps 4 to 8. False if they were cut short."""
        return exchange(plan, self._ranking, rounds, partial(self.going, plan))

    def going(self, plan: Plan) -> bool:
        """Offers the plan that is being worked on, and says whether to go on."""
        if plan.makespan < self._run.best.value:
            self._run.best.offer(plan.makespan, plan.flat())
        return self._run.going()


def _slowness(problem: Problem) -> Floats:
    """By machine, in proportion to the inverse of its speed."""
    if problem.speeds is not None:
        return 1 / problem.speeds
    if problem.processing.ndim == 2 and problem.processing.any():
        return np.asarray(problem.processing.max(axis=0))
    return np.ones(problem.n_machines)


def _is_proportional(times: Floats) -> bool:
    longest = times.max(axis=0)
    if not longest.all():
        return False
    shares = times / longest
    return np.allclose(shares, shares[:, :1], rtol=_UNIFORM_TOLERANCE, atol=0)
