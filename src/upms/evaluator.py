"""A schedule that other people's searches can price moves on, and change."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from upms import _checks as checks
from upms._checks import Indices
from upms._core.embed.editor import Editor
from upms._core.embed.incremental import IncrementalSchedule
from upms._core.model.reals import CostEvaluator
from upms._features import RULES, TIMED, require
from upms.errors import InputError
from upms.objective import Objective
from upms.problem import Problem
from upms.schedule import Schedule


class Evaluator(Editor):
    """A mutable schedule. Jobs, machines and positions are 0-based indices.

    It keeps every rule, and starts each job as early as it can.

    Args:
        schedule: Where to begin: a `Schedule`, or a list of job indices for each machine.
        objective: As for `solve`.
    """

    __slots__ = ("_factors", "_problem")

    def __init__(
        self,
        problem: Problem,
        schedule: Schedule | Iterable[Iterable[int]],
        objective: str | Mapping[str, float] = "makespan",
    ) -> None:
        if not isinstance(schedule, Schedule):
            schedule = Schedule(problem, schedule)
        elif schedule.problem is not problem or schedule._broken:
            schedule = Schedule(problem, schedule.sequences)
        goal = Objective.parse(objective)
        goal.require_data(problem)
        require("an Evaluator", goal.needs(problem), TIMED | RULES)
        costs = CostEvaluator(problem._data, goal.factors)
        super().__init__(IncrementalSchedule(costs, schedule._order, schedule._offsets), InputError)
        self._problem, self._factors = problem, goal.factors

    def descend(self, time_limit: float | None = None) -> None:
        """Transfer and exchange jobs until no such move lowers the value, or time is up.

        It releases the GIL. Afterwards there is nothing to undo.
        """
        self._descend(math.inf if time_limit is None else checks.real("time_limit", time_limit, 0))

    def snapshot(self) -> Schedule:
        """The present schedule. Later moves leave it alone."""
        return Schedule._from_flat(self._problem, *self._flat())

    def _describe_fault(
        self, flat: tuple[Indices, Indices], job: int, other: int | None, place: tuple[int, int]
    ) -> str:
        """Which rule it breaks to exchange `job` with `other`, or else to move it to `place`."""
        present = Schedule._from_flat(self._problem, *flat)
        lanes = [*present.sequences, present.skipped]
        if other is None:
            lanes[present.machine[job]].remove(job)
            lanes[place[0]].insert(place[1], job)
        else:
            lanes = [[{job: other, other: job}.get(j, j) for j in jobs] for jobs in lanes]
        try:
            Schedule(self._problem, lanes[:-1])
        except InputError as error:
            return str(error).removeprefix("the schedule is not valid: ")
        return "the move breaks a rule"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._problem, self.snapshot(), self._factors)

    def __repr__(self) -> str:
        return f"<Evaluator: {self._problem.n_jobs} jobs, {Objective(self._factors).name}>"
