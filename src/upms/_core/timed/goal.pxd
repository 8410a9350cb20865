from libc.stdint cimport int32_t, int64_t

from upms._core.arena cimport Arena
from upms._core.instance cimport NEVER, Instance, Shop, job_time, setup_time


# A job's dates, and its cost for each tick until it ends, each tick late, and being late at all.
cdef struct Job:
    int64_t release, due
    double flow, tardy, late


cdef struct Pause:
    int64_t start, end


cdef struct Rules:
    const Shop* shop
    Job* jobs
    # By machine. Its pauses end with one that never starts.
    int64_t* ready
    Pause** pauses
    # By machine: how many of its first jobs must stay.
    int32_t* kept
    bint has_pauses, setup_needs_job
    double setup_factor, makespan_factor, lateness_factor


# A machine after some of its jobs. `cost` holds the terms that add up over jobs.
cdef struct Head:
    int64_t time, load, setup, lateness
    double cost
    const Pause* pause
    int32_t family


cdef class Goal:
    cdef Rules rules
    cdef Arena arena
    cdef readonly Instance instance
    cdef readonly double unit
    cdef readonly bint whole
    cdef readonly object kept, release, due, flow, tardy, late, ready

    cdef int store_pauses(self, problem) except -1


cdef inline Head first_head(const Rules* rules, int32_t machine) noexcept nogil:
    return Head(rules.ready[machine], 0, 0, -NEVER, 0, rules.pauses[machine], rules.shop.edge)


cdef inline void work_for(Head* head, int64_t ticks) noexcept nogil:
    while head.time + ticks > head.pause.start and ticks:
        if head.time < head.pause.end:
            ticks -= max(head.pause.start - head.time, 0)
            head.time = head.pause.end
        head.pause += 1
    head.time += ticks


cdef inline void run_job(
    const Rules* rules, Head* head, int32_t job, int64_t setup, int64_t time
) noexcept nogil:
    """Leaves the head's family to the caller."""
    cdef const Job* terms = rules.jobs + job
    if rules.setup_needs_job:
        head.time = max(head.time, terms.release)
    if rules.has_pauses:
        work_for(head, setup)
        head.time = max(head.time, terms.release)
        work_for(head, time)
    else:
        head.time = max(head.time + setup, terms.release) + time
    cdef int64_t lateness = head.time - terms.due
    head.load += setup + time
    head.setup += setup
    head.lateness = max(head.lateness, lateness)
    head.cost += (
        terms.flow * head.time + rules.setup_factor * setup
        + terms.tardy * max(lateness, 0) + terms.late * (lateness > 0)
    )


cdef inline bint append_to(
    const Rules* rules, Head* head, int32_t machine, int32_t job
) noexcept nogil:
    """False if the machine cannot run the job."""
    cdef int64_t time = job_time(rules.shop, job, machine)
    cdef int32_t family = rules.shop.family[job]
    if time == NEVER:
        return False
    run_job(rules, head, job, setup_time(rules.shop, machine, head.family, family), time)
    head.family = family
    return True


cdef inline double total_value(
    const Rules* rules, double cost, int64_t makespan, int64_t lateness
) noexcept nogil:
    return cost + rules.makespan_factor * makespan + rules.lateness_factor * lateness
