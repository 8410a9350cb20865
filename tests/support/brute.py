"""A timer and a brute force in plain Python. They share no code with the core."""

from functools import cache
from itertools import permutations, product
from math import inf


def job_time(problem, job, machine):
    if problem.processing.ndim == 2:
        return float(problem.processing[job, machine])
    speed = 1 if problem.speeds is None else problem.speeds[machine]
    return float(problem.processing[job] / speed)


def setup_time(problem, machine, before, job):
    """`before` is None for a machine's first job."""
    family = range(problem.n_jobs) if problem.family is None else problem.family
    if before is None:
        table, place = problem.first_setup, (family[job],)
    else:
        table, place = problem.setup, (family[before], family[job])
    if table is None:
        return 0.0
    return float(table[place] if table.ndim == len(place) else table[machine][place])


def timetable(problem, machine, sequence):
    """(setup, start, end) of each job of the sequence."""
    rows, before, end = [], None, 0.0
    for job in sequence:
        setup = setup_time(problem, machine, before, job)
        start = end + setup
        before, end = job, start + job_time(problem, job, machine)
        rows.append((setup, start, end))
    return rows


def load(problem, machine, sequence):
    return timetable(problem, machine, sequence)[-1][2] if sequence else 0.0


def makespan(problem, sequences):
    """inf if a job is on a machine that cannot run it."""
    assert len(sequences) == problem.n_machines
    assert sorted(job for jobs in sequences for job in jobs) == list(range(problem.n_jobs))
    return max(load(problem, machine, jobs) for machine, jobs in enumerate(sequences))


def total_setup(problem, sequences):
    tables = (timetable(problem, machine, jobs) for machine, jobs in enumerate(sequences))
    return sum(setup for table in tables for setup, _, _ in table)


def least_makespan(problem):
    """Tries every assignment and every order, so it suits up to about 7 jobs."""

    @cache
    def least_load(machine, jobs):
        return min(load(problem, machine, order) for order in permutations(jobs))

    best, machines = inf, range(problem.n_machines)
    for places in product(machines, repeat=problem.n_jobs):
        shares = [tuple(j for j, place in enumerate(places) if place == k) for k in machines]
        best = min(best, max(map(least_load, machines, shares)))
    return best
