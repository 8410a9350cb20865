"""The hard rules that a schedule breaks, in a planner's words."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from upms._checks import Floats
from upms._clashes import early_starts, overloads
from upms._core.model.reals import excesses
from upms._waits import Wait, waits
from upms._words import duration, family_name, listed, moment

if TYPE_CHECKING:
    from upms.schedule import Schedule

IN_THE_CLOSEST = ". In the closest plan, "
_MOST_SHOWN = 3
_OTHERS = {
    "forbidden": "forbidden change",
    "deadline": "missed deadline",
    "precedence": "early start",
    "resource": "overload",
}


class Broken(NamedTuple):
    """`rule` is "missing", "forbidden", "deadline", "time", "precedence" or "resource".

    `amount` is by how long, or 0.
    """

    rule: str
    job: int
    amount: float
    words: str


def broken_rules(schedule: "Schedule") -> list[Broken]:
    return _missing(schedule) + broken_by_running_jobs(schedule)


def broken_by_running_jobs(schedule: "Schedule") -> list[Broken]:
    return [
        *_forbidden(schedule),
        *(Broken("precedence", *clash) for clash in early_starts(schedule)),
        *(Broken("resource", *clash) for clash in overloads(schedule)),
        *_overdue(schedule),
    ]


def summary(schedule: "Schedule") -> str:
    """The worst of each kind of broken rule, and a count of the rest."""
    problem, parts = schedule.problem, []
    if missing := [problem.jobs[x.job] for x in schedule._broken if x.rule == "missing"]:
        parts.append(f"no machine has the open time left for {listed(missing)}")
    for rule, others in _OTHERS.items():
        broken = sorted((x for x in schedule._broken if x.rule == rule), key=lambda x: -x.amount)
        parts += [x.words for x in broken[:_MOST_SHOWN]]
        if (more := len(broken) - _MOST_SHOWN) > 0:
            parts[-1] += f" (and {more:,} more {others}{'s' * (more > 1)})"
    return "; ".join(parts)


def _missing(schedule: "Schedule") -> list[Broken]:
    if len(schedule._order) == schedule.problem.n_jobs:
        return []
    problem, missing = schedule.problem, schedule.machine < 0
    if problem.skip_cost is not None:
        missing &= np.isinf(problem.skip_cost)
    return [
        Broken("missing", j, 0, f"job {problem.jobs[j]!r} (index {j}) is missing")
        for j in np.flatnonzero(missing).tolist()
    ]


def _forbidden(schedule: "Schedule") -> list[Broken]:
    problem = schedule.problem
    if "forbidden" not in problem._features:
        return []
    family = np.arange(problem.n_jobs) if problem.family is None else problem.family
    jobs = schedule._order
    before, machine = schedule._before[jobs], schedule.machine[jobs]
    is_forbidden = np.zeros(len(jobs), dtype=bool)
    for table, places, applies in (
        (problem.setup, (machine, family[before], family[jobs]), before >= 0),
        (problem.first_setup, (machine, family[jobs]), before < 0),
    ):
        if table is not None:
            is_forbidden |= applies & np.isinf(table[places[-table.ndim :]])

    def name(job: int) -> str:
        kind = "" if problem.family is None else f" ({family_name(problem, family[job])})"
        return f"{problem.jobs[job]!r}{kind}"

    broken = []
    for job, other, k in np.column_stack([jobs, before, machine])[is_forbidden].tolist():
        deed = "run first" if other < 0 else f"follow {name(other)}"
        words = f"job {name(job)} may not {deed} on {problem.machines[k]!r}"
        broken.append(Broken("forbidden", job, 0, words))
    return broken


def _overdue(schedule: "Schedule") -> list[Broken]:
    problem = schedule.problem
    if problem.deadline is None:
        return []
    over = excesses(schedule.end, problem.deadline)
    return [
        Broken(
            "deadline",
            j,
            float(over[j]),
            f"job {problem.jobs[j]!r} ends {duration(problem, over[j])} after its deadline of "
            f"{moment(problem, problem.deadline[j])}",
        )
        for j in np.flatnonzero(over > 0).tolist()
    ]


def impossible_times(schedule: "Schedule", given: Floats) -> list[Broken]:
    """The given setup starts and starts that the schedule had to put off."""
    problem, broken = schedule.problem, []
    delays = np.array(
        [excesses(schedule.setup_start, given[0]), excesses(schedule.start, given[1])]
    )
    delayed = schedule._order[(delays[:, schedule._order] > 0).any(axis=0)].tolist()
    waited = waits(schedule) if delayed and problem._waits else {}
    for job in delayed:
        row = int(not delays[0, job] > 0)
        what = f"job {problem.jobs[job]!r}" if row else f"the setup of job {problem.jobs[job]!r}"
        wanted = float(given[row, job])
        cause = _waited_for(schedule, waited.get(job, []), wanted)
        words = (
            f"{what} cannot start at {moment(problem, wanted)}, but only at "
            f"{moment(problem, wanted + delays[row, job])}: "
        ) + (cause or _obstacle(schedule, job, row, wanted))
        broken.append(Broken("time", job, float(delays[row, job]), words))
    return broken


def _waited_for(schedule: "Schedule", own: list[Wait], wanted: float) -> str | None:
    if not own or own[-1].until <= wanted:
        return None
    problem, (_, other, resource, *_) = schedule.problem, own[-1]
    if resource is None or problem.resources is None:
        return f"it waits for its predecessor {problem.jobs[other]!r}"
    return f"{problem.jobs[other]!r} holds {problem.resources[resource]['name']!r}"


def _obstacle(schedule: "Schedule", job: int, is_processing: int, wanted: float) -> str:
    problem, k, before = schedule.problem, schedule.machine[job], schedule._before[job]
    machine = repr(problem.machines[k])
    if before >= 0 and wanted < schedule.end[before]:
        return f"{machine} is still running {problem.jobs[before]!r}"
    if problem.ready is not None and wanted < problem.ready[k]:
        return f"{machine} is not ready"
    needs_job = is_processing or problem.setup_needs_job
    if needs_job and problem.release is not None and wanted < problem.release[job]:
        return "the job is not released"
    if is_processing and wanted < schedule.setup_start[job] + schedule.setup[job]:
        return "its setup is not done"
    if is_processing and not problem.can_pause[job]:
        return f"it cannot pause, and {machine} is not open for long enough"
    return f"{machine} is closed" + " or still setting up" * bool(
        is_processing and schedule.setup[job]
    )
