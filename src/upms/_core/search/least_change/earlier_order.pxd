from libc.stdint cimport int32_t, uint8_t

from upms._core.model.plan cimport Slot
from upms._core.model.ticks cimport CostEvaluator, Job
from upms._core.support.arena cimport Arena


cdef class EarlierOrder:
    cdef CostEvaluator costs
    cdef Arena arena
    cdef const Job* terms
    cdef const int32_t[::1] places
    # By job, as of the last `mark` of its home machine.
    cdef uint8_t* is_reordered
    # The machine's own jobs so far, each with the length of the longest run in order that ends at
    # it; and by length, the least place at which such a run ends.
    cdef int32_t machine, count, longest
    cdef int32_t* jobs
    cdef int32_t* lengths
    cdef int32_t* lasts

    cdef void clear(self, int32_t machine) noexcept nogil
    cdef void add(self, int32_t job) noexcept nogil
    cdef void add_slots(self, const Slot* first, const Slot* last) noexcept nogil
    cdef int32_t reordered(self) noexcept nogil
    cdef int32_t mark(self) noexcept nogil
    cdef void find_gap(
        self, int32_t job, const int32_t* jobs, size_t stride, int32_t* low, int32_t* high
    ) noexcept nogil
