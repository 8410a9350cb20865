from libc.stdint cimport int32_t

from upms._core.model.ticks cimport Time
from upms._core.search.coupled.graph cimport Graph
from upms._core.search.coupled.listed_plan cimport ListedPlan
from upms._core.support.arena cimport Arena
from upms._core.support.random cimport Random


# A job in a plan: its start, its machine, and the job before it there.
cdef struct Gene:
    Time start
    int32_t machine, before


cdef struct Member:
    Gene* genes
    double value


cdef class Elite:
    cdef Graph graph
    cdef Arena arena
    cdef Random* random
    cdef const double* price
    # The best plan of the present tabu search comes after the `size` members.
    cdef Member* members
    cdef int32_t size, capacity
    cdef ListedPlan plan
    cdef double* loads
    cdef double spread

    cdef void note(self, double value) noexcept nogil
    cdef void admit(self, bint grows, double closeness) noexcept nogil
    cdef void load_random(self) noexcept nogil
    cdef void load_between(self) noexcept nogil
