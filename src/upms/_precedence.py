"""Checks which jobs wait for which."""

from collections.abc import Iterable, Sequence
from types import SimpleNamespace as Fields
from typing import Any, NamedTuple

import numpy as np

from upms import _checks as checks
from upms._checks import Floats, Indices
from upms.errors import InputError

_MOST_NAMED = 12


class Precedence(NamedTuple):
    """Job `after[i]` starts at least `lag[i]` after `before[i]` ends. No pair is there twice.

    The pairs are sorted by `after`. `order` has all jobs, each after its predecessors.
    """

    before: Indices
    after: Indices
    lag: Floats
    order: Indices
    given: tuple[tuple[int, int, float], ...] | None


def job_name(fields: Fields, job: int) -> str:
    return repr(fields.jobs[job] if fields.jobs else f"J{job + 1}")


def precedence(fields: Fields, given: Any) -> Precedence | None:
    if isinstance(given, str | bytes | dict) or not np.iterable(given):
        raise InputError("precedence must be a list of (before, after) or (before, after, lag)")
    links = tuple(_link(fields, f"precedence[{i}]", entry) for i, entry in enumerate(given))
    if not links:
        return None
    table = np.array(links)
    table = table[np.lexsort((-table[:, 2], table[:, 0], table[:, 1]))]
    table = table[np.append(True, np.diff(table[:, :2], axis=0).any(axis=1))]
    before, after = table[:, 0].astype(np.int32), table[:, 1].astype(np.int32)
    order, cycle = sort_or_cycle(fields.n_jobs, zip(before.tolist(), after.tolist(), strict=True))
    if cycle:
        chain = in_a_circle([job_name(fields, job) for job in cycle])
        raise InputError(f"precedence has a cycle, so none of these jobs can start: {chain}")
    return Precedence(before, after, table[:, 2].copy(), np.array(order, dtype=np.int32), links)


def _link(fields: Fields, name: str, entry: Any) -> tuple[int, int, float]:
    is_list = np.iterable(entry) and not isinstance(entry, str | bytes | dict | set)
    parts = list(entry) if is_list else []
    if len(parts) not in (2, 3):
        raise InputError(
            f"{name} is {entry!r:.40}; it must be (before, after) or (before, after, lag)"
        )
    lag = 0 if len(parts) == 2 or parts[2] is None else parts[2]
    return (
        _job(fields, name, "predecessor", parts[0]),
        _job(fields, name, "successor", parts[1]),
        checks.real(f"the lag of {name}", lag, 0, checks.LARGEST),
    )


def _job(fields: Fields, name: str, role: str, given: Any) -> int:
    try:
        return checks.whole(name, given, 0, fields.n_jobs - 1)
    except InputError:
        shown = given.item() if isinstance(given, np.generic) else given
        raise InputError(
            f"{name} has the unknown {role} {shown!r:.40}: "
            f"jobs are given by index, from 0 to {fields.n_jobs - 1}"
        ) from None


def sort_or_cycle(jobs: int, pairs: Iterable[tuple[int, int]]) -> tuple[list[int], list[int]]:
    """The jobs with the first of each pair before the second, or else a cycle in that direction."""
    successors: list[list[int]] = [[] for _ in range(jobs)]
    waits = [0] * jobs
    for before, after in pairs:
        successors[before].append(after)
        waits[after] += 1
    order = [job for job in range(jobs) if not waits[job]]
    for job in order:
        for after in successors[job]:
            waits[after] -= 1
            if not waits[after]:
                order.append(after)  # noqa: B909 (the list is the queue)
    if len(order) == jobs:
        return order, []
    # Each job that is left waits for another that is left.
    blocker = {after: job for job in range(jobs) if waits[job] for after in successors[job]}
    job, seen = min(blocker), dict[int, int]()
    while job not in seen:
        seen[job] = len(seen)
        job = blocker[job]
    cycle = list(seen)[seen[job] :][::-1]
    first = cycle.index(min(cycle))
    return order, cycle[first:] + cycle[:first]


def in_a_circle(names: Sequence[str]) -> str:
    """Such as "A before B before A"."""
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1:,} more"]
    return " before ".join([*names, names[0]])
