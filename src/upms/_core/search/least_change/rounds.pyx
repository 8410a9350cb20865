"""The annealing that lanes.pyx and lists.pyx share.

Rounds alternate. A strict one walks from the best plan, and never lets the value rise. A lenient
one may pass through worse plans, at a penalty that adapts: from the earlier plan, that finds the
few changes which are needed.
"""

from libc.math cimport fabs, pow
from libc.stdint cimport uint64_t

from upms._core.model.instance cimport NEVER
from upms._core.model.ticks cimport total_value
from upms._core.support.random cimport below, chance, seeded
from upms._core.support.stop_check cimport must_stop

cdef enum:
    STAGES = 100


cdef class LeastChange:
    """`best` must keep every rule, and is changed in place. `costs` must know the jobs' homes."""

    def __init__(
        self, CostEvaluator costs not None, Plan best not None, Plan earlier not None,
        const int32_t[::1] places not None, StopCheck stop not None, uint64_t seed,
    ):
        self.costs, self.rules, self.best, self.earlier = costs, &costs.rules, best, earlier
        self.arena, self.random, self.stop = Arena(), seeded(seed, 0), stop
        self.order = EarlierOrder(costs, places)
        self.lasts = <MachineState*> self.arena.take(best.machines + 1, sizeof(MachineState))
        self.given_costs = <double*> self.arena.take(best.machines + 1, sizeof(double))
        self.shares = <Sums*> self.arena.take(best.machines + 1, sizeof(Sums))

    cdef int load(self, Plan plan) except -1 nogil:
        """Makes this the present plan, and notes each lane."""
        with gil:
            raise NotImplementedError

    cdef int step(self) except -1 nogil:
        """Tries a move. After one that it makes, it notes the lanes that changed, and records."""
        with gil:
            raise NotImplementedError

    cdef int save(self, int64_t makespan) except -1 nogil:
        """Copies the present plan to `best`."""
        with gil:
            raise NotImplementedError

    def solve(self, const int32_t[::1] homeless not None, int32_t fewest_moved):
        """It stops early once no more than `fewest_moved` jobs have changed."""
        cdef int64_t steps = STAGES + self.rules.shop.jobs // 8 + 5 * homeless.shape[0]
        cdef bint is_least
        self.homeless = homeless
        self.load(self.best)
        self.set_limits()
        self.rank.moved = self.rules.shop.jobs + 1
        self.begin_at(self.best)
        self.begin_at(self.earlier)
        self.set_penalties()
        with nogil:
            while not self.stop.stopped:
                is_least = self.rank.moved <= fewest_moved and not self.rank.reordered
                if not is_least:
                    self.anneal(self.earlier, 2 * steps, False)
                self.anneal(self.best, steps, True)
                if not is_least:
                    self.anneal(self.best, steps, False)
                elif steps > 20 * min(self.rules.shop.jobs, 10 * homeless.shape[0]):
                    break
                steps += steps // 2

    cdef int set_limits(self) except -1:
        cdef const MachineState* state
        cdef int32_t machine
        self.most_lateness = -NEVER
        for machine in range(self.rules.machines):
            state = self.lasts + machine
            self.most_cost += state.cost
            self.given_costs[machine] = state.cost
            self.job_size += <double> state.load / self.rules.shop.jobs
            self.most_end = max(self.most_end, end_of(self.rules, state))
            self.most_lateness = max(self.most_lateness, state.lateness)
        self.most_cost += self.lasts[self.rules.machines].cost
        self.most_value = total_value(self.rules, self.most_cost, self.most_end, self.most_lateness)
        if self.most_lateness <= self.rules.no_lateness:
            self.most_lateness = 0
        # Sums of fractions depend on their order in the last digits.
        if not self.costs.whole:
            self.most_cost += 1e-13 * self.most_cost
            self.most_value += 1e-13 * fabs(self.most_value)
        self.job_size = max(self.job_size, 1.0)
        return 0

    cdef int set_penalties(self) except -1:
        """At first, all that the earlier plan lacks is worth less than one change."""
        costs, jobs = self.costs, self.costs.jobs
        rate = sum(costs.factors) + (jobs["flow"] + jobs["tardy"]).mean() + costs.running.mean()
        cdef double usual = rate * self.job_size + jobs["late"].mean() + self.rules.move_cost
        cdef double gap = max(self.sums.value - self.most_cost, usual, 1e-9 * self.most_cost) or 1
        self.for_value = Penalty(0, 0.5 / gap, 5 / max(1e-5 * gap, <double> costs.whole), False)
        self.for_violation = Penalty(
            0, 0.5 / self.job_size, 5 / max(1e-4 * self.job_size, 1), False
        )
        return 0

    cdef int anneal(self, Plan first, int64_t steps, bint is_strict) except -1 nogil:
        cdef int32_t stage
        cdef int64_t _step
        if must_stop(self.stop, 100 * <int64_t> self.rules.shop.jobs):
            return 0
        self.begin_at(first)
        self.is_strict = is_strict
        restart(&self.for_value, first is self.best)
        restart(&self.for_violation, first is self.best)
        # A short round has no time to undo what heat does.
        cdef double hot = min(0.03 + 0.002 * steps / self.rules.shop.jobs, 0.2)
        for stage in range(STAGES):
            self.heat = hot * pow(0.003 if is_strict else 0.2, <double> stage / STAGES)
            for _step in range(steps // STAGES):
                if must_stop(self.stop, 120):
                    return 0
                self.step()
            self.add_up()
            adapt(&self.for_value, self.sums.value <= self.most_cost)
            adapt(&self.for_violation, self.sums.violation == 0)
        return 0

    cdef int begin_at(self, Plan first) except -1 nogil:
        self.load(first)
        self.add_up()
        return self.record()

    cdef void note(self, int32_t machine, const MachineState* state) noexcept nogil:
        """For a machine, `order` must hold its jobs that are not kept."""
        cdef Sums* share = self.shares + machine
        add(&self.sums, share, -1)
        self.lasts[machine], share[0] = state[0], share_of(self, machine, state)
        if machine < self.rules.machines:
            share.reordered = self.order.mark()
        add(&self.sums, share, 1)

    cdef void add_up(self) noexcept nogil:
        cdef int32_t machine
        self.sums = Sums(0, 0, 0, 0, 0, 0)
        for machine in range(self.rules.machines + 1):
            add(&self.sums, self.shares + machine, 1)
        self.stop.work += 3 * self.rules.machines

    cdef int record(self) except -1 nogil:
        """Keeps the present plan if it is within the limits, and the best."""
        cdef const Sums* sums = &self.sums
        cdef Rank rank = Rank(sums.moved, sums.reordered, -INFINITY, sums.setup, 0)
        self.for_value.was_within |= sums.value <= self.most_cost
        self.for_violation.was_within |= sums.violation == 0
        if sums.violation or sums.value > self.most_cost or not precedes(&rank, &self.rank):
            return 0
        cdef int32_t machine, machines = self.rules.machines
        cdef const MachineState* state
        cdef int64_t lateness = -NEVER
        cdef double cost = 0
        for machine in range(machines):
            state = self.lasts + machine
            cost, lateness = cost + state.cost, max(lateness, state.lateness)
            rank.makespan = max(rank.makespan, end_of(self.rules, state))
        cost += self.lasts[machines].cost
        rank.value = total_value(self.rules, cost, rank.makespan, lateness)
        self.stop.work += 4 * machines
        if rank.value > self.most_value or not precedes(&rank, &self.rank):
            return 0
        self.rank = rank
        return self.save(rank.makespan)

    cdef int32_t pick_overloaded(self) noexcept nogil:
        """Now and then a lane that breaks a rule or is worse than the given plan's; else -1."""
        cdef int32_t _try, machine
        cdef bint is_over = self.sums.violation or self.sums.value > self.most_cost
        for _try in range(3 * TRIES if is_over and chance(&self.random, 0.6) else 0):
            machine = below(&self.random, self.rules.machines + 1)
            if self.lasts[machine].violation or (
                self.shares[machine].value > self.given_costs[machine]
            ):
                return machine
        return -1

    cdef int32_t pick_homeless(self) noexcept nogil:
        """Now and then one of those jobs, and else -1."""
        if self.homeless.shape[0] and chance(&self.random, 0.2):
            return self.homeless[below(&self.random, <int32_t> self.homeless.shape[0])]
        return -1


cdef inline bint precedes(const Rank* one, const Rank* other) noexcept nogil:
    if one.moved != other.moved:
        return one.moved < other.moved
    if one.reordered != other.reordered:
        return one.reordered < other.reordered
    if one.value != other.value:
        return one.value < other.value
    return one.setup < other.setup or one.setup == other.setup and one.makespan < other.makespan


cdef inline void restart(Penalty* penalty, bint is_halfway) noexcept nogil:
    penalty.rate = penalty.lowest * pow(penalty.highest / penalty.lowest, 0.5 * is_halfway)


cdef inline void adapt(Penalty* penalty, bint is_within) noexcept nogil:
    cdef double factor = pow(penalty.highest / penalty.lowest, 1.5 / STAGES)
    penalty.rate *= 1 / factor if penalty.was_within else factor
    penalty.rate = min(max(penalty.rate, penalty.lowest), penalty.highest)
    penalty.was_within = is_within
