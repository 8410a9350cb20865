"""The search for costs that depend on each job's end: annealing over moves of spans.

A run is cut into rounds. Each reheats the best plan, the more so the more steps it can spend on a
job, cools, and ends in a quench.
"""

from libc.math cimport INFINITY, pow
from libc.stdint cimport uint64_t

from upms._core.model.plan cimport copy_lane
from upms._core.model.ticks cimport CostEvaluator, total_value
from upms._core.search.search_data cimport SearchData
from upms._core.search.timed.soft_max cimport largest_of, renew, update
from upms._core.search.timed.timeline cimport estimate, evaluate
from upms._core.support.random cimport tolerance, uniform

cdef enum:
    STEPS_PER_ADAPTATION = 256

# A round has at most this many steps for each pair of jobs, and is fully reheated if it has this
# many for each job.
cdef double STEPS_A_PAIR = 40
cdef double STEPS_A_JOB = 3000
# The part of a round before the quench.
cdef double QUENCH = 0.85


cdef class TimedSearch(Search):
    def __init__(
        self, CostEvaluator costs not None, SearchData data not None, uint64_t seed, uint64_t stream
    ):
        super().__init__(costs.instance, seed, stream)
        self.rules = &costs.rules
        self.timeline = Timeline(costs, self.plan)
        self.proposer = Proposer(self.timeline, data)
        self.proposer.random = &self.random
        self.machine_costs = <double*> self.arena.take(self.shop.machines, sizeof(double))
        self.changed = <uint8_t*> self.arena.take(self.shop.machines, 1)
        self.ends = self.soft_max(self.rules.makespan_factor)
        self.lateness = self.soft_max(self.rules.lateness_factor)
        self.job_size = max(data.job_size, data.spread, 1.0)
        self.setup_size = max(data.spread, 1.0)
        jobs = costs.jobs
        rate = (jobs["flow"] + jobs["tardy"]).mean()
        rate += (self.rules.makespan_factor + self.rules.lateness_factor) / self.shop.machines
        self.scale = (
            rate * self.job_size + jobs["late"].mean() + self.rules.setup_factor * self.setup_size
        ) or 1
        self.hot, self.cold, self.load_weight = 0.5, 0.008, 0.1
        if self.shop.has_setups:
            self.hot, self.cold, self.load_weight = 2, 0.04, 1.5

    cdef SoftMax soft_max(self, double factor) except *:
        cdef int32_t m = self.shop.machines
        return SoftMax(
            factor, 1, 1, 0, m, <int64_t*> self.arena.take(m, sizeof(int64_t)),
            <double*> self.arena.take(m, sizeof(double)),
        )

    cdef int begin(self) except -1 nogil:
        cdef int32_t machine
        for machine in range(self.shop.machines):
            self.timeline.retime(machine, 0)
            self.machine_costs[machine] = last_state(self.timeline, machine).cost
            self.ends.numbers[machine] = end_of(self.rules, last_state(self.timeline, machine))
            self.lateness.numbers[machine] = last_state(self.timeline, machine).lateness
        self.value, self.next_adaptation = INFINITY, 0
        return self.record()

    cdef void note(self, int32_t machine) noexcept nogil:
        """Call after each change to a machine."""
        cdef const MachineState* state = last_state(self.timeline, machine)
        self.cost += state.cost - self.machine_costs[machine]
        self.machine_costs[machine], self.changed[machine] = state.cost, True
        update(&self.ends, machine, end_of(self.rules, state))
        update(&self.lateness, machine, state.lateness)

    cdef int record(self) except -1 nogil:
        """Adds up the current plan afresh, and keeps it if it is the best."""
        cdef int32_t machine
        cdef int64_t setup = 0, makespan = self.ends.numbers[largest_of(&self.ends)]
        cdef int64_t lateness = self.lateness.numbers[largest_of(&self.lateness)]
        self.cost = 0
        for machine in range(self.shop.machines):
            self.cost += self.machine_costs[machine]
            setup += last_state(self.timeline, machine).setup
        cdef double value = total_value(self.rules, self.cost, makespan, lateness)
        if value > self.value or value == self.value and (
            setup > self.best_setup or setup == self.best_setup and makespan >= self.best_makespan
        ):
            return 0
        self.value, self.best_setup, self.best_makespan = value, setup, makespan
        for machine in range(self.shop.machines):
            if self.changed[machine]:
                copy_lane(self.best.lanes + machine, self.lanes + machine)
                self.changed[machine] = False
        return 0

    cdef int start_round(self) except -1 nogil:
        cdef double n = self.shop.jobs
        self.round_steps = STEPS_A_PAIR * n * n + 2000
        if self.cooled > self.round_cooled:
            self.pace = (self.steps - self.round_began) / (self.cooled - self.round_cooled)
        cdef double steps_left = self.pace * (1 - self.cooled)
        if steps_left < 1.5 * self.round_steps:
            self.round_steps = steps_left + 1
        self.round_hot = self.hot * min(self.round_steps / n / STEPS_A_JOB, 1.0)
        if self.round_steps < steps_left:
            self.round_hot *= pow(0.2 if self.shop.has_setups else 0.04, uniform(&self.random))
        self.round_began, self.round_cooled = self.steps, self.cooled
        # Going on from a plan nearly as good as the best lets the rounds drift.
        cdef double value = total_value(
            self.rules, self.cost, self.ends.numbers[largest_of(&self.ends)],
            self.lateness.numbers[largest_of(&self.lateness)],
        )
        if value - self.value < 2 * self.scale and self.round_steps < steps_left:
            return 0
        self.plan.copy_from(self.best)
        return self.begin()

    cdef double progress(self) except -1 nogil:
        """How far the present round has cooled. The first is a quench that measures the pace."""
        if self.pace == 0 and (self.cooled < 0.01 or self.steps < 2):
            return 1
        if (
            self.pace == 0 or self.cooled < self.round_cooled
            or self.steps - self.round_began > self.round_steps and self.cooled < 0.98
        ):
            self.start_round()
        return min(1.0, max(
            (self.steps - self.round_began) / self.round_steps,
            (self.cooled - self.round_cooled) / (1.001 - self.round_cooled),
        ))

    cdef int adapt(self) except -1 nogil:
        cdef double progress = self.progress(), hot = max(self.round_hot, 1e-4)
        cdef double cold = min(self.cold, 0.3 * hot)
        cdef double widest = 0.5 * self.job_size * pow(0.02, progress)
        self.heat = self.scale * hot * pow(cold / hot, min(progress / QUENCH, 1.0))
        self.heat *= pow(0.02, max(progress - QUENCH, 0.0) / (1 - QUENCH))
        self.load_price = self.load_weight * self.heat / self.job_size
        self.next_adaptation = self.steps + max(STEPS_PER_ADAPTATION, self.shop.machines)
        self.urgent = -1
        # A machine's end wanders about this far, and a narrower maximum would only see noise.
        cdef double wander = 2 * self.heat * self.shop.machines
        if self.ends.factor:
            self.reshape(&self.ends, min(wander / self.ends.factor, widest))
        if self.lateness.factor:
            self.reshape(&self.lateness, min(wander / self.lateness.factor, widest))
        return 0

    cdef void reshape(self, SoftMax* soft, double width) noexcept nogil:
        soft.width = width
        renew(soft)
        self.urgent = largest_of(soft)

    cdef int step(self) except -1 nogil:
        cdef Edit edits[2]
        cdef MachineState states[2]
        cdef int32_t i
        if self.steps >= self.next_adaptation:
            self.adapt()
        cdef int32_t count = self.proposer.propose(edits, -1 if self.steps & 7 else self.urgent)
        for i in range(count):
            if not estimate(self.timeline, edits + i, states + i):
                return 0
        if count == 0 or not self.accepts(edits, states, count):
            return 0
        self.timeline.apply(edits, count)
        for i in range(count):
            self.note(edits[i].machine)
        if self.ends.factor or self.lateness.factor or self.cost < self.value:
            self.record()
        return 0

    cdef bint accepts(self, const Edit* edits, MachineState* states, int32_t count) noexcept nogil:
        """`states` come as estimates, and are made exact unless the move fails before."""
        cdef int32_t i
        cdef double change = change_in_cost(self, edits, states, count), estimated
        if change > 12 * self.heat:
            return False
        cdef double threshold = tolerance(&self.random, self.heat)
        for i in range(count):
            estimated = states[i].cost
            if change > threshold or not evaluate(
                self.timeline, edits + i, states + i, estimated + threshold - change
            ):
                return False
            change += states[i].cost - estimated
        return change_in_cost(self, edits, states, count) <= threshold
