"""The default solver."""

from dataclasses import dataclass

from upms.problem import Problem
from upms.solvers._run import Run
from upms.solvers.base import Solver
from upms.solvers.ruin_recreate import RuinRecreate


@dataclass(frozen=True)
class Auto(Solver):
    """Picks the best methods for the problem's shape."""

    name = "auto"

    def _default_seconds(self, problem: Problem) -> float:
        return RuinRecreate()._default_seconds(problem)

    def _solve(self, run: Run) -> None:
        RuinRecreate()._solve(run)
