"""The part of a run that a proof may spend."""

import sys
import time
from collections.abc import Callable

from upms._core.support.stop_check import StopCheck
from upms.solvers import _highs as highs
from upms.solvers._run import Run

# Loading HiGHS and starting its thread cannot be interrupted.
_LEAST_SECONDS_FOR_HIGHS = {False: 0.15, True: 0.01}
# Twice the time must raise a bound by this share of the value, or by this share of the gap.
_WORTH_OF_VALUE, _WORTH_OF_GAP = 0.002, 0.2
_LEAST_TRIAL_SECONDS = 0.05
_SHARE_FOR_LARGE = 0.3


class Effort:
    """`counted` measures the seconds by work done, which gives the same result every time."""

    def __init__(self, run: Run, seconds: float, is_thorough: bool, counted: bool = False) -> None:
        self.run, self.is_thorough = run, is_thorough
        self._seconds = seconds
        self._counted = counted
        self._began = time.perf_counter()
        self._stops: list[StopCheck] = []

    def stop_check(self, at_each: Callable[[], None] | None = None) -> StopCheck:
        """For compiled loops. It refers back to this effort, so call `close` at the end."""

        def going() -> bool:
            if at_each is not None:
                at_each()
            return self.going()

        self._stops.append(StopCheck(going))
        return self._stops[-1]

    def part(self, run: Run, share: float) -> "Effort":
        """A share of what is left, for a run of its own."""
        return Effort(run, share * self.seconds_left(), self.is_thorough, self._counted)

    def close(self) -> None:
        self._stops.clear()

    def seconds_left(self) -> float:
        return self._seconds - self.seconds_spent()

    def seconds_spent(self) -> float:
        if self._counted:
            return 1e-9 * sum(stop.work for stop in self._stops)
        return time.perf_counter() - self._began

    def seconds_for_large(self) -> float:
        """For a bound that cannot end the run, on a problem where the search needs every thread."""
        is_alone = self.run.budget.threads == 1 and not self._counted
        return self.seconds_left() * (1 if self.is_thorough or is_alone else _SHARE_FOR_LARGE)

    def going(self) -> bool:
        return self.run.going() and self.seconds_left() > 0

    def allows_highs(self) -> bool:
        least = _LEAST_SECONDS_FOR_HIGHS["highspy" in sys.modules]
        return not self._counted and self.seconds_left() > least and self.going()

    def decide(self, model: highs.Model, limit: int, share: float = 1.0) -> highs.Answer:
        """Solves a MIP that is feasible if a schedule of value `limit` exists; proves it if not."""
        answer = highs.optimize(
            model,
            lambda: self.going() and self.run.best.value > limit,
            seconds=share * self.seconds_left(),
            options={"mip_max_improving_sols": 1},
        )
        if answer.status == "infeasible":
            self.run.best.prove(limit + 1)
        return answer


class GainCheck:
    """Tells when a bound gains too little to keep its thread from the search."""

    def __init__(self, effort: Effort) -> None:
        self._effort, self._is_gaining = effort, True
        self._mark()

    def _mark(self) -> None:
        spent = self._effort.seconds_spent()
        self._bound = self._effort.run.best.bound
        self._next_check = spent + max(spent, _LEAST_TRIAL_SECONDS)

    def __call__(self) -> bool:
        effort, best = self._effort, self._effort.run.best
        if (
            self._is_gaining
            and not effort.is_thorough
            and effort.seconds_spent() > self._next_check
        ):
            gap = best.value - self._bound
            worth = min(_WORTH_OF_VALUE * abs(best.value), _WORTH_OF_GAP * gap)
            self._is_gaining = best.bound - self._bound >= worth
            self._mark()
        return self._is_gaining and effort.going()
