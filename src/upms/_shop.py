"""Checks a problem's processing times, machines, families and setups."""

from types import SimpleNamespace as Fields
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from upms import _checks as checks
from upms._checks import Floats, Indices
from upms.errors import InputError

MOST_MACHINES = 1_000_000
_HUGE_TABLE = 10_000_000


def frame_labels(table: Any, axis: str) -> list[str] | None:
    """A data frame's row or column labels, if they can serve as names."""
    labels = getattr(table, axis, None)
    if labels is None or callable(labels) or not all(isinstance(text, str) for text in labels):
        return None
    return list(labels) if len(set(labels)) == len(labels) else None


def processing(fields: Fields, given: ArrayLike) -> Floats:
    times = checks.floats("processing", given)
    if times.ndim not in (1, 2):
        raise InputError(
            f"processing has shape {times.shape}; it must be (jobs, machines) or (jobs,)"
        )
    times[np.isnan(times)] = np.inf
    checks.require_amounts("processing", times, inf=True)
    fields.n_jobs, fields._forbidding = len(times), set()
    return times


def speeds(fields: Fields, given: ArrayLike) -> Floats:
    times = fields.processing
    if times.ndim == 2:
        raise InputError("speeds needs processing of shape (jobs,), not a time for each machine")
    speeds = checks.floats("speeds", given)
    if speeds.ndim != 1:
        raise InputError(f"speeds has shape {speeds.shape}; it must be (machines,)")
    checks.require_amounts("speeds", speeds, "a speed")
    checks.refuse_where("speeds", speeds, speeds == 0, "a speed must be above zero")
    longest = times.max(initial=1.0, where=np.isfinite(times))
    too_slow = speeds < longest / checks.LARGEST
    checks.refuse_where("speeds", speeds, too_slow, "times at this speed would overflow")
    return speeds


def machines(fields: Fields, given: Any) -> tuple[str, ...] | None:
    """Their names, if given. It also counts them, and requires one for each job."""
    times, speeds, counts, names = fields.processing, fields.speeds, {}, None
    if times.ndim == 2:
        counts["processing has columns for"] = times.shape[1]
    if speeds is not None:
        counts["speeds has"] = len(speeds)
    if np.iterable(given):
        names = checks.names("machines", given)
        counts["machines names"] = len(names)
    elif given is not None:
        counts["machines says"] = checks.whole("machines", given, 1, MOST_MACHINES)
    if not counts:
        raise InputError("processing has one time a job, so give machines (a count) or speeds")
    if len(set(counts.values())) > 1:
        claims = ", but ".join(f"{source} {count}" for source, count in counts.items())
        raise InputError(f"the number of machines is unclear: {claims}")
    count = counts.popitem()[1]
    fields.n_machines = checks.whole("the number of machines", count, 1, MOST_MACHINES)
    fits = np.isfinite(times).any(axis=1) if times.ndim == 2 else np.isfinite(times)
    if not fits.all():
        job = int(fits.argmin())
        name = fields.jobs[job] if fields.jobs else f"J{job + 1}"
        raise InputError(
            f"processing[{job}]: job {name!r} fits no machine; give it a time on at least one"
        )
    return names


def family(fields: Fields, given: ArrayLike) -> Indices:
    family = checks.floats("family", given)
    checks.require_shape("family", family, {"(jobs,)": (fields.n_jobs,)})
    is_index = (family >= 0) & (family < 2**31 - 1) & (family == np.floor(family))
    checks.refuse_where("family", family, ~is_index, "families are numbered 0, 1, 2, ...")
    return family.astype(np.int32)


def _setup_table(given: ArrayLike) -> Floats:
    """A huge table is kept as float32 if that changes no entry, which halves its memory."""
    if type(given) is np.ndarray and given.size > _HUGE_TABLE and given.dtype.kind in "iuf":
        with np.errstate(over="ignore"):
            narrow: Any = given.astype(np.float32, order="C")
        if given.ndim > 1 and all(map(np.array_equal, narrow, given)):
            return cast(Floats, narrow)
        del narrow
    return checks.floats("setup", given, blank=np.inf)


def setup(fields: Fields, given: ArrayLike) -> Floats:
    return _setups(fields, "setup", _setup_table(given), 2)


def first_setup(fields: Fields, given: ArrayLike) -> Floats:
    return _setups(fields, "first_setup", checks.floats("first_setup", given, blank=np.inf), 1)


def _setups(fields: Fields, name: str, table: Floats, axes: int) -> Floats:
    """An infinite entry forbids the change, and puts the table's name in `_forbidding`."""
    table = by_families(fields, name, table, axes)
    if table.size and not (table.min() >= 0 and float(table.max()) <= checks.LARGEST):
        cause = "a time must be a finite number, or None to forbid the change"
        checks.refuse_where(name, table, np.isnan(table), cause)
        checks.require_amounts(name, table, inf=True)
        fields._forbidding.add(name)
    return table


def by_families(fields: Fields, name: str, table: Floats, axes: int) -> Floats:
    """Checks the shape of a table of changes, with `axes` 2, or of first setups, with 1."""
    is_empty = axes == 2 and table.size == 0
    if is_empty and (fields.n_jobs == 0 if fields.family is None else not table.shape[-1]):
        table = table.reshape(0, 0)
    _require_families(fields, name, table, axes)
    if axes == 2 and fields.family is None:
        # No job follows itself, so a blank diagonal is harmless.
        diagonal = np.einsum("...ii->...i", table)
        diagonal[np.isnan(diagonal) | np.isposinf(diagonal)] = 0
    return table


def _require_families(fields: Fields, name: str, table: Floats, axes: int) -> None:
    """The table has `axes` axes by family, after one by machine or none. The first sets F."""
    rows = "jobs" if fields.family is None else "families"
    own = fields.n_jobs if fields.family is None else table.shape[-1] if table.ndim else 1
    count = vars(fields).setdefault("_n_families", own)
    words, shape = ", ".join([rows] * axes), (count,) * axes
    shapes = {f"({words}{',' * (axes == 1)})": shape}
    shapes[f"(machines, {words})"] = (fields.n_machines, *shape)
    checks.require_shape(name, table, shapes)
    if fields.family is not None:
        cause = f"the setups cover only families 0 to {count - 1}"
        checks.refuse_where("family", fields.family, fields.family >= count, cause)
