"""Reads the cells of xlsx, xls and ods workbooks."""

import math
from pathlib import Path
from typing import Any

from upms.errors import InputError
from upms.io.sheets.archive import inspect_archive
from upms.io.sheets.grids import read_grids, read_grids_apart
from upms.io.sheets.sheet import MOST_CELLS, Sheet, require_size


def open_workbook(content: bytes, path: Path) -> list[Sheet]:
    is_archive = content.startswith(b"PK")
    faults = inspect_archive(content) if is_archive else {}
    read = read_grids if is_archive else read_grids_apart
    sheets, earlier_cells = [], 0
    try:
        for name, height, width, cells, merged in read(content, MOST_CELLS):
            require_size(height + math.ceil(earlier_cells / width), width)
            earlier_cells += height * width
            rows = [list(map(_cell, row)) for row in cells]
            _repeat_merged_downwards(rows, merged)
            for (row, column), text in faults.get(name, {}).items():
                rows.extend([] for _ in range(row + 1 - len(rows)))
                rows[row] += [""] * (column + 1 - len(rows[row]))
                rows[row][column] = text
            sheets.append(Sheet(name, rows, path))
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic in the Rust library is no Exception
        raise InputError(
            f"the workbook is damaged or has a password ({error!s:.80}); save it again as xlsx"
        ) from None
    return sheets


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return str(value).upper()
    return float(value) if isinstance(value, int) else value


def _repeat_merged_downwards(rows: list[list[Any]], ranges: list[Any]) -> None:
    """A cell merged over several rows holds for each of them."""
    budget = sum(map(len, rows))  # overlapping ranges must not multiply the work
    for (top, left), (bottom, right) in ranges:
        if left == right and top < len(rows) and left < len(rows[top]) and budget > 0:
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]
                budget -= 1
