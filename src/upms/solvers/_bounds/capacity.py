"""How much work all machines together can have done by when, in ticks."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from upms._checks import Floats
from upms._core.bounds.least import open_until
from upms._core.model.ticks import CostEvaluator

NEVER = 2.0**58
_MOST_CELLS = 200_000
_MOST_MOMENTS = 1024


def open_by(costs: CostEvaluator, moments: ArrayLike) -> Floats:
    """By moment and machine: never less than the work that it can have done."""
    instance, ticks = costs.instance, np.clip(moments, 0, costs.instance.horizon).astype(np.int64)
    # Each job may overrun an opening by the noise that rounded times carry.
    noise = (
        0 if instance.exact else 4e-13 * instance.jobs * (ticks + instance.origin / instance.unit)
    )
    times: Floats = open_until(costs, ticks) + np.reshape(noise, (-1, 1))
    return times


class Capacity:
    """Looked up at some moments until `work` is done. After each, all machines count as open."""

    def __init__(self, costs: CostEvaluator, work: float) -> None:
        self._costs, self._work, self._machines = costs, work, costs.instance.machines
        self._noise = (costs.instance.jobs + self._machines + 32) * 4.6e-16

    def until(self, moments: ArrayLike) -> Floats:
        room: Floats = open_by(self._costs, moments).sum(axis=1) * (1 + self._noise)
        return room

    @cached_property
    def all_done(self) -> int:
        """When `work` is done at the earliest, or the horizon if it never is."""
        low, high = 0, self._costs.instance.horizon
        count = max(min(_MOST_CELLS // self._machines // 16, 64), 2)
        while high - low > 1:
            moments = low + np.arange(1, count) * (high - low) // count
            short = int(np.count_nonzero(self.until(moments) < self._work))
            low, high = [low, *moments.tolist(), high][short : short + 2]
        return high if self.until([low])[0] < self._work else low

    @cached_property
    def _grid(self) -> tuple[Floats, Floats]:
        count = max(min(_MOST_CELLS // self._machines, _MOST_MOMENTS), 2)
        moments = np.floor(np.linspace(0, max(self.all_done - 1, 0), count))
        return moments, self.until(moments)

    def done_by(self, work: Floats) -> Floats:
        """When each amount of work is done at the earliest."""
        moments, room = self._grid
        at = np.maximum(np.searchsorted(room, work) - 1, 0)
        return moments[at] + np.maximum(work - room[at], 0) / self._machines * (1 - self._noise)

    def summed_times(self, work: Floats) -> Floats:
        """For each amount of work, the integral of `done_by` up to it."""
        moments, room = self._grid
        steps = np.diff(room)
        sums = np.append(0, np.cumsum(steps * (moments[:-1] + steps / (2 * self._machines))))
        at = np.maximum(np.searchsorted(room, work) - 1, 0)
        rest = np.maximum(work - room[at], 0)
        total: Floats = sums[at] + rest * (moments[at] + rest / (2 * self._machines))
        return total * (1 - 1e-12)
