"""Jobs in order on machines, timed from the user's own numbers."""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from upms import _checks as checks
from upms._checks import Floats, Indices
from upms._core.model.reals import CostEvaluator
from upms._features import TIMED, require
from upms.errors import InputError
from upms.objective import MEASURES, NEED_DUE_DATES, Objective, has_due_dates
from upms.problem import Problem


class Schedule:
    """A valid schedule, in which each job starts as early as it can.

    Args:
        problem: What is scheduled.
        sequences: For each machine, 0-based job indices in running order.

    Attributes:
        machine, setup, setup_start, start, end: Read-only arrays by job. `setup` is the length of
            the setup, and `start` the start of processing.
    """

    problem: Problem
    machine: Indices
    setup: Floats
    setup_start: Floats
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
        require("a Schedule", problem._features, TIMED)
        self.problem = problem
        self._order = order
        self._offsets = offsets
        times = CostEvaluator(problem._data, {}).time_jobs(order, offsets)
        if times is None:
            raise InputError(_describe_faults(problem, order, offsets))
        self.machine, self.setup, self.setup_start, self.start, self.end = times

    @cached_property
    def sequences(self) -> list[list[int]]:
        """For each machine, 0-based job indices in running order."""
        order = self._order.tolist()
        return [order[first:last] for first, last in pairwise(self._offsets.tolist())]

    @cached_property
    def lateness(self) -> Floats:
        """By job: its end less its due date. Negative if early, and -inf without a due date."""
        return CostEvaluator(self.problem._data, {}).lateness(self.end)

    @cached_property
    def busy_share(self) -> Floats:
        """By machine: its processing and setups, as a share of its open time up to the makespan."""
        problem, m = self.problem, self.problem.n_machines
        ready = np.zeros(m) if problem.ready is None else problem.ready
        owner = np.repeat(np.arange(m), np.diff(problem._fields.breaks.first))
        starts, ends = problem._fields.breaks.times.T
        paused = np.minimum(ends, self.value()) - np.maximum(starts, ready[owner])
        open_time = self.value() - ready - np.bincount(owner, np.maximum(paused, 0), m)
        busy = np.bincount(self.machine, self._processing() + self.setup, m)
        return np.minimum(np.divide(busy, open_time, out=np.zeros(m), where=open_time > 0), 1)

    def value(self, objective: str | Mapping[str, float] = "makespan") -> float:
        """What the schedule scores under `objective`: a measure, or a weighted sum of them."""
        return self._value(Objective.parse(objective))

    def measures(self) -> dict[str, float]:
        """Every measure by name. Those of lateness are left out if no job has a due date."""
        skipped = () if has_due_dates(self.problem) else NEED_DUE_DATES
        return {name: self.value(name) for name in MEASURES if name not in skipped}

    def to_records(self) -> list[dict[str, Any]]:
        """A dict for each job, in running order by machine: rows for a data frame."""
        problem, order = self.problem, self._order
        machines = self.machine[order]
        columns: dict[str, list[Any]] = {
            "job": [problem.jobs[j] for j in order.tolist()],
            "index": order.tolist(),
            "machine": [problem.machines[k] for k in machines.tolist()],
            "position": (np.arange(len(order)) - self._offsets[machines]).tolist(),
        }
        for name in ("setup", "setup_start", "start", "end"):
            columns[name] = getattr(self, name)[order].tolist()
        for name in ("family", "release", "weight"):
            if (array := getattr(problem, name)) is not None:
                columns[name] = array[order].tolist()
        if problem.due is not None:
            for name, array in (("due", problem.due), ("lateness", self.lateness)):
                columns[name] = [x if math.isfinite(x) else None for x in array[order].tolist()]
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def _processing(self) -> Floats:
        """By job: its time on its machine, without breaks."""
        times, speeds = self.problem.processing, self.problem.speeds
        if times.ndim == 2:
            return times[np.arange(len(times)), self.machine]
        return times if speeds is None else times / speeds[self.machine]

    def _value(self, objective: Objective) -> float:
        objective.require_data(self.problem)
        return CostEvaluator(self.problem._data, objective.factors).value(self.setup, self.end)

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
