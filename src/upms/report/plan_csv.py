"""A plan as CSV."""

import csv
import io

from upms._files import FilePath, write_whole
from upms.display import Display
from upms.io.plan_headers import defuse
from upms.report.columns import MOMENT, TEXT, Column, rows_of
from upms.report.plan_columns import plan_columns
from upms.report.wording import as_date
from upms.result import Result


def write_csv(result: Result, path: FilePath) -> None:
    """Save a row per job, in running order by machine, and then those left out."""
    display = result.schedule.problem.display
    columns = plan_columns(result.schedule)
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(defuse(column.header(display)) for column in columns)
    writer.writerows(
        [_text(column, job, display) for column in columns] for job in rows_of(result.schedule)
    )
    content = text.getvalue()
    mark = "" if content.isascii() else "\ufeff"  # without it, Excel assumes a code page
    write_whole(path, [(mark + content).encode(errors="backslashreplace")])


def _text(column: Column, job: int, display: Display) -> str:
    """Numbers stay numbers, with all their digits: programs read this file too."""
    if (cell := column.values[job]) is None:
        return ""
    if column.kind == TEXT:
        return defuse(cell)
    if column.kind == MOMENT and (date := as_date(cell, display)):
        return date.isoformat(" ", "seconds")
    return f"{cell:.14g}"
