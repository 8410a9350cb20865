"""Breaks ties: anneals the setup, and then the makespan, without letting the value rise."""

cimport cython
from libc.math cimport INFINITY, pow
from libc.stdint cimport int32_t, int64_t

from upms._core.model.ticks cimport MachineState, end_of, total_value
from upms._core.search.timed.annealing cimport TimedSearch
from upms._core.search.timed.soft_max cimport change_if
from upms._core.search.timed.timeline cimport Edit, evaluate, last_state
from upms._core.support.random cimport tolerance


@cython.final
cdef class TieSearch(TimedSearch):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.ends.factor, self.lateness.factor = 1, 0

    cdef int adapt(self) except -1 nogil:
        self.record()
        self.heat = 0.3 * pow(0.01, self.cooled)
        self.reshape(&self.ends, 0.5 * self.job_size * pow(0.02, self.cooled))
        self.next_adaptation = self.steps + max(256, self.shop.machines, self.shop.jobs // 16)
        return 0

    cdef int accepts(self, Edit* edits, MachineState* states, int32_t count) except -1 nogil:
        cdef int32_t i
        cdef double threshold = tolerance(&self.random, self.heat)
        if edits[count - 1].machine == self.shop.machines or (
            self.change(edits, states, count) > threshold
        ):
            return False
        for i in range(count):
            self.extra_work += self.lanes[edits[i].machine].size >> 4
            if not evaluate(self.timeline, edits + i, states + i, INFINITY):
                return False
        return self.change(edits, states, count) <= threshold

    cdef double change(
        self, const Edit* edits, const MachineState* states, int32_t count
    ) noexcept nogil:
        cdef int32_t i, machine, one = edits[0].machine, other = edits[count - 1].machine
        cdef const MachineState* last = states + count - 1
        cdef int64_t end = end_of(self.rules, states), other_end = end_of(self.rules, last)
        cdef int64_t makespan = max(end, other_end), lateness = max(states.lateness, last.lateness)
        cdef const MachineState* old
        cdef int64_t setup = 0, moved = 0
        cdef double cost = self.cost
        for i in range(count):
            cost += states[i].cost - self.lane_costs[edits[i].machine]
            old = last_state(self.timeline, edits[i].machine)
            setup, moved = setup + states[i].setup - old.setup, moved + states[i].moved - old.moved
            if states[i].violation:
                return INFINITY
        if self.rules.makespan_factor or self.rules.lateness_factor:
            for machine in range(self.shop.machines):
                if machine != one and machine != other:
                    makespan = max(makespan, self.ends.numbers[machine])
                    lateness = max(lateness, self.lateness.numbers[machine])
        cost = total_value(self.rules, cost, makespan, lateness)
        if cost != self.value:
            return INFINITY if cost > self.value else -INFINITY
        if moved:
            return INFINITY if moved > 0 else -INFINITY
        if setup:
            return setup / self.setup_size
        cdef double longer = change_if(&self.ends, one, end, other, other_end)
        return longer * self.shop.machines / self.job_size
