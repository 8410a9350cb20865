"""When a machine is closed. Shifts are repeated only over the span that is drawn."""

import math
from typing import NamedTuple

import numpy as np

from upms._dates import merge
from upms.problem import Problem

Span = tuple[float, float]


class ClosedTime(NamedTuple):
    """`once` is in order, and may end at inf. `gaps` lie between shifts, and repeat."""

    once: list[Span]
    gaps: list[Span]
    period: float | None

    def within(self, span: Span, most: int) -> list[Span] | None:
        """What meets `span`, in order and merged. None if over `most` gaps do."""
        first, last = span
        spans = np.reshape(self.once, (-1, 2))
        if self.gaps and self.period:
            if len(self.gaps) * (last - first) / self.period > most:
                return None
            # A period's gaps may reach almost two periods past its start.
            counts = np.arange(first // self.period - 2, last // self.period + 1)
            repeats = np.array(self.gaps) + self.period * counts[:, None, None]
            spans = merge(np.concatenate([spans, repeats.reshape(-1, 2).clip(0)]))
        return [(start, end) for start, end in spans.tolist() if end > first and start < last]


def closed_time(problem: Problem, machine: int) -> ClosedTime:
    """Its breaks, the time before it is ready, and the time outside its shifts."""
    shifts, period = problem._fields.shifts, problem.shift_period
    if shifts.ever_close and shifts.never_opens[machine]:
        return ClosedTime([(0.0, math.inf)], [], None)
    once = list(problem.breaks[machine]) if problem.breaks else []
    if problem.ready is not None and (ready := float(problem.ready[machine])):
        once = [(0.0, ready), *((max(a, ready), b) for a, b in once if b > ready)]
    if not shifts.ever_close:
        return ClosedTime(once, [], None)
    times = shifts.times[shifts.first[machine] : shifts.first[machine + 1]]
    starts = np.append(times[1:, 0], times[:1, 0] + period)
    return ClosedTime(once, list(zip(times[:, 1].tolist(), starts.tolist(), strict=True)), period)
