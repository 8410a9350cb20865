"""An earlier plan, matched by name to a problem whose jobs may have changed since."""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np

from upms._checks import Floats, Indices
from upms.display import SECONDS_IN, Display
from upms.errors import InputError
from upms.problem import Problem
from upms.result import Result
from upms.schedule import Schedule, checked_sequences

Sequences = list[list[int]]


@dataclass(frozen=True)
class NamedPlan:
    """Each machine's jobs in order, the jobs' (setup start, start), and those left out."""

    sequences: Mapping[Any, Any]
    times: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    skipped: frozenset[str] = frozenset()


class Earlier(NamedTuple):
    """`sequences` lacks the jobs whose machine is gone or can no longer run them.

    By job: `homes` has its machine, the count of machines if that is gone, or -1 if it had none.
    `places` has its position there, and `times` a row of setup starts and one of starts, or NaN.
    """

    sequences: Sequences
    homes: Indices
    places: Indices
    times: Floats
    skipped: list[int]


def match(problem: Problem, start: Any) -> Earlier:
    if isinstance(start, Result):
        start = start.schedule
    if isinstance(start, Schedule) and start.problem is problem:
        return _of_this_problem(start.sequences, np.array([start.setup_start, start.start]))
    if isinstance(start, Schedule):
        start = _named(start, problem.display)
    if isinstance(start, dict | NamedPlan):
        return _match_names(problem, NamedPlan(start) if isinstance(start, dict) else start)
    try:
        sequences = checked_sequences(problem, start)
    except InputError as error:
        raise InputError(f"start: {error}") from None
    return _of_this_problem(sequences, np.full((2, problem.n_jobs), np.nan))


def _of_this_problem(sequences: Sequences, times: Floats) -> Earlier:
    homes, places = np.full(times.shape, -1, dtype=np.int32)
    for k, jobs in enumerate(sequences):
        homes[jobs], places[jobs] = k, np.arange(len(jobs))
    return Earlier(sequences, homes, places, times, np.flatnonzero(homes < 0).tolist())


def _named(schedule: Schedule, display: Display) -> NamedPlan:
    """With its times on the clock of `display`."""
    names, own = schedule.problem.jobs, schedule.problem.display
    times = np.column_stack([schedule.setup_start, schedule.start])
    if own.unit and display.unit:
        times *= SECONDS_IN[own.unit] / SECONDS_IN[display.unit]
        if own.origin and display.origin:
            gap = own.origin.replace(tzinfo=None) - display.origin.replace(tzinfo=None)
            times += gap / timedelta(seconds=SECONDS_IN[display.unit])
    rows = zip(schedule.problem.machines, schedule.sequences, strict=True)
    return NamedPlan(
        {machine: [names[job] for job in jobs] for machine, jobs in rows},
        dict(zip(names, map(tuple, times.tolist()), strict=True)),
        frozenset(names[job] for job in schedule.skipped),
    )


def _match_names(problem: Problem, plan: NamedPlan) -> Earlier:
    machines = {name: k for k, name in enumerate(problem.machines)}
    jobs = {name: j for j, name in enumerate(problem.jobs)}
    sequences: Sequences = [[] for _ in machines]
    homes, places = np.full((2, problem.n_jobs), -1, dtype=np.int32)
    seen: set[str] = set()
    for machine, names in plan.sequences.items():
        if isinstance(names, str | set | dict) or not np.iterable(names):
            raise InputError(f"start[{machine!r}] must be a list of job names")
        k = machines.get(str(machine), len(machines))
        for place, name in enumerate(map(str, names)):
            if name in seen:
                raise InputError(f"start: job {name!r} is listed twice")
            seen.add(name)
            if (job := jobs.get(name)) is not None:
                homes[job], places[job] = k, place
                if k < len(machines) and problem._can_run(job, k):
                    sequences[k].append(job)
    if seen and jobs and not any(sequences):
        raise InputError("start: no job and machine in it has a name that this problem knows")
    times = np.array([plan.times.get(name, (np.nan, np.nan)) for name in jobs]).reshape(-1, 2)
    skipped = sorted(jobs[name] for name in plan.skipped - seen if name in jobs)
    return Earlier(sequences, homes, places, np.ascontiguousarray(times.T), skipped)


def job_indices(problem: Problem, keep: Any) -> set[int]:
    if isinstance(keep, str | bytes) or not np.iterable(keep):
        raise InputError(f"keep is {keep!r:.40}; it must be a list of job names")
    keep = list(keep)
    by_name = {name: j for j, name in enumerate(problem.jobs)} if keep else {}
    indices = set()
    for entry in keep:
        meanings = {by_name[str(entry)]} if str(entry) in by_name else set()
        is_number = isinstance(entry, numbers.Integral) and not isinstance(entry, bool)
        if is_number and 0 <= entry < problem.n_jobs:
            meanings.add(int(entry))
        if not meanings:
            raise InputError(f"keep: the problem has no job {entry!r:.60}")
        if len(meanings) > 1:
            raise InputError(f"keep: {entry} could be a name or an index; give names as text")
        indices |= meanings
    return indices


def cannot_keep(problem: Problem, job: int) -> InputError:
    return InputError(
        f"keep: job {problem.jobs[job]!r} is not in the starting plan, "
        "or its machine there is gone or can no longer run it"
    )
