"""Total completion time without setups, by methods that share no code with the solvers."""

from itertools import product
from math import inf

import numpy as np
from scipy.optimize import linear_sum_assignment
from support.brute import job_time
from support.random_problems import KINDS

KINDS_WITHOUT_SETUPS = [kind for kind in KINDS if "/none/" in kind]


def least_completion(problem):
    """Tries every assignment, with each machine's jobs shortest first."""
    best = inf
    for places in product(range(problem.n_machines), repeat=problem.n_jobs):
        total = 0.0
        for machine in set(places):
            times = [job_time(problem, j, k) for j, k in enumerate(places) if k == machine]
            total += np.cumsum(sorted(times)).sum()
        best = min(best, total)
    return best


def matched_completion(problem):
    """SciPy's matching on the whole table of jobs and slots."""
    jobs, machines = range(problem.n_jobs), range(problem.n_machines)
    times = np.array([[job_time(problem, j, k) for k in machines] for j in jobs])
    cost = np.hstack([(k + 1) * times for k in jobs])
    return cost[linear_sum_assignment(cost)].sum()
