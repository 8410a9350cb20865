"""Reads the cells of xlsx, xls and ods workbooks."""

import math
import re
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from upms._interpreter import can_start_python
from upms.errors import InputError
from upms.io.sheets.cells.archive import inspect_archive
from upms.io.sheets.cells.grids import read_grids, read_grids_apart, read_xls_grids
from upms.io.sheets.sheet import (
    FAILED,
    MOST_CELLS,
    UNCALCULATED,
    Markup,
    Range,
    Sheet,
    require_size,
)

# How ods stores a duration. The library passes on those of a day or more as text.
_ODS_DURATION = re.compile(r"PT(\d{1,7})H(\d\d?)M(\d\d?(?:\.\d{1,9})?)S")
_ZERO_OF_1904 = datetime(1904, 1, 1)


def open_workbook(content: bytes, path: Path) -> list[Sheet]:
    is_archive = content.startswith(b"PK")
    markups = inspect_archive(content) if is_archive else {}
    sheets, earlier_cells = [], 0
    try:
        if is_archive:
            grids = read_grids(content, MOST_CELLS)
        else:
            read_xls = read_grids_apart if can_start_python() else read_xls_grids
            grids = iter(read_xls(content, MOST_CELLS, (FAILED, UNCALCULATED)))
        for name, height, width, cells, more in grids:
            require_size(height + math.ceil(earlier_cells / width), width)
            earlier_cells += height * width
            markup = replace(markups.get(name, Markup()), **more)
            rows = [list(map(_cell, row)) for row in cells]
            for (row, column), text in markup.faults.items():
                rows.extend([] for _ in range(row + 1 - len(rows)))
                rows[row] += [""] * (column + 1 - len(rows[row]))
                rows[row][column] = text
            _repeat_merged_downwards(rows, markup.merged)
            sheets.append(Sheet(name, rows, path, None, markup))
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic in the Rust library is no Exception
        raise InputError(
            f"the workbook is damaged or has a password ({error!s:.80}); save it again as xlsx"
        ) from None
    return sheets


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        if value.startswith("PT") and (found := _ODS_DURATION.fullmatch(value)):
            return timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=float(found[3]))
        return value.strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, date) and value.year == 1904:  # a day or more, on that year's calendar
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        return moment - _ZERO_OF_1904
    return float(value) if isinstance(value, int) else value


def _repeat_merged_downwards(rows: list[list[Any]], ranges: list[Range]) -> None:
    """A cell merged over several rows holds for each of them."""
    budget = sum(map(len, rows))  # overlapping ranges must not multiply the work
    for (top, left), (bottom, _) in ranges:
        if top < len(rows) and left < len(rows[top]) and budget > 0:
            for row in rows[top + 1 : bottom + 1]:
                row += [""] * (left + 1 - len(row))
                row[left] = rows[top][left]
                budget -= 1
