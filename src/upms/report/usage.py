"""How much of each resource a plan uses, over time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from upms._checks import Floats
from upms._holds import Holds, holds, usage
from upms.schedule import Schedule

_NOISE = 1e-9


class Usage(NamedTuple):
    """From `times[i]` on, `levels[i]` is in use."""

    name: str
    capacity: float
    holds: Holds
    times: Floats
    levels: Floats

    @property
    def is_full(self) -> NDArray[np.bool_]:
        """For each of `levels`."""
        return (self.levels >= self.capacity * (1 - _NOISE)) & (self.levels > 0)

    @property
    def is_ever_partial(self) -> bool:
        return bool(((self.levels > 0) & ~self.is_full).any())

    @property
    def full_time(self) -> float:
        return float(np.diff(self.times) @ self.is_full[:-1])

    def share(self, length: float) -> float:
        """What is used, as a share of the capacity over this length of time."""
        room = self.capacity * length
        return float(np.diff(self.times) @ self.levels[:-1]) / room if room else 0.0


def usages_of(schedule: Schedule, most: int | None = None) -> list[Usage]:
    """In the problem's order. Of more than `most`, the busiest."""
    usages = [
        Usage(resource["name"], resource["capacity"], holds(schedule, r), *usage(schedule, r))
        for r, resource in enumerate(schedule.problem.resources or ())
    ]
    busiest = sorted(range(len(usages)), key=lambda r: -usages[r].share(1))[:most]
    return [usages[r] for r in sorted(busiest)]
