"""A result as JSON, and such a plan read back."""

import json
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from upms._files import FilePath, write_whole
from upms.errors import InputError
from upms.io.json_document import compact, parse_document
from upms.io.plan_entry import Entry
from upms.result import Result
from upms.schedule import Schedule

FORMAT = "upms-plan"
VERSION = 1


def format_plan(result: Result) -> Iterator[str]:
    """The plan's JSON in pieces, a job a line. It is ASCII, so any terminal passes it intact."""
    summary = {
        "format": FORMAT,
        "version": VERSION,
        "objective": result.objective,
        "value": compact(result.value),
        "bound": compact(result.bound),
        "gap": result.gap,
        "status": result.status,
        "seconds": round(result.seconds, 6),
        "solver": result.solver,
    }
    yield json.dumps(summary).removesuffix("}") + ',\n "machines": ['
    schedule = result.schedule
    for k, (first, last) in enumerate(pairwise(schedule._offsets.tolist())):
        name = json.dumps(schedule.problem.machines[k])
        jobs = ",".join(_format_jobs(schedule, first, last))
        yield f'{"," if k else ""}\n  {{"name": {name}, "jobs": [{jobs}]}}'
    yield "]}\n"


def write_plan(result: Result, path: FilePath) -> None:
    """Save the plan, gzipped if `path` ends in .gz."""
    write_whole(path, format_plan(result))


def parse_entries(text: str) -> list[Entry]:
    """Each machine, followed by its jobs in running order."""
    plan = parse_document(text, FORMAT, VERSION)
    entries = []
    seen = set()
    for position, entry in enumerate(_entries(plan, "machines", "the plan")):
        place = f"machines[{position}]"
        machine = _name(entry, place)
        if machine in seen:
            raise InputError(f"{place}: machine {machine!r:.60} is listed twice")
        seen.add(machine)
        entries.append(Entry(machine, None, place))
        for i, job in enumerate(_entries(entry, "jobs", place)):
            job_place = f"{place}.jobs[{i}]"
            entries.append(Entry(machine, _name(job, job_place), job_place))
    return entries


def _format_jobs(schedule: Schedule, first: int, last: int) -> Iterator[str]:
    names = schedule.problem.jobs
    order = schedule._order[first:last]
    columns = (order, schedule.setup[order], schedule.start[order], schedule.end[order])
    for j, setup, start, end in zip(*(column.tolist() for column in columns), strict=True):
        yield (
            f'\n   {{"name": {json.dumps(names[j])}, "index": {j}, "setup": {compact(setup)}, '
            f'"start": {compact(start)}, "end": {compact(end)}}}'
        )


def _entries(owner: dict[str, Any], key: str, place: str) -> list[Any]:
    entries = owner.get(key)
    if not isinstance(entries, list):
        raise InputError(f'{place} needs a list under "{key}"')
    return entries


def _name(entry: Any, place: str) -> str:
    if not isinstance(entry, dict) or not isinstance(entry.get("name"), str | int):
        raise InputError(f'{place} must be an object with a "name"')
    return str(entry["name"])
