from libc.stdint cimport int32_t, int64_t, uint8_t

from upms._core.model.ticks cimport MachineState, Rules, end_of
from upms._core.search.base cimport Search
from upms._core.search.timed.population cimport Population
from upms._core.search.timed.proposer cimport Proposer
from upms._core.search.timed.repair cimport Repair
from upms._core.search.timed.soft_max cimport SoftMax, change_if
from upms._core.search.timed.timeline cimport Edit, Timeline, last_state, penalized


cdef class TimedSearch(Search):
    cdef Timeline timeline
    cdef Proposer proposer
    cdef const Rules* rules
    cdef SoftMax ends, lateness
    # By lane: its cost and violation, and whether it differs from the best plan.
    cdef double* lane_costs
    cdef int64_t* lane_violations
    cdef uint8_t* changed
    cdef double cost
    cdef int64_t present_violation, best_setup, best_makespan
    cdef readonly object settings
    # `scale` is what it typically costs when one job delays another.
    cdef double heat, scale, job_size, setup_size
    # A price on work, which sees a wasted setup where nobody is late yet. It fades with the heat.
    cdef double load_price, first_load_price, last_load_price
    cdef const double* machine_price
    # What a typical job's length of violation counts for, in units of heat.
    cdef double strictness
    # The machine that sets the makespan or the largest lateness, or -1.
    cdef int32_t urgent
    cdef int64_t next_adaptation
    cdef Population population
    cdef int32_t member
    # The present turn at a member, with the sum of its energy over some samples.
    cdef int64_t turn_began, turn_ends, samples
    cdef double energy, last_cooled
    # None once a plan is known that keeps every rule.
    cdef Repair repair

    cdef SoftMax soft_max(self, double factor) except *
    cdef int start_over(self) except -1 nogil
    cdef int reload(self) except -1 nogil
    cdef void note(self, int32_t machine) noexcept nogil
    cdef int record(self) except -1 nogil
    cdef int adapt(self) except -1 nogil
    cdef int seek_feasibility(self) except -1 nogil
    cdef int end_repair(self) except -1 nogil
    cdef int take_turn(self) except -1 nogil
    cdef void reshape(self, SoftMax* soft, double width) noexcept nogil
    cdef int accepts(self, Edit* edits, MachineState* states, int32_t count) except -1 nogil


cdef inline double change_in_cost(
    TimedSearch search, const Edit* edits, const MachineState* states, int32_t count
) noexcept nogil:
    cdef int32_t i, machines = search.rules.machines
    cdef const MachineState* old
    cdef double change = 0, price
    for i in range(count):
        old = last_state(search.timeline, edits[i].machine)
        change += penalized(search.timeline, states + i) - penalized(search.timeline, old)
        if edits[i].machine < machines:
            price = search.load_price * search.machine_price[edits[i].machine]
            change += price * (states[i].load - old.load)
        else:
            count = i
    cdef int32_t one = edits[0].machine, other = edits[count - 1].machine
    cdef const MachineState* last = states + count - 1
    if search.ends.factor and search.repair is None:
        change += change_if(
            &search.ends, one, end_of(search.rules, states), other, end_of(search.rules, last)
        )
    if search.lateness.factor and search.repair is None:
        change += change_if(&search.lateness, one, states.lateness, other, last.lateness)
    return change
