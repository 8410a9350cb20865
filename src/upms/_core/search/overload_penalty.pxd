from libc.stdint cimport int32_t, int64_t, uint8_t

from upms._core.search.base cimport Search
from upms._core.search.search_data cimport SearchData


cdef class OverloadSearch(Search):
    cdef SearchData data
    cdef const double* price
    # The cost of each tick over the target, on top of the price.
    cdef double* penalty
    cdef double mean_penalty
    # At each adaptation: the growth over the target, and the pull back to the mean.
    cdef double growth, pull
    # The share of the slack by which the target first lies below the best makespan.
    cdef double undercut
    # How far the best plan's machines are below its makespan, on average.
    cdef double slack
    cdef int64_t makespan, target, stride, next_adaptation
    # How many machines are as long as the best makespan, and which differ from the best plan.
    cdef int32_t blocking
    cdef uint8_t* changed

    cdef int32_t overloaded_machine(self) noexcept nogil
    cdef void adapt(self) noexcept nogil
    cdef int record(self) except -1 nogil
    cdef void aim(self) noexcept nogil
    cdef void set_target(self) noexcept nogil


cdef inline double added_cost(
    OverloadSearch search, int32_t machine, int64_t load, int64_t added
) noexcept nogil:
    cdef int64_t excess = load - search.target
    return (
        search.price[machine] * added
        + search.penalty[machine] * (max(excess + added, 0) - max(excess, 0))
    )


cdef inline void note_change(
    OverloadSearch search, int32_t machine, int64_t old_load, int64_t load
) noexcept nogil:
    search.blocking += (load >= search.makespan) - (old_load >= search.makespan)
    search.changed[machine] = True
