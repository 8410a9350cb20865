"""Checks a problem's shifts, and which jobs can pause."""

from types import SimpleNamespace as Fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from upms import _checks as checks
from upms import _dates as dates
from upms._checks import Floats, Indices
from upms.errors import InputError

Pairs = tuple[tuple[float, float], ...]
# Shifts touch if no more than this share of the period lies between them.
_NOISE = 1e-13


class Shifts(NamedTuple):
    """Machine k is open during times[first[k]:first[k + 1]] and whole periods before and after.

    Those pairs are in order and merged, also across the period's end. The first starts within the
    first period, and the last ends less than a period later. A machine with none is always open,
    unless it `never_opens`. `least_open` is the least open time in a period among the others.
    """

    given: tuple[Pairs | None, ...] | None = None
    times: Floats = np.empty((0, 2))
    first: Indices = np.empty(0, dtype=np.int32)
    never_opens: NDArray[np.bool_] = np.empty(0, dtype=bool)
    least_open: float = np.inf
    ever_close: bool = False


_ALWAYS_OPEN = Shifts()


def period(fields: Fields, given: Any) -> float:
    if checks.real("shift_period", given, 0, checks.LARGEST) < 1 / checks.LARGEST:
        raise InputError(f"shift_period is {given:g}; it must be above zero")
    return float(given)


def shifts(fields: Fields, given: Any) -> Shifts:
    if given is None:
        return _ALWAYS_OPEN
    lists = dates.by_machine("shifts", fields, given)
    if fields.shift_period is None and any(pairs is not None for pairs in lists):
        raise InputError(
            "shifts needs shift_period: the time after which they repeat, such as 168 for a week "
            "in hours"
        )
    own = [None if x is None else _pairs(f"shifts[{k}]", x) for k, x in enumerate(lists)]
    never_opens = np.array([x is not None and not (x[:, 1] > x[:, 0]).any() for x in own])
    _require_open_machines(fields, never_opens)
    merged = [np.empty((0, 2)) if x is None else _fold(x, fields.shift_period) for x in own]
    return Shifts(
        tuple(None if x is None else tuple(map(tuple, x.tolist())) for x in own),
        np.concatenate(merged),
        np.cumsum([0, *map(len, merged)], dtype=np.int32),
        never_opens,
        min((float(np.diff(x).sum()) for x in merged if x.size), default=np.inf),
        bool(never_opens.any()) or any(x.size for x in merged),
    )


def _pairs(name: str, given: Any) -> Floats:
    pairs = dates.pairs(name, given)
    checks.require_amounts(name, np.abs(pairs))
    dates.require_forward(name, pairs, "; a shift may end after the period does")
    return pairs


def _fold(pairs: Floats, period: float) -> Floats:
    """The open stretches of one period; none if they leave no gap."""
    pairs = pairs[pairs[:, 1] > pairs[:, 0]]
    if not pairs.size or np.diff(pairs).max() >= period:
        return np.empty((0, 2))
    pairs = pairs - (pairs[:, :1] // period) * period
    stretches = dates.merge(pairs, _NOISE * period)
    while len(stretches) and stretches[0, 0] + period <= stretches[-1, 1] + _NOISE * period:
        stretches[-1, 1] = max(stretches[-1, 1], stretches[0, 1] + period)
        stretches = stretches[1:]
    return stretches


def _require_open_machines(fields: Fields, never_opens: NDArray[np.bool_]) -> None:
    if not never_opens.any():
        return
    times, shape = fields.processing, (fields.n_jobs, fields.n_machines)
    fits = np.isfinite(times) if times.ndim == 2 else np.broadcast_to(True, shape)
    stuck = ~fits.any(axis=1, where=~never_opens)
    if fields.skip_cost is not None:
        stuck &= np.isinf(fields.skip_cost)
    if stuck.any():
        job = int(stuck.argmax())
        k = int(fits[job].argmax())
        raise InputError(
            f"shifts[{k}]: machine {fields.machines[k] if fields.machines else f'M{k + 1}'!r} "
            f"never opens, and job {fields.jobs[job] if fields.jobs else f'J{job + 1}'!r} can run "
            "on none that does; give it a shift, or None for always open"
        )


def can_pause(fields: Fields, given: Any) -> NDArray[np.bool_] | None:
    if not np.iterable(given) or isinstance(given, str):
        return None if checks.flag("can_pause", given) else np.zeros(fields.n_jobs, dtype=bool)
    flags = checks.floats("can_pause", given)
    checks.require_shape("can_pause", flags, {"(jobs,)": (fields.n_jobs,)})
    checks.refuse_where("can_pause", flags, (flags != 0) & (flags != 1), "it must be True or False")
    return flags.astype(bool)
