"""Turns `start`, `keep` and `now` into a problem for the solvers, and their answer back."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from upms import _checks as checks
from upms._broken import IN_THE_CLOSEST, summary
from upms._changes import Changes, moved_jobs, reordered_jobs
from upms._replan.earlier import Earlier, NamedPlan, cannot_keep, job_indices, match
from upms._replan.first_plan import first_plan
from upms._replan.remainder import Remainder
from upms._words import listed, moment
from upms.display import SECONDS_IN
from upms.errors import InputError, NoScheduleError
from upms.objective import Objective
from upms.problem import Problem
from upms.result import Result
from upms.schedule import Schedule

__all__ = ["NamedPlan", "Replan", "require_start"]

OnProgress = Callable[[float, float, float | None], object]


class Replan:
    """The solvers get `problem`, and improve `start`. The other attributes are as in a Request."""

    def __init__(
        self, whole: Problem, goal: Objective, start: Any, keep: Any, now: Any, move_cost: Any
    ) -> None:
        self._whole, self._goal = whole, goal
        self._keep = job_indices(whole, [] if keep is None else keep)
        self._earlier = earlier = match(whole, start)
        self._now = None if now is None else _time_of(whole, now)
        if now is not None:
            _require_no_start_before_zero(whole, earlier)
        self.move_cost = checks.real("move_cost", move_cost, 0, checks.LARGEST)
        self._remainder = rest = Remainder(whole, earlier, self._now) if self._now else None
        self.problem, self.homes, self.places = whole, earlier.homes, earlier.places
        sequences, kept, skipped, self._sunk = earlier.sequences, self._keep, earlier.skipped, 0.0
        times = earlier.times
        if lost := kept.difference(*sequences):
            raise cannot_keep(whole, min(lost))
        if rest is not None:
            self._require_sound_past(rest)
            self.problem, self._sunk = rest.problem, rest.sunk(goal)
            self.homes, self.places = self.homes[rest.jobs], self.places[rest.jobs]
            sequences, skipped = rest.sequences(sequences), rest.index[skipped].tolist()
            times = rest.times
            kept = rest.stand_ins | set(rest.index[list(kept)].tolist()) - {-1}
        if self._keep:
            sequences = [sorted(jobs, key=lambda job: job not in kept) for jobs in sequences]
        counts = [len(kept.intersection(jobs)) for jobs in sequences]
        self.kept = np.array(counts, dtype=np.int32) if kept else None
        self.start = first_plan(self.problem, goal, sequences, counts, skipped, times)

    def _require_sound_past(self, rest: Remainder) -> None:
        if faults := rest.faults():
            now = moment(self._whole, rest.now)
            words = f"no schedule keeps every rule: of the jobs begun before {now}, {faults[0]}"
            raise NoScheduleError(words, proven=True)

    def mended(self) -> Schedule:
        """`start` for the whole problem: the earlier plan as it runs today, with the new jobs."""
        return self._whole_schedule(self.start)

    def progress(self, on_progress: OnProgress | None) -> OnProgress | None:
        """The callback for the solvers, who know nothing of the begun jobs."""
        if on_progress is None or not self._sunk:
            return on_progress
        return lambda *point: on_progress(*self._with_sunk(*point))

    def _with_sunk(
        self, seconds: float, value: float, bound: float | None
    ) -> tuple[float, float, float | None]:
        return seconds, value + self._sunk, None if bound is None else bound + self._sunk

    def result(self, found: Result) -> Result:
        """The solver's result, for the whole problem."""
        schedule = self._whole_schedule(found.schedule)
        if self._remainder is None:
            return replace(found, schedule=schedule)
        if schedule._broken:
            raise NoScheduleError(
                f"no schedule was found: {schedule._broken[0].words}", False, schedule
            )
        assert schedule._changes is not None
        value = schedule._value(self._goal) + self.move_cost * len(schedule._changes.moved)
        history = [self._with_sunk(*point) for point in found.history]
        bound = history[-1][2]
        bound = value if found.status == "optimal" else bound and min(bound, value)
        history[-1] = (found.seconds, value, bound)
        return replace(found, schedule=schedule, value=value, bound=bound, history=tuple(history))

    def failure(self, error: NoScheduleError) -> NoScheduleError:
        """The solver's error, for the whole problem."""
        closest = error.closest and self._whole_schedule(error.closest)
        terms = ["the begun jobs"] * bool(self._remainder) + ["the kept jobs"] * bool(self._keep)
        words, link, _ = str(error).partition(IN_THE_CLOSEST)
        words += link + summary(closest) if link and closest else ""
        words = f"with {' and '.join(terms)} in place, {words}" if terms else words
        return NoScheduleError(words, error.proven, closest)

    def _whole_schedule(self, found: Schedule) -> Schedule:
        rest, (_, homes, places, _, _) = self._remainder, self._earlier
        schedule = found if rest is None else rest.joined(found)
        begun = [] if rest is None else sorted(rest.past._order.tolist())
        schedule._changes = Changes(
            homes,
            moved_jobs(schedule.machine, homes),
            reordered_jobs(schedule.sequences, homes, places),
            np.flatnonzero((homes < 0) & (schedule.machine >= 0)).tolist(),
            np.flatnonzero((homes >= 0) & (schedule.machine < 0)).tolist(),
            begun,
            [] if rest is None else [job for job in rest.cut_off if schedule.machine[job] >= 0],
            sorted(self._keep.difference(begun)),
            self._now,
            self.move_cost,
        )
        return schedule


def require_start(problem: Problem, keep: Any, now: Any, move_cost: Any) -> None:
    """For a call without `start`."""
    if keep is not None and job_indices(problem, keep):
        raise InputError("keep needs start: the plan that says where those jobs run")
    if now is not None:
        raise InputError("now needs start: the plan that says which jobs have begun")
    if checks.real("move_cost", move_cost, 0):
        raise InputError("move_cost needs start: the plan that says where each job was")


def _require_no_start_before_zero(problem: Problem, earlier: Earlier) -> None:
    """Such a job could not keep its times, and would be made a second time."""
    if early := np.flatnonzero(earlier.times[1] < -1e-9).tolist():
        raise InputError(
            f"the starting plan began {listed([problem.jobs[job] for job in early])} before the "
            f"problem's time zero, {moment(problem, 0)}. Set the origin to that of the starting "
            "plan, or remove the jobs that are done"
        )


def _time_of(problem: Problem, now: Any) -> float:
    if isinstance(now, np.datetime64):
        now = now.astype("datetime64[us]").item()
    if not isinstance(now, datetime):
        return checks.real("now", now, 0, checks.LARGEST)
    origin, unit = problem.display.origin, problem.display.unit
    if origin is None or unit is None:
        raise InputError("now is a date, but the problem's times are plain numbers; give a number")
    if (now.tzinfo is None) != (origin.tzinfo is None):
        now = now.replace(tzinfo=origin.tzinfo)
    if now < origin:
        raise InputError(f"now is {now}, before the problem's time zero, {origin}")
    return float((now - origin) / timedelta(seconds=SECONDS_IN[unit]))
