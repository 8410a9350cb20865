"""The machines, and which of them each job may use."""

import re

import numpy as np
from numpy.typing import NDArray

from upms.io.sheets.amounts import is_blank
from upms.io.sheets.headers import fold, terms
from upms.io.sheets.jobs import Jobs
from upms.io.sheets.machine_columns import YES
from upms.io.sheets.names import Names, key_of, unique_names
from upms.io.sheets.options import Options
from upms.io.sheets.sheet import require_size, text_of
from upms.io.sheets.table import Column, Table
from upms.io.sheets.vocabulary import ALL_MACHINES

_ALL = terms(ALL_MACHINES) | {"*"}


def listed_machines(tables: list[Table]) -> tuple[Table | None, Names | None]:
    """The table of machines and its names, if there is one."""
    if not tables:
        return None, None
    table, *more = tables
    if more:
        more[0].refuse(
            f"{table.sheet.place} lists the machines too; join the two, "
            f'or skip this with --map "{more[0].sheet.name}=ignore"'
        )
    for column in table.columns:
        if column.role in ("release", "start", "from"):
            column.role = "ready"
        elif column.role in ("job", "family"):
            column.role = "ignore"
        elif column.role not in (None, "machine", "speed", "ready", "ignore"):
            column.refuse(
                None,
                f"its meaning for a machine is unclear; add {column.option('speed')} "
                f"or {column.option('ignore')}",
            )
    for role in ("machine", "speed", "ready"):
        for column in table.having(role)[1:]:
            column.refuse(None, f"another column gives the {role}; add {column.option('ignore')}")
    names = unique_names(table.having("machine")[0], "machine")
    if not names:
        table.refuse("no machine is listed; add one")
    return table, Names(names)


def all_machines(jobs: Jobs, listed: Names | None, options: Options) -> Names:
    columns = jobs.having("machine_time") or jobs.having("machine_mark")
    seen = set()
    for column in columns:
        if key_of(column.machine) in seen:
            column.refuse(None, f"a second machine is named {column.machine!r}; rename one")
        seen.add(key_of(column.machine))
    machines = listed or (Names(column.machine for column in columns) if columns else None)
    count = options.machines
    if machines is None:
        machines = _from_lists(jobs.only("machine"), count)
    if machines is None:
        jobs.table.refuse(
            "the file does not say how many machines there are; give the count with --machines N"
        )
    if count not in (None, len(machines.listed)):
        single = len(columns) == 1
        other = f", or if that is a duration add {columns[0].option('duration')}" if single else ""
        jobs.table.refuse(
            f"--machines is {count}, but the file names {len(machines.listed)} "
            f"({', '.join(machines.listed):.80}); list them all in a table of machines, or leave "
            f"the option out{other}"
        )
    return machines


def _from_lists(column: Column | None, count: int | None) -> Names | None:
    cells = dict.fromkeys(column.texts()) if column else {}
    named = Names((name for cell in cells for name in _split(cell, None)), merge=True)
    if count is None or len(named.listed) == count:
        order = sorted(named.listed, key=lambda name: int(name[:9]) if name.isdecimal() else 0)
        return Names(order) if order else None
    numbered = Names(f"M{k + 1}" for k in range(count))
    fits = all(name.isdecimal() or numbered.find(name) >= 0 for name in named.listed)
    return numbered if fits else named


def _split(text: str, machines: Names | None) -> list[str]:
    """No name at all means every machine."""
    if machines is not None and machines.find(text) >= 0:
        return [text]
    if is_blank(text) or fold(text) in _ALL:
        return []
    if text[0] + text[-1] in ("[]", "()", "{}"):
        text = text[1:-1]
    names: list[str] = []
    for part in re.split(r"[,;|\n]| [/+&] | or ", text):
        part = part.strip(" '\"")
        pieces = part.replace("/", " ").split()
        if machines is None or machines.find(part) < 0:
            is_list = all(re.fullmatch(r"[A-Za-z]{0,2}\d+", piece) for piece in pieces)
            if is_list or (machines and machines.count_known(pieces) == len(pieces)):
                names += pieces
                continue
        names.append(part)
    return names


def machines_in(column: Column, machines: Names) -> list[list[int]]:
    """For each cell the machines that it names; all of them if it is blank."""
    texts = column.texts()
    lists = {text: _split(text, machines) for text in dict.fromkeys(texts)}
    names = {name for listed in lists.values() for name in listed}
    places = {name: machines.find(name) for name in names}
    count = len(machines.listed)
    if names and max(places.values()) < 0 and all(n.isdecimal() and len(n) < 9 for n in names):
        numbers = set(map(int, names))
        first = 0 if 0 in numbers else 1
        if first and count not in numbers:
            column.refuse(None, "these numbers may count machines from 0 or 1; write their names")
        places = {n: int(n) - first if int(n) - first < count else -1 for n in names}
    known = {}
    for text, listed in lists.items():
        if text == "[]":
            column.refuse(texts.index(text), "the list of machines is empty; name at least one")
        for name in listed:
            if places[name] < 0:
                column.refuse(texts.index(text), _unknown(name, machines))
        known[text] = [places[name] for name in listed] or list(range(count))
    return [known[text] for text in texts]


def position_of(column: Column, machines: Names) -> int:
    """Of the machine that a column is about."""
    if (position := machines.find(column.machine)) < 0:
        column.refuse(None, _unknown(column.machine, machines))
    return position


def _unknown(name: str, machines: Names) -> str:
    return (
        f"there is no machine {name!r:.40}{machines.suggestion(name)}; "
        f"use one of {', '.join(machines.listed[:20]):.120}"
    )


def allowed(jobs: Jobs, machines: Names) -> NDArray[np.bool_] | None:
    """(jobs, machines), or None if nothing is ruled out."""
    column, marks = jobs.only("machine"), jobs.having("machine_mark")
    if column is None and not marks:
        return None
    require_size(jobs.count, len(machines.listed))
    fits = np.full((jobs.count, len(machines.listed)), column is None)
    for job, places in enumerate(machines_in(column, machines) if column else ()):
        for place in places:
            fits[job, place] = True
    for mark in marks:
        is_yes = {
            cell: fold(text_of(cell)) in YES and not is_blank(cell) for cell in set(mark.cells)
        }
        fits[:, position_of(mark, machines)] &= np.array([is_yes[c] for c in mark.cells], bool)
    return None if fits.all() else fits
