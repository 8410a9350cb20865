"""Takes a workbook's raw cells from calamine. It imports nothing of upms, to start fast alone.

Nothing checks an xls file before calamine does, and a huge allocation there would abort, so that
format is read by running this file as a program.
"""

import io
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

# A sheet's name, height, width, rows and merged ranges.
Grid = tuple[str, int, int, list[list[Any]], list[Any]]

_MOST_MEMORY = 2**30
_SECONDS = 5
_BYTES_A_SECOND = 2**20


def read_grids(content: bytes, most_cells: int) -> Iterator[Grid]:
    """A sheet that takes the count past `most_cells` comes without its rows."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            grid = book.get_sheet_by_name(about.name)
            height, width = (last + 1 for last in grid.end or (-1, 0))
            most_cells -= height * width
            rows = grid.to_python(skip_empty_area=False) if most_cells >= 0 else []
            yield about.name, height, width, rows, grid.merged_cell_ranges or []


def read_grids_apart(content: bytes, most_cells: int) -> list[Grid]:
    """The same, from a process of limited time and memory. Raises ValueError if it fails."""
    try:
        reader = subprocess.run(
            [sys.executable, "-P", __file__, str(most_cells)],
            input=content,
            capture_output=True,
            timeout=_SECONDS + len(content) / _BYTES_A_SECOND,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path), "RUST_BACKTRACE": "0"},
        )
    except subprocess.TimeoutExpired:
        raise ValueError("reading it does not end") from None
    if reader.returncode:
        raise ValueError("its xls records cannot be read")
    grids: list[Grid] = pickle.loads(reader.stdout)
    return grids


def _serve() -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):  # macOS may refuse, and a lower limit may be set
            resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))
    grids = list(read_grids(sys.stdin.buffer.read(), int(sys.argv[1])))
    pickle.dump(grids, sys.stdout.buffer)


if __name__ == "__main__":
    _serve()
