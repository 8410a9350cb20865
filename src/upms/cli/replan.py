"""`--start`, `--keep` and `--now`."""

import math
from collections.abc import Collection
from datetime import datetime, time, timedelta

import upms
from upms._console.streams import note
from upms._replan import NamedPlan
from upms._replan.earlier import match
from upms.display import SECONDS_IN
from upms.io.plan_times import parse_time
from upms.io.plans import as_start, names_by_machine, read_entries
from upms.report.wording import as_date, moment_text


def read_start(path: str, problem: upms.Problem) -> NamedPlan:
    """Notes say how the plan differs from the problem."""
    entries = read_entries(path, problem)
    plan = as_start(entries)
    try:
        match(problem, plan)
    except upms.InputError as error:
        raise upms.InputError(f"{path}: {str(error).removeprefix('start: ')}") from None
    _note_differences(names_by_machine(entries), plan.skipped, problem)
    return plan


def read_now(text: str, problem: upms.Problem, plan: NamedPlan) -> float:
    """In the problem's numbers. A note says how a clock time was read."""
    when, display = parse_time(text), problem.display
    if when is None or text.strip().startswith("-"):
        raise upms.InputError(
            f"--now is {text!r:.40}; write it as 14:00, as '2027-03-15 14:00', or as a number "
            "from 0 up"
        )
    if isinstance(when, int | float):
        return when
    zero = as_date(0, display)
    if display.unit is None or (zero is None and isinstance(when, datetime)):
        raise upms.InputError(
            f"--now is {text!r:.40}, but the problem's times are plain numbers; give a number"
        )
    unit = timedelta(seconds=SECONDS_IN[display.unit])
    if zero is None:
        assert isinstance(when, timedelta)
        note(f"--now: read {text} as {moment_text(when / unit, display)} after time zero")
        return when / unit
    if isinstance(when, timedelta):
        if when > timedelta(days=1) or any(int(x) > 59 for x in text.split(":")[1:]):
            raise upms.InputError(f"--now is {text!r:.40}, which is no time of day")
        when = _day_of(when, problem, plan, zero) + when
        note(f"--now: read {text} as {when:%Y-%m-%d %H:%M}; give a date for another day")
    if when < zero:
        raise upms.InputError(f"--now is {when}, before the problem's time zero, {zero}")
    return (when - zero) / unit


def _day_of(clock: timedelta, problem: upms.Problem, plan: NamedPlan, zero: datetime) -> datetime:
    """Today, if the plan has work then. Otherwise its first day, unless that is before zero."""
    starts = [start for _, start in plan.times.values() if 0 <= start < math.inf] or [0]
    first, last = (as_date(x, problem.display) or zero for x in (min(starts), max(starts)))
    today = datetime.now().date()
    day = datetime.combine(today if first.date() <= today <= last.date() else first, time())
    return day + timedelta(days=int(day + clock < zero))


def kept_names(entries: list[str], problem: upms.Problem) -> list[str]:
    """An entry is split at commas unless it is a job's whole name."""
    known = set(problem.jobs)
    names = []
    for entry in entries:
        parts = [entry] if entry in known else entry.split(",")
        names += [part if part in known else part.strip() for part in parts]
    return names


def note_undone(plan: NamedPlan, schedule: upms.Schedule) -> None:
    """Jobs that may well be done, and would be made twice: as when their machine was removed."""
    changes, jobs = schedule._changes, schedule.problem.jobs
    if changes is None or changes.now is None:
        return
    before_now = changes.now * (1 - 1e-9)
    started = {name for name, (_, start) in plan.times.items() if start < before_now}
    explained = (jobs[job] for job in (*changes.begun, *changes.restarted))
    _note(
        "planned afresh jobs that were to start before --now, as today's input rules that out",
        started.intersection(jobs).difference(explained),
    )


def _note_differences(
    plan: dict[str, list[str]], skipped: Collection[str], problem: upms.Problem
) -> None:
    """A misspelt name looks just like one that has gone."""
    jobs = {name: j for j, name in enumerate(problem.jobs)}
    listed = set().union(*plan.values())
    misplaced = [
        job
        for k, machine in enumerate(problem.machines)
        for job in plan.get(machine, [])
        if job in jobs and not problem._can_run(jobs[job], k)
    ]
    _note("ignored machines that the problem does not have", set(plan) - set(problem.machines))
    _note("ignored jobs that the problem does not have", listed.difference(jobs))
    _note("moved jobs that cannot run on their machine", misplaced)
    _note("added jobs that the plan does not have", jobs.keys() - listed.union(skipped))


def _note(what: str, names: Collection[str]) -> None:
    if names:
        shown = ", ".join(f"{name!r:.60}" for name in sorted(names)[:3])
        more = f" and {len(names) - 3:,} more" if len(names) > 3 else ""
        note(f"--start: {what}: {shown}{more}")
