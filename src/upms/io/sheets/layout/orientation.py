"""Whether a table's records run across, and whether it is a matrix."""

from upms.io.sheets import headers
from upms.io.sheets.headers import role_of
from upms.io.sheets.names import key_of
from upms.io.sheets.table import Table
from upms.io.sheets.values import is_value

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
    mapped = [table.user_map.of_label(label) for label in labels]
    roles = {given or role_of(x) for given, x in zip(mapped, labels, strict=True) if len(x) > 1}
    if roles & {*_FIELDS, "machine_time"}:
        # One job that happens to be called Work must not turn the table.
        known = sum(bool(role_of(x)) or headers.is_numbered_machine(x) for x in labels)
        is_numbered = all(is_value(column.header) for column in others)
        is_dated = bool(roles & {"due", "release"})
        return is_dated or is_numbered or any(mapped) or known > len(labels) / 2
    if corner.hint == "machine" or not any(column.has_amounts for column in others):
        return False  # the other tables tell whether that is a grid or a list of machines
    names = [headers.machine_in(label)[0] for label in labels]
    # L1 and L2 are lots as often as lines.
    return all(headers.is_numbered_machine(n) and not n[1:].isdigit() for n in names) or all(
        n[:1] in "Mm" and n[1:].isdigit() for n in names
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
