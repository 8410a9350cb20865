"""Release dates, due dates, weights, ready times and breaks."""

from typing import Any

import numpy as np

from upms.io.sheets import amounts, fleet
from upms.io.sheets.clock import Clock
from upms.io.sheets.jobs import Jobs
from upms.io.sheets.names import Names
from upms.io.sheets.sheet import require_size
from upms.io.sheets.table import Column, Table


def timing_arguments(
    jobs: Jobs, ready: Column | None, breaks: list[Table], machines: Names, clock: Clock
) -> dict[str, Any]:
    release, due, weight = jobs.only("release"), jobs.only("due"), jobs.only("weight")
    spans = [column for table in breaks for column in table.having("start", "from", "end", "to")]
    clock.settle_origin([c for c in (release, ready) if c], [due, *spans] if due else spans)
    arguments: dict[str, Any] = {}
    for name, column in (("release", release), ("ready", ready)):
        if column:
            arguments[name] = np.fmax(clock.moments(column), 0)
    if due:
        arguments["due"] = clock.moments(due, is_end=True)
    if weight:
        arguments["weight"] = np.nan_to_num(amounts.numbers(weight, clock.options), nan=1)
    if breaks:
        arguments["breaks"] = [[] for _ in machines.listed]
        for table in breaks:
            _add_breaks(table, arguments["breaks"], machines, clock)
    return arguments


def _add_breaks(table: Table, breaks: list[list[Any]], machines: Names, clock: Clock) -> None:
    if table.topic == "shifts":
        table.refuse(
            "these may be working hours or breaks; list the times when machines stand still, and "
            f'add --map "{table.sheet.name}=breaks", or skip it with "{table.sheet.name}=ignore"'
        )
    first = table.having("start", "from")[0]
    last = table.first("end", "to") or table.having("duration")[0]
    for column in table.having(None):
        if column.header and any(str(cell)[:1].isdigit() for cell in column.cells):
            column.refuse(
                None,
                "its meaning for a break is unclear; put the date in the start and the end, "
                f"or add {column.option('ignore')}",
            )
    starts = clock.moments(first)
    is_length = last.role == "duration"
    ends = starts + clock.durations(last) if is_length else clock.moments(last, is_end=True)
    machine = table.first("machine")
    if machine is None:
        for column in table.having(None, "job"):
            if machines.count_known(column.texts()):
                column.refuse(None, f"if these are machines, add {column.option('machine')}")
    require_size(len(starts), len(breaks))
    places = fleet.machines_in(machine, machines) if machine else None
    for i, (start, end) in enumerate(zip(starts.tolist(), ends.tolist(), strict=True)):
        if not start <= end:
            last.refuse(i, "a break needs a start and a later end; correct it, or remove the row")
        if end > max(start, 0):
            for k in places[i] if places else range(len(breaks)):
                breaks[k].append((max(start, 0), end))
