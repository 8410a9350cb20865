from libc.stdint cimport int64_t

from upms._core.model.instance cimport Shop
from upms._core.model.plan cimport Lane, Plan
from upms._core.support.arena cimport Arena
from upms._core.support.random cimport Random


cdef class Search:
    cdef const Shop* shop
    cdef Arena arena
    cdef Random random
    cdef Plan plan
    cdef Lane* lanes
    cdef readonly Plan best
    # The objective value of `best`, in ticks.
    cdef readonly double value
    # How far `best` breaks the rules. If it does, `value` is infinite and `any_value` its cost.
    cdef readonly double violation, any_value
    # Work beyond that of a usual step, in steps: it brings the next look at the clock forward.
    cdef int64_t extra_work
    cdef readonly int64_t steps
    cdef double hot, cold, cooled, temperature

    cdef int construct(self) except -1 nogil
    cdef int begin(self) except -1 nogil
    cdef int step(self) except -1 nogil
