"""Restates ready times and kept jobs as first setups, which the makespan's best methods model.

That is exact: a machine pays its first setup only if it gets a job.
"""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from upms._checks import Floats, Indices
from upms._core.model.plan import Plan
from upms.objective import Objective
from upms.problem import Problem
from upms.schedule import Schedule
from upms.solvers._budget import Budget
from upms.solvers._run import Request, Run
from upms.solvers._tables import Flat, kept_part

# Of the tables that are copied.
_MOST_ENTRIES = 16_000_000


def suits(request: Request) -> bool:
    problem = request.problem
    tables = [x for x in (problem.setup, problem.first_setup) if x is not None]
    families = tables[0].shape[-1] if tables else 1
    entries = sum(x.size for x in tables) + problem.n_machines * families
    is_held_up = request.instance.has_dates or request.kept is not None
    return is_held_up and request.movable_jobs > 0 and entries <= _MOST_ENTRIES


def solve_with_head_starts(run: Run, solve: Callable[[Run], None]) -> None:
    kept = kept_part(run.best.flat, run.request.kept, run.problem.n_machines)
    jobs = np.setdiff1d(np.arange(run.problem.n_jobs, dtype=np.int32), kept[0])
    free = _free_times(run, kept)
    kept_end = float(free[np.diff(kept[1]) > 0].max(initial=0))
    run.best.prove(kept_end)
    problem = Problem(**_arguments(run.problem, kept, jobs, free * run.instance.unit))
    budget = Budget(run.budget.seconds_left(), run.iterations, run.budget.threads)
    inner = Run(Request(problem, Objective({"makespan": 1})), budget, run.seed)
    # Nothing is gained by ending before the kept jobs do.
    inner.best.prove(math.floor(kept_end * run.instance.unit / inner.costs.unit))
    next_report = 0.0

    def pass_on() -> None:
        if inner.best.flat is not None:
            run.submit(_joined(kept, inner.best.flat, jobs))
        if inner.best.bound > -math.inf:
            ticks = inner.best.bound * inner.costs.unit / run.instance.unit
            run.best.prove(math.ceil(ticks * (1 - 1e-14)) if run.costs.whole else ticks)

    def report(now: float) -> bool:
        nonlocal next_report
        if now >= next_report:
            pass_on()
            next_report = now + max(40 * (time.perf_counter() - now), 0.005)
        return not run.budget.has_time()

    budget.report = report
    solve(inner)
    pass_on()
    assert inner.best.flat is not None
    if run.request.start is None:
        run.settle(Plan(run.instance, _joined(kept, inner.best.flat, jobs)))


def _free_times(run: Run, kept: Flat) -> Floats:
    """When each machine has run its kept jobs, in ticks, rounded down."""
    free, is_busy = run.costs.ready.astype(float), np.diff(kept[1]) > 0
    if is_busy.any():
        ends = Schedule._from_flat(run.problem, *kept).end[kept[0][kept[1][1:][is_busy] - 1]]
        ticks = ends * (1 if run.instance.exact else 1 - 1e-13) - run.instance.origin
        ticks /= run.instance.unit
        free[is_busy] = np.rint(ticks) if run.instance.exact else np.floor(ticks).clip(0)
    return free


def _arguments(problem: Problem, kept: Flat, jobs: Indices, free: Floats) -> dict[str, Any]:
    setup, first, family, m = problem.setup, problem.first_setup, problem.family, problem.n_machines
    arguments = {"processing": problem.processing[jobs], "machines": m, "speeds": problem.speeds}
    if setup is None and first is None:
        return arguments | {"family": np.zeros(len(jobs), int), "first_setup": free[:, None]}
    families = max(table.shape[-1] for table in (setup, first) if table is not None)
    firsts = np.zeros((m, families)) + (0 if first is None else first)
    busy = np.flatnonzero(np.diff(kept[1]))
    last = kept[0][kept[1][busy + 1] - 1]
    last = last if family is None else family[last]
    firsts[busy] = (
        0 if setup is None else np.broadcast_to(setup, (m, families, families))[busy, last]
    )
    firsts += free[:, None]
    if family is not None:
        return arguments | {"family": family[jobs], "setup": setup, "first_setup": firsts}
    if setup is not None and len(jobs) < problem.n_jobs:
        setup = setup[..., jobs[:, None], jobs]
    return arguments | {"setup": setup, "first_setup": firsts[:, jobs]}


def _joined(kept: Flat, rest: Flat, jobs: Indices) -> Flat:
    order = np.insert(jobs[rest[0]], rest[1][:-1].repeat(np.diff(kept[1])), kept[0])
    return order, kept[1] + rest[1]
