"""Reads what each change takes or costs, and whether it is allowed, from matrices and lists."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from upms._checks import Floats
from upms.io.sheets import headers
from upms.io.sheets.assemble import amounts
from upms.io.sheets.assemble.clock import Clock
from upms.io.sheets.assemble.fleet import Fleet
from upms.io.sheets.names import Names, key_of
from upms.io.sheets.part import Field, Part
from upms.io.sheets.questions import Answer
from upms.io.sheets.table import Column
from upms.io.sheets.values import is_blank, is_forbidding

MOST_SETUPS = 50_000_000
JOINS = [Answer("if they add up", "changeovers", "sum")]
JOINS += [Answer("if the longest counts", "changeovers", "max")]


@dataclass
class _Entries:
    """A column of values, with what each changes from and to, and on which machines."""

    before: Column
    after: list[str]
    column: Column
    values: Floats
    machines: list[list[int] | None]


def require_room(column: Column, size: int) -> None:
    if size > MOST_SETUPS:
        column.refuse(None, f"{size:,} setups is past the limit of {MOST_SETUPS:,}; use families")


def read_grid(
    parts: list[Part], role: str, families: Names, fleet: Fleet, clock: Clock
) -> tuple[Floats, list[str]] | None:
    """(machines or 1, families + 1, families), and the names that are no family.

    The last row is for a machine's first job. NaN is not listed, and inf is forbidden.
    """
    entries = [entry for part in parts for entry in _entries(part, role, fleet, clock)]
    if not entries:
        return None
    count = len(families.listed)
    layers = fleet.count if any(any(x is not None for x in e.machines) for e in entries) else 1
    require_room(entries[0].before, layers * count * count)
    grid = np.full((layers + 1, count + 1, count), np.nan)  # the last layer is for all machines
    strangers: dict[str, None] = {}
    rows: dict[Column, list[int]] = {}
    for entry in entries:
        if entry.before not in rows:
            rows[entry.before] = [_row(n, entry.before, families) for n in entry.before.texts]
            pairs = zip(entry.before.texts, rows[entry.before], strict=True)
            strangers |= {name: None for name, row in pairs if row < 0}
        places = {name: families.find(name) for name in dict.fromkeys(entry.after)}
        strangers |= {n: None for n, k in places.items() if _row(n, entry.before, families) < 0}
        cells = zip(rows[entry.before], entry.after, entry.values.tolist(), strict=True)
        for i, (row, name, value) in enumerate(cells):
            if row < 0 or places[name] < 0 or value != value:
                continue
            chosen = entry.machines[i]
            for layer in [layers] if chosen is None or len(chosen) == layers > 1 else chosen:
                if (earlier := grid[layer, row, places[name]]) == earlier != value:
                    cause = (
                        f"this change to {name!r:.40} already has another value; remove one, "
                        "or name each table's machine in its title or in a Machine column"
                    )
                    entry.column.refuse(i, cause, *JOINS * (len(parts) > 1 and role == "setup"))
                grid[layer, row, places[name]] = value
    return np.where(np.isnan(grid[:-1]), grid[-1], grid[:-1]), list(strangers)


def _row(name: str, column: Column, families: Names) -> int:
    if (row := families.find(name)) >= 0:
        return row
    is_first = is_blank(name) or headers.is_word(name, "first") or name.lstrip("Jj ") == "0"
    is_first = is_first or column.table.user_map.of_label(name) == "first_setup"
    return len(families.listed) if is_first else -1


def _entries(part: Part, role: str, fleet: Fleet, clock: Clock) -> Iterator[_Entries]:
    before, after, size = part.first("from"), part.first("to"), part.table.size
    if before is None or (after is None and part.kind == "setup list"):
        part.table.refuse("setups need a column for what runs before, and one for what runs after")
    places = machines_of(part, fleet, clock)
    fields = part.having(role)
    is_banning = part.table.mapped == "forbidden" or _is_negative(part)
    if after and not part.having("setup", "setup_cost", "possible"):
        if not is_banning:
            part.table.refuse("these setups have no times", part.table.answer("forbidden"))
        if role == "possible":
            yield _Entries(
                before.column,
                list(after.column.texts),
                before.column,
                np.full(size, np.inf),
                places,
            )
    for field in fields:
        column = field.column
        if role == "possible":
            is_ban = headers.says(column.header, "negative") if after else is_banning
            is_yes = amounts.marks(column, blank=bool(after) and not is_ban)
            values = np.where(is_yes == is_ban, np.inf, np.nan)
        else:
            values = _values(field, clock)
        own = [fleet.find(field.subject, column)] * size if field.subject else places
        names = list(after.column.texts) if after else [column.header] * size
        for i, text in enumerate(column.texts if column.plain is None else ()):
            if text.lower() in ("inf", "∞") and key_of(names[i]) != key_of(before.column.texts[i]):
                values[i] = np.inf
        yield _Entries(before.column, names, column, values, list(own))


def _is_negative(part: Part) -> bool:
    texts = [part.table.columns[0].header, *part.table.headings]
    return any(headers.says(text, "negative") for text in texts)


def _values(field: Field, clock: Clock) -> Floats:
    """A cross or a bare "no" says too little, so it counts as not listed."""
    column, banned = field.column, []
    if column.plain is None:
        texts = {cell for cell in column.cells if isinstance(cell, str) and not cell[:1].isdigit()}
        bans = set(filter(is_forbidding, texts))
        vague = {t for t in texts if t in ("x", "X") or headers.is_word(t, "no")}
        banned = [i for i, cell in enumerate(column.cells) if cell in bans]
        cells = ["" if cell in bans or cell in vague else cell for cell in column.cells]
        field = replace(field, column=replace(column, cells=cells))
    is_time = field.role == "setup"
    values = clock.durations(field) if is_time else amounts.prices(field.column, clock.options)
    values = values.copy()
    values[banned] = np.inf
    return values


def machines_of(part: Part, fleet: Fleet, clock: Clock) -> list[list[int] | None]:
    """For each row: by its column of machines, or else by a name in the table's title."""
    if machine := part.first("machine"):
        return fleet.lists_in(machine.column)
    for title in (part.table.columns[0].header, *part.table.titles):
        found = headers.words(headers.split_unit(title)[0])
        runs = {"".join(found[i:k]) for k in range(len(found) + 1) for i in range(k)}
        if named := [name for name in fleet.known.listed if headers.fold(name) in runs]:
            name = max(named, key=len)
            clock.remarks.notes.append(f"{title}: this table is for {name}")
            return [fleet.find(name, part.table.columns[0])] * part.table.size
    return [None] * part.table.size
