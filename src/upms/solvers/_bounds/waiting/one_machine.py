"""Bounds from one bottleneck, whose jobs have heads and tails and may be split at will."""

from typing import NamedTuple

import numpy as np

from upms._checks import Floats
from upms.solvers._bounds.capacity import NEVER
from upms.solvers._bounds.waiting.bottlenecks import Bottleneck
from upms.solvers._bounds.waiting.clock import Clock
from upms.solvers._bounds.waiting.limits import Limits

_MOST_CELLS = 20_000
_LEAST_HEADS = 4


class Crowd(NamedTuple):
    """Of the jobs with at least this `head` and `tail`, one reaches `value` with its tail."""

    value: float
    head: float
    tail: float


def safe(count: int) -> float:
    """A factor that covers the rounding of a sum of this many terms."""
    return 1 - (count + 32) * 4.6e-16


def crowd(clock: Clock, work: Floats, head: Floats, tail: Floats) -> Crowd:
    """The worst one. With every head tried, this is Jackson's preemptive bound."""
    jobs = np.flatnonzero((work > 0) & (tail > -NEVER / 1.5))
    if not len(jobs):
        return Crowd(-np.inf, 0, 0)
    jobs = jobs[np.argsort(-tail[jobs], kind="stable")]
    heads = np.unique(head[jobs])
    heads = heads[:: 1 + len(heads) // max(_MOST_CELLS // len(jobs), _LEAST_HEADS), None]
    sums = np.cumsum(work[jobs] * (head[jobs] >= heads), axis=1) * safe(len(jobs))
    values = np.where(sums > 0, clock.after(heads, sums) + tail[jobs], -np.inf)
    row, column = np.unravel_index(values.argmax(), values.shape)
    return Crowd(float(values[row, column]), float(heads[row, 0]), float(tail[jobs[column]]))


def crowd_of(limits: Limits, bottleneck: Bottleneck, tails: Floats) -> Crowd:
    tail = tails[bottleneck.jobs] + bottleneck.lead(limits)
    return crowd(limits.clock, bottleneck.work(limits), bottleneck.heads(limits), tail)
