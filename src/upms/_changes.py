"""How a plan differs from the earlier one that it was made from."""

from bisect import bisect_left
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from upms._checks import Indices


class Changes(NamedTuple):
    """What `solve` with `start` leaves for reports in `schedule._changes`. Jobs are indices.

    Attributes:
        homes: By job: its earlier machine, the count of machines if that is gone, or else -1.
        moved: The jobs on another machine than before.
        reordered: The fewest jobs that must have changed places on their own machine.
        added: The jobs that run, and did not before.
        dropped: The jobs that ran before, and are left out.
        begun: The jobs that had begun at `now`.
        restarted: The jobs that were under way on a machine that stays down, and run afresh.
        kept: Those not begun that `keep` holds in place. The bound covers only plans that leave
            these and the begun jobs alone.
    """

    homes: Indices
    moved: list[int]
    reordered: list[int]
    added: list[int]
    dropped: list[int]
    begun: list[int]
    restarted: list[int]
    kept: list[int]
    now: float | None
    move_cost: float


def moved_jobs(machine: Indices, homes: Indices) -> list[int]:
    return np.flatnonzero((machine >= 0) & (homes >= 0) & (machine != homes)).tolist()


def reordered_jobs(sequences: Iterable[list[int]], homes: Indices, places: Indices) -> list[int]:
    """Those outside a longest run of each machine's own jobs that is in its earlier order."""
    reordered = []
    for k, jobs in enumerate(sequences):
        if len(jobs) < 2:
            continue
        own = np.compress(homes[jobs] == k, jobs)
        if (np.diff(places[own]) > 0).all():
            continue
        lasts: list[int] = []
        lengths = []
        for place in places[own].tolist():
            length = bisect_left(lasts, place)
            lasts[length : length + 1] = [place]
            lengths.append(length)
        wanted = len(lasts) - 1
        for job, length in zip(own[::-1].tolist(), lengths[::-1], strict=True):
            if length == wanted:
                wanted -= 1
            else:
                reordered.append(job)
    return sorted(reordered)
