"""What a Gantt chart shows, whoever draws it: a lane of bars for each machine."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from upms._checks import Floats, Indices
from upms.problem import Problem
from upms.report.calendar import ClosedTime, Span, closed_time
from upms.report.changes import now_of
from upms.report.columns import family_name
from upms.report.wording import as_date
from upms.schedule import Schedule

# Light enough for black labels, and without red, which means late.
COLOURS = (
    *("#8ab8e6", "#f5c26b", "#8fd0a4", "#c3aee6", "#f0e68a", "#7fd3d8"),
    *("#e9b3d3", "#c9ab8d", "#bcd672", "#a5a9f2", "#ffd9b8", "#cfe6f5"),
)
# A paint shop's "Green" must not be drawn in blue.
_NAMED_COLOURS = {
    "white": "#e6e3dc",
    "cream": "#f5e9c8",
    "yellow": "#f3e26b",
    "orange": "#f7b667",
    "red": "#f2998f",
    "pink": "#f3c4de",
    "purple": "#c3aee6",
    "blue": "#8ab8e6",
    "green": "#8fd0a4",
    "brown": "#c9ab8d",
    "grey": "#c4c8cd",
    "gray": "#c4c8cd",
    "black": "#92979e",
}
SETUP_COLOUR = "#59636e"
CLOSED_COLOUR = "#c5cad1"
LATE_COLOUR = "#d1242f"
MOVED_COLOUR = "#6f2dbd"
NOW_COLOUR = "#0b5cd5"
USAGE_COLOUR = "#9fb3c8"
FULL_COLOUR = "#3d5a80"
MOST_IN_LEGEND = len(COLOURS)
_MOST_LANES_WITH_IDLE = 40
# The chart grows by this share to take in a deadline.
_MOST_MARGIN = 0.15


class Bar(NamedTuple):
    """A stretch of one job's setup or processing."""

    start: float
    end: float
    job: int


@dataclass(frozen=True)
class Lane:
    """One machine. Its bars run through closed time, until `cut`. `deadlines` have no length."""

    machine: int
    work: list[Bar]
    setups: list[Bar]
    deadlines: list[Bar]
    closed: ClosedTime


def lanes_of(schedule: Schedule) -> list[Lane]:
    """A lane for each machine; where there are many, only for those with a job."""
    show_idle = schedule.problem.n_machines <= _MOST_LANES_WITH_IDLE
    return [_lane(schedule, k) for k, jobs in enumerate(schedule.sequences) if jobs or show_idle]


def time_span(schedule: Schedule) -> Span:
    """From zero to the makespan, less a long empty lead-in. Never of length zero."""
    end, deadline = schedule._makespan, schedule.problem.deadline
    begins = np.where(schedule.setup > 0, schedule.setup_start, schedule.start)[schedule._order]
    first = min(float(begins.min(initial=end)), now_of(schedule) or end)
    first = first if end / 2 < first < end else 0.0
    marks = np.append([] if deadline is None else deadline[schedule._order], now_of(schedule) or 0)
    marks = marks[(marks >= end) & (marks <= end + _MOST_MARGIN * (end - first))]
    if end and len(marks):
        end = float(marks.max()) + 0.01 * (end - first)
    return first, end or 1.0


def has_dates(schedule: Schedule) -> bool:
    """Whether there is an origin, and the whole plan lies within the calendar."""
    return as_date(time_span(schedule)[1], schedule.problem.display) is not None


def time_title(problem: Problem) -> str:
    return f"Time ({problem.display.unit})" if problem.display.unit else "Time"


def colours_of(problem: Problem) -> tuple[list[str], list[tuple[str, str]]]:
    """Each job's colour, and the (name, colour) of each family in use."""
    if problem.family is None:
        return [COLOURS[0]] * problem.n_jobs, []
    families = problem.family.tolist()
    colour = {f: COLOURS[i % len(COLOURS)] for i, f in enumerate(sorted(set(families)))}
    named = {f: _NAMED_COLOURS.get(family_name(problem, f).lower(), "") for f in colour}
    if all(named.values()):
        colour = named
    return [colour[f] for f in families], [(family_name(problem, f), colour[f]) for f in colour]


def cut(bars: Sequence[Bar], closed: Sequence[Span]) -> list[Bar]:
    """The pieces of the bars that lie in open time."""
    pieces = []
    for start, end, job in bars:
        noise = 1e-12 * end  # a rounding error must not leave a sliver beyond a break
        for i in range(bisect_right(closed, start, key=lambda span: span[1]), len(closed)):
            pause, resume = closed[i]
            if pause >= end - noise:
                break
            if pause > start + noise:
                pieces.append(Bar(start, pause, job))
            start = min(resume, end)
        pieces.append(Bar(start, end, job))
    return pieces


def _lane(schedule: Schedule, machine: int) -> Lane:
    problem = schedule.problem
    jobs = schedule._order[schedule._offsets[machine] : schedule._offsets[machine + 1]]

    def bars(starts: Floats, ends: Floats, jobs: Indices) -> list[Bar]:
        return list(map(Bar, starts[jobs].tolist(), ends[jobs].tolist(), jobs.tolist()))

    dates = problem.deadline
    return Lane(
        machine,
        bars(schedule.start, schedule.end, jobs),
        bars(schedule.setup_start, schedule._marks[1], jobs[schedule.setup[jobs] > 0]),
        [] if dates is None else bars(dates, dates, jobs[np.isfinite(dates[jobs])]),
        closed_time(problem, machine),
    )
