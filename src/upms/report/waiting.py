"""What jobs waited for, and what holds the plan up, in words."""

from collections import Counter
from itertools import groupby

import numpy as np

from upms._core.model.reals import CostEvaluator
from upms._waits import Wait, critical_chain, waits
from upms._words import listed
from upms.problem import Problem
from upms.report.wording import counted, duration, job_list, shortened
from upms.schedule import Schedule

_MOST_IN_CHAIN = 12


def idle_waits(schedule: Schedule) -> dict[int, list[tuple[Wait, float]]]:
    """By job: each wait, and how long its machine stood open for it. Closed time is no wait."""
    if not schedule.problem._waits:
        return {}
    calendar, found = CostEvaluator(schedule.problem._data, {}), {}
    for job, own in waits(schedule).items():
        moments = np.array([(wait.since, wait.until) for wait in own]).ravel()
        lengths = np.diff(calendar.open_until(int(schedule.machine[job]), moments))[::2].tolist()
        pairs = zip(own, lengths, strict=True)
        if real := [(wait, length) for wait, length in pairs if length > 1e-12 * wait.until]:
            found[job] = real
    return found


def wait_by_job(schedule: Schedule) -> list[str | None]:
    """Such as `Setter, held by A3 (0:40 h)`."""
    problem = schedule.problem
    texts: list[str | None] = [None] * problem.n_jobs
    for job, own in idle_waits(schedule).items():
        parts = []
        for wait, length in own:
            cause = job_list(problem, [wait.other])
            if wait.resource is not None:
                cause = f"{_cause(problem, wait.resource)}, held by {cause}"
            parts.append(f"{cause} ({duration(length, problem.display)})")
        texts[job] = ", then ".join(parts)
    return texts


def last_chain(schedule: Schedule) -> list[tuple[int, Wait | None]]:
    """Empty unless jobs can wait for each other."""
    return critical_chain(schedule) if schedule.problem._waits else []


def waiting_facts(schedule: Schedule) -> dict[str, str]:
    """By title."""
    problem = schedule.problem
    if problem.resources and not problem._waits:
        return {"waiting": "no resource can run short"}
    if not (chain := last_chain(schedule)):
        return {}
    idle: dict[int | None, float] = {}
    for own in idle_waits(schedule).values():
        for wait, length in own:
            idle[wait.resource] = idle.get(wait.resource, 0) + length
    causes = [
        f"{duration(idle[resource], problem.display)} for {_cause(problem, resource)}"
        for resource in sorted(idle, key=lambda resource: -idle[resource])
    ]
    links = Counter(wait.resource for _, wait in chain if wait is not None)
    holdups = [f"{_cause(problem, r)} ({counted(n, 'wait')})" for r, n in links.most_common()]
    machine = shortened(problem.machines[schedule.machine[chain[-1][0]]], 40)
    return {
        "waiting": f"machines stand idle {listed(causes)}" if causes else "no job waits",
        "end held up by": listed(holdups) or f"the work on {machine} alone",
        "last chain": _chain_text(schedule, [job for job, _ in chain]),
    }


def _chain_text(schedule: Schedule, jobs: list[int]) -> str:
    """Such as `A1, A2 on Lathe; then A5 on Mill`. A long chain shows its end."""
    problem, shown = schedule.problem, jobs[-_MOST_IN_CHAIN:]
    parts = []
    for k, run in groupby(shown, key=lambda job: int(schedule.machine[job])):
        names = ", ".join(job_list(problem, [job]) for job in run)
        parts.append(f"{names} on {shortened(problem.machines[k], 40)}")
    earlier = [counted(len(jobs) - len(shown), "job")] * (len(jobs) > len(shown))
    return "; then ".join([*earlier, *parts])


def _cause(problem: Problem, resource: int | None) -> str:
    if resource is None or problem.resources is None:
        return "predecessors"
    return shortened(problem.resources[resource]["name"], 40)
