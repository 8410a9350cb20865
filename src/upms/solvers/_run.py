"""One call of `solve`: what is asked, what may be spent, and the best plan so far."""

from dataclasses import dataclass
from functools import cached_property

from upms._changes import moved_jobs, reordered_jobs
from upms._checks import Indices
from upms._core.model.placing_ticks import judge_timed
from upms._core.model.plan import Plan
from upms._core.model.ticks import CostEvaluator
from upms._core.model.timed_flat import TimedFlat
from upms._core.search.search_data import SearchData
from upms.objective import Objective
from upms.problem import Problem
from upms.result import Result
from upms.schedule import Schedule
from upms.solvers._best import BestSoFar, OnProgress
from upms.solvers._budget import Budget
from upms.solvers._failure import failure
from upms.solvers._tables import Flat
from upms.solvers._timed_plans import as_schedule, in_ticks, with_times


@dataclass
class Request:
    """`kept` counts each machine's first jobs in `start` that must stay.

    `homes` and `places` have each job's machine and position in the plan that `start` came from.
    """

    problem: Problem
    objective: Objective
    start: Schedule | None = None
    kept: Indices | None = None
    homes: Indices | None = None
    places: Indices | None = None
    move_cost: float = 0

    def __post_init__(self) -> None:
        # All that a method must model to be given this request.
        self.needs = self.objective.needs(self.problem)
        if self.kept is not None:
            self.needs |= {"keep"}
        if self.move_cost:
            self.needs |= {"move_cost"}
        self.instance = self.objective.instance(self.problem)

    def costs(self, counts_moves: bool = False) -> CostEvaluator:
        homes = self.homes if counts_moves or self.move_cost else None
        return CostEvaluator(
            self.instance, self.objective.factors, self.kept, homes, self.move_cost
        )

    def value_of(self, schedule: Schedule) -> float:
        moved = [] if self.homes is None else moved_jobs(schedule.machine, self.homes)
        return schedule._value(self.objective) + self.move_cost * len(moved)

    def reordered(self, flat: Flat) -> int:
        """How many of the plan's movable jobs are out of their earlier order."""
        assert self.homes is not None
        assert self.places is not None
        order, offsets = flat[0].tolist(), flat[1]
        firsts = offsets[:-1] if self.kept is None else offsets[:-1] + self.kept
        sequences = map(order.__getitem__, map(slice, firsts.tolist(), offsets[1:].tolist()))
        return len(reordered_jobs(sequences, self.homes, self.places))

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
        self.costs = request.costs()
        self.best = BestSoFar(self.costs, budget.began, on_progress)
        # Whether a coarser search has shaped the best plan, which is then refined and not melted.
        self.is_shaped = False
        budget.report = None if on_progress is None else self.best.report
        # Copying and timing the final schedule must fit within the limit too.
        budget.deadline -= 2.5e-7 * self.problem.n_jobs
        if (start := request.start) is not None:
            timed = in_ticks(self.costs, start) if self.problem._waits else None
            self.submit(timed or (start._order, start._offsets))

    @cached_property
    def search_data(self) -> SearchData:
        return SearchData(self.instance)

    def submit(self, flat: Flat) -> None:
        """Score the plan, and keep it if it is the best so far.

        Where jobs wait, one without times gets them by Schedule's rule, unless it has a circle.
        """
        if self.problem._waits:
            if timed := with_times(self.costs, flat):
                violation, value = judge_timed(self.costs, timed)
                self.best.offer(value, timed, violation)
            return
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
        flat, start, schedule = self.best.flat, self.request.start, None
        if isinstance(flat, TimedFlat):
            schedule = as_schedule(self.problem, self.costs, flat)
        elif flat is not None:
            schedule = Schedule._from_flat(self.problem, *flat)
        if schedule is None or schedule._broken:
            raise failure(self.best, schedule)
        value = self.request.value_of(schedule)
        # Rounded ticks can hide a difference in the last digits.
        if start is not None and not start._broken and self.request.value_of(start) < value:
            schedule, value = start, self.request.value_of(start)
        status = "optimal" if self.best.close(value) else "feasible"
        history = tuple(self.best.history)
        seconds, _, bound = history[-1]
        return Result(schedule, self.objective.name, value, bound, status, seconds, solver, history)
