"""A plan as CSV."""

import csv
import io
from datetime import datetime

from upms._files import FilePath, write_whole
from upms.io.plan_headers import defuse
from upms.report.plan_columns import Cell, plan_columns
from upms.result import Result


def write_csv(result: Result, path: FilePath) -> None:
    """Save a row per job, in running order by machine."""
    columns = plan_columns(result.schedule)
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(defuse, columns))
    writer.writerows(map(_text, row) for row in zip(*columns.values(), strict=True))
    content = text.getvalue()
    mark = "" if content.isascii() else "\ufeff"  # without it, Excel assumes a code page
    write_whole(path, [(mark + content).encode(errors="backslashreplace")])


def _text(cell: Cell) -> str:
    if isinstance(cell, str):
        return defuse(cell)
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "seconds")
    return "" if cell is None else f"{cell:.14g}"
