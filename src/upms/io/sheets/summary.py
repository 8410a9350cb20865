"""Tells the user what each table and column became."""

import logging

from upms.io.sheets.table import Column, Table

_log = logging.getLogger("upms")
_MOST_NAMES = 6
_MEANINGS = {"duration": "times", "speed": "rates", "piece_time": "piece times"}
UNUSED = (None, "ignore", "priority", "capacity")


def describe(table: Table) -> None:
    name = table.sheet.path.name if table.sheet.delimiter else f"Sheet {table.sheet.name!r}"
    if table.kind == "ignore":
        is_whole = table.topic in ("notes", "ignore")
        _log.info("%s: ignored%s", name, "" if is_whole else f" from row {table.header_row + 1}")
        return
    if table.kind == "setup matrix":
        _log.info("%s: setups, from each row to each column", name)
        return
    groups: dict[str, list[str]] = {}
    for column in table.columns:
        groups.setdefault(_meaning(column, table), []).append(column.header or "(no header)")
    ignored = groups.pop("", None)
    parts = [f"{_listed(names)} = {meaning}" for meaning, names in groups.items()]
    parts += [f"ignored {_listed(ignored)}"] if ignored else []
    _log.info("%s (%s): %s", name, table.kind, "; ".join(parts))
    for column in table.having("priority"):
        _log.warning(
            "%r is not used, as it may run either way; if more means more urgent, add %s",
            column.header,
            column.option("weight"),
        )


def _meaning(column: Column, table: Table) -> str:
    if column.role == "machine_time":
        return f"{_MEANINGS.get(column.measure, 'times')} per machine"
    if column.role == "machine_mark":
        return "allowed machines"
    is_stray = column.role in ("start", "end") and table.kind != "breaks"
    return "" if column.role in UNUSED or is_stray else str(column.role).replace("_", " ")


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(f"{name!r:.40}" for name in names[:_MOST_NAMES]) + more
