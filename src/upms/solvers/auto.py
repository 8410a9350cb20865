"""The default solver."""

from dataclasses import dataclass

from upms.objective import Objective
from upms.problem import Problem
from upms.solvers._run import Run
from upms.solvers.assignment import Assignment
from upms.solvers.base import Solver
from upms.solvers.ruin_recreate import RuinRecreate


@dataclass(frozen=True)
class Auto(Solver):
    """Picks the best methods for the problem's shape."""

    name = "auto"
    objectives = ("makespan", "completion")

    def _default_seconds(self, problem: Problem) -> float:
        return RuinRecreate()._default_seconds(problem)

    def _unmodelled(self, problem: Problem, objective: Objective) -> str | None:
        unmodelled = _method(objective)._unmodelled(problem, objective)
        if unmodelled and objective.name == "completion":
            return f"{unmodelled} under the objective 'completion'"
        return unmodelled

    def _solve(self, run: Run) -> None:
        _method(run.objective)._solve(run)


def _method(objective: Objective) -> Solver:
    return Assignment() if objective.name == "completion" else RuinRecreate()
