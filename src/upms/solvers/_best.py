"""The best plan and bound of one call of `solve` so far, shared by all its threads."""

import math
import threading
import time
from collections.abc import Callable

from upms._core.model.ticks import CostEvaluator
from upms.solvers._tables import Flat

OnProgress = Callable[[float, float, float | None], object]
# Seconds, value and bound, in the user's numbers.
Progress = tuple[float, float, float | None]

_REPORT_EVERY = 0.04
# When ticks are rounded, a proof must close the gap this far in the user's numbers too.
_ROUNDING_TOLERANCE = 1e-9


class BestSoFar:
    """`value` and `bound` are in the units of `costs`, and speak of plans that keep every rule.

    `flat` is the best plan by violation and then value, so it may break rules while `value` is
    infinite. An infinite `bound` proves that no plan keeps them all.
    """

    def __init__(self, costs: CostEvaluator, began: float, on_progress: OnProgress | None) -> None:
        self.value, self.bound = math.inf, -math.inf
        self.flat: Flat | None = None
        self.violation = self._any_value = math.inf
        # Why no plan keeps every rule, in a planner's words, if a proof can say.
        self.cause: str | None = None
        self.history: list[Progress] = []
        self._costs, self._began, self._on_progress = costs, began, on_progress
        self._caller = threading.get_ident()
        self._reported, self._next_report = (math.inf, -math.inf), began
        self._lock = threading.Lock()

    @property
    def closest(self) -> Flat | None:
        """The plan that breaks the rules least, while none keeps them all."""
        return self.flat if self.violation > 0 else None

    @property
    def rank(self) -> tuple[float, float]:
        """The violation and the value of `flat`."""
        return self.violation, self._any_value

    @property
    def cutoff(self) -> int:
        """The highest value that would be a gain. Rounded ticks cannot tell the last digits."""
        value = math.ceil(self.value)
        return value - 1 - (0 if self._costs.whole else int(_ROUNDING_TOLERANCE / 2.1 * abs(value)))

    @property
    def proven(self) -> bool:
        if self._costs.whole or self.value == math.inf:
            return self.value <= self.bound
        return self.value - self.bound <= _ROUNDING_TOLERANCE / 2 * abs(self.value)

    def offer(self, value: float, flat: Flat, violation: float = 0) -> None:
        """Keep the plan if it is the best so far."""
        with self._lock:
            if (violation, value) < self.rank:
                self._keep(value, flat, violation)
                if violation == 0:
                    self.history.append(self._progress(time.perf_counter()))

    def replace(self, value: float, flat: Flat, violation: float = 0) -> None:
        """Keep the plan in place of the best so far, whatever its value, unless it breaks more."""
        with self._lock:
            if violation <= self.violation:
                self._keep(value, flat, violation)

    def _keep(self, value: float, flat: Flat, violation: float) -> None:
        self.flat, self.violation, self._any_value = flat, violation, value
        self.value = value if violation == 0 else math.inf

    def prove(self, bound: float) -> None:
        """Record that no schedule has a value below `bound`."""
        with self._lock:
            if bound > self.bound:
                self.bound = bound
                if self.value < math.inf:
                    self.history.append(self._progress(time.perf_counter()))

    def report(self, now: float) -> bool:
        """Calls `on_progress` if that is due, and says whether it asked to stop."""
        state = self.value, self.bound
        if self._on_progress is None or threading.get_ident() != self._caller:
            return False
        if self.value == math.inf or (state == self._reported and now < self._next_report):
            return False
        self._reported, self._next_report = state, now + _REPORT_EVERY
        return bool(self._on_progress(*self._progress(now)))

    def close(self, value: float) -> bool:
        """Ends the history with the final schedule's value, and says whether that is optimal."""
        seconds, _, bound = self._progress(time.perf_counter())
        tolerance = _ROUNDING_TOLERANCE * abs(value - self._costs.offset) + self._costs.noise
        is_closed = bound is not None and value - bound <= tolerance
        is_optimal = is_closed and (self.proven or not self._costs.whole)
        self.history.append((seconds, value, value if is_optimal else bound and min(bound, value)))
        if self._on_progress is not None and (self.value, self.bound) != self._reported:
            self._on_progress(*self.history[-1])
        return is_optimal

    @property
    def user_bound(self) -> float | None:
        return self._progress(self._began)[2]

    def _progress(self, now: float) -> Progress:
        unit, offset = self._costs.unit, self._costs.offset
        bound = None if self.bound == -math.inf else min(self.bound, self.value) * unit + offset
        return now - self._began, self.value * unit + offset, bound
