from libc.stdint cimport int32_t, int64_t

from upms._core.model.plan cimport Plan
from upms._core.model.ticks cimport CostEvaluator
from upms._core.support.arena cimport Arena


# `machine` is -1 for a job that is left out.
cdef struct Entry:
    int32_t job, machine


cdef struct Keyed:
    int64_t key
    Entry entry


cdef class ListedPlan(Plan):
    cdef CostEvaluator costs
    cdef Arena arena
    # All jobs, each after its predecessors. A machine runs its jobs in this order.
    cdef Entry* entries
    # By job.
    cdef int64_t* setup_start
    cdef int64_t* start
    # Scratch for `list_keyed`.
    cdef Keyed* keyed

    cdef void list_by(self, const int64_t* keys, bint keeps_sequences) except *
    cdef void list_keyed(self) noexcept nogil
