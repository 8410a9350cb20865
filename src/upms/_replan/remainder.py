"""What is left of a problem at `now`, as a problem of its own.

A machine's begun jobs shrink to one stand-in that takes no time and stays first. It carries the
family that the next setup starts from, and the machine's end and largest lateness so far.
"""

from functools import cached_property
from itertools import takewhile
from typing import Any

import numpy as np

from upms._checks import Floats, Indices
from upms._core.model.reals import CostEvaluator, excesses
from upms._features import RULES, TIMED, require
from upms._replan.earlier import Earlier, Sequences
from upms.objective import Objective
from upms.problem import Problem
from upms.schedule import Schedule, as_flat

# What a stand-in has in each of the arguments that go by job.
_STAND_IN = {"release": 0, "weight": 0, "deadline": np.inf, "skip_cost": np.inf, "can_pause": True}
_CHANGES = ("setup", "setup_cost")
_FIRSTS = ("first_setup", "first_setup_cost")


class Remainder:
    """`past` holds the begun jobs alone. Job i of `problem` is job `jobs[i]` of the whole."""

    def __init__(self, whole: Problem, earlier: Earlier, now: float) -> None:
        require("now", whole._features, TIMED | RULES)
        self.whole, self.now, self._times = whole, now, earlier.times
        self.past = _begun_part(whole, earlier, now)
        self._lasts = {k: jobs[-1] for k, jobs in enumerate(self.past.sequences) if jobs}
        self.jobs = np.array([*self.past.skipped, *self._lasts.values()], dtype=np.int32)
        self._stand_ins = slice(len(self.past.skipped), None)
        self.index = np.full(whole.n_jobs, -1, dtype=np.int32)
        self.index[self.jobs] = np.arange(len(self.jobs))
        self.problem = Problem(**self._arguments())
        self._next = [
            next((j for j in jobs if self.past.machine[j] < 0), None) for jobs in earlier.sequences
        ]

    def sequences(self, sequences: Sequences) -> Sequences:
        """The whole problem's sequences as those of the remainder."""
        return [[i for i in self.index[jobs].tolist() if i >= 0] for jobs in sequences]

    @cached_property
    def stand_ins(self) -> set[int]:
        return set(range(len(self.jobs))[self._stand_ins])

    def sunk(self, objective: Objective) -> float:
        """What the begun jobs add to any plan's value, beyond what their stand-ins do."""
        sums = objective.factors.keys() - {"makespan", "max_lateness"}
        return self.past._measure({name: objective.factors[name] for name in sums})

    def joined(self, rest: Schedule) -> Schedule:
        """The begun jobs at their times, and then those of `rest`."""
        past, sequences = self.past, []
        not_before = np.array([past.setup_start, past.start])
        not_before[0, past.skipped] = self.now
        for k, begun in enumerate(past.sequences):
            jobs = self.jobs[rest.sequences[k][bool(begun) :]].tolist()
            sequences.append(begun + jobs)
            # A job with no setup that waits where it waited before keeps its times.
            if jobs and jobs[0] == self._next[k] and self._waits_on(rest, jobs[0]):
                not_before[:, jobs[0]] = self._times[:, jobs[0]]
        return Schedule._from_flat(self.whole, *as_flat(sequences), not_before)

    def _waits_on(self, rest: Schedule, job: int) -> bool:
        i, (setup_start, start) = self.index[job], self._times[:, job]
        return bool(rest.setup[i] == 0 and setup_start < self.now and rest.start[i] == start)

    def _arguments(self) -> dict[str, Any]:
        whole, jobs = self.whole, self.jobs
        arguments = whole._arguments()
        arguments["jobs"] = [whole.jobs[job] for job in jobs.tolist()]
        arguments["display"] = {"unit": whole.display.unit, "origin": whole.display.origin}
        times = arguments["processing"] = whole.processing[jobs]
        times[self._stand_ins] = np.where(np.isinf(times[self._stand_ins]), np.inf, 0)
        arguments.setdefault("weight", np.ones(whole.n_jobs))
        for name in arguments.keys() & _STAND_IN:
            arguments[name] = arguments[name][jobs]
            arguments[name][self._stand_ins] = _STAND_IN[name]
        self._cut_changes(arguments)
        self._cut_dates(arguments)
        return arguments

    def _cut_changes(self, arguments: dict[str, Any]) -> None:
        """Each stand-in is a family of its own, which runs first for free."""
        family, count = self.whole.family, len(self._lasts)
        tables = arguments.keys() & {*_CHANGES, *_FIRSTS}
        rows: Indices = self.jobs
        if family is not None:
            arguments["family"] = family[self.jobs]
        if family is not None and tables:
            families = self.whole._fields._n_families
            rows = np.append(np.arange(families), family[self.jobs[self._stand_ins]])
            arguments["family"][self._stand_ins] = families + np.arange(count)
            if names := self.whole.display.families:
                begun = [
                    f"{names[family[j]]} on {self.whole.machines[k]}"
                    for k, j in self._lasts.items()
                ]
                if len({*names[:families], *begun}) == len(rows):
                    arguments["display"]["families"] = [*names[:families], *begun]
        for name in tables:
            if name in _CHANGES:
                arguments[name] = arguments[name][..., rows[:, None], rows]
            else:
                arguments[name] = arguments[name][..., rows]
                arguments[name][..., len(rows) - count :] = 0

    def _cut_dates(self, arguments: dict[str, Any]) -> None:
        whole, past, machines = self.whole, self.past, list(self._lasts)
        ready = np.maximum(
            np.zeros(whole.n_machines) if whole.ready is None else whole.ready, self.now
        )
        ends = past.end[list(self._lasts.values())]
        ready[machines] = np.maximum(ends, self.now)
        if whole.skip_cost is not None or not past.skipped:
            # If no other job runs, the makespan is that of the begun jobs, which may be before now.
            self._close_until_now(arguments, ready, ends)
        arguments["ready"] = ready
        if whole.due is not None:
            lateness: Floats = np.array([past.lateness[past.sequences[k]].max() for k in machines])
            arguments["due"] = whole.due[self.jobs]
            arguments["due"][self._stand_ins] = ready[machines] - lateness

    def _close_until_now(self, arguments: dict[str, Any], ready: Floats, ends: Floats) -> None:
        others = slice(self._stand_ins.start)
        if "skip_cost" in arguments and np.inf in arguments["skip_cost"][others]:
            return
        breaks = [list(pairs) for pairs in self.whole.breaks or [()] * len(ready)]
        for k, end in zip(self._lasts, ends.tolist(), strict=True):
            ready[k] = end
            breaks[k].append((end, max(end, self.now)))
        release = arguments.setdefault("release", np.zeros(len(self.jobs)))
        release[others] = np.maximum(release[others], self.now)
        arguments["breaks"] = breaks


def _begun_part(problem: Problem, earlier: Earlier, now: float) -> Schedule:
    """A job has begun if some of its work was done before `now`, and its machine can finish it."""
    timed = CostEvaluator(problem._data, {}).time_jobs(*as_flat(earlier.sequences), earlier.times)
    assert timed is not None
    _, _, setup, setup_start, start, end = timed
    first_work = np.where(setup > 0, setup_start, start)
    has_begun = (excesses(first_work, np.full(len(end), now)) < 0) & (end < np.inf)
    sequences = [list(takewhile(has_begun.__getitem__, jobs)) for jobs in earlier.sequences]
    return Schedule._from_flat(problem, *as_flat(sequences), earlier.times)
