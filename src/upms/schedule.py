"""Jobs in order on machines, timed from the user's own numbers."""

from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from upms import _checks as checks
from upms._checks import Floats, Indices
from upms._core.timing import time_jobs
from upms.errors import InputError
from upms.objective import Objective
from upms.problem import Problem


class Schedule:
    """A valid schedule, in which each job starts as early as it can.

    Args:
        problem: What is scheduled.
        sequences: For each machine, 0-based job indices in running order.

    Attributes:
        machine, setup, start, end: Read-only arrays by job. `start` follows the job's setup.
    """

    problem: Problem
    machine: Indices
    setup: Floats
    start: Floats
    end: Floats

    def __init__(self, problem: Problem, sequences: Iterable[Iterable[int]]) -> None:
        if not isinstance(problem, Problem):
            raise InputError(f"problem must be a upms.Problem, not {type(problem).__name__}")
        self._time(problem, *_flatten(problem, sequences))

    @classmethod
    def _from_flat(cls, problem: Problem, order: Indices, offsets: Indices) -> "Schedule":
        """Machine k runs order[offsets[k]:offsets[k + 1]]. This is the form that the core uses."""
        schedule = cls.__new__(cls)
        schedule._time(problem, order, offsets)
        return schedule

    def _time(self, problem: Problem, order: Indices, offsets: Indices) -> None:
        self.problem = problem
        self._order = order
        self._offsets = offsets
        times = time_jobs(problem, order, offsets)
        if times is None:
            raise InputError(_describe_faults(problem, order, offsets))
        self.machine, self.setup, self.start, self.end = times

    @cached_property
    def sequences(self) -> list[list[int]]:
        """For each machine, 0-based job indices in running order."""
        order = self._order.tolist()
        return [order[first:last] for first, last in pairwise(self._offsets.tolist())]

    def value(self, objective: str = "makespan") -> float:
        """What the schedule scores under `objective`."""
        factors = Objective.parse(objective).factors
        return sum(factor * self._measure(name) for name, factor in factors.items())

    def _measure(self, name: str) -> float:
        return float(self.end.max(initial=0.0) if name == "makespan" else self.end.sum())

    def __reduce__(self) -> tuple[Any, ...]:
        return Schedule._from_flat, (self.problem, self._order, self._offsets)

    def __repr__(self) -> str:
        return f"<Schedule: {self.problem.n_jobs} jobs, makespan {self.value():g}>"


def _flatten(problem: Problem, sequences: Any) -> tuple[Indices, Indices]:
    if isinstance(sequences, str | dict) or not np.iterable(sequences):
        raise InputError("sequences must hold a list of job indices for each machine")
    rows = []
    for k, sequence in enumerate(sequences):
        name = f"sequences[{k}]"
        if isinstance(sequence, str | bytes | set | dict) or not np.iterable(sequence):
            raise InputError(f"{name} is {sequence!r:.40}; it must be a list of job indices")
        row = checks.floats(name, sequence if isinstance(sequence, np.ndarray) else list(sequence))
        checks.require_shape(name, row, {"flat": (row.size,)})
        is_job = (row >= 0) & (row < problem.n_jobs) & (row == np.floor(row))
        checks.refuse_where(name, row, ~is_job, f"jobs are numbered 0 to {problem.n_jobs - 1}")
        rows.append(row)
    if len(rows) != problem.n_machines:
        raise InputError(f"there are {len(rows)} sequences for {problem.n_machines} machines")
    offsets = np.cumsum([0, *map(len, rows)], dtype=np.int32)
    return np.concatenate(rows).astype(np.int32), offsets


def _describe_faults(problem: Problem, order: Indices, offsets: Indices) -> str:
    """Names the jobs that are missing, doubled, or on a machine that cannot run them."""
    jobs, machines = problem.jobs, problem.machines
    uses = np.bincount(order, minlength=problem.n_jobs)
    faults = [f"job {jobs[j]!r} (index {j}) is missing" for j in np.flatnonzero(uses == 0)]
    faults += [
        f"job {jobs[j]!r} (index {j}) is listed {uses[j]} times" for j in np.flatnonzero(uses > 1)
    ]
    if problem.processing.ndim == 2:
        machine = np.repeat(np.arange(problem.n_machines), np.diff(offsets))
        faults += [
            f"job {jobs[order[i]]!r} (index {order[i]}) cannot run on {machines[machine[i]]!r}"
            for i in np.flatnonzero(np.isinf(problem.processing[order, machine]))
        ]
    more = f"; and {len(faults) - 20} more" if len(faults) > 20 else ""
    return f"the schedule is not valid: {'; '.join(faults[:20])}{more}"
