"""The cost that both makespan searches anneal.

Makespan alone is a plateau. So each machine pays its price for all of its load, which rewards
saving time anywhere, and a penalty for the load over a target just below the best makespan.
The penalty grows on machines that stay over the target.
"""

from libc.stdint cimport uint64_t

from upms._core.model.plan cimport copy_lane
from upms._core.support.random cimport below

cdef enum:
    STEPS_PER_ADAPTATION = 200


cdef class OverloadSearch(Search):
    def __init__(self, SearchData data not None, uint64_t seed, uint64_t stream):
        super().__init__(data.instance, seed, stream)
        self.data = data
        self.price = data.price
        self.penalty = <double*> self.arena.take(self.shop.machines, sizeof(double))
        self.changed = <uint8_t*> self.arena.take(self.shop.machines, sizeof(uint8_t))

    cdef int begin(self) except -1 nogil:
        cdef int32_t machine
        for machine in range(self.shop.machines):
            if self.penalty[machine] == 0:
                self.penalty[machine] = self.mean_penalty * self.price[machine]
        self.aim()
        return 0

    cdef int record(self) except -1 nogil:
        """Keeps the current plan as the best."""
        cdef int32_t machine
        for machine in range(self.shop.machines):
            if self.changed[machine]:
                copy_lane(self.best.lanes + machine, self.lanes + machine)
                self.changed[machine] = False
        self.aim()
        return 0

    cdef void aim(self) noexcept nogil:
        cdef int32_t machine
        self.makespan = self.plan.longest()
        self.value = self.makespan
        self.blocking = 0
        self.slack = 0
        for machine in range(self.shop.machines):
            self.blocking += self.lanes[machine].load == self.makespan
            self.slack += self.price[machine] * (self.makespan - self.lanes[machine].load)
        self.slack /= self.shop.machines
        self.set_target()

    cdef void set_target(self) noexcept nogil:
        """While the best plan is uneven and the anneal young, aim well below it."""
        cdef double share = self.undercut * (1 - self.cooled) * (1 - self.cooled)
        cdef int64_t stride = max(<int64_t> (share * self.slack), self.stride)
        self.target = max(self.makespan - stride, min(self.data.bound, self.makespan - 1))

    cdef int32_t overloaded_machine(self) noexcept nogil:
        """There always is one: otherwise the plan would have been a new best."""
        cdef int32_t machine = below(&self.random, self.shop.machines)
        while self.lanes[machine].load <= self.target:
            machine = machine + 1 if machine + 1 < self.shop.machines else 0
        return machine

    cdef void adapt(self) noexcept nogil:
        cdef int32_t machine
        cdef double total = 0
        self.next_adaptation = self.steps + max(STEPS_PER_ADAPTATION, self.shop.machines)
        self.set_target()
        for machine in range(self.shop.machines):
            if self.lanes[machine].load > self.target:
                self.penalty[machine] *= 1 + self.growth
            total += self.penalty[machine] / self.price[machine]
        cdef double kept = (1 - self.pull) * self.mean_penalty * self.shop.machines / total
        for machine in range(self.shop.machines):
            self.penalty[machine] *= kept
            self.penalty[machine] += self.pull * self.mean_penalty * self.price[machine]
