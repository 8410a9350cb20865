"""The part of a run that a proof may spend."""

import sys
import time

from upms._core.support.stop_check import StopCheck
from upms.solvers import _highs as highs
from upms.solvers._run import Run

# Loading HiGHS and starting its thread cannot be interrupted.
_LEAST_SECONDS_FOR_HIGHS = {False: 0.15, True: 0.01}


class Effort:
    """`counted` measures the seconds by work done, which gives the same result every time."""

    def __init__(self, run: Run, seconds: float, is_thorough: bool, counted: bool = False) -> None:
        self.run, self.is_thorough = run, is_thorough
        self._seconds = seconds
        self._counted = counted
        self._began = time.perf_counter()
        self._stops: list[StopCheck] = []

    def stop_check(self) -> StopCheck:
        """For compiled loops. It refers back to this effort, so call `close` at the end."""
        self._stops.append(StopCheck(self.going))
        return self._stops[-1]

    def close(self) -> None:
        self._stops.clear()

    def seconds_left(self) -> float:
        if self._counted:
            return self._seconds - 1e-9 * sum(stop.work for stop in self._stops)
        return self._seconds - (time.perf_counter() - self._began)

    def extend(self, factor: float) -> None:
        """For a proof that has come within reach."""
        self._seconds *= factor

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
