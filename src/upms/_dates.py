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


def due_dates(fields: Fields, given: ArrayLike) -> Floats:
    """They may be negative: an order can be overdue at the start."""
    due = checks.floats("due", given)
    checks.require_shape("due", due, {"(jobs,)": (fields.n_jobs,)})
    due[np.isnan(due)] = np.inf
    too_large = (np.abs(due) > checks.LARGEST) & (due != np.inf)
    checks.refuse_where("due", due, too_large, "a date this far off would overflow")
    return due


def breaks(fields: Fields, given: Any) -> Breaks:
    m = fields.n_machines
    first = np.zeros(m + 1, dtype=np.int32)
    if given is None:
        return Breaks(np.empty((0, 2)), first)
    if isinstance(given, str | dict | set) or not np.iterable(given):
        raise InputError("breaks must hold a list of (start, end) for each machine")
    lists = list(given)
    if len(lists) != m:
        raise InputError(f"breaks has {len(lists)} lists for {m} machines; give each machine one")
    merged = [_merge(f"breaks[{k}]", pairs) for k, pairs in enumerate(lists)]
    np.cumsum([len(pairs) for pairs in merged], out=first[1:])
    return Breaks(np.concatenate(merged), first)


def _merge(name: str, given: Any) -> Floats:
    pairs = checks.floats(name, [] if given is None else given)
    if pairs.size == 0:
        return np.empty((0, 2))
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise InputError(f"{name} has shape {pairs.shape}; it must be a list of (start, end)")
    checks.require_amounts(name, pairs)
    if (backward := pairs[:, 1] < pairs[:, 0]).any():
        i = int(backward.argmax())
        raise InputError(
            f"{name}[{i}] ends at {pairs[i, 1]:g}, before it starts at {pairs[i, 0]:g}"
        )
    pairs = pairs[pairs[:, 1] > pairs[:, 0]]
    starts, ends = pairs[np.argsort(pairs[:, 0])].T
    ends = np.maximum.accumulate(ends)
    is_new = starts > np.append(-np.inf, ends[:-1])
    return np.column_stack([starts[is_new], ends[np.roll(is_new, -1)]])
