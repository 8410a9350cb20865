"""A plan as columns, a row per job in running order: what the workbook and the CSV hold."""

import math
from datetime import datetime

from upms._checks import Floats
from upms.io.plan_headers import role_of
from upms.objective import has_due_dates
from upms.report.wording import as_date
from upms.schedule import Schedule

Cell = str | float | datetime | None


def plan_columns(schedule: Schedule) -> dict[str, list[Cell]]:
    """By header. The user's own columns come last."""
    problem, order = schedule.problem, schedule._order
    display, jobs = problem.display, order.tolist()
    unit = f" ({display.unit})" if display.unit else ""
    columns: dict[str, list[Cell]] = {
        "Machine": [problem.machines[k] for k in schedule.machine[order].tolist()],
        "Job": [problem.jobs[j] for j in jobs],
    }

    def add_lengths(title: str, lengths: Floats) -> None:
        columns[title + unit] = list(lengths[order].tolist())

    def add_times(title: str, times: Floats) -> None:
        columns[title if display.origin else title + unit] = [
            (as_date(time, display) or time) if math.isfinite(time) else None
            for time in times[order].tolist()
        ]

    if problem.family is not None and display.families is not None:
        columns["Family"] = [display.families[f] for f in problem.family[order].tolist()]
    if schedule.setup.any():
        add_times("Setup start", schedule.setup_start)
        add_lengths("Setup", schedule.setup)
    add_times("Start", schedule.start)
    add_times("End", schedule.end)
    add_lengths("Processing", schedule._processing())
    if problem.release is not None:
        add_times("Release", problem.release)
    if problem.due is not None and has_due_dates(problem):
        add_times("Due", problem.due)
        columns[f"Late by{unit}"] = [
            x if x > 0 else None for x in schedule.lateness[order].tolist()
        ]
    if problem.weight is not None:
        columns["Weight"] = list(problem.weight[order].tolist())
    for header, cells in display.columns.items():
        # Under its own header, the column could be read back as part of the plan.
        while header in columns or role_of(header):
            header = f"Input: {header}"
        columns[header] = [cells[j] for j in jobs]
    return columns
