"""What a Gantt chart shows, whoever draws it: a lane of bars for each machine."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from upms.problem import Problem
from upms.report.wording import as_date
from upms.schedule import Schedule

# Light enough for black labels, and without red, which means late.
COLOURS = (
    *("#8ab8e6", "#f5c26b", "#8fd0a4", "#c3aee6", "#f0e68a", "#7fd3d8"),
    *("#e9b3d3", "#c9ab8d", "#bcd672", "#a5a9f2", "#ffd9b8", "#cfe6f5"),
)
# A paint shop's "Green" must not be drawn in blue.
_NAMED_COLOURS = {
    "white": "#ececec",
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
MOST_IN_LEGEND = len(COLOURS)
_MOST_LANES_WITH_IDLE = 40

Span = tuple[float, float]


class Bar(NamedTuple):
    """A stretch of one job's setup or processing that no break interrupts."""

    start: float
    end: float
    job: int


@dataclass(frozen=True)
class Lane:
    """One machine. `closed` holds its breaks and the time before it is ready."""

    machine: int
    work: list[Bar]
    setups: list[Bar]
    closed: list[Span]


def lanes_of(schedule: Schedule) -> list[Lane]:
    """A lane for each machine; where there are many, only for those with a job."""
    show_idle = schedule.problem.n_machines <= _MOST_LANES_WITH_IDLE
    return [_lane(schedule, k) for k, jobs in enumerate(schedule.sequences) if jobs or show_idle]


def time_span(schedule: Schedule) -> Span:
    """From zero to the makespan, less a long empty lead-in. Never of length zero."""
    end = schedule.value()
    begins = [*schedule.start.tolist(), *schedule.setup_start[schedule.setup > 0].tolist()]
    first = min(begins, default=0.0)
    return (first if end / 2 < first < end else 0.0), end or 1.0


def has_dates(schedule: Schedule) -> bool:
    """Whether there is an origin, and the whole plan lies within the calendar."""
    return as_date(schedule.value(), schedule.problem.display) is not None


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


def family_name(problem: Problem, family: int) -> str:
    names = problem.display.families
    return f"Family {family}" if names is None else names[family]


def _lane(schedule: Schedule, machine: int) -> Lane:
    problem = schedule.problem
    closed = list(problem.breaks[machine]) if problem.breaks else []
    work, setups = [], []
    for job in schedule.sequences[machine]:
        start, end = float(schedule.start[job]), float(schedule.end[job])
        work += _bars(job, start, end, math.inf, closed)
        if length := float(schedule.setup[job]):
            setups += _bars(job, float(schedule.setup_start[job]), start, length, closed)
    if problem.ready is not None and (ready := float(problem.ready[machine])):
        closed = [(0.0, ready), *((max(a, ready), b) for a, b in closed if b > ready)]
    makespan = schedule.value() if closed else 0.0
    return Lane(machine, work, setups, [span for span in closed if span[0] < makespan])


def _bars(job: int, start: float, end: float, length: float, breaks: Sequence[Span]) -> list[Bar]:
    """The open time from `start` on, until `end` or until `length` of it is used."""
    bars = []
    noise = 1e-12 * end  # a rounding error must not leave a sliver beyond a break
    for i in range(bisect_right(breaks, start, key=lambda pause: pause[1]), len(breaks)):
        pause, resume = breaks[i]
        if pause >= min(end, start + length) - noise:
            break
        if pause > start:
            bars.append(Bar(start, pause, job))
            length -= pause - start
        start = min(resume, end)
    return [*bars, Bar(start, min(end, start + length), job)]
