from libc.stdint cimport int32_t

from upms._core.bounds.paths.time_grid cimport Grid, TimeGrid
from upms._core.support.arena cimport Arena
from upms._core.support.stop_check cimport StopCheck


# The two cheapest ways on from a state that begin with different families. -1 is to stop there.
cdef struct Onward:
    double best, second
    int32_t family, second_family


cdef struct Change:
    double cost
    int32_t steps, family


cdef class FamilyPaths:
    cdef TimeGrid time_grid
    cdef const Grid* grid
    cdef Arena arena
    cdef StopCheck stop
    # By step and last family.
    cdef Onward* onward
    # By step, in a ring: the ways on once the machine is set up for each family, and their least.
    cdef Onward* begun
    cdef double* least
    cdef int32_t ring
    # By family before: the changes, shortest first.
    cdef Change* changes
    cdef double* price

    cdef int fill(self) except -1 nogil
    cdef void begin_jobs(self, int32_t step) noexcept nogil
    cdef int32_t change_from(self, int32_t step, int32_t before, Onward* onward) noexcept nogil
    cdef void trace(self, Onward start, double* visits, double copies) noexcept nogil
