"""What all solvers have in common."""

from abc import ABC, abstractmethod
from typing import ClassVar

from upms.solvers._run import Run


class Solver(ABC):
    """A method and its parameters. It keeps no state between calls."""

    name: ClassVar[str]

    @abstractmethod
    def _solve(self, run: Run) -> None:
        """Offer the run at least one plan, and any bound."""
