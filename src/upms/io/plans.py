"""Reads a plan of any format, and matches its names with a problem's."""

import logging
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from pathlib import Path

import numpy as np

from upms._files import FilePath, as_path
from upms._replan import NamedPlan
from upms.errors import InputError
from upms.io import plan_json, plan_table
from upms.io.plan_entry import Entry
from upms.io.plan_times import without_rounding
from upms.io.source import opened
from upms.io.text import WORKBOOK_MARKS
from upms.problem import Problem
from upms.schedule import Schedule

_log = logging.getLogger(__name__)

_MOST_FAULTS = 20


def read_plan(path: FilePath, problem: Problem) -> Schedule:
    """A plan in JSON, CSV or a workbook, checked against `problem`.

    Jobs and machines are matched by name, so the plan outlives a reordering of the input. JSON of
    version 2 keeps its times, as does a table of such a plan; any other is timed afresh.
    """
    entries = read_entries(path, problem)
    if not (faults := find_faults(entries, problem)):
        try:
            schedule = as_schedule(entries, problem)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        if not (faults := [broken.words for broken in schedule._broken]):
            return schedule
    more = f"; and {len(faults) - _MOST_FAULTS:,} more" if len(faults) > _MOST_FAULTS else ""
    raise InputError(f"{path}: {'; '.join(faults[:_MOST_FAULTS])}{more}")


def read_entries(given: FilePath, problem: Problem) -> list[Entry]:
    """The plan's lines in running order, with names spelt as in `problem` where it has them."""
    path = as_path(given)
    entries, is_rounded = _parse(path, problem)
    machines, jobs = _Spelling(problem.machines), _Spelling(problem.jobs)
    entries = [x._replace(machine=machines.of(x.machine), job=jobs.of(x.job)) for x in entries]
    if changes := list((machines.changes | jobs.changes).items()):
        shown = ", ".join(f"{old!r:.60} as {new!r:.60}" for old, new in changes[:3])
        more = f" and {len(changes) - 3:,} more" if len(changes) > 3 else ""
        _log.warning("%s: read %s%s", path, shown, more)
    return without_rounding(entries, problem) if is_rounded else entries


def find_faults(entries: list[Entry], problem: Problem) -> list[str]:
    """A message for each job that is unknown, misplaced, doubled or missing."""
    machines = {name: k for k, name in enumerate(problem.machines)}
    jobs = {name: j for j, name in enumerate(problem.jobs)}
    places = defaultdict(list)
    faults = []
    optional = _optional_jobs(problem)
    for machine, job, place, *own in entries:
        if job is None:
            if machine not in machines:
                faults.append(f"{place}: the problem has no machine named {machine!r:.60}")
            continue
        if job not in jobs:
            faults.append(f"{place}: the problem has no job named {job!r:.60}")
            continue
        places[job].append(place)
        if machine is None:
            faults += [f"{place}: job {job!r:.60} has no machine"] * (job not in optional)
        elif machine not in machines:
            faults.append(
                f"{place}: job {job!r:.60} is misplaced: there is no machine named {machine!r:.60}"
            )
        elif not problem._can_run(jobs[job], machines[machine]):
            faults.append(f"{place}: job {job!r:.60} cannot run on {machine!r:.60}")
        elif own[0] is not None and any(time is not None and time < 0 for time in own):
            faults.append(f"{place}: job {job!r:.60} begins before the problem's time zero")
    for job, found in places.items():
        if len(found) > 1:
            times = "twice" if len(found) == 2 else f"{len(found):,} times"
            faults.append(f"job {job!r:.60} is listed {times}: {', '.join(found[:5])}")
    missing = [job for job in jobs if job not in places and job not in optional]
    return faults + [f"job {job!r:.60} is missing" for job in missing]


def _optional_jobs(problem: Problem) -> set[str]:
    if problem.skip_cost is None:
        return set()
    return {problem.jobs[job] for job in np.flatnonzero(problem.skip_cost < np.inf)}


def names_by_machine(entries: list[Entry]) -> dict[str, list[str]]:
    """Each machine's jobs in running order: a `start` for a problem that may have changed."""
    names: dict[str, list[str]] = {}
    for machine, job, *_ in entries:
        if machine is not None:
            names.setdefault(machine, []).extend([] if job is None else [job])
    return names


def as_start(entries: list[Entry]) -> NamedPlan:
    """A `start` with the plan's times, which `now` needs."""
    times = {
        x.job: (np.nan if x.setup_start is None else x.setup_start, x.start)
        for x in entries
        if x.job is not None and x.start is not None
    }
    skipped = frozenset(x.job for x in entries if x.machine is None and x.job is not None)
    return NamedPlan(names_by_machine(entries), times, skipped)


def as_schedule(entries: list[Entry], problem: Problem) -> Schedule:
    """For entries without faults. The rules that the plan breaks are in its `_broken`."""
    names = names_by_machine(entries)
    jobs = {name: j for j, name in enumerate(problem.jobs)}
    sequences = [[jobs[x] for x in names.get(k, [])] for k in problem.machines]
    timed = {x.job: x for x in entries if x.setup_start is not None}
    if not timed:
        return Schedule._as_given(problem, sequences)
    own = [(timed[x].setup_start, timed[x].start) if x in timed else (None, None) for x in jobs]
    return Schedule._as_given(problem, sequences, *np.array(own, dtype=float).T)


def _parse(path: Path, problem: Problem) -> tuple[list[Entry], bool]:
    """The entries, and whether their times are rounded to the second."""
    is_workbook = False
    if path.is_file():
        with suppress(OSError), path.open("rb") as file:  # `opened` names the cause
            is_workbook = file.read(4) in WORKBOOK_MARKS
    if not is_workbook:
        with opened(path) as text:
            if text.lstrip().startswith(("{", "[")) or ".json" in map(
                str.lower, path.suffixes[-2:]
            ):
                return plan_json.parse_entries(text), False
    return plan_table.read_entries(path, problem, is_text=not is_workbook)


class _Spelling:
    """Finds a name again after a change of case or spaces, or a spreadsheet's 7 for 007."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = set(names)
        self.changes: dict[str, str] = {}

    def of(self, name: str | None) -> str | None:
        if name is None or name in self._names:
            return name
        matches = self._by_key.get(_key(name), [])
        if len(matches) != 1:
            return name
        if name.split() != matches[0].split():
            self.changes[name] = matches[0]
        return matches[0]

    @cached_property
    def _by_key(self) -> dict[str | Decimal, list[str]]:
        by_key = defaultdict(list)
        for name in self._names:
            by_key[_key(name)].append(name)
        return by_key


def _key(name: str) -> str | Decimal:
    with suppress(ArithmeticError):
        if "_" not in name and (number := Decimal(name)).is_finite():
            return number
    visible = "".join(char for char in name if unicodedata.category(char) != "Cf")
    return " ".join(unicodedata.normalize("NFC", visible).casefold().split())
