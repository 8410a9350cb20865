"""Whether a table's records run across, and whether it is a matrix."""

from collections.abc import Sequence

from upms.io.sheets import headers
from upms.io.sheets.headers import role_of
from upms.io.sheets.names import key_of
from upms.io.sheets.table import Column, Table
from upms.io.sheets.values import is_amount, is_blank, is_date, is_value
from upms.io.sheets.weekdays import days_in

_FIELDS = {"duration", "piece_time", "quantity", "due", "release", "weight", "speed", "ready"}
_MOST_LABELS = 200


def runs_across(table: Table) -> bool:
    """Whether the first column holds the headers."""
    if len(table.columns) < 2 or not table.size or is_matrix(table):
        return False
    corner, *others = table.columns
    named = [column for column in others if column.hint not in (None, "ignore")]
    if corner.hint == "from" or len(named) > len(others) / 4:
        return False
    if any(headers.is_numbered_machine(column.header) for column in others):
        return False
    labels = corner.texts[:_MOST_LABELS]
    if corner.hint != "machine" and _are_headers(labels, corner.hint, others):
        return True
    if not any(column.has_amounts or column.mostly(is_date) for column in others):
        return False
    mapped = [table.user_map.of_label(label) for label in labels]
    roles = {given or role_of(x) for given, x in zip(mapped, labels, strict=True) if len(x) > 1}
    if roles in ({"start", "end"}, {"from", "to"}):
        return all(days_in(column.header) for column in others)
    if roles & {*_FIELDS, "machine_time"}:
        # One job that happens to be called Work must not turn the table.
        known = sum(bool(role_of(x)) or headers.is_numbered_machine(x) for x in labels)
        is_numbered = all(is_value(column.header) for column in others)
        is_dated = bool(roles & {"due", "release"})
        return is_dated or is_numbered or any(mapped) or known > len(labels) / 2
    if corner.hint == "machine" or any(role_of(title) == "machine" for title in table.headings):
        return False  # the other tables tell whether that is a grid or a list of machines
    names = [headers.machine_in(label)[0] for label in labels]
    # L1 and L2 are lots as often as lines.
    return all(headers.is_numbered_machine(n) and not n[1:].isdigit() for n in names) or all(
        n[:1] in "Mm" and n[1:].isdigit() for n in names
    )


def _are_headers(labels: Sequence[str], corner: str | None, others: list[Column]) -> bool:
    """They are known words or have units, or each row holds one kind of value but no column."""

    def is_header(text: str) -> bool:
        return len(text) > 1 and bool(role_of(text) or headers.split_unit(text)[1])

    if any(is_header(column.header) for column in others) or len(others) < 2:
        return False
    known = sum(map(is_header, labels))
    if corner == "job" and (2 * known > len(labels) or 2 * known == len(labels) > 2):
        return True
    rows = zip(*(column.cells[:_MOST_LABELS] for column in others[:_MOST_LABELS]), strict=True)
    kinds = [[is_amount(cell) for cell in row if not is_blank(cell)] for row in rows]
    has_words = any(2 * len(row) > len(others) and not any(row) for row in kinds)
    return known > 0 and has_words and any(map(any, kinds)) and all(len(set(x)) < 2 for x in kinds)


def has_jobs_across(table: Table, others: Sequence[Table]) -> bool:
    """Whether its headers are what another table calls jobs."""
    if len(table.columns) < 3 or table.columns[0].hint != "job" or is_matrix(table):
        return False
    if 4 * len(table.hinted(None)) < 3 * (len(table.columns) - 1):
        return False  # the other table explains this one's headers
    across = [column.header for column in table.columns[1:]]
    keys = (key for other in others if other is not table for key in other.hinted("job"))
    return any(
        key.names.share(across) > 0.7 > key.names.share(table.columns[0].words) for key in keys
    )


def lists_machines_across(table: Table) -> bool:
    """Under a corner "Machine" stand "Speed" and "Ready", not the machines themselves."""
    return any(role_of(label) in _FIELDS for label in table.columns[0].words if len(label) > 1)


def is_matrix(table: Table) -> bool:
    """Whether the same names run down and across."""
    columns = table.columns[1:] if table.columns[0].hint == "machine" else table.columns
    if len(columns) < 3:
        return False
    corner, *others = columns
    across = {key_of(column.header) for column in others if column.header}
    shared = across & set(map(key_of, corner.texts[:5000]))
    if len(shared) < max(2, len(across) / 2):
        return False
    if table.mapped in ("setup", "setup_cost") or not all(map(is_value, shared)):
        return True
    named = (headers.mentions(text) for text in (corner.header, *table.headings))
    return corner.hint == "from" or any("setup" in roles for roles in named)
