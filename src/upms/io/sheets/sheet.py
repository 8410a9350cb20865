"""A grid of cells that knows where it came from, and the limits on its size."""

from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from upms.errors import InputError

MOST_CELLS = 20_000_000
# What stands in a cell whose formula gives nothing to read.
FAILED, UNCALCULATED = "#ERROR", "#FORMULA WITHOUT A RESULT"

Range = tuple[tuple[int, int], tuple[int, int]]  # (top, left), (bottom, right)


@dataclass
class Markup:
    """What a workbook says of a sheet beyond its cells' values. Positions count from 0."""

    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[Range] = field(default_factory=list)
    summing_rows: set[int] = field(default_factory=set)  # a formula there adds up its own column
    struck: set[tuple[int, int]] = field(default_factory=set)  # cells that are crossed out
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    is_hidden: bool = False


@dataclass(eq=False)
class Sheet:
    """Row i of `rows` is the file's row i + 1.

    A cell is trimmed text ("" if blank), a float, a date, a datetime, a time or a timedelta.
    """

    name: str
    rows: list[list[Any]]
    path: Path
    delimiter: str | None = None  # None in a workbook
    markup: Markup = field(default_factory=Markup)

    @property
    def place(self) -> str:
        return str(self.path) if self.delimiter else f"{self.path}, sheet {self.name!r}"

    @property
    def title(self) -> str:
        """As the notes call it."""
        return self.path.name if self.delimiter else f"Sheet {self.name!r}"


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
