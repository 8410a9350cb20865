from libc.stdint cimport int32_t, uint64_t

from upms._core.search.search_data cimport SearchData
from upms._core.search.timed.timeline cimport Edit, Span, Timeline
from upms._core.support.random cimport Random


cdef class Proposer:
    cdef Timeline timeline
    cdef SearchData data
    cdef Random* random
    # Whether the best order on a machine is known: by weight per time (Smith's rule).
    cdef bint by_ratio
    cdef bint by_due
    cdef int32_t longest
    cdef double allowance
    cdef uint64_t count, kind, span_kind

    cdef int32_t propose(self, Edit* edits, int32_t urgent) noexcept nogil
    cdef int32_t low_setup_move(
        self, Edit* edits, int32_t source, int32_t at, int32_t target
    ) noexcept nogil
    cdef Span span_at(self, int32_t machine, int32_t at, uint64_t bits) noexcept nogil
    cdef int32_t due_position(self, int32_t machine, int32_t job) noexcept nogil
    cdef int32_t ratio_position(self, int32_t machine, int32_t job) noexcept nogil
