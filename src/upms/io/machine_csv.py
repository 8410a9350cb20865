"""A CSV table with a row per job and a column per machine."""

import csv
import io
import math
import re
from collections.abc import Iterator
from itertools import islice

from upms.errors import InputError
from upms.io.numbers import is_number, parse_time
from upms.problem import Problem

Row = tuple[int, list[str]]  # a line number and its cells

_JOB_HEADER = re.compile(r"(job|order|task|auftrag|pedido)s?[ _]?(id|name|no\.?|#)?|id|name|#")
# Read as machines, these columns would give a plausible but wrong plan.
_OTHER_HEADER = re.compile(r"(due|release)([ _]?date)?|deadline|weight|priority|family|setup|total")
_MAYBE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


def parse(text: str) -> Problem:
    """A blank cell means that the job cannot run on that machine."""
    delimiter = max(",;\t|", key=lambda candidate: _count_full_rows(text, candidate))
    (header_line, header), *rows = _table(text, delimiter)
    job_column = _job_column(header, rows)
    columns = [c for c in range(len(header)) if c != job_column]
    columns = [c for c in columns if header[c] or any(cells[c] for _, cells in rows)]
    machines = [header[c] for c in columns]
    is_titled = any(_JOB_HEADER.fullmatch(title.lower()) for title in header)
    is_data = all(is_number(name.replace(",", ".") or "0") for name in machines)
    if not machines or (is_data and not is_titled):
        raise InputError(f"line {header_line}: the first row must name the machines: Job,M1,M2")
    _require_names("machine", [(header_line, name) for name in machines])
    for name in machines:
        if _OTHER_HEADER.fullmatch(name.lower()):
            raise InputError(f"line {header_line}: {name!r} is not a machine; remove that column")
    jobs = None
    if job_column is not None:
        jobs = [cells[job_column] for _, cells in rows]
        _require_names("job", [(line, cells[job_column]) for line, cells in rows])

    marks = _decimal_marks([cells[c] for _, cells in rows for c in columns], delimiter)
    processing = []
    for line, cells in rows:
        if not any(cells[c] for c in columns):
            raise InputError(f"line {line}: the job fits no machine; give it at least one time")
        if job_column is not None and cells[job_column].lower() in ("total", "sum"):
            raise InputError(f"line {line}: {cells[job_column]!r} is not a job; remove that row")
        processing.append(
            [_time(cells[c], marks, f"line {line}, column {header[c]!r:.40}") for c in columns]
        )
    return Problem(processing, machines=machines, jobs=jobs)


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that hold something."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            trimmed = [cell.strip() for cell in cells]
            if any(trimmed):
                yield reader.line_num, trimmed
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: not valid CSV: {error}") from None


def _count_full_rows(text: str, delimiter: str) -> tuple[int, bool]:
    """Ranks delimiters. Commas lose a tie, as they also occur in names and numbers."""
    full = sum(len(cells) > 1 for _, cells in islice(_rows(text[:50_000], delimiter), 50))
    return full, (delimiter != ",") == (full > 0)


def _table(text: str, delimiter: str) -> list[Row]:
    """The header and the rows below it, all equally wide. Titles above are dropped."""
    rows = list(_rows(text, delimiter))
    if not rows:
        raise InputError("the table is empty")
    first = next((i for i, (_, cells) in enumerate(rows) if any(cells[1:])), 0)
    if first and any(is_number(cells[0]) for _, cells in rows[1 : first + 1]):
        first = 0  # these are times, so the one cell above them was the header
    width = len(rows[first][1])
    for line, cells in rows[first:]:
        if len(cells) < width or any(cells[width:]):
            raise InputError(f"line {line}: {len(cells)} cells, but the header has {width}")
    return rows[first:]


def _job_column(header: list[str], rows: list[Row]) -> int | None:
    for column, title in enumerate(header):
        if _JOB_HEADER.fullmatch(title.lower()):
            return column
    column = next(c for c, title in enumerate(header) if title or any(r[c] for _, r in rows))
    cells = [row[column] for _, row in rows if row[column]]
    # One number is enough to make it a machine: a typo must not turn times into names.
    has_only_words = cells and not any(is_number(cell.replace(",", ".")) for cell in cells)
    return column if has_only_words or not header[column] else None


def _require_names(what: str, names: list[tuple[int, str]]) -> None:
    seen = set()
    for line, name in names:
        if not name:
            raise InputError(f"line {line}: a {what} has no name")
        if name in seen:
            raise InputError(f"line {line}: a second {what} is named {name!r:.40}")
        seen.add(name)


def _decimal_marks(cells: list[str], delimiter: str) -> set[str]:
    """The marks that this file is known to use for decimals rather than thousands."""
    marks = {
        m for m in ".," for cell in cells if m in cell and not _MAYBE_THOUSANDS.fullmatch(cell)
    }
    return marks or (set() if delimiter == ";" else {"."})


def _time(cell: str, marks: set[str], place: str) -> float:
    if not cell:
        return math.inf
    if _MAYBE_THOUSANDS.fullmatch(cell) and cell[-4] not in marks:
        raise InputError(
            f"{place}: {cell} is ambiguous; write {cell[:-4]}{cell[-3:]} or {cell}0 for a fraction"
        )
    pointed = cell.replace(",", ".")
    return parse_time(pointed if is_number(pointed) else cell, place)
