"""For tests of bounds. A bound stops at the best plan's value, so a good plan hides its errors."""

import math

import numpy as np

from upms import NoScheduleError, Schedule, solve
from upms._replan import Replan
from upms.objective import Objective
from upms.solvers._bounds.labels import solve_at_once
from upms.solvers._budget import Budget
from upms.solvers._run import Request, Run


def run_from_worse_plan(problem, objective, best, seed):
    """One job of the best plan is moved, where that keeps the rules and costs more."""
    rng = np.random.default_rng(seed)
    request = Request(problem, Objective.parse(objective))
    for _ in range(20):
        lanes = [list(jobs) for jobs in best.sequences]
        source, target = (lanes[k] for k in rng.integers(len(lanes), size=2))
        if source:
            job = source.pop(rng.integers(len(source)))
            target.insert(rng.integers(len(target) + 1), job)
        try:
            start = Schedule(problem, lanes)
        except ValueError:
            continue
        if start.value(objective) > best.value(objective):
            best = start
            break
    run = Run(request, Budget(threads=2))
    run.submit((best._order, best._offsets))
    return run


def replan(problem, objective, seed):
    """A request to change a plan that was made for another objective; None if there is no plan."""
    try:
        start = solve(problem, "setup" if problem.setup is not None else "completion").schedule
    except NoScheduleError:
        return None
    size = problem.processing.max(initial=0, where=problem.processing < math.inf)
    keep = [jobs[0] for jobs in start.sequences if len(jobs)] if seed % 3 == 1 else None
    now, goal = size if seed % 3 == 2 else None, Objective.parse(objective)
    made = Replan(problem, goal, start, keep, now, size * (0.1, 1, 0, 3)[seed % 4])
    earlier = made.start, made.kept, made.homes, made.places, made.move_cost
    return Request(made.problem, goal, *earlier)


def optimum_of(request):
    run = Run(request, Budget())
    assert solve_at_once(run)
    return run.best.value * run.costs.unit + run.costs.offset


def assert_at_most(bound, optimum, problem, seed):
    size = problem.processing.max(initial=0, where=problem.processing < math.inf)
    assert bound <= optimum + 1e-9 * abs(optimum) + 1e-11 * size, seed
