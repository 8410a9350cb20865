from libc.stdint cimport int32_t, int64_t

from upms._core.model.instance cimport Shop
from upms._core.model.plan cimport Plan
from upms._core.support.arena cimport Arena
from upms._core.support.random cimport Random
from upms._core.support.stop_check cimport StopCheck


# A machine, and a place in the list of waiting jobs.
cdef struct Choice:
    int32_t machine, at


cdef class Construction:
    cdef Plan plan
    cdef const Shop* shop
    cdef Arena arena
    cdef Random random
    cdef double priority, restriction
    # The paper's J^a and M, in rising order.
    cdef int32_t* waiting
    cdef int32_t* lightest
    cdef int32_t waiting_count, lightest_count
    # One machine's row of AP, and the places in it that pass the restriction.
    cdef int64_t* adjusted
    cdef int32_t* candidates

    cdef int build(self, StopCheck stop) except -1 nogil
    cdef void find_lightest(self) noexcept nogil
    cdef void adjust(self, int32_t machine) noexcept nogil
    cdef int shortest(self, Choice* choice, StopCheck stop) except -1 nogil
    cdef int restricted(self, Choice* choice, StopCheck stop) except -1 nogil
