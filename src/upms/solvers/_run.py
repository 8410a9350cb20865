"""One call of `solve`: what is asked, what may be spent, and the best plan so far."""

import math
from dataclasses import dataclass
from functools import cached_property

from upms._checks import Indices
from upms._core.model.plan import Plan
from upms._core.model.ticks import CostEvaluator
from upms._core.search.search_data import SearchData
from upms.errors import NoScheduleError
from upms.objective import NEED_DUE_DATES, Objective
from upms.problem import Problem
from upms.result import Result
from upms.schedule import Schedule
from upms.solvers._best import BestSoFar, OnProgress
from upms.solvers._budget import Budget
from upms.solvers._tables import Flat


@dataclass
class Request:
    """`kept` counts each machine's first jobs in `start` that must stay."""

    problem: Problem
    objective: Objective
    start: Schedule | None = None
    kept: Indices | None = None

    def __post_init__(self) -> None:
        # All that a method must model to be given this request.
        self.needs = self.objective.needs(self.problem)
        if self.kept is not None:
            self.needs |= {"keep"}
        is_dated = self.objective.uses(NEED_DUE_DATES)
        self.instance = self.problem._due_instance if is_dated else self.problem._instance

    @property
    def movable_jobs(self) -> int:
        return self.problem.n_jobs - (0 if self.kept is None else int(self.kept.sum()))


class Run:
    def __init__(
        self, request: Request, budget: Budget, seed: int = 0, on_progress: OnProgress | None = None
    ) -> None:
        self.request, self.budget, self.seed = request, budget, seed
        self.problem, self.objective = request.problem, request.objective
        self.instance, self.iterations = request.instance, budget.iterations
        self.costs = CostEvaluator(self.instance, self.objective.factors, request.kept)
        self.best = BestSoFar(self.costs, budget.began, on_progress)
        budget.report = None if on_progress is None else self.best.report
        # Copying and timing the final schedule must fit within the limit too.
        budget.deadline -= 1e-7 * self.problem.n_jobs
        if request.start is not None:
            self.submit((request.start._order, request.start._offsets))

    @cached_property
    def search_data(self) -> SearchData:
        return SearchData(self.instance)

    def submit(self, flat: Flat) -> None:
        """Score the plan, and keep it if it is the best so far."""
        flat = self.costs.without_stranded(flat)
        violation, value = self.costs.judge(Plan(self.instance, flat))
        self.best.offer(value, flat, violation)

    def settle(self, plan: Plan) -> None:
        """Keep the plan in place of the best so far, with which it may tie."""
        violation, value = self.costs.judge(plan)
        self.best.replace(value, self.costs.without_stranded(plan.flat()), violation)

    def going(self) -> bool:
        """Whether more work is wanted. Call it every few milliseconds."""
        return self.budget.has_time() and not self.best.proven

    def result(self, solver: str) -> Result:
        flat, start = self.best.flat, self.request.start
        schedule = None if flat is None else Schedule._from_flat(self.problem, *flat)
        if schedule is None or schedule._broken:
            raise self._failure(schedule)
        value = schedule._value(self.objective)
        # Rounded ticks can hide a difference in the last digits.
        if start is not None and not start._broken and start._value(self.objective) < value:
            schedule, value = start, start._value(self.objective)
        status = "optimal" if self.best.close(value) else "feasible"
        history = tuple(self.best.history)
        seconds, _, bound = history[-1]
        return Result(schedule, self.objective.name, value, bound, status, seconds, solver, history)

    def _failure(self, closest: Schedule | None) -> NoScheduleError:
        proven = self.best.bound == math.inf
        words = "no schedule keeps every rule" if proven else "no schedule was found in time"
        if closest is not None:
            words += ". In the closest, " + "; ".join(x.words for x in closest._broken[:5])
        return NoScheduleError(words, proven, closest)
