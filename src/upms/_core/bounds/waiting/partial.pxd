# A plan up to some moment, as the exact method builds it.

from libc.stdint cimport int32_t, uint64_t

from upms._core.model.ticks cimport Rules, Time, Timing, Waiting


# Plans are compared by these, in this order.
cdef enum:
    VIOLATION
    VALUE
    MOVED
    SETUP
    MAKESPAN
    KEYS


cdef struct Rank:
    double keys[KEYS]


# A machine and its last job, or -1. If that `is_pending`, only its setup is timed, and `family` is
# still the one before. `free` is the end of all that is timed.
cdef struct Machine:
    Time free, setup_end
    int32_t job, family, count
    bint is_pending


# Nothing else begins before `now`. Jobs are bits: `begun` has the `timed` and the pending ones.
# `totals` has the summed costs for its value. `timings` is by job.
cdef struct Partial:
    Time now, lateness
    uint64_t timed, begun
    Rank totals
    Machine* machines
    Timing* timings


cdef inline bint has(uint64_t jobs, int32_t job) noexcept nogil:
    return jobs >> job & 1


cdef inline Time release_of(const Rules* rules, const Partial* plan, int32_t job) noexcept nogil:
    """Its release, or when the predecessors that are timed let it start."""
    cdef const Waiting* waiting = &rules.waiting
    cdef Time release = rules.jobs[job].release
    cdef int32_t i, other
    for i in range(waiting.first_predecessor[job], waiting.first_predecessor[job + 1]):
        other = waiting.predecessors[i].job
        if has(plan.timed, other):
            release = max(release, plan.timings[other].end + waiting.predecessors[i].lag)
    return release
