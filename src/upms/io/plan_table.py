"""Finds a plan in a workbook or a CSV file, whether upms or a person wrote it."""

import logging
import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from upms.errors import InputError
from upms.io.plan_entry import Entry
from upms.io.plan_headers import PLAN_SHEET, left_out_label, restore, role_of
from upms.io.plan_times import parse_time, time_of
from upms.io.problem_json import version_of
from upms.io.sheets.cells import read_sheets
from upms.io.sheets.sheet import text_of
from upms.problem import Problem

_log = logging.getLogger(__name__)

_HEADER_ROWS = 50
Rows = Sequence[Sequence[Any]]


def read_entries(path: Path, problem: Problem, *, is_text: bool) -> tuple[list[Entry], bool]:
    """The jobs in running order, then those left out; and whether their times are rounded."""
    sheets = read_sheets(path)
    named = [sheet for sheet in sheets if sheet.name.strip().lower() == PLAN_SHEET.lower()]
    tables = {sheet.name: _Table(path, sheet.rows, problem, is_text) for sheet in named or sheets}
    plans = {name: plan for name, t in tables.items() if (plan := t.by_job()) is not None}
    plans = plans or {name: plan for name, t in tables.items() if (plan := t.by_machine())}
    if len(plans) > 1:
        raise InputError(
            f"{path}: the sheets {', '.join(map(repr, plans))} each hold a plan; "
            f"name the right one {PLAN_SHEET!r}"
        )
    if not plans:
        raise InputError(
            f"{path}: no plan was found; it needs the columns Machine and Job, "
            "or a column of jobs under each machine's name"
        )
    name, entries = plans.popitem()
    return entries, tables[name].is_rounded


class _Table:
    def __init__(self, path: Path, rows: Rows, problem: Problem, is_text: bool) -> None:
        self._problem = problem
        self._path = path
        self._rows = rows
        self._is_text = is_text
        self.is_rounded = False  # as dates and clock times are, to the second

    def by_job(self) -> list[Entry] | None:
        """A row per job. A blank machine is the one above."""
        for top, header in enumerate(self._rows[:_HEADER_ROWS]):
            roles = [role_of(cell) for cell in header]
            if "machine" in roles and "job" in roles:
                return self._entries(top, roles)
        return None

    def by_machine(self) -> list[Entry]:
        """A column of jobs under each machine's name."""
        known = {name.strip().casefold() for name in self._problem.machines}
        for top, header in enumerate(self._rows[:_HEADER_ROWS]):
            names = [self._name(top, column) for column in range(len(header))]
            is_machine = [name.casefold() in known for name in names if name]
            if sum(is_machine) > len(is_machine) / 2:
                return [
                    Entry(self._name(top, column), job, f"row {row + 1}")
                    for row in range(top + 1, len(self._rows))
                    for column in range(len(self._rows[row]))
                    if (job := self._name(row, column))
                ]
        return []

    def _entries(self, top: int, roles: list[str | None]) -> list[Entry]:
        machine_column, job_column = (self._column(top, roles, x) for x in ("machine", "job"))
        entries: dict[int, Entry] = {}
        machine = None
        for row in range(top + 1, len(self._rows)):
            machine = self._name(row, machine_column) or machine
            if job := self._name(row, job_column):
                entries[row] = Entry(machine, job, f"row {row + 1}")
        blanks = [row for row in entries if not self._name(row, machine_column)]
        if blanks and entries[blanks[0]].machine:
            self._tell(f"a blank machine, as in row {blanks[0] + 1}, is read as the one above")
        label = left_out_label(self._problem.machines)
        left_out = [
            entries.pop(row)._replace(machine=None)
            for row, entry in list(entries.items())
            if str(entry.machine).casefold() == label
        ]
        entries = {row: entries[row] for row in self._running_order(top, roles, entries)}
        return [*self._with_times(top, roles, entries), *left_out]

    def _with_times(
        self, top: int, roles: list[str | None], entries: dict[int, Entry]
    ) -> list[Entry]:
        """A plan whose jobs have left the order of their starts has no times."""
        if "start" not in roles:
            return list(entries.values())
        keeps_times = version_of(self._problem) > 1 or "keep times" in roles

        def times(role: str) -> dict[int, float]:
            column, display = roles.index(role), self._problem.display
            header = self._rows[top][column]
            found = {row: time_of(self._cell(row, column), header, display) for row in entries}
            return {row: time for row, time in found.items() if time is not None}

        starts = times("start")
        if len(starts) < len(entries) or not _is_in_order(entries, starts):
            if keeps_times:
                self._tell("its starts are blank, unclear or out of order, so it is timed afresh")
            return list(entries.values())
        cells = (parse_time(self._cell(row, roles.index("start"))) for row in entries)
        self.is_rounded = any(isinstance(cell, datetime | timedelta) for cell in cells)
        setup_starts = times("setup start") if "setup start" in roles else {}
        return [
            entry._replace(
                setup_start=setup_starts.get(row, math.nan) if keeps_times else None,
                start=starts[row],
            )
            for row, entry in entries.items()
        ]

    def _column(self, top: int, roles: list[str | None], role: str) -> int:
        columns = [column for column, found in enumerate(roles) if found == role]
        headers = [str(self._rows[top][column]).strip() for column in columns]
        exact = [c for c, header in zip(columns, headers, strict=True) if header.lower() == role]
        if len(exact or columns) > 1:
            raise InputError(
                f"{self._path}, row {top + 1}: {' and '.join(map(repr, headers))} could each be "
                f"the {role}; leave one column headed {role.title()!r}"
            )
        return (exact or columns)[0]

    def _running_order(
        self, top: int, roles: list[str | None], entries: dict[int, Entry]
    ) -> list[int]:
        role = next((role for role in ("position", "start") if role in roles), None)
        if role is None:
            return list(entries)
        column = self._column(top, roles, role)
        ranks = {row: x for row in entries if (x := _rank(self._cell(row, column))) is not None}
        # Whoever edits a plan from upms moves rows, and leaves their old times in them.
        is_ours = role == "start" and "end" in roles and "processing" in roles
        if len(ranks) < len(entries):
            row = min(entries.keys() - ranks.keys())
            if role == "position":
                raise InputError(f"{self._path}, row {row + 1}: the position must be a number")
            if not is_ours and (text := self._name(row, column)):
                raise InputError(
                    f"{self._path}, row {row + 1}: the start {text!r:.40} is unclear; write it as "
                    "a plain number or as 2027-03-15 06:00, or add a Position column"
                )
            self._tell(f"row {row + 1} has no readable start, so jobs run in the order of the rows")
        elif not _is_in_order(entries, ranks):
            if not is_ours:
                self._tell(f"jobs run in the order of their {role}, not of the rows")
                return sorted(entries, key=ranks.__getitem__)
            self._tell("jobs run in the order of the rows; to follow Start instead, sort by it")
        return list(entries)

    def _cell(self, row: int, column: int) -> Any:
        cells = self._rows[row]
        return cells[column] if column < len(cells) else ""

    def _name(self, row: int, column: int) -> str | None:
        if not (text := text_of(self._cell(row, column))):
            return None
        return restore(text) if self._is_text else text

    def _tell(self, message: str) -> None:
        _log.warning("%s: %s", self._path, message)


def _is_in_order(entries: dict[int, Entry], ranks: dict[int, float]) -> bool:
    latest: dict[str, float] = {}
    for row, entry in entries.items():
        machine = str(entry.machine).strip().casefold()
        if ranks[row] < latest.get(machine, ranks[row]):
            return False
        latest[machine] = ranks[row]
    return True


def _rank(cell: Any) -> float | None:
    """A number that sorts like the cell, unless its spelling could mean two things."""
    when = parse_time(cell)
    if isinstance(when, datetime):
        when = when - datetime.min
    return when.total_seconds() if isinstance(when, timedelta) else when
