"""A grid of cells that knows where it came from, and the limits on its size."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from upms.errors import InputError

MOST_CELLS = 20_000_000


@dataclass
class Sheet:
    """Row i of `rows` is the file's row i + 1.

    A cell is trimmed text ("" if blank), a float, a date, a datetime, a time or a timedelta.
    """

    name: str
    rows: list[list[Any]]
    path: Path
    delimiter: str | None = None  # None in a workbook

    @property
    def place(self) -> str:
        return str(self.path) if self.delimiter else f"{self.path}, sheet {self.name!r}"


def require_size(rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"{rows:,} rows by {columns:,} columns is past the limit of {MOST_CELLS:,} cells; "
            "delete stray cells far from the table"
        )


def text_of(cell: Any) -> str:
    """The cell as its writer saw it: 7, not 7.0."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime):
        return cell.isoformat(" ").removesuffix(":00")
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)


def is_duration(cell: Any) -> bool:
    return isinstance(cell, time | timedelta) or (isinstance(cell, str) and ":" in cell)


def column_letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)
