"""Finds the tables on a sheet, under titles, beside notes and beside each other."""

from collections.abc import Iterator
from itertools import pairwise, zip_longest
from typing import Any

from upms.io.sheets.headers import fold, is_called, is_word, role_of, says, unit_named
from upms.io.sheets.questions import Question, ask
from upms.io.sheets.sentences import NOTE, sounds_like_rule
from upms.io.sheets.sheet import Sheet, column_letters, text_of
from upms.io.sheets.table import Column, LeftOut, Table
from upms.io.sheets.user_map import UserMap
from upms.io.sheets.values import is_date, is_value

Row = tuple[int, list[Any]]

_MOST_TITLES = 30
_KEY_CUES = ("tool", "resource", "weekday", "shift", "holidays")
_OF_JOBS = ("duration", "quantity", "due", "release", "weight", "family")


def tables_on(sheet: Sheet, user_map: UserMap) -> list[Table]:
    rows = [(i, cells) for i, cells in enumerate(sheet.rows) if cells.count("") < len(cells)]
    return [table for block in _stacked(rows) for table in _tables_in(sheet, block, 0, user_map)]


def _filled(cells: list[Any]) -> list[int]:
    return [i for i, cell in enumerate(cells) if cell != ""]


def _roles(cells: list[Any]) -> list[str]:
    texts = [cell for cell in cells[:200] if cell and isinstance(cell, str)]
    # Past the first cell, "No" is more often an answer than a number.
    texts = [x for i, x in enumerate(texts) if not (is_word(x, "no") and (i or len(x) == 1))]
    found = map(role_of, texts)
    return [role for role in found if role and role != "ignore"]


def _is_words(cells: list[Any]) -> bool:
    return not any(map(is_value, cells))


def _stacked(rows: list[Row]) -> Iterator[list[Row]]:
    """An empty row ends a table only if a new header follows it."""
    start, has_values = 0, False
    for i, (number, cells) in enumerate(rows):
        if has_values and number > rows[i - 1][0] + 1 and _opens_table(rows[i : i + 3]):
            yield rows[start:i]
            start, has_values = i, False
        has_values = has_values or (
            i > start and (_is_record(cells) or _is_listed(rows[start : start + 3], cells))
        )
    if rows:
        yield rows[start:]


def _is_record(cells: list[Any]) -> bool:
    return len(_filled(cells)) > 1 and not _is_words(cells)


def _is_key(cell: Any) -> bool:
    """Whether a table may begin with this header."""
    if not isinstance(cell, str) or not cell:
        return False
    is_named = bool({"job", "machine", "family", "from", "start"} & set(_roles([cell])))
    return is_named or any(is_called(cell, cue) for cue in _KEY_CUES)


def _is_listed(head: list[Row], cells: list[Any]) -> bool:
    """Whether it is an entry of a table of names, which has no number to show that."""
    above = [row for _, row in head if row is not cells]
    return not _roles(cells[:1]) and any(
        _is_key(row[0])
        and _filled(row) == _filled(cells)
        and (_roles(row) == ["machine"] or len(_filled(row)) > 1)
        for row in above
    )


def _opens_table(rows: list[Row]) -> bool:
    first = rows[0][1]
    is_titled = len(_filled(first)) == 1
    if is_titled and len(rows) > 1 and all(len(_filled(cells)) == 1 for _, cells in rows):
        return _roles(first) == ["machine"] or says(text_of(first[_filled(first)[0]]), "breaks")
    if len(rows) < 2 + is_titled:
        return False
    cells, below = rows[is_titled][1], rows[is_titled + 1][1]
    if len(_filled(cells)) < 2:
        return False
    if _is_words(cells):
        is_grid = below[0] != "" and (cells[0] == "" or below[0] in cells[1:])
        return is_grid or any(map(_is_key, cells[:200])) or (is_titled and not _is_words(below))
    # a grid with numbers for names
    return _roles(cells[:1]) == ["from"] or (is_titled and cells[0] == "" and below[0] != "")


def _tables_in(sheet: Sheet, rows: list[Row], left: int, user_map: UserMap) -> list[Table]:
    top = _header_position(rows)
    if (cut := _start_of_neighbour(rows, top)) is not None:
        own, other = _cut(rows, 0, cut), _cut(rows, cut, None)
        return _tables_in(sheet, own, left, user_map) + _tables_in(
            sheet, other, left + cut, user_map
        )
    titles = [" ".join(map(text_of, cells)).strip() for _, cells in reversed(rows[:top])]
    (number, cells), body = rows[top], rows[top + 1 :]
    header = [" ".join(text_of(cell).split()) for cell in cells]
    is_dated = all(is_date(row[_filled(row)[0]]) for _, row in rows[top : top + 2])
    if is_dated and len(_filled(cells)) < 3:
        header, body = [""] * len(cells), rows[top:]  # a bare list of holidays
    elif len(body) > 1 and _continues_header(header, body[0][1]):
        header, body = _joined(header, _without_dashes(body[0][1])), body[1:]
    corner = f"{column_letters(left)}{number + 1}"
    table = Table(sheet, [*titles, sheet.name, sheet.path.stem], number, user_map, corner)
    while len(body) > 1 and (reason := _why_no_record(body, header)):
        row, cells = body.pop()
        table.left_out.insert(0, LeftOut(row, text_of(cells[_filled(cells)[0]]), reason))
    if sheet.delimiter and table.mapped != "ignore":
        _require_even_rows(sheet, header, body)
        del table.map_key  # it depends on the columns too
    _add_columns(table, header, body, left)
    return [table]


def _why_no_record(body: list[Row], header: list[str]) -> str | None:
    """Of the last row. A sentence is a note, unless the names above are about as long."""
    cells = body[-1][1]
    if len(_filled(header)) > 1 and _is_footer(cells):
        return "a footer"
    at, *others = _filled(cells)
    if others or not isinstance(text := cells[at], str) or not sounds_like_rule(text):
        return None
    above = [row for _, row in body[:-1][:200] if len(_filled(row)) > 1] or [body[0][1]]
    longest = max(len(text_of(row[at]).split()) if at < len(row) else 0 for row in above)
    return NOTE if len(text.split()) > max(longest + 1, 3) else None


def _is_footer(cells: list[Any]) -> bool:
    """For "Page 1 of 2", "Printed by Kim" and "As of:" beside a date. "Stand 2" may be a job."""
    first, *rest = (cells[i] for i in _filled(cells))
    if not isinstance(first, str) or not says(" ".join(first.split()[:3]), "footer"):
        return False
    if rest:
        return first.endswith(":") and all(is_date(x) or not is_value(x) for x in rest)
    return ":" in first or len(first.split()) > 2 or any(map(is_date, first.split()))


def _header_position(rows: list[Row]) -> int:
    wide = [i for i, (_, cells) in enumerate(rows[:_MOST_TITLES]) if len(_filled(cells)) > 1]
    if not wide:  # a single column: its header stands over the first number
        known = [i for i, (_, cells) in enumerate(rows[:_MOST_TITLES]) if _roles(cells)]
        values = [i for i, (_, cells) in enumerate(rows[:_MOST_TITLES]) if not _is_words(cells)]
        return max(values[0] - 1, 0) if values else known[-1] if known else 0
    if wide[0] and rows[wide[0] - 1][1][0] == "" and not _is_words(rows[wide[0]][1]):
        above = rows[wide[0] - 1][1]
        if len(_filled(rows[wide[0]][1])) == 2 and _filled(above) == [1]:
            return wide[0] - 1  # one machine under an empty corner
    for position, i in enumerate(wide):
        cells = rows[i][1]
        later = [rows[k][1] for k in wide[position + 1 : position + 6]]
        if not later or not _is_title(cells, later):
            return i
    return wide[0]


def _is_title(cells: list[Any], later: list[list[Any]]) -> bool:
    roles, below = _roles(cells), later[0]
    if roles and set(roles) <= {"from", "to"} and len(_filled(cells)) == len(roles):
        return _is_words(below) and _filled(below)[-1] > _filled(cells)[-1]
    if _continues_header(list(map(text_of, cells)), below):
        return False
    is_as_wide = _filled(cells) == _filled(below)
    if len(roles) > 1 or {"job", "from"} & set(roles) or (is_as_wide and "machine" in roles):
        return _is_words(below) and len(_roles(below)) > len(roles)
    if _is_words(below) and _filled(below)[-1] > _filled(cells)[-1] and len(later) > 1:
        return True
    is_narrow = len(_filled(cells)) < max(len(_filled(row)) for row in later) - 1
    return any(
        (_is_words(row) and len(_roles(row)) > 1)
        or (_roles(row[:1]) == ["job"] and (is_narrow or _is_words(row)))
        for row in later
    )


def _continues_header(header: list[str], below: list[Any]) -> bool:
    """A row of units, or of machines under one wide heading."""
    if not _is_words(below) or not any(header):
        return False
    below = _without_dashes(below)
    first = _filled(header)[0]
    if first >= len(below) or below[first] not in ("", header[first]):
        return False
    if all(_is_unit(cell) for cell in below if cell and cell not in header):
        return True
    return any(low and not high for high, low in zip(header[first:], below[first:], strict=False))


def _without_dashes(cells: list[str]) -> list[str]:
    """In a row of units, a dash stands for none."""
    return ["" if cell in ("-", "[-]") else cell for cell in cells]


def _is_unit(cell: str) -> bool:
    is_measure = fold(cell) in ("kg", "t", "mm", "cm", "m2", "l", "pcs", "eur", "usd")
    return is_measure or cell[0] + cell[-1] in ("()", "[]") or bool(unit_named(cell))


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    header, heading = [], ""
    for high, low in zip_longest(upper, lower, fillvalue=""):
        heading = high or heading
        if not low or low == high:
            header.append(high)
        elif high and _is_unit(low):
            header.append(f"{high} ({low.strip('()[]')})")
        elif role_of(low) or role_of(heading) in ("machine", "to"):
            header.append(low)
        else:
            header.append(f"{low} {heading}".strip())
    return header


def _start_of_neighbour(rows: list[Row], top: int) -> int | None:
    """The first column of another table, beyond an empty one."""
    head = rows[: top + _MOST_TITLES]
    used = sorted({i for _, cells in head for i in _filled(cells[:200])})
    for before, i in pairwise(used):
        is_gap = i > before + 1 and all(cells[i - 1 : i] in ([], [""]) for _, cells in rows)
        if is_gap and _are_two_tables(_cut(rows, 0, i), _cut(rows, i, None)):
            return i
    return None


def _cut(rows: list[Row], start: int, end: int | None) -> list[Row]:
    parts = ((number, cells[start:end]) for number, cells in rows)
    return [(number, cells) for number, cells in parts if cells.count("") < len(cells)]


def _are_two_tables(left: list[Row], right: list[Row]) -> bool:
    """Rather than one with a gap, or one with notes beside it."""
    tops = _header_position(left), _header_position(right)
    if len(left) < tops[0] + 2 or len(right) < tops[1] + 2:
        return False
    (row, own), (other_row, header) = left[tops[0]], right[tops[1]]
    first, second = (text_of(cell) for cell in [*header, ""][:2])
    if not is_value(name := right[tops[1] + 1][1][0]) and name and name in header[1:]:
        return True  # a matrix
    if min(tops) > 0 and (title := text_of(right[tops[1] - 1][1][0])):
        # A mere heading over more columns of the same rows has no names of its own.
        names = [cells[0] for _, cells in right[tops[1] + 1 :]]
        is_named = _is_key(first) or _is_key(title) or not role_of(first) and not is_value(names[0])
        is_keyed = len(set(names)) == len(names) and is_named
        if is_keyed or right[-1][0] > left[-1][0] or says(title, "shifts", "breaks"):
            return True
    if not _is_key(first):
        return False
    if not second:
        return _roles([first]) == ["machine"] and (row != other_row or right[-1][0] > left[-1][0])
    is_own = role_of(first) == "from" or role_of(second) in ("speed", "ready", "start")
    is_other = row != other_row or right[-1][0] != left[-1][0] and role_of(second) not in _OF_JOBS
    return is_own or is_other or fold(first) in (fold(text_of(cell)) for cell in own)


def _require_even_rows(sheet: Sheet, header: list[str], body: list[Row]) -> None:
    """A lost or extra separator would shift cells under the wrong header."""
    width = len(header)
    needed = [i + 1 for i, name in enumerate(header) if name and role_of(name) != "ignore"]
    for number, cells in body:
        if len(cells) != width:
            is_shifted = len(cells) > width and cells[width] != ""
            if is_shifted or len(cells) < max(needed, default=0):
                cause = (
                    f"{len(cells)} cells, but the header has {width}; give each row a cell for "
                    f"each column, and quote cells that hold {sheet.delimiter!r}"
                )
                ask(Question(f"{sheet.place}, line {number + 1}", cause))


def _add_columns(table: Table, header: list[str], body: list[Row], left: int) -> None:
    if len(_filled(header)) > 1:  # printed reports repeat the header on each page
        body = [row for row in body if row[1] != header]
    numbers = [number for number, _ in body]
    grid = zip_longest(*(cells for _, cells in body), fillvalue="")
    is_apart = False
    for i, (name, cells) in enumerate(zip_longest(header, grid)):
        cells = cells or ("",) * len(body)
        if not name and cells.count("") == len(cells):
            is_apart = bool(table.columns)
        elif name or table.columns or not _is_side_label(cells):
            column = Column(table, name or "", left + i, cells, numbers, is_apart=is_apart)
            table.columns.append(column)
    core = [c for c in table.columns if not c.is_apart or role_of(c.header) not in (None, "ignore")]
    if len(core) < len(table.columns):  # notes may run on below the table
        kept = [i for i in range(len(body)) if any(c.cells[i] != "" for c in core)]
        table.columns = [column.take(kept) for column in table.columns]


def _is_side_label(cells: tuple[Any, ...]) -> bool:
    """The word "From" to the left of a matrix."""
    labels = set(cells) - {""}
    return len(labels) == 1 and _roles(list(labels)) == ["from"]
