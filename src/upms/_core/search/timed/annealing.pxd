from libc.stdint cimport int32_t, int64_t, uint8_t

from upms._core.model.ticks cimport MachineState, Rules, end_of
from upms._core.search.base cimport Search
from upms._core.search.timed.proposals cimport Proposer
from upms._core.search.timed.soft_max cimport SoftMax, change_if
from upms._core.search.timed.timeline cimport Edit, Timeline, last_state


cdef class TimedSearch(Search):
    cdef Timeline timeline
    cdef Proposer proposer
    cdef const Rules* rules
    cdef SoftMax ends, lateness
    # Each machine's summed cost, and whether it differs from the best plan.
    cdef double* machine_costs
    cdef uint8_t* changed
    cdef double cost
    cdef int64_t best_setup, best_makespan
    # `scale` is what it typically costs when one job delays another.
    cdef double heat, scale, job_size, setup_size
    # A small price on work, which steers across plateaus and fades with the heat.
    cdef double load_price, load_weight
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
    cdef bint accepts(self, const Edit* edits, MachineState* states, int32_t count) noexcept nogil


cdef inline double change_in_cost(
    TimedSearch search, const Edit* edits, const MachineState* states, int32_t count
) noexcept nogil:
    cdef int32_t i, one = edits[0].machine, other = edits[count - 1].machine
    cdef const MachineState* old
    cdef const MachineState* last = states + count - 1
    cdef double change = 0
    for i in range(count):
        old = last_state(search.timeline, edits[i].machine)
        change += states[i].cost - old.cost + search.load_price * (states[i].load - old.load)
    if search.ends.factor:
        change += change_if(
            &search.ends, one, end_of(search.rules, states), other, end_of(search.rules, last)
        )
    if search.lateness.factor:
        change += change_if(&search.lateness, one, states.lateness, other, last.lateness)
    return change
