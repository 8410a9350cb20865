"""Brings setup matrices and setup lists to one form."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass

from upms.io.sheets import fleet, headers
from upms.io.sheets.names import Names
from upms.io.sheets.roles import has_values
from upms.io.sheets.table import Column, Table

_log = logging.getLogger("upms")


@dataclass
class Entries:
    """A column of setups, with what each changes from and to, and on which machines."""

    before: Column
    after: list[str]
    times: Column
    machines: list[list[int]] | None


def entries_of(table: Table, machines: Names) -> Iterator[Entries]:
    machine = table.first("machine")
    if table.kind == "setup matrix":
        machine = machine if machine in table.columns[:2] else None
        before, *columns = [c for c in table.columns if c is not machine]
        columns = [c for c in columns if c.header and not (c.is_mapped and c.role == "ignore")]
        columns = [c for c in columns if not c.is_apart or has_values(c)]
    else:
        before, columns = table.having("from")[0], _time_columns(table, machines)
    size = len(before.cells)
    places = fleet.machines_in(machine, machines) if machine else None
    if places is None and (titled := _machine_in_title(table, machines)) is not None:
        places = [[titled]] * size
    for column in columns:
        if table.kind == "setup matrix":
            column.role = "setup"
            yield Entries(before, [column.header] * size, column, places)
        else:
            own = [[fleet.position_of(column, machines)]] * size if column.machine else places
            yield Entries(before, table.having("to")[0].texts(), column, own)


def _time_columns(table: Table, machines: Names) -> list[Column]:
    for column in table.having(None):
        name = headers.machine_in(column.header)[0]
        if machines.find(name) >= 0:
            column.role, column.machine = "setup", name
    columns = table.having("setup") or table.having("duration")
    columns = columns or [column for column in table.having(None) if has_values(column)]
    if not table.columns[0].cells:
        return []
    if not columns or (len(columns) > 1 and not all(column.machine for column in columns)):
        table.refuse(
            'one column must hold the setup time; name it with --map "Header=setup", '
            'and others with --map "Header=ignore"'
        )
    for column in columns:
        column.role = "setup"
    return columns


def _machine_in_title(table: Table, machines: Names) -> int | None:
    for title in (table.columns[0].header, *table.titles):
        found = headers.words(headers.split_unit(title)[0])
        runs = {"".join(found[i:k]) for k in range(len(found) + 1) for i in range(k)}
        named = [name for name in machines.listed if headers.fold(name) in runs]
        if named:
            _log.info("%s: these setups are for %s", title, max(named, key=len))
            return machines.find(max(named, key=len))
    return None
