from libc.stdint cimport int32_t, int64_t

from upms._core.model.ticks cimport Rules
from upms._core.search.timed.timeline cimport Timeline
from upms._core.support.arena cimport Arena
from upms._core.support.random cimport Random


cdef struct Pace:
    double hot, cold, load_price, rise, decay, period, focus


cdef class Repair:
    cdef Arena arena
    cdef Rules rules
    cdef Pace pace
    # What a tick of any violation counts for, beyond the jobs' own weights.
    cdef double penalty
    # The jobs that broke a rule at the last look.
    cdef int32_t* culprits
    cdef int32_t culprit_count
    cdef int64_t round_began, round_steps

    cdef void reweigh(self, Timeline timeline) noexcept nogil
    cdef double heat(self, int64_t steps) noexcept nogil
    cdef int32_t near_culprit(self, Timeline timeline, Random* random) noexcept nogil
