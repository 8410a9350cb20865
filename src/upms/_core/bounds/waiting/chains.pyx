"""What the chains of precedence add before and after each job."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from upms._core.bounds.alone cimport Alone, is_in_time, run_alone
from upms._core.model.instance cimport NEVER
from upms._core.model.ticks cimport CostEvaluator, Job, Link, Rules, Waiting


def tighten(CostEvaluator costs not None):
    """Writes what precedence implies into the jobs, for bounds that know nothing of it.

    A job is released when its predecessors can have ended, and must run if a successor must. One
    whose predecessor cannot run gets a deadline that it cannot keep.
    """
    cdef Rules* rules = &costs.rules
    cdef const Waiting* waiting = &rules.waiting
    cdef int32_t at, i, job, machine, n = rules.shop.jobs if waiting.has_precedence else 0
    cdef int64_t end
    cdef Alone alone
    cdef Job* after
    with nogil:
        for at in range(n):
            job, end = waiting.order[at], NEVER
            if waiting.first_successor[job] == waiting.first_successor[job + 1]:
                continue
            for machine in range(rules.machines):
                alone = run_alone(rules, job, machine, end)
                end = min(end, alone.end) if is_in_time(rules, job, alone) else end
            for i in range(waiting.first_successor[job], waiting.first_successor[job + 1]):
                after = rules.jobs + waiting.successors[i].job
                if end == NEVER:
                    after.deadline, rules.has_deadlines = -1, True
                else:
                    after.release = max(after.release, end + waiting.successors[i].lag)
                    rules.has_releases |= after.release > 0
        for at in range(n - 1, -1, -1):
            job = waiting.order[at]
            for i in range(waiting.first_successor[job], waiting.first_successor[job + 1]):
                if rules.jobs[waiting.successors[i].job].skip == INFINITY:
                    rules.jobs[job].skip = INFINITY


def tails(CostEvaluator costs not None, const double[::1] time, own):
    """By job: the largest sum of `own` of it or a later job that must run, and the way to that
    job's end. `time` is each job's least."""
    cdef const Waiting* waiting = &costs.rules.waiting
    result = np.array(own, dtype=float)
    cdef double[::1] tail = result
    cdef int32_t at, i, job
    cdef const Link* link
    for at in range(tail.shape[0] - 1, -1, -1):
        job = waiting.order[at]
        for i in range(waiting.first_successor[job], waiting.first_successor[job + 1]):
            link = waiting.successors + i
            if costs.rules.jobs[link.job].skip == INFINITY:
                tail[job] = max(tail[job], link.lag + time[link.job] + tail[link.job])
    return result


def payers(CostEvaluator costs not None, const double[::1] time):
    """By job: itself if its end costs something, or else one such job that must run after it, or
    -1. And the least time from its end to that job's."""
    cdef const Waiting* waiting = &costs.rules.waiting
    jobs, distances = np.full(time.shape[0], -1, dtype=np.int32), np.zeros(time.shape[0])
    cdef int32_t[::1] payer = jobs
    cdef double[::1] distance = distances
    cdef int32_t at, i, job
    cdef const Link* link
    cdef const Job* terms
    for at in range(time.shape[0] - 1, -1, -1):
        job = waiting.order[at]
        terms = costs.rules.jobs + job
        if terms.skip == INFINITY and terms.flow + (terms.tardy + terms.late) * (terms.due < NEVER):
            payer[job] = job
        for i in range(waiting.first_successor[job], waiting.first_successor[job + 1]):
            link = waiting.successors + i
            if payer[job] < 0 and payer[link.job] >= 0:
                payer[job] = payer[link.job]
                distance[job] = link.lag + time[link.job] + distance[link.job]
    return jobs, distances
