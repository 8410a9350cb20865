"""Reads the times in a plan's table, and undoes their rounding to the second."""

import re
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from upms._checks import Floats
from upms.display import SECONDS_IN, Display
from upms.errors import InputError
from upms.io.plan_entry import Entry
from upms.problem import Problem
from upms.schedule import Schedule, as_flat

_DATE = re.compile(r"(?:(\d{4})[-/.](\d\d?)[-/.](\d\d?)|(\d\d?)\.(\d\d?)\.(\d{4}))(?: ([\d:]+))?")
_UNIT = re.compile(r"\((s|min|h|d)\)")
_EXACT_ROUNDS = 5


def parse_time(cell: Any) -> float | datetime | timedelta | None:
    """A number, a date or a clock time. None if the cell is none, or could mean two things."""
    if isinstance(cell, str):
        for parse in (_number, _clock, _date):
            try:
                return parse_time(parse(cell.strip()))
            except (ValueError, OverflowError):
                continue
    if isinstance(cell, datetime):
        return cell.replace(tzinfo=None)
    if isinstance(cell, date):
        return datetime.combine(cell, time())
    if isinstance(cell, time):
        return datetime.combine(date.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        return cell
    return cell if isinstance(cell, int | float) and abs(cell) < 1e300 else None


def time_of(cell: Any, header: object, display: Display) -> float | None:
    """In the problem's numbers. A clock time is on the origin's day, or else counts from zero."""
    when, origin = parse_time(cell), display.origin and display.origin.replace(tzinfo=None)
    if display.unit is None or when is None:
        return when if isinstance(when, int | float) else None
    unit = timedelta(seconds=SECONDS_IN[display.unit])
    if isinstance(when, datetime):
        return None if origin is None else (when - origin) / unit
    if isinstance(when, timedelta):
        return (
            when if origin is None else when - (origin - datetime.combine(origin, time()))
        ) / unit
    named = _UNIT.search(str(header))
    return when * (SECONDS_IN[named[1]] / SECONDS_IN[display.unit]) if named else when


def without_rounding(entries: list[Entry], problem: Problem) -> list[Entry]:
    """A time within a second of the earliest possible becomes just that."""
    jobs = {name: j for j, name in enumerate(problem.jobs)}
    machines = {name: k for k, name in enumerate(problem.machines)}
    sequences: list[list[int]] = [[] for _ in machines]
    given = np.full((2, problem.n_jobs), np.nan)
    for entry in entries:
        if entry.job in jobs and entry.machine in machines:
            job, k = jobs[entry.job], machines[entry.machine]
            sequences[k] += [job] * problem._can_run(job, k)
            given[:, job] = np.array([entry.setup_start, entry.start], dtype=float)
    if problem.display.unit is None or np.isnan(given).all():
        return entries
    second = 1 / SECONDS_IN[problem.display.unit]
    try:
        exact = _earliest_times(problem, sequences, given, second)
    except InputError:  # whoever uses the entries names the fault
        return entries
    times = np.where(np.abs(exact - given) < second, exact, given)
    setup_starts, starts = times.tolist()
    return [
        x._replace(
            setup_start=None if x.setup_start is None else setup_starts[jobs[x.job]],
            start=None if x.start is None else starts[jobs[x.job]],
        )
        if x.job in jobs
        else x
        for x in entries
    ]


def _earliest_times(
    problem: Problem, sequences: list[list[int]], given: Floats, second: float
) -> Floats:
    """Takes from `given` only the times at which work waits for no visible reason."""
    order, offsets = as_flat(sequences)
    machine = np.repeat(np.arange(problem.n_machines), 2 * np.diff(offsets))
    not_before = np.full(given.shape, np.nan)
    marks = Schedule._from_flat(problem, order, offsets, given)._marks.copy()
    # Holds that overlap by no more than their rounding follow each other.
    marks[1::2] = np.maximum(marks[1::2] - 2 * second, marks[::2])
    for count in range(_EXACT_ROUNDS + 2):
        schedule = Schedule._in_order(problem, order, offsets, marks, not_before)
        times = np.array([schedule.setup_start, schedule.start])
        # In running order: each job's setup start, and then its start.
        early = np.flatnonzero((times <= given - second)[:, order].T)
        if not len(early):
            break
        if count < _EXACT_ROUNDS:  # a machine's first delay may explain its others
            early = early[np.unique(machine[early], return_index=True)[1]]
        places = early % 2, order[early // 2]
        not_before[places] = given[places]
    return times


def _number(text: str) -> float:
    if len(text.partition(",")[2]) == 3:
        raise ValueError("the comma may mark decimals or thousands")
    return float(text.replace(",", "."))


def _date(text: str) -> datetime:
    """Year first, or 15.03.2027. With slashes and the year last, either could be the month."""
    if match := _DATE.fullmatch(text):
        year, month, day = match.group(1, 2, 3) if match[1] else match.group(6, 5, 4)
        return datetime(int(year), int(month), int(day)) + _clock(match[7] or "0:00")
    return datetime.fromisoformat(text)


def _clock(text: str) -> timedelta:
    hours, minutes, *seconds = map(int, text.split(":"))
    return timedelta(hours=hours, minutes=minutes, seconds=sum(seconds))
