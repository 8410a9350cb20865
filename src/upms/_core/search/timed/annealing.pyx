"""The search for costs that depend on each job's end: annealing over moves of spans.

It passes through plans that break deadlines or forbidden changes, at a penalty that adapts. Until
it knows a plan that breaks none, it minimizes what repair.pyx says.
"""

from libc.math cimport INFINITY, pow
from libc.stdint cimport uint64_t
from libc.string cimport memset

from upms._core.model.plan cimport copy_lane
from upms._core.model.ticks cimport CostEvaluator, total_value
from upms._core.search.search_data cimport SearchData
from upms._core.search.timed.population cimport WARM_UP
from upms._core.search.timed.soft_max cimport largest_of, renew, update
from upms._core.search.timed.timeline cimport estimate, evaluate
from upms._core.support.random cimport below, chance, tolerance

from upms._core.search.timed.job_moves import JobMoves
from upms._core.search.timed.run_moves import RunMoves

cdef enum:
    STEPS_PER_ADAPTATION = 256
    # A member gets at least this many turns, of at most this many steps for each job.
    TURNS = 200
    LONGEST_TURN = 16
    # Up to this many jobs, a best plan is kept at once, and not only at an adaptation.
    FEW_JOBS = 250

# A member is fully heated if it can expect this many steps for each job.
cdef double STEPS_A_JOB = 2000
cdef double SMALL_VALUE = 3
# The part of a run before the quench.
cdef double QUENCH = 0.94


cdef class TimedSearch(Search):
    """With an `order` of the jobs by family, it moves runs: see RunMoves."""

    def __init__(
        self, CostEvaluator costs not None, SearchData data not None, settings, order,
        uint64_t seed, uint64_t stream,
    ):
        super().__init__(costs.instance, seed, stream)
        cdef int32_t lanes = self.shop.machines + 1
        self.rules, self.settings, self.machine_price = &costs.rules, settings, data.price
        self.timeline = Timeline(costs, self.plan)
        if order is None:
            self.proposer = JobMoves(self.timeline, data)
        else:
            self.proposer = RunMoves(self.timeline, data, order, settings.cooling.mix)
        self.proposer.random = &self.random
        self.lane_costs = <double*> self.arena.take(lanes, sizeof(double))
        self.lane_violations = <int64_t*> self.arena.take(lanes, sizeof(int64_t))
        self.changed = <uint8_t*> self.arena.take(lanes, 1)
        self.ends = self.soft_max(self.rules.makespan_factor)
        self.lateness = self.soft_max(self.rules.lateness_factor)
        self.scale, self.job_size = settings.scale, settings.job_size
        self.setup_size = settings.setup_size
        self.hot, self.cold, self.strictness = settings.cooling.hot, settings.cooling.cold, 10
        self.first_load_price, self.last_load_price = settings.cooling.load_prices

    cdef SoftMax soft_max(self, double factor) except *:
        cdef int32_t m = self.shop.machines
        return SoftMax(
            factor, 1, 1, 0, m, <int64_t*> self.arena.take(m, sizeof(int64_t)),
            <double*> self.arena.take(m, sizeof(double)),
        )

    def share(self, int32_t threads):
        return Population(self.plan.instance, threads, self.settings.cooling.crowding)

    def join(self, Population population not None):
        self.population, self.member = population, -1
        self.turn_began, self.turn_ends = self.steps, 0
        self.next_adaptation, self.last_cooled = 0, 0

    cdef int begin(self) except -1 nogil:
        self.value = self.violation = self.any_value = INFINITY
        with gil:
            self.repair, self.timeline.rules = None, self.rules
        self.start_over()
        return self.record()

    cdef int start_over(self) except -1 nogil:
        """Each anneal has its own pace and members."""
        self.plan.copy_from(self.best)
        memset(self.proposer.is_open, True, self.shop.machines + 1)
        self.reload()
        with gil:
            self.join(self.share(1))
        return 0

    cdef int reload(self) except -1 nogil:
        """Call after the plan was replaced."""
        cdef int32_t machine
        cdef const MachineState* state
        self.timeline.reload()
        self.proposer.list_jobs()
        self.cost = self.present_violation = 0
        for machine in range(self.shop.machines + 1):
            state = last_state(self.timeline, machine)
            self.lane_costs[machine], self.lane_violations[machine] = state.cost, state.violation
            self.cost += state.cost
            self.present_violation += state.violation
            self.changed[machine] = True
            if machine < self.shop.machines:
                self.ends.numbers[machine] = end_of(self.rules, state)
                self.lateness.numbers[machine] = state.lateness
        self.extra_work += self.shop.jobs // 16
        return 0

    cdef void note(self, int32_t machine) noexcept nogil:
        """Call after each change to a lane."""
        cdef const MachineState* state = last_state(self.timeline, machine)
        self.cost += state.cost - self.lane_costs[machine]
        self.present_violation += state.violation - self.lane_violations[machine]
        self.lane_costs[machine], self.lane_violations[machine] = state.cost, state.violation
        self.changed[machine] = True
        if machine < self.shop.machines:
            update(&self.ends, machine, end_of(self.rules, state))
            update(&self.lateness, machine, state.lateness)

    cdef int record(self) except -1 nogil:
        """Adds up the current plan afresh, and keeps it if it is the best."""
        if self.present_violation > self.violation:
            return 0
        if self.repair is not None and self.present_violation == 0:
            self.end_repair()
        cdef int32_t machine
        cdef int64_t setup = 0, makespan = self.ends.numbers[largest_of(&self.ends)]
        cdef int64_t lateness = self.lateness.numbers[largest_of(&self.lateness)]
        self.cost = 0
        for machine in range(self.shop.machines + 1):
            self.cost += self.lane_costs[machine]
            setup += last_state(self.timeline, machine).setup
        cdef double value = total_value(self.rules, self.cost, makespan, lateness)
        value = value if self.repair is None else INFINITY
        if self.present_violation == self.violation and (
            value > self.any_value or value == self.any_value and (
                setup > self.best_setup
                or setup == self.best_setup and makespan >= self.best_makespan
            )
        ):
            return 0
        self.violation, self.any_value = self.present_violation, value
        self.value = INFINITY if self.violation else value
        self.best_setup, self.best_makespan = setup, makespan
        for machine in range(self.shop.machines):
            if self.changed[machine]:
                copy_lane(self.best.lanes + machine, self.lanes + machine)
                self.changed[machine] = False
        return 0

    cdef int adapt(self) except -1 nogil:
        self.next_adaptation = self.steps + max(
            STEPS_PER_ADAPTATION, self.shop.machines, self.shop.jobs // 16
        )
        self.record()
        self.urgent = -1
        if self.violation and not self.population.has_plan:
            return self.seek_feasibility()
        if self.repair is not None:
            self.end_repair()
        if self.cooled < 0.5 * self.last_cooled:
            self.start_over()
        self.last_cooled = self.cooled
        self.take_turn()
        cdef double steps = self.population.member_steps
        # Until the pace is known, it only descends.
        cdef double progress = self.cooled if steps else 1
        cdef double hot = self.hot * min(max(steps / self.shop.jobs / STEPS_A_JOB, 1e-3), 1.0)
        cdef double cold = min(self.cold, 0.3 * hot)
        # Where hardly a job is late, a delay costs far less than `scale`.
        if 0 < self.value < SMALL_VALUE * self.scale and not self.rules.lateness_factor:
            cold *= max(self.value / (SMALL_VALUE * self.scale), 0.03)
        self.heat = self.scale * hot * pow(cold / hot, min(progress / QUENCH, 1.0))
        self.heat *= pow(0.02, max(progress - QUENCH, 0.0) / (1 - QUENCH))
        self.load_price = self.first_load_price * self.heat / self.job_size
        self.load_price *= pow(self.last_load_price / self.first_load_price, progress)
        # This settles where about a third of the plans keep every rule.
        self.strictness *= 1.01 if self.present_violation else 0.98
        self.strictness = min(max(self.strictness, 1.0), 1e7)
        self.timeline.penalty = self.strictness * self.heat / self.job_size
        # A machine's end wanders about this far, and a narrower maximum would only see noise.
        cdef double wander = 2 * self.heat * self.shop.machines
        cdef double widest = 0.5 * self.job_size * pow(0.02, progress)
        if self.ends.factor:
            self.reshape(&self.ends, min(wander / self.ends.factor, widest))
        if self.lateness.factor:
            self.reshape(&self.lateness, min(wander / self.lateness.factor, widest))
        return 0

    cdef int seek_feasibility(self) except -1 nogil:
        if self.repair is None:
            with gil:
                self.repair = Repair(self.timeline.costs, self.settings.repair)
            self.repair.round_began, self.timeline.rules = self.steps, &self.repair.rules
        self.repair.reweigh(self.timeline)
        self.reload()
        self.next_adaptation += <int64_t> (self.repair.pace.period * self.shop.jobs)
        self.heat = self.job_size * self.repair.heat(self.steps)
        self.heat *= pow(0.02, max(self.cooled - QUENCH, 0.0) / (1 - QUENCH))
        self.load_price = self.repair.pace.load_price * self.heat / self.job_size
        self.timeline.penalty = self.repair.penalty
        return 0

    cdef int end_repair(self) except -1 nogil:
        with gil:
            self.repair, self.timeline.rules, self.next_adaptation = None, self.rules, 0
        return self.reload()

    cdef int take_turn(self) except -1 nogil:
        """Samples the energy, and when the turn is over, trades the plan for the next member."""
        cdef int32_t machine
        cdef double energy = self.timeline.penalty * self.present_violation + total_value(
            self.rules, self.cost, self.ends.reference, self.lateness.reference
        )
        for machine in range(self.shop.machines):
            energy += 0.5 * self.load_price * self.machine_price[machine] * self.lanes[machine].load
        self.energy += energy
        self.samples += 1
        if self.steps < self.turn_ends and (self.population.member_steps or self.cooled < WARM_UP):
            return 0
        if self.member < 0:
            self.population.offer(self.plan)
        if self.population.exchange(
            self.plan, self.proposer.is_open, &self.member, self.energy / self.samples,
            self.steps - self.turn_began, self.cooled, &self.random,
        ):
            self.reload()
        self.energy = self.samples = 0
        self.turn_began = self.steps
        cdef double length = min(
            self.population.member_steps / TURNS / self.shop.jobs, LONGEST_TURN
        )
        self.turn_ends = self.steps + <int64_t> (max(length, 2.0) * self.proposer.job_count)
        return 0

    cdef void reshape(self, SoftMax* soft, double width) noexcept nogil:
        soft.width = width
        renew(soft)
        self.urgent = largest_of(soft)

    cdef int step(self) except -1 nogil:
        cdef Edit edits[2]
        cdef MachineState states[2]
        cdef int32_t i, count, job, free
        if self.steps >= self.next_adaptation:
            self.adapt()
        if self.proposer.job_count == 0:
            return 0
        job = self.proposer.jobs[below(&self.random, self.proposer.job_count)]
        if self.urgent >= 0 and not self.steps & 7 and self.proposer.is_open[self.urgent]:
            free = self.lanes[self.urgent].size - self.rules.kept[self.urgent]
            if free:
                i = self.rules.kept[self.urgent] + below(&self.random, free)
                job = self.lanes[self.urgent].slots[i].job
        if self.repair is not None and self.repair.culprit_count and (
            chance(&self.random, self.repair.pace.focus)
        ):
            job = self.repair.near_culprit(self.timeline, &self.random)
            if job < 0:
                return 0
        if self.timeline.machine_of[job] == self.shop.machines or (
            self.rules.has_skips and self.rules.jobs[job].skip < INFINITY
            and chance(&self.random, 0.1)
        ):
            count = self.proposer.skip_move(edits, job)
        else:
            count = self.proposer.propose(edits, job)
        for i in range(count):
            if not estimate(self.timeline, edits + i, states + i):
                return 0
        if count == 0 or not self.accepts(edits, states, count):
            return 0
        self.timeline.apply(edits, count)
        for i in range(count):
            self.note(edits[i].machine)
        if self.present_violation < self.violation or self.shop.jobs <= FEW_JOBS and (
            self.ends.factor or self.lateness.factor or self.cost < self.value
        ):
            self.record()
        return 0

    cdef int accepts(self, Edit* edits, MachineState* states, int32_t count) except -1 nogil:
        """`states` come as estimates, and are made exact unless the move fails before."""
        cdef int32_t i
        cdef double change = change_in_cost(self, edits, states, count), estimated
        if change > 10 * self.heat:
            return False
        cdef double threshold = tolerance(&self.random, self.heat)
        if change > threshold:
            return False
        if edits[count - 1].machine < self.shop.machines:
            self.proposer.polish(edits, count)
        for i in range(count):
            estimated = penalized(self.timeline, states + i)
            self.extra_work += self.lanes[edits[i].machine].size >> 4
            if change > threshold or not evaluate(
                self.timeline, edits + i, states + i, estimated + threshold - change
            ):
                return False
            change += penalized(self.timeline, states + i) - estimated
        return change_in_cost(self, edits, states, count) <= threshold
