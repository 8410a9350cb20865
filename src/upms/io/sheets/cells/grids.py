"""Takes a workbook's raw cells from calamine. It imports nothing of upms, to start fast alone.

A damaged xls file can make calamine allocate so much that it aborts, so that format is read by
running this file as a program, where one can be started.
"""

import io
import mmap
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

# A sheet's name, height, width and rows, and some fields of its Markup.
Grid = tuple[str, int, int, list[list[Any]], dict[str, Any]]

_MOST_MEMORY = 2**30
_XLWT_SIGNATURE = b"\x5c\x00\x70\x00None "
_SECONDS = 5
_BYTES_A_SECOND = 2**19


def read_grids(content: bytes, most_cells: int) -> Iterator[Grid]:
    """A sheet that takes the count past `most_cells` comes without its rows."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            grid = book.get_sheet_by_name(about.name)
            height, width = (last + 1 for last in grid.end or (-1, 0))
            most_cells -= height * width
            rows = grid.to_python(skip_empty_area=False) if most_cells >= 0 else []
            markup: dict[str, Any] = {"is_hidden": about.visible != SheetVisibleEnum.Visible}
            if grid.merged_cell_ranges:
                markup["merged"] = grid.merged_cell_ranges
            yield about.name, height, width, rows, markup


def read_grids_apart(content: bytes, most_cells: int, faults: tuple[str, str]) -> list[Grid]:
    """The same for xls, from a process of limited time and memory. Raises ValueError if it fails.

    `faults` are the texts for a failed formula and for one without a result.
    """
    paths = os.pathsep.join(map(str, sys.path))
    try:
        reader = subprocess.run(
            [sys.executable, "-P", __file__, str(most_cells), *faults],
            input=content,
            capture_output=True,
            timeout=_SECONDS + len(content) / _BYTES_A_SECOND,
            env={**os.environ, "PYTHONPATH": paths, "RUST_BACKTRACE": "0"},
        )
    except subprocess.TimeoutExpired:
        raise ValueError("reading it does not end") from None
    if reader.returncode:
        raise ValueError("its xls records cannot be read")
    grids: list[Grid] = pickle.loads(reader.stdout)
    return grids


def read_xls_grids(content: bytes, most_cells: int, faults: tuple[str, str]) -> list[Grid]:
    """In this process. xlrd goes first, since it refuses most damage and cannot abort."""
    import xlrd  # type: ignore[import-untyped]

    book = xlrd.open_workbook(
        file_contents=content,
        formatting_info=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
        logfile=io.StringIO(),
    )
    is_by_xlwt = _XLWT_SIGNATURE in content  # it stores each formula's result as an empty text
    grids = list(read_grids(content, most_cells))
    _add_xls_markup(grids, book, is_by_xlwt, *faults)
    return grids


def _add_xls_markup(
    grids: list[Grid], book: Any, is_by_xlwt: bool, failed: str, uncalculated: str
) -> None:
    """From xlrd, which knows what is hidden and which formulas failed."""
    import xlrd

    for name, _, _, rows, markup in grids:
        sheet = book.sheet_by_name(name)
        for key, lines in ("hidden_rows", sheet.rowinfo_map), ("hidden_columns", sheet.colinfo_map):
            markup[key] = [range(i, i + 1) for i, line in lines.items() if line.hidden]
        faults = markup["faults"] = {}
        for i in range(sheet.nrows if rows else 0):
            for k, kind in enumerate(sheet.row_types(i)):
                if kind == xlrd.XL_CELL_ERROR:
                    faults[i, k] = failed
                elif kind == xlrd.XL_CELL_TEXT and is_by_xlwt:
                    faults |= {} if sheet.cell_value(i, k) else {(i, k): uncalculated}


def _reserved_memory() -> int:
    """In bytes, where Linux tells. A free-threaded Python reserves a gigabyte as it starts."""
    with suppress(OSError):
        return int(Path("/proc/self/statm").read_text().split()[5]) * mmap.PAGESIZE
    return 0


def _serve() -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):  # macOS may refuse, and a lower limit may be set
            most = _reserved_memory() + _MOST_MEMORY
            resource.setrlimit(resource.RLIMIT_DATA, (most, most))
    grids = read_xls_grids(sys.stdin.buffer.read(), int(sys.argv[1]), (sys.argv[2], sys.argv[3]))
    pickle.dump(grids, sys.stdout.buffer)


if __name__ == "__main__":
    _serve()
