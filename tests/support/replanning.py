"""A day's surprises for a random problem, and a brute force for the plan that should follow."""

from functools import cache
from itertools import combinations
from math import inf

import numpy as np
from support import rules
from support.timed import _exact

from upms import Decoder, InputError, Problem, Schedule


def any_schedule(problem, rng, without=()):
    """A random one, of the problem less its deadlines and the jobs `without`; or None."""
    arguments = problem._arguments()
    arguments.pop("deadline", None)
    prices = arguments["skip_cost"] = arguments.get(
        "skip_cost", np.full(problem.n_jobs, inf)
    ).copy()
    prices[list(without)] = 0
    earlier = Problem(**arguments)
    for keys in rng.random((30, problem.n_jobs)):
        keys[list(without)] = 1
        try:
            return Decoder(earlier, "keys").decode(keys)
        except InputError:
            pass
    return None


def with_breakdown(problem, machine, start, end):
    breaks = [list(pairs) for pairs in problem.breaks or [()] * problem.n_machines]
    breaks[machine].append((start, end))
    return Problem(**problem._arguments() | {"breaks": breaks})


def begun_jobs(problem, earlier: Schedule, now):
    """By machine: those with work done before `now` that it can still finish, with their rows."""
    lanes = []
    for k, jobs in enumerate(earlier.sequences):
        begun, rows = [], []
        for job in jobs:
            longer = rules.timetable(problem, k, [*begun, job])
            if longer is None or longer[-1][1 if longer[-1][0] else 2] >= now:
                break
            begun, rows = [*begun, job], longer
        lanes.append((begun, rows))
    return lanes


def changes(earlier, sequences):
    """How many jobs are on another machine, and how many must have left their order."""
    moved = reordered = 0
    for k, jobs in enumerate(sequences):
        moved += sum(earlier.machine[job] not in (-1, k) for job in jobs)
        places = [earlier.sequences[k].index(job) for job in jobs if earlier.machine[job] == k]
        reordered += len(places) - max(
            size
            for size in range(len(places) + 1)
            for part in combinations(places, size)
            if list(part) == sorted(part)
        )
    return moved, reordered


def ranks(problem, objective, earlier, now=0, move_cost=0, keep=()):
    """By plan that keeps every rule: its (value, moved, reordered, setup)."""
    now = _exact(now)
    begun = begun_jobs(problem, earlier, now)
    kept = [
        [job for job in jobs if job in keep and job not in begun[k][0]]
        for k, jobs in enumerate(earlier.sequences)
    ]

    @cache
    def measures(k, jobs):
        done, rows = begun[k]
        free, before = (max(rows[-1][3], now), done[-1]) if done else (now, None)
        later = rules.timetable(problem, k, [*kept[k], *jobs], free, before)
        sequence = [*done, *kept[k], *jobs]
        return rules.lane_measures(problem, k, sequence, None if later is None else rows + later)

    fixed = [done + more for (done, _), more in zip(begun, kept, strict=True)]
    found = {}
    for plan in rules.every_plan(problem, sorted(set(range(problem.n_jobs)).difference(*fixed))):
        sequences = tuple((*first, *jobs) for first, jobs in zip(fixed, plan, strict=True))
        lanes = [measures(k, jobs) for k, jobs in enumerate(plan)]
        if rank := rules.rank(problem, sequences, lanes, objective):
            moved, reordered = changes(earlier, sequences)
            found[sequences] = rank[0] + _exact(move_cost) * moved, moved, reordered, rank[1]
    return found
