from libc.stdint cimport int32_t, uint8_t

from upms._core.model.ticks cimport CostEvaluator, Link, Rules, Time
from upms._core.search.coupled.listed_plan cimport Entry, ListedPlan
from upms._core.support.arena cimport Arena


# `end` is the longest path up to a job's end, and `tail` that from its start on. `ready` and `rest`
# are those before and after it through its release and links alone. Its first links are copied
# here; `before` and `after` are its neighbours on its machine.
cdef struct Node:
    Time end, tail, time, ready, rest, release, lag_in, lag_out
    int32_t predecessor, successor, before, after, machine, slot, position
    bint has_more_links


cdef struct Sequence:
    int32_t* jobs
    int32_t size


cdef class Graph:
    cdef CostEvaluator costs
    cdef const Rules* rules
    cdef Arena arena
    cdef int32_t jobs, machines
    # Node jobs + k is the start of machine k, and node `nothing` stands for a missing neighbour.
    cdef Node* nodes
    cdef int32_t nothing
    cdef Sequence* sequences
    # Each job comes after all that it waits for.
    cdef int32_t* order
    cdef int32_t* displaced
    cdef uint8_t* is_marked
    cdef Time makespan

    cdef void load(self, const Entry* entries) noexcept nogil
    cdef void move(self, int32_t job, int32_t machine, int32_t slot) noexcept nogil
    cdef void save(self, ListedPlan plan) noexcept nogil
