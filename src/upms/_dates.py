"""Checks a problem's dates, weights and breaks."""

from itertools import pairwise
from types import SimpleNamespace as Fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from upms import _checks as checks
from upms._checks import Floats, Indices
from upms.errors import InputError


class Breaks(NamedTuple):
    """Machine k has the (start, end) pairs times[first[k]:first[k + 1]], in order and merged."""

    times: Floats
    first: Indices

    def by_machine(self) -> tuple[tuple[tuple[float, float], ...], ...] | None:
        if not self.times.size:
            return None
        pairs = [(start, end) for start, end in self.times.tolist()]
        return tuple(tuple(pairs[first:last]) for first, last in pairwise(self.first.tolist()))


def amounts(name: str, of: str, what: str, fields: Fields, given: ArrayLike) -> Floats:
    """One number from 0 up for each of the "jobs" or "machines"."""
    array = checks.floats(name, given)
    checks.require_shape(name, array, {f"({of},)": (getattr(fields, f"n_{of}"),)})
    checks.require_amounts(name, array, what)
    return array


def end_dates(name: str, fields: Fields, given: ArrayLike) -> Floats:
    """They may be negative: an order can be overdue at the start."""
    ends = checks.floats(name, given)
    checks.require_shape(name, ends, {"(jobs,)": (fields.n_jobs,)})
    ends[np.isnan(ends)] = np.inf
    too_large = (np.abs(ends) > checks.LARGEST) & (ends != np.inf)
    checks.refuse_where(name, ends, too_large, "a date this far off would overflow")
    return ends


def breaks(fields: Fields, given: Any) -> Breaks:
    first = np.zeros(fields.n_machines + 1, dtype=np.int32)
    if given is None:
        return Breaks(np.empty((0, 2)), first)
    lists = by_machine("breaks", fields, given)
    merged = [_breaks(f"breaks[{k}]", listed) for k, listed in enumerate(lists)]
    np.cumsum([len(times) for times in merged], out=first[1:])
    return Breaks(np.concatenate(merged), first)


def _breaks(name: str, given: Any) -> Floats:
    times = pairs(name, [] if given is None else given)
    is_endless = np.isposinf(times) & np.array([False, True])
    checks.require_amounts(name, np.where(is_endless, 0, times))
    require_forward(name, times)
    return merge(times[times[:, 1] > times[:, 0]])


def by_machine(name: str, fields: Fields, given: Any) -> list[Any]:
    if isinstance(given, str | dict | set) or not np.iterable(given):
        raise InputError(f"{name} must hold a list of (start, end) for each machine")
    lists, m = list(given), fields.n_machines
    if len(lists) != m:
        raise InputError(f"{name} has {len(lists)} lists for {m} machines; give each machine one")
    return lists


def pairs(name: str, given: Any) -> Floats:
    times = checks.floats(name, given, blank=np.inf)
    if times.size == 0:
        return np.empty((0, 2))
    if times.ndim != 2 or times.shape[1] != 2:
        raise InputError(f"{name} has shape {times.shape}; it must be a list of (start, end)")
    return times


def require_forward(name: str, times: Floats, hint: str = "") -> None:
    if (backward := times[:, 1] < times[:, 0]).any():
        i = int(backward.argmax())
        raise InputError(
            f"{name}[{i}] ends at {times[i, 1]:g}, before it starts at {times[i, 0]:g}{hint}"
        )


def merge(times: Floats, gap: float = 0) -> Floats:
    """In order, and joined where at most `gap` lies between."""
    starts, ends = times[np.argsort(times[:, 0])].T
    ends = np.maximum.accumulate(ends)
    is_new = starts > np.append(-np.inf, ends[:-1]) + gap
    return np.column_stack([starts[is_new], ends[np.roll(is_new, -1)]])
