"""`--start` and `--keep`."""

from collections.abc import Collection

import upms
from upms._console.streams import note
from upms._replan import starting_point
from upms.io.plans import names_by_machine, read_entries


def read_start(path: str, problem: upms.Problem) -> tuple[dict[str, list[str]], upms.Schedule]:
    """The plan by names, and as the schedule that it gives today. Notes say what differs."""
    names = names_by_machine(read_entries(path, problem))
    try:
        schedule, _ = starting_point(problem, names, None)
    except upms.InputError as error:
        raise upms.InputError(f"{path}: {str(error).removeprefix('start: ')}") from None
    assert schedule is not None
    _note_differences(names, problem)
    return names, schedule


def kept_names(entries: list[str], problem: upms.Problem) -> list[str]:
    """An entry is split at commas unless it is a job's whole name."""
    known = set(problem.jobs)
    names = []
    for entry in entries:
        parts = [entry] if entry in known else entry.split(",")
        names += [part if part in known else part.strip() for part in parts]
    return names


def _note_differences(plan: dict[str, list[str]], problem: upms.Problem) -> None:
    """A misspelt name looks just like one that has gone."""
    jobs = {name: j for j, name in enumerate(problem.jobs)}
    listed = set().union(*plan.values())
    misplaced = [
        job
        for k, machine in enumerate(problem.machines)
        for job in plan.get(machine, [])
        if job in jobs and not problem._can_run(jobs[job], k)
    ]
    _note("ignored machines that the problem does not have", set(plan) - set(problem.machines))
    _note("ignored jobs that the problem does not have", listed.difference(jobs))
    _note("moved jobs that cannot run on their machine", misplaced)
    _note("added jobs that the plan does not have", jobs.keys() - listed)


def _note(what: str, names: Collection[str]) -> None:
    if names:
        shown = ", ".join(f"{name!r:.60}" for name in sorted(names)[:3])
        more = f" and {len(names) - 3:,} more" if len(names) > 3 else ""
        note(f"--start: {what}: {shown}{more}")
