"""What a report can say of each job. Each table picks its columns from these."""

import math
from typing import Any, NamedTuple

import numpy as np

from upms._checks import Floats
from upms._core.model.reals import excesses
from upms.display import Display
from upms.io.plan_headers import left_out_label
from upms.objective import has_costs, has_due_dates
from upms.problem import Problem
from upms.report.changes import change_by_job
from upms.report.waiting import wait_by_job
from upms.report.wording import length_text, moment, rounded, unit_suffix
from upms.schedule import Schedule

TEXT, MOMENT, LENGTH, NUMBER, SHARE = "text", "moment", "length", "number", "share"


class Column(NamedTuple):
    """`values` is by job, with None for a blank."""

    title: str
    kind: str
    values: list[Any]

    def header(self, display: Display) -> str:
        """The header that goes with `texts`."""
        has_unit = self.kind == LENGTH or (self.kind == MOMENT and not display.origin)
        return self.title + unit_suffix(display) * has_unit

    def texts(self, display: Display) -> list[str]:
        if self.kind == TEXT:
            return [text or "" for text in self.values]
        if self.kind == NUMBER:
            has_cents = any(x and round(x, 9) % 1 for x in self.values)
            return ["" if x is None else _amount(x, has_cents) for x in self.values]
        spell = moment if self.kind == MOMENT else length_text
        has_dates = self.kind == MOMENT and display.origin
        if not has_dates and not any(x and round(x, 9) % 1 for x in self.values):
            display = Display()  # whole hours need no minutes
        return ["" if x is None else spell(x, display) for x in self.values]


def _amount(value: float, has_cents: bool) -> str:
    return f"{value:.2f}" if has_cents and 0.1 <= value < 1e12 else rounded(value)


def rows_of(schedule: Schedule) -> list[int]:
    """The jobs in running order by machine, and then those left out."""
    return [*schedule._order.tolist(), *schedule.skipped]


def columns_of(schedule: Schedule, titles: str) -> list[Column]:
    """Those of `titles`, which commas separate, that apply to this plan."""
    known = {column.title: column for column in _columns(schedule)}
    return [known[title] for title in titles.split(", ") if title in known]


def family_name(problem: Problem, family: int) -> str:
    names = problem.display.families
    return f"Family {family}" if names is None else names[family]


def costs_of(schedule: Schedule) -> tuple[Floats, Floats]:
    """By job: its running cost, and the cost of the change before it. 0 if it is left out."""
    problem, jobs = schedule.problem, schedule._order
    running, changes = np.zeros((2, problem.n_jobs))
    machine, before = schedule.machine[jobs], schedule._before[jobs]
    if problem.running_cost is not None:
        work = schedule._processing() + schedule.setup
        running[jobs] = problem.running_cost[machine] * work[jobs]
    family = np.arange(problem.n_jobs) if problem.family is None else problem.family
    for table, places, applies in (
        (problem.setup_cost, (machine, family[before], family[jobs]), before >= 0),
        (problem.first_setup_cost, (machine, family[jobs]), before < 0),
    ):
        if table is not None:
            changes[jobs] += table[places[-table.ndim :]] * applies
    return running, changes


def _columns(schedule: Schedule) -> list[Column]:
    problem = schedule.problem
    machines = [*problem.machines, left_out_label(problem.machines)]
    columns = [
        Column("Machine", TEXT, [machines[k] for k in schedule.machine.tolist()]),
        Column("Job", TEXT, list(problem.jobs)),
    ]

    def add(title: str, kind: str, values: Floats | None, blank: Any = False) -> None:
        if values is not None:
            shown = np.where(blank, np.nan, values).tolist()
            columns.append(Column(title, kind, [x if math.isfinite(x) else None for x in shown]))

    if problem.family is not None:
        names = [family_name(problem, f) for f in problem.family.tolist()]
        columns.append(Column("Family", TEXT, names))
    has_setups = (schedule.setup > 0).any()
    if has_setups or schedule._has_own_times:
        add("Setup start", MOMENT, schedule.setup_start)
    if has_setups:
        add("Setup", LENGTH, schedule.setup)
    add("Start", MOMENT, schedule.start)
    add("End", MOMENT, schedule.end)
    add("Processing", LENGTH, processing := schedule._processing())
    if ((paused := excesses(schedule.end, schedule.start + processing)) > 0).any():
        add("Paused", LENGTH, paused, paused <= 0)
    if problem.release is not None:
        add("Release", MOMENT, problem.release)
    if has_due_dates(problem):
        add("Due", MOMENT, problem.due)
        add("Late by", LENGTH, schedule.lateness, schedule.lateness <= 0)
    if has_deadlines(problem):
        add("Deadline", MOMENT, problem.deadline)
    add("Weight", NUMBER, problem.weight)
    is_out = schedule.machine < 0
    if has_costs(problem):
        add("Cost", NUMBER, np.add(*costs_of(schedule)), is_out)
    if schedule.skipped:
        add("Penalty", NUMBER, problem.skip_cost, ~is_out)
    if any(changes := change_by_job(schedule)):
        columns.append(Column("Replanned", TEXT, changes))
    if any(waited := wait_by_job(schedule)):
        columns.append(Column("Waited for", TEXT, waited))
    return columns


def has_deadlines(problem: Problem) -> bool:
    return problem.deadline is not None and bool(np.isfinite(problem.deadline).any())
