"""A machine's time as a row of characters."""

import numpy as np

from upms._checks import Floats
from upms._core.model.reals import CostEvaluator
from upms.schedule import Schedule

_MEANINGS = {"#": "job", "=": "next job", "!": "late job", "~": "setup", "/": "closed", ".": "idle"}


def chart_row(schedule: Schedule, machine: int, width: int) -> str:
    """From time zero to the makespan. Each character shows what fills most of its open time."""
    problem = schedule.problem
    jobs = schedule._order[schedule._offsets[machine] : schedule._offsets[machine + 1]]
    calendar = CostEvaluator(problem._data, {})
    clock = np.linspace(0, schedule._makespan or 1, width + 1)
    # These count open time alone, in which no job pauses.
    edges = calendar.open_until(machine, clock)
    setup_start, start, end = (
        calendar.open_until(machine, times[jobs])
        for times in (schedule.setup_start, schedule.start, schedule.end)
    )
    is_late = schedule.lateness[jobs] > 0
    setups = np.diff(_covered(edges, setup_start, setup_start + schedule.setup[jobs]))
    late = np.diff(_covered(edges, start[is_late], end[is_late]))
    work = np.diff(_covered(edges, start, end))
    spans = [work, setups, np.diff(edges) - work - setups]
    marks = np.array(list("#~."))[np.argmax(spans, axis=0)]
    # Over weeks, a machine with one shift is mostly closed in every span, and yet at work.
    marks[np.diff(edges) <= edges[-1] / width / 2] = "/"
    marks[(marks == "#") & (late > work / 2)] = "!"
    if len(jobs) <= width / 2:
        position = np.searchsorted(start, (edges[:-1] + edges[1:]) / 2, "right") - 1
        marks[(marks == "#") & (position.clip(0) % 2 == 1)] = "="
    return "".join(marks)


def legend(rows: list[str]) -> str:
    """Explains the marks that `rows` use."""
    used = set("".join(rows))
    return "  ".join(f"{mark} {meaning}" for mark, meaning in _MEANINGS.items() if mark in used)


def _covered(times: Floats, starts: Floats, ends: Floats) -> Floats:
    """How much of the ordered, disjoint intervals lies before each time."""
    if not len(starts):
        return np.zeros(len(times))
    lengths = ends - starts
    latest = (np.searchsorted(starts, times, "right") - 1).clip(0)
    earlier = np.cumsum(lengths) - lengths
    covered: Floats = earlier[latest] + (times - starts[latest]).clip(0, lengths[latest])
    return covered
