"""What all solvers have in common."""

from abc import ABC, abstractmethod
from typing import ClassVar

from upms.objective import Objective
from upms.problem import Problem
from upms.solvers._run import Run

_FEATURE_WORDS = {
    "uniform": "machines of different speeds",
    "unrelated": "unrelated machines",
    "ineligible": "jobs that some machines cannot run",
    "setups": "setups",
}
EVERY_FEATURE = frozenset(_FEATURE_WORDS)


class Solver(ABC):
    """A method and its parameters. It keeps no state between calls."""

    name: ClassVar[str]
    objectives: ClassVar[tuple[str, ...]] = ("makespan",)
    features: ClassVar[frozenset[str]] = EVERY_FEATURE

    @abstractmethod
    def _solve(self, run: Run) -> None:
        """Offer the run at least one plan, and any bound."""

    def _default_seconds(self, problem: Problem) -> float:
        """The time limit of a call that gives no limit."""
        return 4.8

    def _unmodelled(self, problem: Problem, objective: Objective) -> str | None:
        """What this solver cannot take in the request, in words."""
        if objective.name not in self.objectives:
            return f"the objective {objective.name!r}"
        missing = [_FEATURE_WORDS[name] for name in problem._features if name not in self.features]
        return " or ".join(missing) or None
