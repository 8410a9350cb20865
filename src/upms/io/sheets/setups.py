"""Setup times, from matrices, from lists, or from a column of the jobs."""

import logging
from typing import Any

import numpy as np
from numpy.typing import NDArray

from upms._checks import Floats
from upms.io.sheets import headers
from upms.io.sheets.amounts import is_blank
from upms.io.sheets.clock import Clock
from upms.io.sheets.jobs import Jobs
from upms.io.sheets.names import Names
from upms.io.sheets.setup_entries import Entries, entries_of
from upms.io.sheets.table import Column, Table
from upms.io.sheets.vocabulary import FIRST_STATES

MOST_SETUPS = 50_000_000
_FIRST = headers.terms(FIRST_STATES)
_log = logging.getLogger("upms")


def setup_arguments(
    jobs: Jobs, tables: list[Table], machines: Names, times: Floats, clock: Clock
) -> tuple[dict[str, Any], list[str] | None]:
    """Arguments of a Problem, and the families' names."""
    own = jobs.only("setup", "job_setup", "family_setup")
    if own and tables:
        own.refuse(None, f"{tables[0].sheet.place} gives setups too; add {own.option('ignore')}")
    entries = [entry for table in tables for entry in entries_of(table, machines)]
    key = next(iter(jobs.having("family")), None)
    if entries:
        key = _key(jobs, entries)
    families, arguments = None, {}
    if key:
        texts = key.texts()
        families = Names(texts, merge=key.role == "family")
        places = {text: families.find(text) for text in set(texts)}
        arguments["family"] = np.array([places[text] for text in texts], dtype=int)
    if entries and key and families:
        arguments |= _from_entries(
            entries, key, families, arguments["family"], machines, times, clock
        )
    elif own:
        if own.role == "setup" and key:
            own.refuse(
                None,
                "this setup may precede every job, or only a change of family; "
                f"say which with {own.option('job_setup')} or {own.option('family_setup')}",
            )
        arguments = _from_column(own, arguments.get("family"), clock)
        families = families if own.role == "family_setup" else None
    if first := jobs.only("first_setup"):
        family = arguments.get("family", np.arange(jobs.count))
        arguments["first_setup"] = _per_family(first, family, clock)
    is_named = families is not None and key is not None and key.role == "family"
    for column in jobs.having("family"):
        if column is not key or not is_named:
            column.role = "ignore"
    if key and key.role == "job":
        del arguments["family"]
    return arguments, families.listed if families and is_named else None


def _key(jobs: Jobs, entries: list[Entries]) -> Column:
    labels = {name for entry in entries for name in entry.after}
    labels |= {name for column in {entry.before for entry in entries} for name in column.texts()}
    key = jobs.best_key(list(labels), entries[0].before.header)
    return key or entries[0].before.refuse(
        None,
        "these setups name none of the jobs or families; correct the names, "
        'or name the jobs\' column with --map "Header=family"',
    )


def _from_entries(
    entries: list[Entries],
    key: Column,
    families: Names,
    family: NDArray[Any],
    machines: Names,
    times: Floats,
    clock: Clock,
) -> dict[str, Any]:
    count = len(families.listed)
    layers = len(machines.listed) if any(entry.machines for entry in entries) else 1
    _require_room(key, layers * count * count)
    # The extra row is for a machine's first job; the extra layer holds for all machines.
    grid = np.full((layers + 1, count + 1, count), np.nan)
    strangers: dict[str, None] = {}
    rows: dict[Column, list[int]] = {}
    for entry in entries:
        if entry.before not in rows:
            rows[entry.before] = [_row(name, families, strangers) for name in entry.before.texts()]
        places = {name: families.find(name) for name in set(entry.after)}
        strangers |= dict.fromkeys(name for name, place in places.items() if place < 0)
        values = clock.durations(_without_crosses(entry.times)).tolist()
        for i, (row, name, value) in enumerate(
            zip(rows[entry.before], entry.after, values, strict=True)
        ):
            if row < 0 or places[name] < 0 or value != value:
                continue
            chosen = entry.machines[i] if entry.machines else [layers]
            for layer in [layers] if len(chosen) == layers > 1 else chosen:
                if (earlier := grid[layer, row, places[name]]) == earlier != value:
                    entry.times.refuse(
                        i,
                        f"this change to {name!r:.40} already has another time; remove one, "
                        "or name each table's machine in its title or in a Machine column",
                    )
                grid[layer, row, places[name]] = value
    grid = np.where(np.isnan(grid[:-1]), grid[-1], grid[:-1])
    between, first = grid[:, :-1], grid[:, -1]
    if clock.options.unlisted_setup is None:
        _require_all_pairs(between, key, families, family, machines, times, entries, strangers)
    if strangers:
        _log.info("Setups: no job uses %.200s", ", ".join(list(strangers)[:20]))
    unlisted = (1 - np.eye(count)) * (clock.options.unlisted_setup or 0)
    between = np.where(np.isnan(between), unlisted, between)
    arguments = {"setup": between if layers > 1 else between[0]}
    if not np.isnan(first).all():
        arguments["first_setup"] = np.nan_to_num(first if layers > 1 else first[0])
    return arguments


def _without_crosses(column: Column) -> Column:
    if {"x", "X"} & set(column.cells):
        return column.take([-1 if cell in ("x", "X") else i for i, cell in enumerate(column.cells)])
    return column


def _row(name: str, families: Names, strangers: dict[str, None]) -> int:
    if (row := families.find(name)) >= 0:
        return row
    if is_blank(name) or headers.fold(name) in _FIRST:
        return len(families.listed)
    strangers[name] = None
    return -1


def _require_all_pairs(
    between: Floats,
    key: Column,
    families: Names,
    family: NDArray[Any],
    machines: Names,
    times: Floats,
    entries: list[Entries],
    strangers: dict[str, None],
) -> None:
    """Of the changes that could happen: an unlisted one must not come free."""
    count, is_shared = len(families.listed), len(between) == 1
    for k in range(1 if is_shared and times.ndim == 1 else len(machines.listed)):
        runs = np.zeros(count, dtype=bool)
        runs[family[~np.isnan(times[:, k])] if times.ndim == 2 else family] = True
        is_listed = ~np.isnan(between[0 if is_shared else k])
        is_missing = ~is_listed & np.outer(runs, runs) & ~np.eye(count, dtype=bool)
        if not is_missing.any():
            continue
        source = entries[0].times.table.sheet.place
        remedy = "or set the time of all unlisted pairs with --unlisted-setup TIME"
        ever = np.asarray((~np.isnan(between)).any(axis=0))
        is_absent = runs & ~ever.any(axis=0) & ~ever.any(axis=1)
        if is_absent.any():
            name = families.listed[int(is_absent.argmax())]
            present = [n for n, gone in zip(families.listed, is_absent, strict=True) if not gone]
            near = Names([*strangers, *present]).suggestion(name)
            key.refuse(
                key.texts().index(name),
                f"{name!r:.40} has no setups in {source}{near}; correct the name, {remedy}",
            )
        before, after = (families.listed[i] for i in divmod(int(is_missing.argmax()), count))
        where = "" if is_shared else f" on {machines.listed[k]!r}"
        entries[0].times.table.refuse(
            f"the setup from {before!r:.40} to {after!r:.40}{where} is not listed; add it, {remedy}"
        )


def _from_column(column: Column, family: Any, clock: Clock) -> dict[str, Any]:
    """Setups that depend only on what comes next, and so also precede a machine's first job."""
    if column.role == "family_setup":
        if family is None:
            column.refuse(None, 'the jobs have no family; name it with --map "Header=family"')
        times = _per_family(column, family, clock)
    else:
        times, family = np.unique(np.nan_to_num(clock.durations(column)), return_inverse=True)
    _require_room(column, len(times) ** 2)
    between = np.tile(times, (len(times), 1))
    if column.role == "family_setup":
        np.fill_diagonal(between, 0)
    return {"family": family, "setup": between, "first_setup": times}


def _per_family(column: Column, family: NDArray[Any], clock: Clock) -> Floats:
    values = np.nan_to_num(clock.durations(column))
    times = np.zeros(family.max(initial=-1) + 1)
    times[family[::-1]] = values[::-1]
    if (differs := times[family] != values).any():
        column.refuse(int(differs.argmax()), "this family has another setup above; make them agree")
    return times


def _require_room(column: Column, size: int) -> None:
    if size > MOST_SETUPS:
        column.refuse(None, f"{size:,} setups is past the limit of {MOST_SETUPS:,}; use families")
