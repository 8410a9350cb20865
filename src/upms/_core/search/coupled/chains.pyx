"""Sums over a problem's links and demands, for the searches' settings."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from upms._core.model.instance cimport NEVER, job_time
from upms._core.model.ticks cimport (
    DURING_SETUP, CostEvaluator, Demand, Link, Time, Waiting, demand_on
)


def pass_dates(CostEvaluator costs not None, const double[::1] sizes, dates):
    """Lowers each job's date to leave room for its successors, and then raises it to its release
    and to its predecessors' dates. Without sizes, each only gets the least date that follows it."""
    cdef const Waiting* waiting = &costs.rules.waiting
    cdef const Link* link
    cdef int32_t at, i, job, n = costs.instance.jobs
    result = np.array(dates, dtype=float)
    cdef double[::1] date = result
    for at in range(n - 1, -1, -1):
        job = waiting.order[at]
        for i in range(waiting.first_successor[job], waiting.first_successor[job + 1]):
            link = waiting.successors + i
            date[job] = min(
                date[job], date[link.job] - (0 if sizes is None else sizes[job] + link.lag)
            )
    for at in range(0 if sizes is None else n):
        job = waiting.order[at]
        if costs.rules.jobs[job].release > 0:
            date[job] = max(date[job], costs.rules.jobs[job].release)
        for i in range(waiting.first_predecessor[job], waiting.first_predecessor[job + 1]):
            link = waiting.predecessors + i
            date[job] = max(date[job], date[link.job] + sizes[link.job] + link.lag)
    return result


def resource_areas(CostEvaluator costs not None):
    """By resource: the least sum of demand times processing time, over the capacity."""
    cdef const Waiting* waiting = &costs.rules.waiting
    cdef const Demand* demand
    cdef int32_t job, i, machine
    cdef double least
    cdef Time time
    result = np.zeros(waiting.resources)
    cdef double[::1] areas = result
    for job in range(costs.instance.jobs):
        for i in range(waiting.first_demand[job], waiting.first_demand[job + 1]):
            demand, least = waiting.demands + i, INFINITY
            if demand.during == DURING_SETUP:
                continue
            for machine in range(costs.rules.machines):
                time = job_time(costs.rules.shop, job, machine)
                if time < NEVER:
                    least = min(least, <double> time * demand_on(demand, machine))
            areas[demand.resource] += least / max(waiting.capacity[demand.resource], 1)
    return result
