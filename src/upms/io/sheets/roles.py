"""Stage 3: what each column means, and from that what kind of table it is."""

from upms.io.sheets import headers, vocabulary
from upms.io.sheets.headers import role_of, terms, words
from upms.io.sheets.names import key_of
from upms.io.sheets.options import Options
from upms.io.sheets.table import Column, Table
from upms.io.sheets.tables import is_value

MEASURES = ("duration", "speed", "piece_time")
_OF_JOBS = ("duration", "piece_time", "quantity", "due", "release", "weight")
_TITLE_WORDS = {
    "breaks": terms(vocabulary.BREAK_SHEETS),
    "shifts": terms(vocabulary.SHIFT_SHEETS),
    "notes": terms(vocabulary.NOTE_SHEETS),
}


def interpret(table: Table, options: Options) -> Table:
    """The table, turned if its records run across, with its kind and its columns' roles."""
    if not table.columns:
        table.kind = "ignore"
        return table
    table.topic = _topic(table, options)
    assign_roles(table, options)
    if table.topic != "ignore" and _runs_across(table, options):
        is_by_machine = table.columns[0].role == "machine" and not _label_roles(table, options)
        table = table.turned()
        assign_roles(table, options)
        if is_by_machine:
            table.columns[0].role = None
    table.kind = _kind(table)
    return table


def assign_roles(table: Table, options: Options) -> None:
    for column in table.columns:
        column.is_mapped = options.mapped(column.header) is not None
        column.role = options.mapped(column.header) or role_of(column.header)


def has_values(column: Column) -> bool:
    return any(map(is_value, column.cells))


def has_numbers(table: Table) -> bool:
    """Whether an unknown column holds numbers, other than the labels of the rows."""
    return any(has_values(column) for column in table.columns[1:] if column.role is None)


def _topic(table: Table, options: Options) -> str | None:
    headings = {headers.fold(column.header) for column in table.columns}
    for title in table.titles:
        if headers.fold(title) not in headings and (role := options.mapped(title)):
            return role
    if headers.fold(table.sheet.name) in _TITLE_WORDS["notes"]:
        return "notes"
    for title in table.titles[: -1 if len(table.titles) > 1 else None]:
        found = words(title)
        named = headers.role_in(found)
        named |= {topic for topic, known in _TITLE_WORDS.items() if known & set(found)}
        if headers.is_per_piece(title):
            return "piece_time"
        if headers.period_of(title):
            named.add("speed")
        order = ("setup", "breaks", "piece_time", "speed", "duration", "job", "shifts", "machine")
        if topic := next((role for role in (*order, "notes") if role in named), None):
            return topic
    return None


def _label_roles(table: Table, options: Options) -> set[str | None]:
    labels = table.columns[0].texts()[:200]
    found = {options.mapped(label) or role_of(label) for label in labels if len(label) > 1}
    return found & {*_OF_JOBS, "speed", "ready", "machine_time"}


def _runs_across(table: Table, options: Options) -> bool:
    corner, *others = table.columns
    if not others or not corner.cells or _is_matrix(table) or corner.role == "from":
        return False
    named = [c for c in others if c.role not in (None, "ignore")]
    if len(named) > len(others) / 4 or any(headers.is_numbered_machine(c.header) for c in others):
        return False
    if roles := _label_roles(table, options):
        # One job that happens to be called Work must not turn the table.
        texts = corner.texts()[:200]
        known = sum(bool(role_of(t)) or headers.is_numbered_machine(t) for t in texts)
        is_numbered = all(is_value(column.header) for column in others)
        is_mapped = any(map(options.mapped, texts))
        return (
            bool(roles & {"due", "release"}) or is_numbered or is_mapped or known > len(texts) / 2
        )
    if not any(map(has_values, others)):
        return False
    if corner.role == "machine":
        return not named and (len(others) > 1 or table.topic in MEASURES)
    labels = [headers.machine_in(label)[0] for label in corner.texts()[:200]]
    # L1 and L2 are lots as often as lines.
    return all(headers.is_numbered_machine(n) and not n[1:].isdigit() for n in labels) or all(
        n[:1] in "Mm" and n[1:].isdigit() for n in labels
    )


def _is_matrix(table: Table) -> bool:
    """Whether the same names run down and across."""
    columns = table.columns[1:] if table.columns[0].role == "machine" else table.columns
    if len(columns) < 3:
        return False
    corner, *others = columns
    across = {key_of(column.header) for column in others if column.header}
    shared = across & set(map(key_of, corner.texts()[:5000]))
    if len(shared) < max(2, len(across) / 2):
        return False
    return table.topic == "setup" or corner.role == "from" or not all(map(is_value, shared))


def _kind(table: Table) -> str:
    has = {column.role for column in table.columns}
    corner = table.columns[0]
    if table.topic == "ignore" or (table.topic == "notes" and len(has - {None, "ignore"}) < 2):
        return "ignore"
    if _is_matrix(table):
        return "setup matrix"
    if table.topic == "setup" and len(table.having("job", "family")) == 2 and "from" not in has:
        before, after = table.having("job", "family")
        if before.role == after.role:
            before.role, after.role = "from", "to"
            return "setup list"
    if "from" in has and "to" not in has and len(table.columns) > 2:
        unnamed = [column for column in table.columns if column.header.lower() in ("a", "à")]
        if unnamed and not has_values(unnamed[0]):  # Spanish, French and Italian for "to"
            unnamed[0].role = "to"
            has.add("to")
    is_span = has & {"start", "from"} and has & {"end", "to", "duration"}
    if {"from", "to"} <= has and table.topic not in ("breaks", "shifts"):
        if has & {"setup", "duration"} or any(map(has_values, table.having(None))):
            return "setup list"
        if table.topic == "setup":
            return "setup list"
    if is_span and (table.topic == "breaks" or not has & {"job", "family"}):
        return "breaks"
    if "from" in has and len(table.columns) > 1:
        return "setup matrix"
    is_nameless = all(headers.is_identifier(column.header) for column in table.having("job"))
    if is_nameless and not has & {*_OF_JOBS, "setup"}:
        is_fleet = table.topic == "machine" and not has_numbers(table)
        if "machine" in has and not (has >= {"family", "speed"} and _repeats(table)):
            is_pairs = "family" in has and (_repeats(table) or len(has) == 2)
            return "pairs" if is_pairs and table.topic != "machine" else "machines"
        if corner.role in ("job", None) and (is_fleet or has & {"speed", "ready"}):
            corner.role = "machine"
            return "machines"
    if has & {"job", "family"}:
        return "jobs" if "job" in has else "families"
    if table.topic == "setup" and len(table.columns) > 2:
        return "setup matrix"
    if has & set(_OF_JOBS) or any(map(has_values, table.columns)) or len(table.columns) > 2:
        return "unkeyed"
    return "ignore"


def _repeats(table: Table) -> bool:
    """Whether it may list pairs of a machine and a family."""
    machines = table.having("machine")[0].cells
    return len(set(machines)) < len(machines) or table.topic != "machine"
