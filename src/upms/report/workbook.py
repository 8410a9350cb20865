"""A result as an Excel workbook: a summary and the plan."""

import io
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
import xlsxwriter
from rich.cells import cell_len

from upms._files import FilePath, write_whole
from upms.errors import InputError
from upms.io.plan_headers import PLAN_SHEET
from upms.problem import Problem
from upms.report.plan_columns import Cell, plan_columns
from upms.report.wording import as_date, gap_in_words, measure_title, measure_unit
from upms.result import Result
from upms.schedule import Schedule

_MOST_ROWS = 1_048_000
_MOST_COLUMNS = 16_000
_LONGEST_TEXT = 32_767
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14},
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3A5F"},
    "late": {"font_color": "#9C0006", "bg_color": "#FFC7CE"},
    "first": {"top": 1},
    "share": {"num_format": "0%"},
    "text": {"num_format": "@"},  # so that a name stays text when it is retyped
    "fraction": {"num_format": "0.00"},
    "date": {"num_format": "yyyy-mm-dd hh:mm"},
}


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
    """Save the sheets Summary and Plan. Late jobs are red."""
    require_fit(result.schedule.problem, path)
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _write_summary(_Sheet(book, "Summary"), result)
        _write_plan(_Sheet(book, PLAN_SHEET), result.schedule)
    write_whole(path, [content.getvalue()])


class _Sheet:
    """Appends rows. Each cell is written by its type, so no text becomes a formula or a link."""

    def __init__(self, book: Any, name: str) -> None:
        self.page = book.add_worksheet(name)
        self.page.set_landscape()
        self.page.fit_to_pages(1, 0)
        self.rows = 0
        self._book = book
        self._formats: dict[tuple[str, ...], Any] = {}

    def append(self, cells: Sequence[Cell], *styles: str) -> None:
        for column, cell in enumerate(cells):
            self.put(column, cell, *styles)
        self.rows += 1

    def put(self, column: int, cell: Cell, *styles: str) -> None:
        if isinstance(cell, datetime) and cell.year <= 1900:  # before Excel's calendar
            cell = cell.isoformat(" ")
        if cell is None or cell == "":
            self.page.write_blank(self.rows, column, None, self._format(*styles))
        elif isinstance(cell, str):
            self._put_text(column, cell, self._format("text", *styles))
        elif isinstance(cell, datetime):
            self.page.write_datetime(self.rows, column, cell, self._format("date", *styles))
        else:
            kind = ("fraction",) if abs(cell) >= 0.1 and round(cell, 9) % 1 else ()
            self.page.write_number(self.rows, column, cell, self._format(*kind, *styles))

    def _put_text(self, column: int, text: str, style: Any) -> None:
        text = text.encode(errors="backslashreplace").decode()
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for its own markup, and copy it unescaped.
            self.page.write_rich_string(self.rows, column, text[0], text[1], text[2:], style)
        else:
            self.page.write_string(self.rows, column, text, style)

    def _format(self, *styles: str) -> Any:
        if styles not in self._formats:
            merged = {key: value for style in styles for key, value in _STYLES[style].items()}
            self._formats[styles] = self._book.add_format(merged)
        return self._formats[styles]


def _write_summary(sheet: _Sheet, result: Result) -> None:
    schedule = result.schedule
    problem = schedule.problem
    unit = measure_unit(result.objective, problem)
    sheet.page.set_column(0, 0, 36)
    sheet.page.set_column(1, 4, 17)
    sheet.append([f"Planned for the least {measure_title(result.objective, problem)}"], "title")
    sheet.append([gap_in_words(result)])
    sheet.append([])
    sheet.append(["Measure", "Value", "Unit"], "header")
    sheet.append(["Objective", result.value, unit])
    if result.bound is not None:
        sheet.append(["No plan goes below", result.bound, unit])
    for name, value in schedule.measures().items():
        title = measure_title(name, problem).capitalize()
        sheet.append([title, value, measure_unit(name, problem)])
    sheet.append([])
    _write_machines(sheet, schedule)


def _write_machines(sheet: _Sheet, schedule: Schedule) -> None:
    problem = schedule.problem
    display = problem.display
    unit = f" ({display.unit})" if display.unit else ""
    setups = np.bincount(schedule.machine, schedule.setup, problem.n_machines)
    end_title = "End" if display.origin else f"End{unit}"
    sheet.append(["Machine", "Jobs", f"Setup{unit}", end_title, "Busy"], "header")
    for k, jobs in enumerate(schedule.sequences):
        end = float(schedule.end[jobs].max(initial=0))
        ending = (as_date(end, display) or end) if jobs else None
        sheet.put(4, float(schedule.busy_share[k]), "share")
        sheet.append([problem.machines[k], len(jobs), float(setups[k]), ending])


def _write_plan(sheet: _Sheet, schedule: Schedule) -> None:
    columns = plan_columns(schedule)
    for i, (header, cells) in enumerate(columns.items()):
        widest = max(map(_width, [header, *cells[:1000]]))
        sheet.page.set_column(i, i, min(widest + 4, 50))
    sheet.append(list(columns), "header")
    firsts = set(schedule._offsets.tolist())
    is_late = (schedule.lateness[schedule._order] > 0).tolist()
    for i, row in enumerate(zip(*columns.values(), strict=True)):
        sheet.append(row, *["late"] * is_late[i], *["first"] * (i in firsts))
    sheet.page.freeze_panes(1, 2)
    sheet.page.repeat_rows(0)
    sheet.page.autofilter(0, 0, sheet.rows - 1, len(columns) - 1)


def _width(cell: Cell) -> int:
    if isinstance(cell, datetime):
        return 14
    return cell_len(cell) if isinstance(cell, str) else len(f"{cell or 0:.2f}")
