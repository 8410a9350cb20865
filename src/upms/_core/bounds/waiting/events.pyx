"""Solves small problems whose jobs wait, under every rule and objective.

A plan is built in order of time, by branch and bound. An event is the start of a job's processing,
or of a setup that holds a resource. Each takes the earliest moment, from the last event on, at
which its resources are free. Any plan's events, taken in their order, give one that is no later.
"""

import numpy as np

from upms._core.model.timed_flat import TimedFlat

cimport cython
from libc.math cimport INFINITY, ceil, fabs
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from upms._core.bounds.waiting.partial cimport (
    KEYS, MAKESPAN, MOVED, SETUP, VALUE, VIOLATION, Machine, Partial, Rank, has, release_of
)
from upms._core.model.instance cimport NEVER, job_time, least_entry, setup_time
from upms._core.model.ticks cimport (
    DURING_PROCESSING, DURING_SETUP, CostEvaluator, Demand, Job, MachineState, Rules,
    Time, Timing, Waiting, charge_timed, demand_on, first_state, job_cost, setup_end, time_job,
    total_value
)
from upms._core.support.arena cimport Arena
from upms._core.support.stop_check cimport StopCheck, must_stop

include "estimate.pxi"
include "visited.pxi"

MOST_JOBS = 64
cdef double NONE_KNOWN = 1e300


# The job's next event on the machine, at `moment`, which is NEVER if it has none there. If it
# `is_pending` afterwards, only the setup's times are set. It `is_missed` if it could have come
# sooner with no harm to the events since: that plan has been tried already.
cdef struct Event:
    Time moment, setup_end
    Timing timing
    bint is_pending, is_blocked, is_missed, is_over


cdef Time held_until(const Machine* machine, const Demand* demand, bint is_sure) noexcept nogil:
    """For the machine's last job. With `is_sure`, a hold with no end yet lasts for ever."""
    if demand.during == DURING_SETUP:
        return machine.setup_end
    if not machine.is_pending:
        return machine.free
    if demand.during == DURING_PROCESSING:
        return 0
    return NEVER if is_sure else machine.free


cdef int64_t held_at(
    const Rules* rules, const Partial* plan, int32_t resource, Time moment, int32_t but,
    bint is_sure, Time* next_end,
) noexcept nogil:
    cdef const Waiting* waiting = &rules.waiting
    cdef int64_t held = 0, amount
    cdef int32_t i, k, job
    cdef Time end
    for k in range(rules.machines):
        job = plan.machines[k].job
        if job < 0 or job == but:
            continue
        for i in range(waiting.first_demand[job], waiting.first_demand[job + 1]):
            if waiting.demands[i].resource == resource:
                amount = demand_on(waiting.demands + i, k)
                end = held_until(plan.machines + k, waiting.demands + i, is_sure)
                if amount and end > moment:
                    held, next_end[0] = held + amount, min(next_end[0], end)
    return held


cdef Time clear_time(
    const Rules* rules, const Partial* plan, int32_t job, int32_t machine, int32_t during,
    Time none, bint is_sure,
) noexcept nogil:
    """When what the job holds `during` its setup or its processing is free, or `none` if that is
    nothing. All holds have begun by now, so what is free then stays free."""
    cdef const Waiting* waiting = &rules.waiting
    cdef const Demand* demand
    cdef Time moment = plan.now, next_end
    cdef int64_t room
    cdef int32_t i
    cdef bint holds = False
    for i in range(waiting.first_demand[job], waiting.first_demand[job + 1]):
        demand = waiting.demands + i
        if not demand.during & during or demand_on(demand, machine) == 0:
            continue
        holds, room = True, waiting.capacity[demand.resource] - demand_on(demand, machine)
        while moment < NEVER:
            next_end = NEVER
            if held_at(rules, plan, demand.resource, moment, job, is_sure, &next_end) <= room:
                break
            moment = next_end
    return moment if holds else none


@cython.final
cdef class EventSearch:
    """Looks for plans below the rank given to `beat`. `data` is a `Preview`.

    A rank is a plan's violation, value, moved jobs, setup and makespan, of which the first `keys`
    count. `best` is the last plan that it found.
    """

    cdef const Rules* rules
    cdef CostEvaluator costs
    cdef Arena arena
    cdef StopCheck stop
    cdef Estimator estimator
    cdef Visited visited
    cdef int32_t keys, choices
    cdef double tolerance
    cdef Rank limit
    # By machine, the one of its kind before it, or -1. By job, where it must stay, or -1.
    cdef const int32_t[::1] twin, kept_machine, kept_place
    cdef uint64_t* predecessors
    cdef int32_t* places
    # For each depth, an event for each job and machine, their order, and the machines.
    cdef Event* events
    cdef int32_t* orders
    cdef Machine* machines
    cdef Timing* timings
    cdef readonly object best

    def __cinit__(self, CostEvaluator costs not None, data, int keys, size_t most_bytes):
        cdef const Rules* rules = &costs.rules
        cdef int32_t i, job, n = rules.shop.jobs, depths = 2 * n + 2
        if n > MOST_JOBS:
            raise ValueError("too many jobs")
        self.rules, self.costs, self.arena = rules, costs, Arena()
        self.keys, self.choices = min(keys, KEYS), n * rules.machines
        self.tolerance = 0 if costs.whole else 1e-12
        self.twin = data.twin
        self.kept_machine, self.kept_place = data.kept_machine, data.kept_place
        self.events = <Event*> self.arena.take(depths * self.choices, sizeof(Event))
        self.orders = <int32_t*> self.arena.take(depths * self.choices, sizeof(int32_t))
        self.machines = <Machine*> self.arena.take(depths * rules.machines, sizeof(Machine))
        self.timings = <Timing*> self.arena.take(n, sizeof(Timing))
        self.places = <int32_t*> self.arena.take(2 * n, sizeof(int32_t))
        self.predecessors = <uint64_t*> self.arena.take(n, sizeof(uint64_t))
        for job in range(n):
            for i in range(
                rules.waiting.first_successor[job], rules.waiting.first_successor[job + 1]
            ):
                self.predecessors[rules.waiting.successors[i].job] |= <uint64_t> 1 << job
        self.estimator = Estimator(costs, data, self.keys == KEYS)
        self.visited = Visited(costs, data.kinds, self.keys, most_bytes)
        self.visited.predecessors = self.predecessors
        for i in range(KEYS):
            self.limit.keys[i] = NONE_KNOWN

    def beat(self, *keys):
        """Keys that are not given are infinite. It may be called while `solve` asks to go on."""
        cdef Rank rank
        for i in range(KEYS):
            rank.keys[i] = min(keys[i], NONE_KNOWN) if i < len(keys) else NONE_KNOWN
        if self.is_better(&rank):
            self.limit = rank

    def solve(self, StopCheck stop not None):
        """Whether it has tried all plans."""
        cdef Partial plan
        cdef int32_t k
        plan.now, plan.lateness, plan.timed, plan.begun = 0, -NEVER, 0, 0
        plan.machines, plan.timings = self.machines, self.timings
        for k in range(KEYS):
            plan.totals.keys[k] = 0
        for k in range(self.rules.machines):
            plan.machines[k] = Machine(self.rules.ready[k], 0, -1, self.rules.edge, 0, False)
        self.stop = stop
        with nogil:
            self.explore(&plan, 0, -1)
        self.stop = None
        return not stop.stopped

    cdef bint is_better(self, const Rank* rank) noexcept nogil:
        cdef int32_t i
        cdef double noise
        for i in range(self.keys):
            noise = self.tolerance * fabs(rank.keys[i]) if i == VALUE else 0
            if fabs(rank.keys[i] - self.limit.keys[i]) > noise:
                return rank.keys[i] < self.limit.keys[i]
        return False

    cdef int explore(
        self, const Partial* plan, int32_t depth, int32_t last_machine
    ) except -1 nogil:
        cdef int32_t i, choice, m = self.rules.machines
        cdef Partial longer
        if must_stop(self.stop, 300) or not self.visited.is_new(plan):
            return 0
        self.stop.work += 300 + 20 * self.choices
        cdef Rank least = self.estimator.least(plan)
        if not self.is_better(&least):
            return 0
        if plan.timed == plan.begun:
            self.end_here(plan)
        for i in range(self.list_events(plan, depth, last_machine)):
            if self.stop.stopped or not self.is_better(&least):
                break
            choice, longer = self.orders[depth * self.choices + i], plan[0]
            longer.machines = plan.machines + m
            memcpy(longer.machines, plan.machines, m * sizeof(Machine))
            self.apply(
                &longer, choice // m, choice % m, self.events + depth * self.choices + choice
            )
            self.explore(&longer, depth + 1, choice % m)
        return 0

    cdef int end_here(self, const Partial* plan) except -1 nogil:
        """Leaves the other jobs out."""
        cdef const Rules* rules = self.rules
        cdef Rank rank = plan.totals
        cdef int32_t job
        for job in range(rules.shop.jobs):
            if has(plan.timed, job):
                continue
            if self.kept_machine[job] >= 0:
                return 0
            if rules.jobs[job].skip < INFINITY:
                rank.keys[<int> VALUE] += rules.jobs[job].skip
            else:
                rank.keys[<int> VIOLATION] += rules.shop.horizon
        rank.keys[<int> VALUE] = total_value(
            rules, rank.keys[<int> VALUE], <Time> rank.keys[<int> MAKESPAN], plan.lateness
        )
        if self.is_better(&rank):
            self.limit = rank
            with gil:
                self.best = self.flat(plan)
        return 0

    cdef object flat(self, const Partial* plan):
        cdef int32_t job, n = self.rules.shop.jobs
        counts = [plan.machines[k].count for k in range(self.rules.machines)]
        offsets = np.cumsum([0, *counts], dtype=np.int32)
        order, times = np.empty(sum(counts), dtype=np.int32), np.zeros((2, n), dtype=np.int64)
        for job in range(n):
            if has(plan.timed, job):
                order[offsets[self.places[2 * job]] + self.places[2 * job + 1]] = job
                times[:, job] = self.timings[job].setup_start, self.timings[job].start
        return TimedFlat(order, offsets, times)

    cdef int32_t list_events(
        self, const Partial* plan, int32_t depth, int32_t last_machine
    ) noexcept nogil:
        """Earliest first, which is why a missed event has been tried. Returns their count."""
        cdef Event* events = self.events + depth * self.choices
        cdef int32_t* order = self.orders + depth * self.choices
        cdef int32_t choice, at, count = 0, m = self.rules.machines
        cdef Event* event
        cdef const Event* earlier
        for choice in range(self.choices):
            event = events + choice
            event.moment, event.is_missed, event.is_over = NEVER, False, False
            if self.may_go(plan, choice // m, choice % m):
                self.time_event(plan, choice // m, choice % m, event)
            if depth and choice % m != last_machine and event.moment < NEVER:
                earlier = event - self.choices
                if earlier.moment < plan.now or earlier.is_missed:
                    event.is_over = earlier.is_over or (
                        not earlier.is_pending and earlier.timing.end <= plan.now
                    )
                    event.is_missed = event.is_over or not event.is_blocked
            if event.moment == NEVER or event.is_missed:
                continue
            at, count = count, count + 1
            while at and events[order[at - 1]].moment > event.moment:
                order[at] = order[at - 1]
                at -= 1
            order[at] = choice
        return count

    cdef bint may_go(self, const Partial* plan, int32_t job, int32_t k) noexcept nogil:
        cdef const Machine* machine = plan.machines + k
        if machine.is_pending or has(plan.begun, job):
            return machine.is_pending and machine.job == job
        if machine.count < self.rules.kept[k] or self.kept_machine[job] >= 0:
            return self.kept_machine[job] == k and self.kept_place[job] == machine.count
        return self.twin[k] < 0 or plan.machines[self.twin[k]].job >= 0

    cdef void time_event(
        self, const Partial* plan, int32_t job, int32_t k, Event* event
    ) noexcept nogil:
        cdef const Rules* rules = self.rules
        cdef const Machine* machine = plan.machines + k
        cdef Time time = job_time(rules.shop, job, k), release = release_of(rules, plan, job)
        cdef Time setup = setup_time(rules.shop, k, machine.family, rules.shop.family[job])
        cdef Time free = machine.free, clear = -1, start = plan.now
        cdef bint is_free_to_start = not self.predecessors[job] & ~plan.timed
        setup = 0 if setup == rules.forbidden else setup
        if machine.is_pending:
            free = self.timings[job].setup_start
        elif setup > 0:
            free = max(free, release) if rules.setup_needs_job else free
            clear = clear_time(rules, plan, job, k, DURING_SETUP, -1, True)
        if time == NEVER or not is_free_to_start and (clear < 0 or rules.setup_needs_job):
            return
        event.is_pending = clear >= 0 and (not is_free_to_start or self.queues_again(job, k))
        if clear >= 0:
            free = max(free, clear)
        elif time > 0:
            start = clear_time(rules, plan, job, k, DURING_PROCESSING, start, True)
        if max(free, start) >= NEVER:
            return
        event.timing = time_job(
            rules, k, free, 0 if rules.has_breaks else NEVER, max(start, release), setup, time,
            rules.jobs + job,
        )
        if event.timing.end >= NEVER:
            return
        if setup == 0:
            event.timing.setup_start = event.timing.start
        event.setup_end = setup_end(rules, k, event.timing.setup_start, setup)
        event.moment = event.timing.setup_start if clear >= 0 else event.timing.start
        event.is_blocked = max(clear, start) > plan.now

    cdef bint queues_again(self, int32_t job, int32_t k) noexcept nogil:
        """Whether its processing needs a resource that its setup does not hold."""
        cdef const Waiting* waiting = &self.rules.waiting
        cdef int32_t i
        for i in range(waiting.first_demand[job], waiting.first_demand[job + 1]):
            if waiting.demands[i].during == DURING_PROCESSING and demand_on(waiting.demands + i, k):
                return True
        return False

    cdef void apply(self, Partial* plan, int32_t job, int32_t k, const Event* event) noexcept nogil:
        cdef const Rules* rules = self.rules
        cdef Machine* machine = plan.machines + k
        cdef MachineState state = first_state(rules, k)
        cdef double* totals = plan.totals.keys
        plan.now, self.timings[job] = event.moment, event.timing
        plan.begun |= <uint64_t> 1 << job
        machine.job, machine.is_pending = job, event.is_pending
        machine.free = machine.setup_end = event.setup_end
        self.places[2 * job], self.places[2 * job + 1] = k, machine.count
        if event.is_pending:
            return
        state.family = machine.family
        charge_timed(
            rules, &state, k, job, setup_time(
                rules.shop, k, machine.family, rules.shop.family[job]
            ),
            job_time(rules.shop, job, k), event.timing,
        )
        machine.free, machine.family, machine.count = state.time, state.family, machine.count + 1
        plan.timed |= <uint64_t> 1 << job
        plan.lateness = max(plan.lateness, state.lateness)
        totals[<int> VIOLATION] += state.violation
        totals[<int> VALUE] += state.cost
        totals[<int> MOVED] += state.moved
        totals[<int> SETUP] += state.setup
        totals[<int> MAKESPAN] = max(totals[<int> MAKESPAN], state.time)
