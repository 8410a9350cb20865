"""Splits CSV and TSV text into cells."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from itertools import islice
from pathlib import Path

from upms.errors import InputError
from upms.io.sheets.sheet import Sheet, require_size

MOST_ROWS = 2_000_000
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*(?=\n)', re.IGNORECASE)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u2060\ufeff"))


def split_text(text: str, path: Path) -> Sheet:
    if declared := _DECLARATION.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        head = text.lstrip("\n")[:200_000]
        delimiter = max(",;\t|", key=lambda candidate: _rank(head, candidate))
    if text.count("\n") > MOST_ROWS:
        raise InputError(f"the file is past the limit of {MOST_ROWS:,} rows")
    lines = text.count("\n") + 1
    require_size(lines, text.count(delimiter) // lines + 1)
    if any(chr(code) in text for code in _INVISIBLE):
        text = text.translate(_INVISIBLE)
    # A closing quote for a cell that never got one shows as a last row that is not this mark.
    reader = csv.reader(io.StringIO(text + "\n."), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [list(map(str.strip, cells)) for cells in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: not valid CSV: {error}") from None
    if rows.pop() != ["."]:
        raise InputError(f"line {len(rows) + 1}: a quotation mark opens here and never closes")
    require_size(len(rows), max(map(len, rows), default=0))
    return Sheet(Path(path.name.removesuffix(".gz")).stem, rows, path, delimiter)


def _rank(text: str, delimiter: str) -> tuple[int, bool, int]:
    """How many rows agree on a width. Commas lose a tie, as names and numbers hold them too."""
    widths: Counter[int] = Counter()
    with suppress(csv.Error):
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        widths.update(len(cells) for cells in islice(filter(None, reader), 50) if len(cells) > 1)
    split = widths.total()
    return split, (delimiter != ",") == (split > 0), max(widths.values(), default=0)
