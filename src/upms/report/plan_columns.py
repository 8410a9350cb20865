"""A plan's table, as the workbook and the CSV hold it."""

import numpy as np

from upms.display import SECONDS_IN
from upms.io.plan_headers import KEEP_TIMES, role_of
from upms.io.problem_json import version_of
from upms.report.columns import NUMBER, TEXT, Column, columns_of
from upms.report.wording import unit_suffix
from upms.schedule import Schedule

_TITLES = (
    "Machine, Job, Family, Setup start, Setup, Start, End, Processing, Release, Due, Late by, "
    "Weight, Deadline, Paused, Cost, Penalty, Replanned, Waited for"
)
_TIMES = ("Setup start", "Start", "End")
_BRIEF_SECONDS = 4


def plan_columns(schedule: Schedule) -> list[Column]:
    """The user's own columns come last."""
    problem, display = schedule.problem, schedule.problem.display
    titles = _TITLES if display.families else _TITLES.replace("Family, ", "")
    columns = columns_of(schedule, titles)
    if problem._waits and _has_brief_work(schedule):
        # Dates and clock times are to the second, which would not tell who had a resource first.
        columns = [
            Column(x.title + unit_suffix(display), NUMBER, x.values) if x.title in _TIMES else x
            for x in columns
        ]
    if version_of(problem) == 1 and schedule._has_own_times:
        columns.append(Column(KEEP_TIMES, TEXT, ["yes"] * problem.n_jobs))
    taken = {column.header(display) for column in columns}
    for header, cells in display.columns.items():
        # Under its own header, the column could be read back as part of the plan.
        while header in taken or role_of(header):
            header = f"Input: {header}"
        taken.add(header)
        columns.append(Column(header, TEXT, list(cells)))
    return columns


def _has_brief_work(schedule: Schedule) -> bool:
    if (unit := schedule.problem.display.unit) is None:
        return False
    seconds = np.append(schedule.setup, schedule._processing()) * SECONDS_IN[unit]
    marks = schedule._marks * SECONDS_IN[unit]
    is_rounded = (np.abs(marks - marks.round()) > 1e-12 * marks).any()
    return bool(is_rounded and ((seconds > 0) & (seconds < _BRIEF_SECONDS)).any())
