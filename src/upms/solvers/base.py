"""What all solvers have in common."""

from abc import ABC, abstractmethod
from typing import ClassVar

from upms._features import MACHINES, unmodelled
from upms.errors import InputError
from upms.result import Result
from upms.solvers._best import OnProgress
from upms.solvers._budget import Budget
from upms.solvers._run import Request, Run

# By name. The package fills it.
SOLVERS: dict[str, type["Solver"]] = {}


class Solver(ABC):
    """A method and its parameters. It keeps no state between calls."""

    name: ClassVar[str]
    objectives: ClassVar[tuple[str, ...]] = ("makespan",)
    features: ClassVar[frozenset[str]] = MACHINES | {"setups"}

    @abstractmethod
    def _solve(self, run: Run) -> None:
        """Offer the run at least one plan, and any bound."""

    def _result(
        self, request: Request, budget: Budget, seed: int = 0, on_progress: OnProgress | None = None
    ) -> Result:
        self._require_fit(request)
        run = Run(request, budget, seed, on_progress)
        self._solve(run)
        return run.result(self.name)

    def _default_seconds(self, request: Request) -> float:
        """The time limit of a call that gives no limit."""
        return 4.8

    def _unmodelled(self, request: Request) -> str | None:
        """What this solver cannot take in the request, in words."""
        if request.objective.name not in self.objectives:
            return f"the objective {request.objective.name!r}"
        return unmodelled(request.needs, self.features.union(self.objectives))

    def _require_fit(self, request: Request) -> None:
        if words := self._unmodelled(request):
            fits = [name for name, solver in SOLVERS.items() if not solver()._unmodelled(request)]
            advice = f"these do: {', '.join(fits)}" if fits else "no solver does"
            raise InputError(f"the solver {self.name!r} does not model {words}; {advice}")
