"""`solve`: checks the request, runs a solver, and scores its schedule afresh."""

import math
import os
import time
from collections.abc import Iterable, Mapping
from datetime import datetime

from upms import _checks as checks
from upms._replan import Replan, require_start
from upms.errors import InputError, NoScheduleError
from upms.objective import Objective
from upms.problem import Problem
from upms.result import Result
from upms.schedule import Schedule
from upms.solvers import SOLVERS, Solver
from upms.solvers._best import OnProgress
from upms.solvers._budget import Budget
from upms.solvers._run import Request

MOST_THREADS = 1024


def solve(
    problem: Problem,
    objective: str | Mapping[str, float] = "makespan",
    solver: str | Solver = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    seed: int = 0,
    start: Schedule | Iterable[Iterable[int]] | Mapping[str, Iterable[str]] | None = None,
    on_progress: OnProgress | None = None,
    keep: Iterable[str | int] | None = None,
    now: float | datetime | None = None,
    move_cost: float = 0,
) -> Result:
    """Find a good schedule, and a bound on how much better one could be.

    With neither limit, the call ends once the schedule is proven optimal, or after a time that
    suits the size, 5 s at most.

    Args:
        problem: What to schedule.
        objective: What to minimize: "makespan", "completion", "tardiness", "late_jobs",
            "max_lateness", "setup", "cost", or a sum such as {"tardiness": 10, "makespan": 1}.
        solver: A name, or an instance from `upms.solvers`.
        time_limit: Seconds of wall clock for the whole call.
        iterations: Search steps for each thread. The same seed and threads then give the same
            schedule.
        threads: By default, the cores that this process may use.
        seed: Picks the search's random numbers.
        start: A schedule to improve. The result is never worse. It may be for an earlier
            problem, or map machine names to job names: jobs are then matched by name.
        on_progress: Called in the calling thread as `on_progress(seconds, value, bound)`, soon
            after each improvement and about 20 times a second. Returning True stops the search.
        keep: Jobs that stay on their machine in `start`, first and in their order there.
        now: The jobs of `start` that began before this keep their machine and times. Nothing else
            begins before it.
        move_cost: Added to the value for each job that runs on another machine than in `start`.

    Raises:
        InputError: If an argument is bad, or the solver does not model the problem.
        NoScheduleError: If no schedule keeps every rule, or none was found in time.
    """
    began = time.perf_counter()
    if not isinstance(problem, Problem):
        raise InputError(
            f"problem must be a upms.Problem, not {type(problem).__name__}; upms.read opens a file"
        )
    goal = Objective.parse(objective)
    if not isinstance(solver, Solver):
        solver = SOLVERS[checks.choice("solver", solver, SOLVERS)]()
    if on_progress is not None and not callable(on_progress):
        raise InputError("on_progress must be a function of (seconds, value, bound)")
    goal.require_data(problem)
    if start is None:
        require_start(problem, keep, now, move_cost)
        replan, request = None, Request(problem, goal)
    else:
        replan = Replan(problem, goal, start, keep, now, move_cost)
        earlier = replan.start, replan.kept, replan.homes, replan.places, replan.move_cost
        request = Request(replan.problem, goal, *earlier)
    if time_limit is None:
        time_limit = solver._default_seconds(request) if iterations is None else math.inf
    budget = Budget(
        checks.real("time_limit", time_limit, 0),
        None if iterations is None else checks.whole("iterations", iterations, 0),
        _cores() if threads is None else checks.whole("threads", threads, 1, MOST_THREADS),
        began,
    )
    seed = checks.whole("seed", seed, 0, 2**64 - 1)
    if replan is None:
        return solver._result(request, budget, seed, on_progress)
    try:
        found = solver._result(request, budget, seed, replan.progress(on_progress))
    except NoScheduleError as error:
        raise replan.failure(error) from None
    return replan.result(found)


def lower_bound(
    problem: Problem,
    objective: str | Mapping[str, float] = "makespan",
    time_limit: float | None = None,
    threads: int | None = None,
) -> float | None:
    """A value that no schedule can beat: the best proven within the limit, by default 5 s.

    It is inf if no schedule keeps every rule.
    """
    try:
        return solve(problem, objective, "exact", time_limit, threads=threads).bound
    except NoScheduleError as error:
        return math.inf if error.proven else error._bound


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
