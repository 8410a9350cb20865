"""A result as JSON, and such a plan read back."""

import json
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from upms import _checks as checks
from upms._files import FilePath, write_whole
from upms.errors import InputError
from upms.io.json_document import compact, parse_versioned
from upms.io.plan_entry import Entry
from upms.io.problem_json import version_of
from upms.result import Result
from upms.schedule import Schedule

FORMAT = "upms-plan"
VERSION = 2


def format_plan(result: Result) -> Iterator[str]:
    """The plan's JSON in pieces, a job a line. It is ASCII, so any terminal passes it intact."""
    schedule = result.schedule
    version = VERSION if schedule._has_own_times else version_of(schedule.problem)
    summary: dict[str, Any] = {
        "format": FORMAT,
        "version": version,
        "objective": result.objective,
        "value": compact(result.value),
        "bound": compact(result.bound),
        "gap": result.gap,
        "status": result.status,
        "seconds": round(result.seconds, 6),
        "solver": result.solver,
    }
    if unused := schedule.problem.display.unused:
        summary["unused"] = unused
    yield json.dumps(summary).removesuffix("}") + ',\n "machines": ['
    for k, (first, last) in enumerate(pairwise(schedule._offsets.tolist())):
        name = json.dumps(schedule.problem.machines[k])
        jobs = ",".join(_format_jobs(schedule, first, last, version))
        yield f'{"," if k else ""}\n  {{"name": {name}, "jobs": [{jobs}]}}'
    skipped = json.dumps([schedule.problem.jobs[job] for job in schedule.skipped])
    yield "]}\n" if version == 1 else f'],\n "skipped": {skipped}}}\n'


def write_plan(result: Result, path: FilePath) -> None:
    """Save the plan, gzipped if `path` ends in .gz."""
    write_whole(path, format_plan(result))


def parse_entries(text: str) -> list[Entry]:
    """Each machine, followed by its jobs in running order; then the jobs left out."""
    plan, version = parse_versioned(text, FORMAT, VERSION)
    keeps_times = version > 1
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
            name = _name(job, job_place)
            entries.append(Entry(machine, name, job_place, *_times(job, job_place, keeps_times)))
    for i, job in enumerate(_entries(plan, "skipped", "the plan") if "skipped" in plan else []):
        name = _name(job if isinstance(job, dict) else {"name": job}, f"skipped[{i}]")
        entries.append(Entry(None, name, f"skipped[{i}]"))
    return entries


def _times(job: dict[str, Any], place: str, keeps_times: bool) -> tuple[float | None, float | None]:
    """Version 1 is timed afresh, so whatever stands there is no fault."""
    if not keeps_times:
        start = job.get("start")
        is_time = type(start) in (int, float) and 0 <= job["start"] <= checks.LARGEST
        return None, start if is_time else None
    setup_start, start = (
        None if job.get(key) is None else checks.real(f"{place}.{key}", job[key], 0, checks.LARGEST)
        for key in ("setup_start", "start")
    )
    return math.nan if setup_start is None and start is not None else setup_start, start


def _format_jobs(schedule: Schedule, first: int, last: int, version: int) -> Iterator[str]:
    names = schedule.problem.jobs
    order = schedule._order[first:last]
    columns = (schedule.setup, schedule.setup_start, schedule.start, schedule.end)
    rows = zip(order.tolist(), *(column[order].tolist() for column in columns), strict=True)
    for j, setup, setup_start, start, end in rows:
        own_time = f'"setup_start": {compact(setup_start)}, ' if version > 1 else ""
        yield (
            f'\n   {{"name": {json.dumps(names[j])}, "index": {j}, "setup": {compact(setup)}, '
            f'{own_time}"start": {compact(start)}, "end": {compact(end)}}}'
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
