"""Checks the tools, crews and other resources that jobs hold."""

from collections.abc import Mapping
from types import MappingProxyType
from types import SimpleNamespace as Fields
from typing import Any, NamedTuple

import numpy as np

from upms import _checks as checks
from upms._checks import Floats, Indices, Wholes
from upms._core.model.grid import common_step
from upms._precedence import job_name
from upms.errors import InputError

# The core's numbers for these start at 1.
DURING = ("setup", "processing", "both")
_KEYS = ("name", "capacity", "demand", "during")
_MOST_UNITS = 2.0**40


class Resources(NamedTuple):
    """`given` is in the user's numbers, and the rest in whole units of each resource.

    Job j's demands are the rows `demands[first[j]:first[j + 1]]`: the resource, when it is held,
    the amount, and the row of `by_machine` that replaces the amount, or -1. A resource that can
    never run short has none. Capacities and amounts leave room to be added up over all machines.
    """

    given: tuple[Mapping[str, Any], ...]
    capacity: Wholes
    first: Indices
    demands: Wholes
    by_machine: Wholes

    def as_argument(self) -> list[dict[str, Any]]:
        return [dict(resource) for resource in self.given]


def resources(fields: Fields, given: Any) -> Resources | None:
    if isinstance(given, str | bytes | Mapping | set) or not np.iterable(given):
        raise InputError(f"resources must be a list of dicts with the keys {', '.join(_KEYS)}")
    checked = tuple(_resource(fields, i, entry) for i, entry in enumerate(given))
    checks.names("resources", [resource["name"] for resource in checked])
    return _in_whole_units(fields, checked) if checked else None


def _resource(fields: Fields, index: int, given: Any) -> Mapping[str, Any]:
    place = f"resources[{index}]"
    if not isinstance(given, Mapping):
        raise InputError(f"{place} is {given!r:.40}; it must be a dict of {', '.join(_KEYS)}")
    for key in given:
        checks.choice(f"key of {place}", key, _KEYS)
    resource = {"name": f"R{index + 1}", "capacity": None, "demand": 1, "during": "processing"}
    resource |= {key: value for key, value in given.items() if value is not None}
    name = str(resource["name"])
    if resource["capacity"] is None:
        raise InputError(f"{place}, {name!r}, needs a capacity: how many of it there are")
    return MappingProxyType(
        {
            "name": name,
            "capacity": checks.real(
                f"the capacity of {name!r}", resource["capacity"], 0, checks.LARGEST
            ),
            "demand": _demand(fields, f"{place}.demand", resource["demand"]),
            "during": checks.choice(f"{place}.during", resource["during"], DURING),
        }
    )


def _demand(fields: Fields, name: str, given: Any) -> float | Floats:
    """It may be left blank where the job cannot run."""
    demand, n = checks.floats(name, given), fields.n_jobs
    shapes = {"a number": (), "(jobs,)": (n,), "(jobs, machines)": (n, fields.n_machines)}
    checks.require_shape(name, demand, shapes)
    if demand.ndim == fields.processing.ndim == 2:
        demand[~np.isfinite(demand) & np.isinf(fields.processing)] = 0
    checks.require_amounts(name, demand, "a demand")
    demand.flags.writeable = False
    return demand if demand.ndim else float(demand)


def whole_units(resource: Mapping[str, Any], jobs: int) -> tuple[int, Wholes]:
    """The capacity, and the demands as (jobs, 1) or (jobs, machines).

    Rounding lets 0.1 and 0.2 fit in 0.3. A demand that cannot be met is one above the capacity.
    """
    capacity, demand = resource["capacity"], np.asarray(resource["demand"])
    demand = demand if demand.ndim == 2 else np.broadcast_to(demand, jobs)[:, None]
    is_met = demand <= capacity * (1 + 1e-13)
    met = np.where(is_met, demand, 0)
    step = common_step([np.array([capacity]), met])
    if step and capacity / step <= _MOST_UNITS:
        units, amounts = round(capacity / step), np.rint(met / step)
    else:
        units, amounts = int(_MOST_UNITS), np.floor(met / capacity * _MOST_UNITS)
    return units, np.where(is_met, np.maximum(amounts, demand > 0), units + 1).astype(np.int64)


def _in_whole_units(fields: Fields, given: tuple[Mapping[str, Any], ...]) -> Resources:
    n, m = fields.n_jobs, fields.n_machines
    can_run = np.isfinite(fields.processing if fields.processing.ndim == 2 else np.zeros((n, 1)))
    fits, capacities, rows = can_run, [], 0
    demands, tables = [np.empty((0, 5), dtype=np.int64)], [np.empty((0, m), dtype=np.int64)]
    for index, resource in enumerate(given):
        capacity, amounts = whole_units(resource, n)
        capacities.append(capacity)
        if amounts.max(initial=0) > capacity:
            fits = fits & (amounts <= capacity)
            _require_fit(fields, given[: index + 1], fits, can_run)
        if amounts.shape[1] > 1:
            amounts = amounts * can_run
        most = amounts.max(axis=1)
        at_once = min(np.sort(most)[-m:].sum(), amounts.max(axis=0, initial=0).mean() * m)
        if at_once <= capacity:
            continue
        jobs = np.flatnonzero(most)
        row = np.full(len(jobs), -1)
        if amounts.shape[1] > 1:
            tables.append(amounts[jobs])
            row, rows = rows + np.arange(len(jobs)), rows + len(jobs)
        during = DURING.index(resource["during"]) + 1
        demands.append(np.column_stack(np.broadcast_arrays(jobs, index, during, most[jobs], row)))
    table = np.concatenate(demands)
    table = table[np.argsort(table[:, 0], kind="stable")]
    first = np.searchsorted(table[:, 0], np.arange(n + 1)).astype(np.int32)
    capacity_array = np.array(capacities, dtype=np.int64)
    return Resources(given, capacity_array, first, table[:, 1:].copy(), np.concatenate(tables))


def _require_fit(
    fields: Fields, given: tuple[Mapping[str, Any], ...], fits: Any, can_run: Any
) -> None:
    if fits.any(axis=1).all():
        return
    job, needs = int(fits.any(axis=1).argmin()), []
    for resource in given:
        demand = np.asarray(resource["demand"])
        row, runs = np.broadcast_arrays(demand[job] if demand.ndim else demand, can_run[job])
        if (above := row[runs & (row > resource["capacity"])]).size:
            needs.append(
                f"{above.min():g} of {resource['name']!r}, "
                f"whose capacity is {resource['capacity']:g}"
            )
    raise InputError(
        f"job {job_name(fields, job)} fits no machine: wherever it runs, it needs "
        + ", or ".join(needs)
    )
