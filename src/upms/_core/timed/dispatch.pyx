"""Greedy plans: jobs in a given order, each at the end of the machine that suits it best."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from upms._core.arena cimport Arena
from upms._core.plan cimport Plan, append_job
from upms._core.timed.goal cimport Goal, Head, Rules, append_to, first_head

cdef enum:
    # Beyond this many trials in all, each job sees only some of the machines.
    MOST_TRIALS = 20_000_000


def dispatch(Goal goal not None, Plan plan not None, const int32_t[::1] jobs, double thrift):
    """Appends `jobs`, which the plan must lack. A tick of work counts `thrift` ticks of delay."""
    cdef const Rules* rules = &goal.rules
    cdef Arena arena = Arena()
    cdef int32_t m = plan.machines, machine = 0, at, tried, chosen, job
    cdef int32_t enough = <int32_t> min(m, max(MOST_TRIALS // max(jobs.shape[0], 1), 8))
    cdef Head* heads = <Head*> arena.take(m, sizeof(Head))
    cdef Head head
    cdef double cost, least
    cdef int64_t i
    with nogil:
        for machine in range(m):
            heads[machine] = first_head(rules, machine)
            for at in range(plan.lanes[machine].size):
                append_to(rules, heads + machine, machine, plan.lanes[machine].slots[at].job)
        for i in range(jobs.shape[0]):
            job, least, chosen, tried = jobs[i], INFINITY, -1, 0
            while tried < enough or chosen < 0:
                machine = machine + 1 if machine + 1 < m else 0
                tried += 1
                head = heads[machine]
                if append_to(rules, &head, machine, job):
                    cost = head.time + thrift * (head.load - heads[machine].load)
                    if cost < least:
                        least, chosen = cost, machine
            append_to(rules, heads + chosen, chosen, job)
            append_job(plan.shop, plan.lanes + chosen, chosen, job)
