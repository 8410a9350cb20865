"""What all solvers have in common."""

from abc import ABC, abstractmethod
from typing import ClassVar

from upms.objective import WEIGHTED, Objective
from upms.problem import Problem
from upms.solvers._run import Run

_FEATURE_WORDS = {
    "uniform": "machines of different speeds",
    "unrelated": "unrelated machines",
    "ineligible": "jobs that some machines cannot run",
    "setups": "setups",
    "release": "release dates",
    "ready": "machine ready times",
    "breaks": "breaks",
    "weights": "job weights",
}


class Solver(ABC):
    """A method and its parameters. It keeps no state between calls."""

    name: ClassVar[str]
    objectives: ClassVar[tuple[str, ...]] = ("makespan",)
    features: ClassVar[frozenset[str]] = frozenset({"uniform", "unrelated", "ineligible", "setups"})
    _keeps_jobs: ClassVar[bool] = False

    @abstractmethod
    def _solve(self, run: Run) -> None:
        """Offer the run at least one plan, and any bound."""

    def _default_seconds(self, problem: Problem, objective: Objective) -> float:
        """The time limit of a call that gives no limit."""
        return 4.8

    def _unmodelled(self, problem: Problem, objective: Objective) -> str | None:
        """What this solver cannot take in the request, in words."""
        if objective.name not in self.objectives:
            return f"the objective {objective.name!r}"
        idle = () if objective.uses(WEIGHTED) else ("weights",)
        missing = (name for name in problem._features if name not in {*self.features, *idle})
        return " or ".join(_FEATURE_WORDS[name] for name in missing) or None
