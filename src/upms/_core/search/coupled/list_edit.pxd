from libc.stdint cimport int32_t

from upms._core.search.coupled.job_list cimport JobList
from upms._core.search.search_data cimport SearchData
from upms._core.support.arena cimport Arena
from upms._core.support.random cimport Random

cdef enum:
    MOST_CHANGES = 128


# A job's new machine, about when it will start, and its place: an unchanged job's key is its
# position. `job` is -1 once a later change has replaced this one.
cdef struct Change:
    double key, time
    int32_t job, machine


cdef class ListEdit:
    cdef JobList plan
    cdef SearchData data
    cdef Arena arena
    cdef Random* random
    cdef double cheap
    cdef bint has_runs
    cdef Change changes[MOST_CHANGES]
    cdef int32_t count
    # By job: its change, or -1.
    cdef int32_t* change_of
    # Where the trial differs from the list.
    cdef int32_t first, last

    cdef void clear(self) noexcept nogil
    cdef bint change(self, int32_t job, int32_t machine, double key, double time) noexcept nogil
    cdef bint bring(self, int32_t job, double time, double low, double high) noexcept nogil
    cdef int32_t pick_machine(self, int32_t job) noexcept nogil
    cdef bint write(self, bint brings_successors) noexcept nogil
