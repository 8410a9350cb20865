"""Among plans that are as good as a given one, looks for the one that changes least.

Rounds of annealing alternate. A strict one walks from the best plan, and never lets the value rise.
A lenient one may pass through worse plans, at a penalty that adapts: from the earlier plan, that
finds the few changes which are needed.
"""

cimport cython
from libc.math cimport INFINITY, fabs, pow
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from upms._core.model.instance cimport NEVER
from upms._core.model.plan cimport Lane, Plan, copy_lane
from upms._core.model.ticks cimport CostEvaluator, MachineState, Rules, end_of, total_value
from upms._core.search.earlier_order cimport EarlierOrder
from upms._core.search.timed.timeline cimport (
    Edit, Span, Timeline, estimate, evaluate, last_state, position_at, trade_across, trade_within
)
from upms._core.support.arena cimport Arena
from upms._core.support.random cimport Random, below, chance, seeded, tolerance
from upms._core.support.stop_check cimport StopCheck, must_stop

cdef enum:
    STAGES = 100
    # The looks for a job that has changed, or for a machine that is over its share.
    TRIES = 12

# What these count for, against 1 for a job on another machine.
cdef double REORDERED = 0.3, SETUP = 0.02, UNEVEN = 0.002


# Over some lanes. `value` has their costs, and the price of each end and lateness that passes the
# given plan's largest. So it adds up, and guides where a maximum would be flat.
cdef struct Sums:
    double value, squared_ends
    int64_t violation, setup
    int32_t moved, reordered


cdef struct Rank:
    int32_t moved, reordered
    double value
    int64_t setup, makespan


# It rises in each stage that never gets back within the limit, and falls in the others.
cdef struct Penalty:
    double rate, lowest, highest
    bint was_within


@cython.final
cdef class LeastChange:
    """`best` must keep every rule, and is changed in place. `costs` must know the jobs' homes."""

    cdef Timeline timeline
    cdef const Rules* rules
    cdef Plan best, earlier
    cdef EarlierOrder order
    cdef StopCheck stop
    cdef Arena arena
    cdef Random random
    cdef Sums sums
    # By lane: its sums, and whether it differs from the best plan.
    cdef Sums* shares
    cdef uint8_t* differs
    cdef Rank rank
    # The given plan's summed cost, value, largest end and largest lateness.
    cdef double most_cost, most_value
    cdef int64_t most_end, most_lateness
    cdef Penalty for_value, for_violation
    cdef double heat, job_size
    cdef bint is_strict

    def __init__(
        self, CostEvaluator costs not None, Plan best not None, Plan earlier not None,
        const int32_t[::1] places not None, StopCheck stop not None, uint64_t seed,
    ):
        self.rules, self.best, self.earlier, self.stop = &costs.rules, best, earlier, stop
        self.arena, self.random = Arena(), seeded(seed, 0)
        self.order = EarlierOrder(costs, places)
        self.shares = <Sums*> self.arena.take(best.machines + 1, sizeof(Sums))
        self.differs = <uint8_t*> self.arena.take(best.machines + 1, 1)
        self.timeline = Timeline(costs, Plan(costs.instance, best.flat()))
        self.set_limits(costs.whole)
        self.rank.moved = self.rules.shop.jobs + 1
        self.begin_at(best)
        self.begin_at(earlier)
        self.set_penalties(costs)

    cdef void set_limits(self, bint is_whole) noexcept:
        cdef const MachineState* state
        cdef int32_t machine
        self.most_lateness = -NEVER
        for machine in range(self.rules.machines):
            state = last_state(self.timeline, machine)
            self.most_cost += state.cost
            self.job_size += <double> state.load / self.rules.shop.jobs
            self.most_end = max(self.most_end, end_of(self.rules, state))
            self.most_lateness = max(self.most_lateness, state.lateness)
        self.most_cost += last_state(self.timeline, self.rules.machines).cost
        self.most_value = total_value(self.rules, self.most_cost, self.most_end, self.most_lateness)
        if self.most_lateness <= self.rules.no_lateness:
            self.most_lateness = 0
        # Sums of fractions depend on their order in the last digits.
        if not is_whole:
            self.most_cost += 1e-13 * self.most_cost
            self.most_value += 1e-13 * fabs(self.most_value)
        self.job_size = max(self.job_size, 1.0)

    cdef int set_penalties(self, CostEvaluator costs) except -1:
        """At first, all that the earlier plan lacks is worth less than one change."""
        jobs = costs.jobs
        rate = sum(costs.factors) + (jobs["flow"] + jobs["tardy"]).mean() + costs.running.mean()
        cdef double usual = rate * self.job_size + jobs["late"].mean() + self.rules.move_cost
        cdef double gap = max(self.sums.value - self.most_cost, usual, 1e-9 * self.most_cost) or 1
        self.for_value = Penalty(0, 0.5 / gap, 5 / max(1e-5 * gap, <double> costs.whole), False)
        self.for_violation = Penalty(
            0, 0.5 / self.job_size, 5 / max(1e-4 * self.job_size, 1), False
        )
        return 0

    def solve(self, int32_t fewest_moved):
        """It stops early once no more than `fewest_moved` jobs have changed."""
        cdef int64_t steps = 2 * <int64_t> self.rules.shop.jobs + STAGES
        with nogil:
            while not self.stop.stopped:
                self.anneal(self.best, steps, True)
                if self.rank.moved > fewest_moved or self.rank.reordered:
                    self.anneal(self.earlier, 2 * steps, False)
                    self.anneal(self.best, steps, False)
                elif steps > 20 * <int64_t> self.rules.shop.jobs:
                    break
                steps += steps // 2

    cdef int anneal(self, Plan first, int64_t steps, bint is_strict) except -1 nogil:
        cdef int32_t stage
        cdef int64_t _step
        if must_stop(self.stop, 100 * <int64_t> self.rules.shop.jobs):
            return 0
        self.begin_at(first)
        self.is_strict = is_strict
        restart(&self.for_value, first is self.best)
        restart(&self.for_violation, first is self.best)
        for stage in range(STAGES):
            self.heat = 0.2 * pow(0.003 if is_strict else 0.2, <double> stage / STAGES)
            for _step in range(steps // STAGES):
                if must_stop(self.stop, 120):
                    return 0
                self.step()
            self.add_up()
            adapt(&self.for_value, self.sums.value <= self.most_cost)
            adapt(&self.for_violation, self.sums.violation == 0)
        return 0

    cdef int begin_at(self, Plan first) except -1 nogil:
        cdef int32_t machine
        self.timeline.plan.copy_from(first)
        self.timeline.reload()
        for machine in range(self.rules.machines + 1):
            self.note(machine)
        self.add_up()
        return self.record()

    cdef void note(self, int32_t machine) noexcept nogil:
        """Call after each change to a lane."""
        cdef const Lane* lane = self.timeline.lanes + machine
        self.shares[machine] = self.share_of(machine, last_state(self.timeline, machine))
        self.differs[machine] = True
        if machine < self.rules.machines:
            self.order.clear(machine)
            self.order.add_slots(lane.slots + self.rules.kept[machine], lane.slots + lane.size)
            self.shares[machine].reordered = self.order.mark()
        self.stop.work += 25 * lane.size

    cdef void add_up(self) noexcept nogil:
        cdef int32_t machine
        self.sums = Sums(0, 0, 0, 0, 0, 0)
        for machine in range(self.rules.machines + 1):
            add(&self.sums, self.shares + machine, 1)
        self.stop.work += 3 * self.rules.machines

    cdef inline Sums share_of(self, int32_t machine, const MachineState* state) noexcept nogil:
        """But for the jobs out of order."""
        if machine == self.rules.machines:
            return Sums(state.cost, 0, state.violation, 0, 0, 0)
        cdef int64_t end = end_of(self.rules, state)
        cdef double value = state.cost + self.rules.makespan_factor * max(end - self.most_end, 0)
        value += self.rules.lateness_factor * max(state.lateness - self.most_lateness, 0)
        return Sums(value, <double> end * end, state.violation, state.setup, state.moved, 0)

    cdef inline double energy(self, const Sums* sums) noexcept nogil:
        cdef double excess = max(sums.value - self.most_cost, 0.0)
        if self.is_strict and (excess or sums.violation):
            return INFINITY
        cdef double uneven = sums.squared_ends / (self.most_end + self.job_size)
        return (
            sums.moved + REORDERED * sums.reordered
            + (SETUP * sums.setup + UNEVEN * uneven) / self.job_size
            + self.for_value.rate * excess + self.for_violation.rate * sums.violation
        )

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
            state = last_state(self.timeline, machine)
            cost, lateness = cost + state.cost, max(lateness, state.lateness)
            rank.makespan = max(rank.makespan, end_of(self.rules, state))
        cost += last_state(self.timeline, machines).cost
        rank.value = total_value(self.rules, cost, rank.makespan, lateness)
        self.stop.work += 4 * machines
        if rank.value > self.most_value or not precedes(&rank, &self.rank):
            return 0
        self.rank = rank
        for machine in range(machines):
            if self.differs[machine]:
                copy_lane(self.best.lanes + machine, self.timeline.lanes + machine)
                self.differs[machine] = False
        return 0

    cdef int step(self) except -1 nogil:
        cdef Edit edits[2]
        cdef MachineState states[2]
        cdef int32_t i, machine, count = self.propose(edits)
        cdef double most = self.energy(&self.sums) + tolerance(&self.random, self.heat)
        cdef Sums sums, share
        for i in range(count):
            if not estimate(self.timeline, edits + i, states + i):
                return 0
        # Estimates can be too high, so they do not stop a job on its way home.
        sums = self.sums_after(edits, states, count)
        if count == 0 or sums.moved >= self.sums.moved and self.energy(&sums) > most:
            return 0
        for i in range(count):
            self.stop.work += 8 * self.timeline.lanes[edits[i].machine].size
            if not evaluate(self.timeline, edits + i, states + i, INFINITY):
                return 0
        sums = self.sums_after(edits, states, count)
        if self.energy(&sums) > most:
            return 0
        sums.reordered = self.sums.reordered
        for i in range(count):
            sums.reordered += self.reordered_in(edits + i) - self.shares[edits[i].machine].reordered
        if self.energy(&sums) > most:
            return 0
        self.timeline.apply(edits, count)
        for i in range(count):
            machine = edits[i].machine
            share = self.shares[machine]
            self.note(machine)
            add(&self.sums, &share, -1)
            add(&self.sums, self.shares + machine, 1)
        return self.record()

    cdef inline Sums sums_after(
        self, const Edit* edits, const MachineState* states, int32_t count
    ) noexcept nogil:
        """On the hope that the move puts a few jobs of each lane back in order."""
        cdef Sums share, sums = self.sums
        cdef int32_t i
        for i in range(count):
            share = self.share_of(edits[i].machine, states + i)
            share.reordered = max(self.shares[edits[i].machine].reordered - 2, 0)
            add(&sums, self.shares + edits[i].machine, -1)
            add(&sums, &share, 1)
        return sums

    cdef int32_t reordered_in(self, const Edit* edit) noexcept nogil:
        cdef const Lane* lane = self.timeline.lanes + edit.machine
        cdef int32_t i
        if edit.machine == self.rules.machines:
            return 0
        self.stop.work += 4 * lane.size
        self.order.clear(edit.machine)
        self.order.add_slots(lane.slots + self.rules.kept[edit.machine], lane.slots + edit.kept)
        for i in range(edit.count):
            lane = self.timeline.lanes + edit.spans[i].machine
            self.order.add_slots(lane.slots + edit.spans[i].first, lane.slots + edit.spans[i].last)
        return self.order.reordered()

    cdef int32_t propose(self, Edit* edits) noexcept nogil:
        """Moves a span, or trades it for another. Returns the count of edits."""
        cdef Random* random = &self.random
        cdef int32_t job = self.pick_job(), left_out = self.rules.machines
        cdef int32_t source = self.timeline.machine_of[job], at = self.timeline.position[job]
        cdef int32_t target = self.rules.jobs[job].home
        cdef const Lane* lanes = self.timeline.lanes
        if at < self.first_free(source):
            return 0
        if not 0 <= target < left_out or chance(random, 0.4):
            target = below(random, left_out + (self.rules.jobs[job].skip < INFINITY))
        if source == target == left_out:
            return 0
        cdef Span one = self.span_from(source, at, 1)
        cdef int32_t to = self.place_for(job, target), first = self.first_free(target)
        cdef Span other = self.span_from(target, to, 0)
        if chance(random, 0.5) and first < lanes[target].size:
            at = to if chance(random, 0.5) else first + below(random, lanes[target].size - first)
            other = self.span_from(target, min(at, lanes[target].size - 1), 1)
        if source == target:
            return trade_within(edits, one, other, lanes[source].size)
        if max(source, target) < left_out and chance(random, 0.02):
            # The search may have given a machine's jobs to its twin.
            one.last, other.last = lanes[source].size, lanes[target].size
            if chance(random, 0.5):
                one.first, other.first = self.first_free(source), first
        at = one.first
        if other.first < other.last and chance(random, 0.7):
            at = self.place_for(lanes[target].slots[other.first].job, source)
        trade_across(edits, one, outside(one, at), other, lanes[source].size)
        trade_across(edits + 1, other, outside(other, to), one, lanes[target].size)
        return 2

    cdef inline int32_t first_free(self, int32_t machine) noexcept nogil:
        return self.rules.kept[machine] if machine < self.rules.machines else 0

    cdef int32_t pick_job(self) noexcept nogil:
        """Often one that has changed, or one on a machine that is over its share."""
        cdef int32_t _try, machine, job = 0
        cdef const Lane* lane
        cdef bint is_over = self.sums.violation or self.sums.value > self.most_cost
        for _try in range(TRIES if is_over and chance(&self.random, 0.5) else 0):
            machine = below(&self.random, self.rules.machines + 1)
            lane = self.timeline.lanes + machine
            if lane.size and (
                self.shares[machine].violation
                or self.shares[machine].value > last_state(self.timeline, machine).cost
            ):
                return lane.slots[below(&self.random, lane.size)].job
        for _try in range(TRIES if chance(&self.random, 0.6) else 1):
            job = below(&self.random, self.rules.shop.jobs)
            machine = self.timeline.machine_of[job]
            if machine != self.rules.jobs[job].home or self.order.is_reordered[job]:
                break
        return job

    cdef Span span_from(self, int32_t machine, int32_t at, int32_t size) noexcept nogil:
        """Unless it is empty, it is now and then longer, or the whole run of a family."""
        cdef int32_t first = at, last = at + size
        if size and machine < self.rules.machines and chance(&self.random, 0.25):
            if chance(&self.random, 0.5):
                first = max(self.timeline.prefixes[machine][at].run_first, self.rules.kept[machine])
                last = self.timeline.prefixes[machine][at].run_last
            else:
                last = min(last + 1 + below(&self.random, 2), self.timeline.lanes[machine].size)
        return Span(machine, first, last)

    cdef int32_t place_for(self, int32_t job, int32_t machine) noexcept nogil:
        """At home mostly in its earlier order; elsewhere at about its present time, or anywhere."""
        cdef const Lane* lane = self.timeline.lanes + machine
        cdef int32_t first = self.first_free(machine), source = self.timeline.machine_of[job]
        cdef int32_t low = first, high = lane.size
        cdef int64_t time
        if machine == self.rules.machines:
            return below(&self.random, lane.size + 1)
        if machine == self.rules.jobs[job].home and (
            (source != machine or self.order.is_reordered[job]) and chance(&self.random, 0.8)
        ):
            self.stop.work += lane.size
            self.order.find_gap(job, lane, &low, &high)
        elif source < self.rules.machines and chance(&self.random, 0.5):
            time = self.timeline.prefixes[source][self.timeline.position[job]].state.time
            low = max(position_at(self.timeline, machine, time) - 2, first)
            high = min(low + 5, lane.size)
        return low + below(&self.random, high - low + 1)


cdef inline int32_t outside(Span span, int32_t at) noexcept nogil:
    return span.first if span.first < at < span.last else at


cdef inline void add(Sums* sums, const Sums* share, int32_t sign) noexcept nogil:
    sums.value += sign * share.value
    sums.squared_ends += sign * share.squared_ends
    sums.violation += sign * share.violation
    sums.setup += sign * share.setup
    sums.moved += sign * share.moved
    sums.reordered += sign * share.reordered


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
