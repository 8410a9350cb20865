"""Carries an earlier plan over to a problem whose jobs may have changed since."""

import numbers
from typing import Any

import numpy as np

from upms._checks import Indices
from upms._core.model.plan import Plan
from upms._core.model.ticks import CostEvaluator
from upms._core.search.timed.dispatch import dispatch
from upms.errors import InputError
from upms.problem import Problem
from upms.result import Result
from upms.schedule import Schedule

Sequences = list[list[int]]


def starting_point(
    problem: Problem, start: Any, keep: Any
) -> tuple[Schedule | None, Indices | None]:
    """The schedule to improve, and how many of each machine's first jobs must stay."""
    if isinstance(start, Result):
        start = start.schedule
    kept = _job_indices(problem, [] if keep is None else keep)
    if start is None:
        if kept:
            raise InputError("keep needs start: the plan that says where those jobs run")
        return None, None
    if isinstance(start, Schedule) and start.problem is problem and not kept:
        return start, None
    sequences = _sequences(problem, start)
    if lost := kept.difference(*sequences):
        raise InputError(
            f"keep: job {problem.jobs[min(lost)]!r} is not in the starting plan, "
            "or its machine there is gone or can no longer run it"
        )
    sequences = [sorted(jobs, key=lambda job: job not in kept) for jobs in sequences]
    counts = np.array([len(kept.intersection(jobs)) for jobs in sequences], dtype=np.int32)
    return _with_new_jobs(problem, sequences), counts if kept else None


def _sequences(problem: Problem, start: Any) -> Sequences:
    if isinstance(start, Schedule):
        names = start.problem.jobs
        rows = zip(start.problem.machines, start.sequences, strict=True)
        start = {machine: [names[job] for job in jobs] for machine, jobs in rows}
    if isinstance(start, dict):
        return _match_names(problem, start)
    try:
        return Schedule(problem, start).sequences
    except InputError as error:
        raise InputError(f"start: {error}") from None


def _match_names(problem: Problem, plan: dict[Any, Any]) -> Sequences:
    """Leaves out the jobs that are gone, and those whose machine is gone or now unfit."""
    machines = {name: k for k, name in enumerate(problem.machines)}
    jobs = {name: j for j, name in enumerate(problem.jobs)}
    sequences: Sequences = [[] for _ in machines]
    seen: set[str] = set()
    for machine, names in plan.items():
        if isinstance(names, str | set | dict) or not np.iterable(names):
            raise InputError(f"start[{machine!r}] must be a list of job names")
        k = machines.get(str(machine))
        for name in map(str, names):
            if name in seen:
                raise InputError(f"start: job {name!r} is listed twice")
            seen.add(name)
            if k is not None and name in jobs and problem._can_run(jobs[name], k):
                sequences[k].append(jobs[name])
    if seen and jobs and not any(sequences):
        raise InputError("start: no job and machine in it has a name that this problem knows")
    return sequences


def _with_new_jobs(problem: Problem, sequences: Sequences) -> Schedule:
    """New jobs go last, most urgent first. The search finds them better places."""
    order = np.array([job for jobs in sequences for job in jobs], dtype=np.int32)
    plan = Plan(problem._instance, (order, np.cumsum([0, *map(len, sequences)], dtype=np.int32)))
    new = np.setdiff1d(np.arange(problem.n_jobs, dtype=np.int32), order)
    if problem.due is not None:
        new = new[np.argsort(problem.due[new], kind="stable")]
    dispatch(CostEvaluator(problem._instance, {"makespan": 1.0}), plan, new, 0)
    return Schedule._from_flat(problem, *plan.flat())


def _job_indices(problem: Problem, keep: Any) -> set[int]:
    if isinstance(keep, str | bytes) or not np.iterable(keep):
        raise InputError(f"keep is {keep!r:.40}; it must be a list of job names")
    keep = list(keep)
    by_name = {name: j for j, name in enumerate(problem.jobs)} if keep else {}
    indices = set()
    for entry in keep:
        meanings = {by_name[str(entry)]} if str(entry) in by_name else set()
        is_number = isinstance(entry, numbers.Integral) and not isinstance(entry, bool)
        if is_number and 0 <= entry < problem.n_jobs:
            meanings.add(int(entry))
        if not meanings:
            raise InputError(f"keep: the problem has no job {entry!r:.60}")
        if len(meanings) > 1:
            raise InputError(f"keep: {entry} could be a name or an index; give names as text")
        indices |= meanings
    return indices
