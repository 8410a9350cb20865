"""What each job of a schedule waited for, and which chain of jobs holds the plan up."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from upms._checks import Floats
from upms._holds import holds, less_noise

if TYPE_CHECKING:
    from upms.schedule import Schedule


class Wait(NamedTuple):
    """`job` was otherwise ready at `since`, and waited `until` then for `other`.

    `resource` is the index of what `other` held, or None if `other` is a predecessor. `is_setup`
    says whether the setup waited, or only the processing.
    """

    job: int
    other: int
    resource: int | None
    is_setup: bool
    since: float
    until: float


def waits(schedule: "Schedule") -> dict[int, list[Wait]]:
    """By job that waited: what its setup waited for last, and what its processing did."""
    problem, marks = schedule.problem, schedule._marks
    ready = np.zeros(problem.n_machines) if problem.ready is None else problem.ready
    release = np.zeros(problem.n_jobs) if problem.release is None else problem.release
    free = np.where(schedule._before >= 0, schedule.end[schedule._before], ready[schedule.machine])
    free = np.maximum(free, _replanned_at(schedule))
    free = np.maximum(free, release) if problem.setup_needs_job else free
    has_setup = schedule.setup > 0
    since = {True: free, False: np.maximum(np.where(has_setup, marks[1], free), release)}
    found: dict[tuple[int, bool], Wait] = {}
    for job, other, resource, during_setup, until in _obstacles(schedule):
        is_setup = during_setup and bool(has_setup[job])
        wait = Wait(job, other, resource, is_setup, float(since[is_setup][job]), until)
        last = found.get((job, is_setup))
        if until * (1 - 2e-13) > (wait.since if last is None else last.until):
            found[job, is_setup] = wait
    by_job: dict[int, list[Wait]] = {}
    for wait in sorted(found.values(), key=lambda wait: (wait.job, not wait.is_setup)):
        by_job.setdefault(wait.job, []).append(wait)
    return by_job


def _replanned_at(schedule: "Schedule") -> Floats:
    """By job: `now`, before which it could wait for nothing, or 0 if it had begun."""
    changes, moments = schedule._changes, np.zeros(schedule.problem.n_jobs)
    if changes is not None and changes.now:
        moments[:] = changes.now
        moments[changes.begun] = 0
    return moments


def _obstacles(schedule: "Schedule") -> list[tuple[int, int, int | None, bool, float]]:
    """Each job, one in its way, their resource, whether a setup waits too, and until when."""
    problem = schedule.problem
    found: list[tuple[int, int, int | None, bool, float]] = []
    if (links := problem._fields.precedence) is not None:
        ends: Floats = schedule.end[links.before] + links.lag
        for job, other, end in np.column_stack([links.after, links.before, ends]).tolist():
            if schedule.machine[int(job)] >= 0:
                found.append((int(job), int(other), None, problem.setup_needs_job, end))
    for index, resource in enumerate(problem.resources or ()):
        held = holds(schedule, index)
        if not len(held.job):
            continue
        by_end = np.argsort(held.end, kind="stable")
        moments, levels = held.levels()
        # The last hold to end before each begins counts if the resource was short until then.
        last = np.searchsorted(less_noise(held.end[by_end]), held.start, side="right") - 1
        other = by_end[last]
        before = np.searchsorted(moments, less_noise(less_noise(held.end[other]))) - 1
        for i in np.flatnonzero((last >= 0) & (levels[before] + held.units > held.capacity)):
            job, holder, end = int(held.job[i]), int(held.job[other[i]]), float(held.end[other[i]])
            found.append((job, holder, index, resource["during"] != "processing", end))
    return found


def critical_chain(schedule: "Schedule", last: int | None = None) -> list[tuple[int, Wait | None]]:
    """The jobs that lead up to `last`, by default the one that ends last, from the first on.

    Each comes with its wait for the one before it, or None if it just follows it on its machine.
    """
    if not len(schedule._order):
        return []
    all_waits, release = waits(schedule), schedule.problem.release
    job, only_setup = int(np.nanargmax(schedule.end)) if last is None else last, False
    chain: dict[int, Wait | None] = {}
    replanned_at = _replanned_at(schedule)
    while job >= 0 and job not in chain:
        own = [wait for wait in all_waits.get(job, []) if wait.is_setup or not only_setup]
        wait = own[-1] if own else None
        is_released_last = release is not None and release[job] > _free_until(schedule, job)
        if is_released_last and not only_setup and (wait is None or wait.is_setup):
            chain[job] = None
            break
        chain[job] = wait
        before = int(schedule._before[job])
        if wait is None and schedule.end[before] < less_noise(replanned_at[job]):
            break
        job = before if wait is None else wait.other
        resources = schedule.problem.resources or ()
        only_setup = (
            wait is not None
            and wait.resource is not None
            and resources[wait.resource]["during"] == "setup"
        )
    return list(chain.items())[::-1]


def _free_until(schedule: "Schedule", job: int) -> float:
    """The end of its setup, or else of the job before it."""
    before = schedule._before[job]
    if schedule.setup[job] > 0 and not schedule.problem.setup_needs_job:
        return float(schedule._marks[1, job])
    return float(schedule.end[before]) if before >= 0 else 0.0
