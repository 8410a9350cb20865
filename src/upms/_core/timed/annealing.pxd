from libc.stdint cimport int32_t, int64_t, uint8_t

from upms._core.search cimport Search
from upms._core.timed.goal cimport Head, Rules
from upms._core.timed.proposals cimport Proposer
from upms._core.timed.soft_max cimport SoftMax, change_if
from upms._core.timed.timeline cimport Edit, Timeline, end_of, last_head


cdef class TimedSearch(Search):
    cdef Timeline timeline
    cdef Proposer proposer
    cdef const Rules* rules
    cdef SoftMax ends, lateness
    # Each machine's summed cost, and whether it differs from the best plan.
    cdef double* costs
    cdef uint8_t* changed
    cdef double cost
    cdef int64_t best_setup, best_makespan
    # `scale` is what it typically costs when one job delays another.
    cdef double heat, scale, job_size, setup_size
    # A small price on work, which steers across plateaus and fades with the heat.
    cdef double thrift, thriftiness
    # The machine that sets the makespan or the largest lateness, or -1.
    cdef int32_t urgent
    cdef int64_t next_adaptation, round_began
    # `pace` is the steps that the whole run is expected to take.
    cdef double pace, round_steps, round_cooled, round_hot

    cdef SoftMax soft_max(self, double factor) except *
    cdef void note(self, int32_t machine) noexcept nogil
    cdef int record(self) except -1 nogil
    cdef int start_round(self) except -1 nogil
    cdef double progress(self) except -1 nogil
    cdef int adapt(self) except -1 nogil
    cdef void reshape(self, SoftMax* soft, double width) noexcept nogil
    cdef bint accepts(self, const Edit* edits, Head* heads, int32_t count) noexcept nogil


cdef inline double change_in_cost(
    TimedSearch search, const Edit* edits, const Head* heads, int32_t count
) noexcept nogil:
    cdef int32_t i, one = edits[0].machine, other = edits[count - 1].machine
    cdef const Head* old
    cdef const Head* last = heads + count - 1
    cdef double change = 0
    for i in range(count):
        old = last_head(search.timeline, edits[i].machine)
        change += heads[i].cost - old.cost + search.thrift * (heads[i].load - old.load)
    if search.ends.factor:
        change += change_if(
            &search.ends, one, end_of(heads, search.rules), other, end_of(last, search.rules)
        )
    if search.lateness.factor:
        change += change_if(&search.lateness, one, heads.lateness, other, last.lateness)
    return change
