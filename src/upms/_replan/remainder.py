"""What is left of a problem at `now`, as a problem of its own.

A machine's begun jobs shrink to one stand-in that stays first. It carries the family that the next
setup starts from, and the machine's end and largest lateness so far. It takes no time, unless it is
under way and holds a resource or waits for a job. Then it is the job itself, pinned to its times.
"""

from functools import cached_property
from typing import Any

import numpy as np

from upms._broken import broken_by_running_jobs
from upms._checks import Floats, Indices
from upms._features import RULES, TIMED, WAITING, require
from upms._holds import holds
from upms._replan.begun import begun_part, planned_times
from upms._replan.earlier import Earlier, Sequences
from upms._words import family_name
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
        require("now", whole._features, TIMED | RULES | WAITING)
        self.whole, self.now, self._times = whole, now, planned_times(whole, earlier)
        self.past = begun_part(whole, earlier.sequences, self._times, now)
        self._lasts = {k: jobs[-1] for k, jobs in enumerate(self.past.sequences) if jobs}
        self.jobs = np.array([*self.past.skipped, *self._lasts.values()], dtype=np.int32)
        self._stand_ins = slice(len(self.past.skipped), None)
        self.index = np.full(whole.n_jobs, -1, dtype=np.int32)
        self.index[self.jobs] = np.arange(len(self.jobs))
        self._pinned = self._jobs_to_pin()
        self._next = [
            next((j for j in jobs if self.past.machine[j] < 0), None) for jobs in earlier.sequences
        ]

    @cached_property
    def problem(self) -> Problem:
        whole, jobs = self.whole, self.jobs
        arguments = whole._arguments()
        arguments["jobs"] = [whole.jobs[job] for job in jobs.tolist()]
        arguments["display"] = {"unit": whole.display.unit, "origin": whole.display.origin}
        arguments["processing"] = whole.processing[jobs]
        arguments["processing"][self._stand_ins] = 0
        arguments.setdefault("weight", np.ones(whole.n_jobs))
        for name in arguments.keys() & _STAND_IN:
            arguments[name] = arguments[name][jobs]
            arguments[name][self._stand_ins] = _STAND_IN[name]
        self._cut_changes(arguments)
        self._cut_dates(arguments)
        self._cut_waiting(arguments)
        if self._pinned:
            self._pin(arguments)
        return Problem(**arguments)

    def sequences(self, sequences: Sequences) -> Sequences:
        """The whole problem's sequences as those of the remainder."""
        return [[i for i in self.index[jobs].tolist() if i >= 0] for jobs in sequences]

    @cached_property
    def times(self) -> Floats:
        """The earlier setup starts and starts of the remainder's jobs, or NaN."""
        times = np.where(self.past.machine < 0, np.maximum(self._times, self.now), np.nan)
        times[:, self._pinned] = self.past._marks[::2, self._pinned] if self._pinned else 0
        return np.ascontiguousarray(times[:, self.jobs])

    @cached_property
    def stand_ins(self) -> set[int]:
        return set(range(len(self.jobs))[self._stand_ins])

    @cached_property
    def cut_off(self) -> list[int]:
        """The jobs that were under way on a machine which closes for good before they end."""
        jobs = []
        for job, breaks in zip(self._next, self.whole.breaks or (), strict=False):
            closings = [start for start, end in breaks if end in (None, np.inf)]
            if job is not None and closings and self._times[1, job] < min(self.now, *closings):
                jobs.append(job)
        return sorted(jobs)

    def faults(self) -> list[str]:
        """The rules that the begun jobs break, whatever follows."""
        return [
            x.words
            for x in broken_by_running_jobs(self.past)
            if not (x.rule == "precedence" and self.past.start[x.job] >= self.now)
        ]

    def sunk(self, objective: Objective) -> float:
        """What the begun jobs add to any plan's value, beyond what their stand-ins do."""
        sums = objective.factors.keys() - {"makespan", "max_lateness"}
        factors = {name: objective.factors[name] for name in sums}
        if not self._pinned:
            return self.past._measure(factors)
        lanes = self.sequences([jobs[-1:] for jobs in self.past.sequences])
        stand_ins = Schedule._from_flat(self.problem, *as_flat(lanes), np.nan_to_num(self.times))
        return self.past._measure(factors) - stand_ins._measure(factors)

    def joined(self, rest: Schedule) -> Schedule:
        """The begun jobs at their times, and then those of `rest`."""
        past, sequences = self.past, []
        not_before = np.array([past.setup_start, past.start])
        not_before[0, past.skipped] = self.now
        if self.whole._waits:
            times = np.array([rest.setup_start, rest.start])[:, : len(past.skipped)]
            not_before[:, past.skipped] = np.maximum(times, self.now)
        for k, begun in enumerate(past.sequences):
            later = self.jobs[rest.sequences[k]]
            jobs = later[past.machine[later] < 0].tolist()
            sequences.append(begun + jobs)
            # A job with no setup that waits where it waited before keeps its times.
            if jobs and jobs[0] == self._next[k] and self._waits_on(rest, jobs[0]):
                not_before[:, jobs[0]] = self._times[:, jobs[0]]
        return Schedule._from_flat(self.whole, *as_flat(sequences), not_before)

    def _waits_on(self, rest: Schedule, job: int) -> bool:
        i, (setup_start, start) = self.index[job], self._times[:, job]
        is_same = rest.setup[i] == 0 and setup_start < self.now and rest.start[i] == start
        return bool(is_same and not self.whole._waits)

    def _jobs_to_pin(self) -> list[int]:
        whole, past = self.whole, self.past
        jobs = {b for a, b, _ in whole.precedence or () if past.machine[a] < 0}
        for resource in range(len(whole.resources or ()) * ("resources" in whole._features)):
            held = holds(past, resource)
            jobs.update(held.job[held.end > self.now].tolist())
        return [job for job in self._lasts.values() if job in jobs and past.end[job] >= self.now]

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
            names = [family_name(self.whole, f) for f in range(families)]
            names += [
                f"{names[family[j]]} on {self.whole.machines[k]}" for k, j in self._lasts.items()
            ]
            if len(set(names)) == len(rows):
                arguments["display"]["families"] = names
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

    def _cut_waiting(self, arguments: dict[str, Any]) -> None:
        """A predecessor that has begun becomes a release."""
        whole, past, links = self.whole, self.past, []
        for a, b, lag in whole.precedence or ():
            if past.machine[a] < 0 and (past.machine[b] < 0 or b in self._pinned):
                links.append((int(self.index[a]), int(self.index[b]), lag))
            elif past.machine[b] < 0:
                release = arguments.setdefault("release", np.zeros(len(self.jobs)))
                release[self.index[b]] = max(release[self.index[b]], past.end[a] + lag)
        arguments["precedence"] = links
        for resource in arguments.get("resources", ()):
            if np.ndim(resource["demand"]):
                resource["demand"] = resource["demand"][self.jobs]

    def _pin(self, arguments: dict[str, Any]) -> None:
        """The machine is closed from the job's setup to its start, and its end is a deadline."""
        whole, past, n = self.whole, self.past, len(self.jobs)
        breaks = [list(x) for x in arguments.get("breaks") or [()] * whole.n_machines]
        can_pause = arguments.setdefault("can_pause", np.ones(n, dtype=bool))
        deadline = arguments.setdefault("deadline", np.full(n, np.inf))
        for job in self._pinned:
            i, k = self.index[job], past.machine[job]
            setup_start, setup_end, start, end = past._marks[:, job].tolist()
            arguments["processing"][i], can_pause[i] = whole.processing[job], whole.can_pause[job]
            arguments["ready"][k], deadline[i] = setup_start if past.setup[job] else start, end
            breaks[k] += [(setup_end, start)] * (setup_end < start)
            if start == end:
                arguments.setdefault("release", np.zeros(n))[i] = start * (
                    not whole.setup_needs_job
                )
            if past.setup[job]:
                families = arguments["setup"].shape[-1] if "setup" in arguments else 0
                column = arguments["family"][i] if "family" in arguments else i
                arguments.setdefault("first_setup", np.zeros(families))[..., column] = past.setup[
                    job
                ]
        arguments["breaks"] = breaks
