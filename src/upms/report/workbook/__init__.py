"""A result as an Excel workbook: a summary, the plan, and a list to print for each machine."""

import io

import numpy as np
import xlsxwriter

from upms._files import FilePath, write_whole
from upms.errors import InputError
from upms.io.plan_headers import PLAN_SHEET
from upms.problem import Problem
from upms.report.calendar import closed_time
from upms.report.columns import LENGTH, MOMENT, TEXT, Column, columns_of, rows_of
from upms.report.plan_columns import plan_columns
from upms.report.wording import counted, duration, moment_text
from upms.report.workbook.sheet import Sheet, Table
from upms.report.workbook.summary import write_summary
from upms.result import Result
from upms.schedule import Schedule

_MOST_ROWS = 1_048_000
_MOST_COLUMNS = 16_000
_LONGEST_TEXT = 32_767
_MOST_PRINTED_JOBS = 20_000
_MOST_PAGE_BREAKS = 1023
_MOST_GAPS = 50
_PRINTED = "Machine, Job, Family, Setup start, Start, End, Due, Deadline, Replanned, Waited for"


def require_fit(problem: Problem, path: FilePath) -> None:
    """Raise if a sheet would cut the plan short."""
    display = problem.display
    texts = [problem.jobs, problem.machines, display.families or (), display.columns]
    if (
        max(problem.n_jobs, problem.n_machines) > _MOST_ROWS
        or len(display.columns) > _MOST_COLUMNS
        or any(len(x) > _LONGEST_TEXT for xs in [*texts, *display.columns.values()] for x in xs)
    ):
        raise InputError(
            f"{path}: a sheet holds {_MOST_ROWS:,} rows, {_MOST_COLUMNS:,} columns and "
            f"{_LONGEST_TEXT:,} characters in a cell; write this plan as .csv"
        )


def write_workbook(result: Result, path: FilePath) -> None:
    """Save the sheets Summary, Plan, By machine and Closed time. Late jobs are red."""
    schedule = result.schedule
    require_fit(schedule.problem, path)
    columns = plan_columns(schedule)
    # Quarters of an hour read well as numbers, which suit formulas better.
    as_clock = schedule.problem.display.unit == "h" and any(
        x and round(4 * x, 9) % 1 for c in columns if c.kind in (MOMENT, LENGTH) for x in c.values
    )
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        write_summary(Sheet(book, "Summary"), result, as_clock)
        _write_plan(Sheet(book, PLAN_SHEET), schedule, columns, as_clock)
        used = np.count_nonzero(np.diff(schedule._offsets))
        if 0 < used <= _MOST_PAGE_BREAKS and len(schedule._order) <= _MOST_PRINTED_JOBS:
            _write_by_machine(Sheet(book, "By machine"), schedule, as_clock)
        if 0 < len((closed := _closed_columns(schedule))[0].values) <= _MOST_PRINTED_JOBS:
            _write_closed(Sheet(book, "Closed time"), schedule, closed, as_clock)
    write_whole(path, [content.getvalue()])


def _write_plan(sheet: Sheet, schedule: Schedule, columns: list[Column], as_clock: bool) -> None:
    table = Table(columns, schedule.problem.display, as_clock)
    sheet.set_widths(table.widths(3))
    sheet.page.set_row(0, 33)  # the filter's buttons go below the headers, and hide none
    sheet.append(table.headers, "header", "top", sides=table.sides)
    firsts = set(schedule._offsets.tolist())
    is_late, is_out = (schedule.lateness > 0).tolist(), (schedule.machine < 0).tolist()
    for i, job in enumerate(rows_of(schedule)):
        styles = ["late"] * is_late[job] + ["out"] * is_out[job] + ["first"] * (i in firsts)
        sheet.append(table.row(job), *styles, sides=table.sides)
    sheet.page.freeze_panes(1, 2)
    sheet.page.repeat_rows(0)
    sheet.page.autofilter(0, 0, sheet.rows - 1, len(columns) - 1)


def _write_by_machine(sheet: Sheet, schedule: Schedule, as_clock: bool) -> None:
    """Each machine begins a printed page, under the same headers."""
    problem, display = schedule.problem, schedule.problem.display
    titles = _PRINTED if display.families else _PRINTED.replace("Family, ", "")
    columns = columns_of(schedule, titles)
    columns = [x for x in columns if x.title != "Setup start" or (schedule.setup > 0).any()]
    for i, column in enumerate(columns):
        if column.title == "Setup start":
            pairs = zip(column.values, schedule.setup.tolist(), strict=True)
            columns[i] = column._replace(values=[time if setup else None for time, setup in pairs])
    columns += [Column(x, TEXT, list(texts)) for x, texts in display.columns.items()][:3]
    table = Table(columns, display, as_clock)
    sheet.set_widths(table.widths(3))
    sheet.append(table.headers, "header", sides=table.sides)
    is_late, breaks = (schedule.lateness > 0).tolist(), []
    for name, jobs in zip(problem.machines, schedule.sequences, strict=True):
        if jobs:
            breaks.append(sheet.rows)
            sheet.page.set_row(sheet.rows, 28)
            end = moment_text(float(schedule.end[jobs[-1]]), display)
            sheet.append([f"{name[:200]}: {counted(len(jobs), 'job')}, done by {end}"], "title")
        for job in jobs:
            sheet.append(table.row(job), "ruled", *["late"] * is_late[job], sides=table.sides)
    sheet.page.set_h_pagebreaks(breaks[1:])
    sheet.page.freeze_panes(1, 0)
    sheet.page.repeat_rows(0)


def _closed_columns(schedule: Schedule) -> list[Column]:
    """Up to the plan's end. Many gaps between shifts are listed once, with their period."""
    problem, span = schedule.problem, (0.0, schedule._makespan)
    rows: list[tuple[str, float, float | None, str | None]] = []
    for k, name in enumerate(problem.machines):
        closed, gaps = closed_time(problem, k), []
        if (spans := closed.within(span, _MOST_GAPS)) is None:
            spans, gaps = [x for x in closed.once if x[0] < span[1]], closed.gaps
        period = f"and again every {duration(closed.period or 0, problem.display)}"
        rows += [(name, start, end, period) for start, end in gaps]
        rows += [
            (name, start, end, None)
            if end < np.inf
            else (name, start, None, "until further notice")
            for start, end in spans
        ]
    headers = (("Machine", TEXT), ("Closed from", MOMENT), ("Until", MOMENT), ("Note", TEXT))
    return [Column(*header, [row[i] for row in rows]) for i, header in enumerate(headers)]


def _write_closed(sheet: Sheet, schedule: Schedule, columns: list[Column], as_clock: bool) -> None:
    shown = columns if any(columns[-1].values) else columns[:-1]
    table = Table(shown, schedule.problem.display, as_clock)
    sheet.set_widths(table.widths(4))
    sheet.append_table(table)
    sheet.page.freeze_panes(1, 0)
    sheet.page.repeat_rows(0)
