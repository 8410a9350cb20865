"""A machine's time as a row of characters."""

import numpy as np

from upms._checks import Floats
from upms.schedule import Schedule

_MEANINGS = {"#": "job", "=": "next job", "!": "late job", "~": "setup", "/": "break", ".": "idle"}


def chart_row(schedule: Schedule, machine: int, width: int) -> str:
    """From time zero to the makespan. Each character shows what fills most of its span."""
    problem = schedule.problem
    jobs = schedule._order[schedule._offsets[machine] : schedule._offsets[machine + 1]]
    first, last = problem._fields.breaks.first[machine : machine + 2]
    pauses, resumes = problem._fields.breaks.times[first:last].T

    def without_breaks(times: Floats) -> Floats:
        return times - _covered(times, pauses, resumes)

    clock = np.linspace(0, schedule.value() or 1, width + 1)
    edges = without_breaks(clock)
    setup_start, start, end = (
        without_breaks(times[jobs])
        for times in (schedule.setup_start, schedule.start, schedule.end)
    )
    is_late = schedule.lateness[jobs] > 0
    setups = np.diff(_covered(edges, setup_start, setup_start + schedule.setup[jobs]))
    late = np.diff(_covered(edges, start[is_late], end[is_late]))
    work = np.diff(_covered(edges, start, end))
    spans = [work, setups, np.diff(clock - edges), np.diff(edges) - work - setups]
    marks = np.array(list("#~/."))[np.argmax(spans, axis=0)]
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
