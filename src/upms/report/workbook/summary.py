"""The sheet Summary: how good the plan is, what its rules mean, and the load on each machine."""

import numpy as np

from upms.objective import has_costs
from upms.report.columns import LENGTH, MOMENT, NUMBER, SHARE, TEXT, Column, costs_of
from upms.report.facts import facts_of
from upms.report.usage import usages_of
from upms.report.verdict import scope_of, score_unit, verdict
from upms.report.wording import is_weighted, measure_title, measure_unit
from upms.report.workbook.sheet import Sheet, Table, cell_of
from upms.result import Result
from upms.schedule import Schedule

_WIDTHS = (36, 17, 17, 17, 17, 17)
_SIDES = ("left", "right", "left")


def write_summary(sheet: Sheet, result: Result, as_clock: bool) -> None:
    schedule = result.schedule
    problem = schedule.problem
    sheet.set_widths(_WIDTHS)
    sheet.append([f"Planned for the least {measure_title(result.objective, problem)}"], "title")
    sheet.append_wide(None, " ".join(verdict(result)), len(_WIDTHS), sum(_WIDTHS))
    sheet.append([])

    def add(title: str, name: str, value: float, unit: str) -> None:
        kind = LENGTH if unit and not is_weighted(name, problem) else NUMBER
        sheet.append([title, cell_of(value, kind, problem.display, as_clock), unit], sides=_SIDES)

    sheet.append(["Measure", "Value", "Unit"], "header", sides=_SIDES)
    add("Objective", result.objective, result.value, score_unit(result))
    if result.bound:
        title = ", ".join(filter(None, ["No plan goes below", scope_of(result)]))
        add(title, result.objective, result.bound, score_unit(result))
    for name, value in schedule.measures().items():
        add(measure_title(name, problem).capitalize(), name, value, measure_unit(name, problem))
    if facts := facts_of(schedule):
        sheet.append([])
    for title, text in facts.items():
        sheet.append_wide(title.capitalize(), text, len(_WIDTHS), sum(_WIDTHS[1:]))
    for columns in (_resources(schedule), _machines(schedule)):
        if columns[0].values:
            sheet.append([])
            sheet.append_table(Table(columns, problem.display, as_clock))


def _machines(schedule: Schedule) -> list[Column]:
    problem, order = schedule.problem, schedule._order

    def totals(by_job: np.ndarray) -> list[float]:
        return list(np.bincount(schedule.machine[order], by_job[order], problem.n_machines))

    ends = [float(schedule.end[jobs[-1]]) if jobs else None for jobs in schedule.sequences]
    columns = [
        Column("Machine", TEXT, list(problem.machines)),
        Column("Jobs", NUMBER, np.diff(schedule._offsets).tolist()),
        Column("Setup", LENGTH, totals(schedule.setup)),
        Column("End", MOMENT, ends),
        Column("Busy", SHARE, schedule.busy_share.tolist()),
    ]
    if has_costs(problem):
        columns.append(Column("Cost", NUMBER, totals(np.add(*costs_of(schedule)))))
    return columns


def _resources(schedule: Schedule) -> list[Column]:
    usages = usages_of(schedule)
    return [
        Column("Resource", TEXT, [usage.name for usage in usages]),
        Column("Capacity", NUMBER, [usage.capacity for usage in usages]),
        Column("Most at once", NUMBER, [float(usage.levels.max(initial=0)) for usage in usages]),
        Column("All in use", LENGTH, [usage.full_time for usage in usages]),
        Column("Used", SHARE, [usage.share(schedule._makespan) for usage in usages]),
    ]
