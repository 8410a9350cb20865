"""Jobs in order on machines, timed from the user's own numbers."""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from upms import _checks as checks
from upms._broken import Broken, broken_rules, impossible_times
from upms._changes import Changes
from upms._checks import Floats, Indices
from upms._core.model.placing_reals import Placing
from upms._core.model.reals import CostEvaluator, excesses
from upms._features import RULES, TIMED, WAITING, require
from upms._precedence import in_a_circle, sort_or_cycle
from upms.errors import InputError
from upms.objective import MEASURES, NEED_DUE_DATES, Objective, has_costs, has_due_dates
from upms.problem import Problem


class Schedule:
    """A schedule that keeps every rule. Only `NoScheduleError.closest` may break some.

    Args:
        problem: What is scheduled.
        sequences: For each machine, 0-based job indices in running order. A job with a `skip_cost`
            may be left out.
        setup_start: By job, as `start`.
        start: By job. Without these two, or where they are None or NaN, each job starts
            as early as it can. Where jobs share resources they take turns: of those that wait for
            no untimed job, the one that could start first, resources aside, takes the first times
            at which its resources are free. Ties go to the lowest index.

    Attributes:
        machine: A read-only array by job, as are the rest. A job that is left out has -1 here, and
            NaN in the rest.
        setup: The length of the setup before the job.
        setup_start: When that setup starts.
        start: When processing starts.
        end: When processing ends.
    """

    problem: Problem
    machine: Indices
    setup: Floats
    setup_start: Floats
    start: Floats
    end: Floats
    # The earliest setup starts and starts, if the schedule has times of its own.
    _not_before: Floats | None
    # By job: the one before it on its machine, or -1.
    _before: Indices
    # How it differs from `start`, if `solve` was given one.
    _changes: Changes | None = None

    def __init__(
        self,
        problem: Problem,
        sequences: Iterable[Iterable[int]],
        setup_start: ArrayLike | None = None,
        start: ArrayLike | None = None,
    ) -> None:
        self._check(problem, sequences, setup_start, start)
        self._require_valid()

    @classmethod
    def _as_given(
        cls,
        problem: Problem,
        sequences: Iterable[Iterable[int]],
        setup_start: ArrayLike | None = None,
        start: ArrayLike | None = None,
    ) -> "Schedule":
        """As the constructor, but a plan that can be timed is taken, with its `_broken` rules."""
        schedule = cls.__new__(cls)
        schedule._check(problem, sequences, setup_start, start)
        return schedule

    @classmethod
    def _from_flat(
        cls, problem: Problem, order: Indices, offsets: Indices, not_before: Floats | None = None
    ) -> "Schedule":
        """Machine k runs order[offsets[k]:offsets[k + 1]]. This is the form that the core uses."""
        schedule = cls.__new__(cls)
        schedule._time(problem, order, offsets, not_before)
        return schedule

    @classmethod
    def _in_order(
        cls,
        problem: Problem,
        order: Indices,
        offsets: Indices,
        marks: Floats,
        not_before: Floats | None = None,
    ) -> "Schedule":
        """As early as can be while holds that follow each other in `marks` still do.

        Those are as `_marks`, on any clock.
        """
        times = None
        if problem._waits:
            costs = CostEvaluator(problem._data, {})
            times = Placing(costs, (order, offsets), not_before).in_order(marks)
        return cls._from_flat(problem, order, offsets, not_before if times is None else times)

    def _check(self, problem: Problem, sequences: Any, setup_start: Any, start: Any) -> None:
        if not isinstance(problem, Problem):
            raise InputError(f"problem must be a upms.Problem, not {type(problem).__name__}")
        given = None
        if setup_start is not None or start is not None:
            rows = {"setup_start": setup_start, "start": start}
            given = np.array([_times(problem, name, row) for name, row in rows.items()])
        self._time(problem, *_flatten(problem, sequences), given)
        if given is not None:
            if problem._waits and not self._broken and (self.start == self.end).any():
                self._require_no_circle()
            self._broken = impossible_times(self, given) + self._broken

    def _time(
        self, problem: Problem, order: Indices, offsets: Indices, not_before: Floats | None
    ) -> None:
        require("a Schedule", problem._features, TIMED | RULES | WAITING)
        self.problem, self._order, self._offsets = problem, order, offsets
        costs = CostEvaluator(problem._data, {})
        self._time_by_machine(costs, not_before)
        if problem._waits:
            self._wait(costs, not_before)
        if not problem._features.isdisjoint(RULES) and np.inf in self.end:
            raise _invalid([self._stranded(j) for j in np.flatnonzero(np.isinf(self.end)).tolist()])

    def _time_by_machine(self, costs: CostEvaluator, not_before: Floats | None) -> None:
        """No job waits for another machine here, other than through `not_before`."""
        self._not_before = not_before
        times = costs.time_jobs(self._order, self._offsets, not_before)
        if times is None:
            raise _invalid(_misplaced(self.problem, self._order, self._offsets))
        self.machine, self._before, self.setup, self.setup_start, self.start, self.end = times

    def _wait(self, costs: CostEvaluator, given: Floats | None) -> None:
        """Fills in the times that are not given. Those that are stay, and may clash."""
        flat, runs = (self._order, self._offsets), self.machine >= 0
        if np.inf in self.end:
            return
        if given is not None and not np.isnan(given[:, runs]).any():
            return
        times = Placing(costs, flat, given).by_rule()
        if given is not None and not np.isnan(given[1, runs]).any():
            if times is None or (excesses(times[1], given[1]) > 0).any():
                times = self._with_late_setups(costs, given)
        elif times is None:
            self._require_no_circle()
        assert times is not None
        if stuck := np.flatnonzero(np.isinf(times[1])).tolist():
            raise _invalid([self._stranded(job) for job in stuck])
        self._time_by_machine(costs, times)

    def _with_late_setups(self, costs: CostEvaluator, given: Floats) -> Floats:
        """Each setup without a time runs just before its job, or else as early as it can."""
        earliest = np.array([self.setup_start, self.start])
        late = np.where(np.isnan(given[0]), earliest[1] - self.setup, given[0])
        self._time_by_machine(costs, np.array([late, earliest[1]]))
        return np.array(
            [np.where(excesses(self.start, earliest[1]) > 0, earliest[0], late), given[1]]
        )

    def _require_no_circle(self) -> None:
        runs = (self.machine >= 0).tolist()
        pairs = [(a, b) for a, b, _ in self.problem.precedence or () if runs[a] and runs[b]]
        pairs += [(a, b) for b, a in enumerate(self._before.tolist()) if a >= 0]
        if cycle := sort_or_cycle(self.problem.n_jobs, pairs)[1]:
            chain = in_a_circle([repr(self.problem.jobs[job]) for job in cycle])
            raise _invalid([f"its order and the precedence make jobs wait in a circle: {chain}"])

    def _require_valid(self) -> None:
        if self._broken:
            raise _invalid([broken.words for broken in self._broken])

    def _stranded(self, job: int) -> str:
        problem = self.problem
        cause = "the machine closes for good before it ends"
        if not problem.can_pause[job]:
            cause = "it cannot pause, and no opening that is left is long enough"
        for resource in problem.resources or ():
            demand = np.asarray(resource["demand"])
            if demand.ndim == 2 and demand[job, self.machine[job]] > resource["capacity"]:
                cause = f"there it needs more of {resource['name']!r} than there is"
        machine = problem.machines[self.machine[job]]
        return f"job {problem.jobs[job]!r} (index {job}) is never finished on {machine!r}: {cause}"

    @cached_property
    def _broken(self) -> list[Broken]:
        """Each hard rule that it breaks."""
        return broken_rules(self)

    @cached_property
    def skipped(self) -> list[int]:
        """The indices of the jobs that are left out."""
        return np.flatnonzero(self.machine < 0).tolist()

    @cached_property
    def sequences(self) -> list[list[int]]:
        """For each machine, 0-based job indices in running order."""
        order = self._order.tolist()
        return [order[first:last] for first, last in pairwise(self._offsets.tolist())]

    @cached_property
    def lateness(self) -> Floats:
        """By job: its end less its due date. Negative if early, and -inf without a due date."""
        due = self.problem.due
        return excesses(self.end, np.full(len(self.end), np.inf) if due is None else due)

    @cached_property
    def busy_share(self) -> Floats:
        """By machine: its processing and setups, as a share of its open time up to the makespan."""
        m, jobs = self.problem.n_machines, self.machine >= 0
        open_time = CostEvaluator(self.problem._data, {}).open_times(self._makespan)
        busy = np.bincount(self.machine[jobs], (self._processing() + self.setup)[jobs], m)
        return np.minimum(np.divide(busy, open_time, out=np.zeros(m), where=open_time > 0), 1)

    def value(self, objective: str | Mapping[str, float] = "makespan") -> float:
        """What the schedule scores under `objective`, with the price of the jobs left out."""
        return self._value(Objective.parse(objective))

    def measures(self) -> dict[str, float]:
        """Every measure by name, over the jobs that run, and the `skip_cost` of the others.

        Those for which the problem has no due dates or costs are left out.
        """
        problem = self.problem
        lacking = (() if has_due_dates(problem) else NEED_DUE_DATES) + ("cost",) * (
            not has_costs(problem)
        )
        measures = {name: self._measure({name: 1}) for name in MEASURES if name not in lacking}
        return measures if problem.skip_cost is None else measures | {"skip_cost": self._skip_cost}

    def to_records(self) -> list[dict[str, Any]]:
        """A dict for each job that runs, in running order by machine: rows for a data frame."""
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
        lateness = None if problem.due is None else self.lateness
        dates = {"due": problem.due, "lateness": lateness, "deadline": problem.deadline}
        for name, array in dates.items():
            if array is not None:
                columns[name] = [x if math.isfinite(x) else None for x in array[order].tolist()]
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def _processing(self) -> Floats:
        """By job: its time on its machine, without breaks; NaN if it is left out."""
        times, speeds = self.problem.processing, self.problem.speeds
        if times.ndim == 2:
            times = times[np.arange(len(times)), self.machine]
        elif speeds is not None:
            times = times / speeds[self.machine]
        return np.where(self.machine < 0, np.nan, times)

    @cached_property
    def _marks(self) -> Floats:
        """By job, a row each of setup starts, setup ends, starts and ends."""
        costs, times = (
            CostEvaluator(self.problem._data, {}),
            np.array([self.setup_start, self.start]),
        )
        return Placing(costs, (self._order, self._offsets), times).as_given()

    @cached_property
    def _makespan(self) -> float:
        """When the last job ends. Unlike `value()`, it has no price of jobs left out."""
        return float(np.fmax.reduce(self.end, initial=0))

    @cached_property
    def _has_own_times(self) -> bool:
        """Whether the sequences alone would give other times."""
        if self._not_before is None:
            return False
        if self.problem._waits:
            return True
        earliest = Schedule._from_flat(self.problem, self._order, self._offsets)
        delays = (
            excesses(self.setup_start, earliest.setup_start),
            excesses(self.start, earliest.start),
        )
        return bool((np.array(delays) > 0).any())

    @cached_property
    def _skip_cost(self) -> float:
        if self.problem.skip_cost is None:
            return 0.0
        costs = self.problem.skip_cost[self.machine < 0]
        return math.fsum(costs[costs < np.inf])

    def _measure(self, factors: Mapping[str, float]) -> float:
        costs = CostEvaluator(self.problem._data, factors)
        return costs.value(self.machine, self._before, self.setup, self.end)

    def _value(self, objective: Objective) -> float:
        objective.require_data(self.problem)
        return self._measure(objective.factors) + self._skip_cost

    def __reduce__(self) -> tuple[Any, ...]:
        own_times = () if self._not_before is None else (self._not_before,)
        state = () if self._changes is None else ({"_changes": self._changes},)
        return Schedule._from_flat, (self.problem, self._order, self._offsets, *own_times), *state

    def __repr__(self) -> str:
        left_out = f", {len(self.skipped)} left out" if self.skipped else ""
        return f"<Schedule: {self.problem.n_jobs} jobs{left_out}, makespan {self._makespan:g}>"


def as_flat(sequences: list[list[int]]) -> tuple[Indices, Indices]:
    order = np.array([job for jobs in sequences for job in jobs], dtype=np.int32)
    return order, np.cumsum([0, *map(len, sequences)], dtype=np.int32)


def checked_sequences(problem: Problem, sequences: Any) -> list[list[int]]:
    """With each job that must run once, on a machine that can run it. Other rules may break."""
    order, offsets = _flatten(problem, sequences)
    if faults := _misplaced(problem, order, offsets):
        raise _invalid(faults)
    return [jobs.tolist() for jobs in np.split(order, offsets[1:-1])]


def _times(problem: Problem, name: str, given: Any) -> Floats:
    if given is None:
        return np.full(problem.n_jobs, np.nan)
    times = checks.floats(name, given)
    checks.require_shape(name, times, {"(jobs,)": (problem.n_jobs,)})
    checks.require_amounts(name, np.where(np.isnan(times), 0, times))
    return times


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


def _misplaced(problem: Problem, order: Indices, offsets: Indices) -> list[str]:
    """Names the jobs that are missing, doubled, or on a machine that cannot run them."""
    jobs, machines = problem.jobs, problem.machines
    uses = np.bincount(order, minlength=problem.n_jobs)
    missing = (uses == 0) & (problem.skip_cost is None or np.isinf(problem.skip_cost))
    faults = [f"job {jobs[j]!r} (index {j}) is missing" for j in np.flatnonzero(missing)]
    faults += [
        f"job {jobs[j]!r} (index {j}) is listed {uses[j]} times" for j in np.flatnonzero(uses > 1)
    ]
    if problem.processing.ndim == 2:
        machine = np.repeat(np.arange(problem.n_machines), np.diff(offsets))
        faults += [
            f"job {jobs[order[i]]!r} (index {order[i]}) cannot run on {machines[machine[i]]!r}"
            for i in np.flatnonzero(np.isinf(problem.processing[order, machine]))
        ]
    return faults


def _invalid(faults: list[str]) -> InputError:
    more = f"; and {len(faults) - 20} more" if len(faults) > 20 else ""
    return InputError(f"the schedule is not valid: {'; '.join(faults[:20])}{more}")
