"""A problem and an objective, unrounded. Ticks cap long times, so they misjudge bad schedules."""

import numpy as np

cimport cython

from upms._core.numbers cimport read_given


@cython.final
cdef class Terms:
    """`factors` maps measures to their factors."""

    def __cinit__(self, problem, factors):
        cdef Rates* rates = &self.rates
        self.problem = problem
        read_given(problem, &rates.given)
        self.weight = np.ones(problem.n_jobs) if problem.weight is None else problem.weight
        self.due = np.full(problem.n_jobs, np.inf) if problem.due is None else problem.due
        if problem.n_jobs:
            rates.weight, rates.due = &self.weight[0], &self.due[0]
        rates.makespan, rates.setup = factors.get("makespan", 0), factors.get("setup", 0)
        rates.completion = factors.get("completion", 0)
        rates.tardiness, rates.late_jobs = factors.get("tardiness", 0), factors.get("late_jobs", 0)
        rates.max_lateness = factors.get("max_lateness", 0)
        rates.has_waits = rates.given.breaks != NULL or np.any(problem.release)
        rates.uses_due = rates.tardiness + rates.late_jobs + rates.max_lateness > 0
        rates.has_costs = rates.uses_due or rates.completion + rates.setup > 0
