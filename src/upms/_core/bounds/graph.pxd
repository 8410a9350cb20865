from libc.stdint cimport int32_t, int64_t, uint8_t

from upms._core.model.instance cimport Shop
from upms._core.support.arena cimport Arena

cdef enum:
    # The table of best completions is filled this many steps of time at once.
    BLOCK = 8


# To run a job next: its setup and processing, in ticks and rounded down to steps.
cdef struct Arc:
    int64_t ticks
    int32_t job, steps


# The arcs out of job j are arcs[first[j]:first[j + 1]], fewest steps first. The start of the
# machine counts as one more job. `nodes` lists the jobs that some arc enters.
cdef struct Graph:
    Arc* arcs
    int32_t* first
    int32_t* nodes
    int32_t size


cdef class Network:
    cdef const Shop* shop
    cdef Arena arena
    cdef int32_t machine, copies
    # Ticks to a step, and the steps added to make up for arcs that were rounded up from 0 to 1.
    cdef int64_t grain
    cdef int32_t spare
    cdef Graph full, core
    cdef int32_t core_size, core_capacity
    cdef uint8_t* pinned
    # By job: its processing time in ticks.
    cdef int64_t* time

    cdef void pin(self, const int32_t* route, int32_t size) noexcept nogil
    cdef int choose_core(self, const float* price, double rate) except -1 nogil
