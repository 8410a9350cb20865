"""Decides which unknown columns of a table are machines."""

from upms.io.sheets import headers, vocabulary
from upms.io.sheets.amounts import is_blank
from upms.io.sheets.names import Names
from upms.io.sheets.roles import MEASURES, has_values
from upms.io.sheets.sheet import text_of
from upms.io.sheets.table import Column, Table
from upms.io.sheets.tables import is_value

YES = headers.terms(vocabulary.YES)
_MARKS = YES | headers.terms(vocabulary.NO)
_CONSTRAINTS = {"due", "release", "weight", "setup", "ready"}


def mark_machine_columns(table: Table, listed: Names | None, *, has_times: bool) -> None:
    """Gives the roles "machine_time" and "machine_mark". `has_times`: another table has them."""
    has_times = has_times or bool(table.having(*MEASURES))
    for column in table.having(None, "machine_time"):
        name, measure = headers.machine_in(column.header)
        is_listed = listed is not None and listed.find(name) >= 0
        is_named = is_listed or headers.is_numbered_machine(name)
        if column.role is None:
            column.role = _role(column, measure, is_named, has_times, listed)
        if column.role in ("machine_time", "machine_mark"):
            column.machine = name
            column.measure = measure or (table.topic if table.topic in MEASURES else "duration")
    _refuse_odd_one_out(table, listed)


def _role(
    column: Column, measure: str | None, is_named: bool, has_times: bool, listed: Names | None
) -> str | None:
    is_numeric = has_values(column) or any(_stands_for_time(cell) for cell in column.cells[:50])
    if not column.header:
        if is_numeric and not column.is_apart:
            column.refuse(None, "a column of numbers has no name; give it a header, or remove it")
        return None
    hints = headers.role_in(headers.words(column.header))
    if is_numeric and (doubts := sorted(hints & _CONSTRAINTS)):
        column.refuse(
            None,
            f"this column may matter, but its meaning is unclear; say it, as in "
            f"{column.option(doubts[0])}, or skip it with {column.option('ignore')}",
        )
    if has_times and (is_named or len(column.table.having("job", "family")) == 1 and not listed):
        cells = [cell for cell in set(column.cells) if not is_blank(cell)]
        is_marks = all(headers.fold(text_of(cell)) in _MARKS for cell in cells)
        if is_marks and (is_named or {"x", "X"} & set(cells)):
            return "machine_mark"
    if is_named or (measure and is_numeric and not has_times):
        return "machine_time"
    if not (has_times or listed or column.is_apart or hints or is_numeric or any(column.cells)):
        is_idle = not any(headers.is_numbered_machine(c.header) for c in column.table.columns)
        return "machine_time" if is_idle else None
    if has_times or not is_numeric:
        return None
    if column.is_apart and sum(map(is_value, column.cells)) <= len(column.cells) / 2:
        return None
    if column.is_apart or listed is not None or hints & {"quantity", "priority", "job"}:
        near = listed.suggestion(column.header) if listed else ""
        _refuse_doubtful(column, near)
    return "machine_time"


def _stands_for_time(cell: object) -> bool:
    """As "90 min", a failed formula and "tbd" do."""
    text = text_of(cell)
    if text.startswith(("#ERROR", "#FORMULA", "#DIV", "#REF", "#N/A")) or text.lower() == "tbd":
        return True
    return text[:1].isdigit() and bool(headers.unit_named(text.lstrip("0123456789., ") or "?"))


def _refuse_odd_one_out(table: Table, listed: Names | None) -> None:
    """Beside M1 and M2, a column called Frobs is more likely something else."""
    columns = table.having("machine_time")
    if listed is None and sum(headers.is_numbered_machine(c.machine) for c in columns) > 1:
        for column in columns:
            is_odd = not headers.is_numbered_machine(column.machine)
            if is_odd and not column.is_mapped and not any(map(str.isdigit, column.machine)):
                _refuse_doubtful(column, "")


def _refuse_doubtful(column: Column, near: str) -> None:
    column.refuse(
        None,
        f"this may or may not be a machine{near}; say which with "
        f"{column.option('machine_time')} or {column.option('ignore')}, or give another role",
    )
