"""The least change where no job waits for another machine: it moves and trades spans of jobs."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t

from upms._core.model.plan cimport Lane, Plan, Slot, copy_lane
from upms._core.model.ticks cimport MachineState
from upms._core.search.least_change.rounds cimport (
    TRIES, LeastChange, Sums, add, energy, has_changed, is_late, share_of
)
from upms._core.search.timed.timeline cimport (
    Edit, Span, Timeline, estimate, evaluate, last_state, position_at, trade_across, trade_within
)
from upms._core.support.random cimport Random, below, chance, tolerance


@cython.final
cdef class ByLanes(LeastChange):
    cdef Timeline timeline
    # By lane: whether it differs from the best plan.
    cdef uint8_t* differs

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.timeline = Timeline(self.costs, Plan(self.costs.instance, self.best.flat()))
        self.differs = <uint8_t*> self.arena.take(self.rules.machines + 1, 1)

    cdef int load(self, Plan plan) except -1 nogil:
        cdef int32_t machine
        self.timeline.plan.copy_from(plan)
        self.timeline.reload()
        for machine in range(self.rules.machines + 1):
            self.note_lane(machine)
        return 0

    cdef int save(self, int64_t makespan) except -1 nogil:
        cdef int32_t machine
        for machine in range(self.rules.machines):
            if self.differs[machine]:
                copy_lane(self.best.lanes + machine, self.timeline.lanes + machine)
                self.differs[machine] = False
        return 0

    cdef void note_lane(self, int32_t machine) noexcept nogil:
        cdef const Lane* lane = self.timeline.lanes + machine
        if machine < self.rules.machines:
            self.order.clear(machine)
            self.order.add_slots(lane.slots + self.rules.kept[machine], lane.slots + lane.size)
        self.note(machine, last_state(self.timeline, machine))
        self.differs[machine] = True
        self.stop.work += 25 * lane.size

    cdef int step(self) except -1 nogil:
        cdef Edit edits[2]
        cdef MachineState states[2]
        cdef int32_t i, count = self.propose(edits)
        cdef double most = energy(self, &self.sums) + tolerance(&self.random, self.heat)
        cdef Sums sums
        for i in range(count):
            if not estimate(self.timeline, edits + i, states + i):
                return 0
        # Estimates can be too high, so they do not stop a job on its way home.
        sums = self.sums_after(edits, states, count)
        if count == 0 or sums.moved >= self.sums.moved and energy(self, &sums) > most:
            return 0
        for i in range(count):
            self.stop.work += 8 * self.timeline.lanes[edits[i].machine].size
            if not evaluate(self.timeline, edits + i, states + i, INFINITY):
                return 0
        sums = self.sums_after(edits, states, count)
        if energy(self, &sums) > most:
            return 0
        sums.reordered = self.sums.reordered
        for i in range(count):
            sums.reordered += self.reordered_in(edits + i) - self.shares[edits[i].machine].reordered
        if energy(self, &sums) > most:
            return 0
        self.timeline.apply(edits, count)
        for i in range(count):
            self.note_lane(edits[i].machine)
        return self.record()

    cdef inline Sums sums_after(
        self, const Edit* edits, const MachineState* states, int32_t count
    ) noexcept nogil:
        """On the hope that the move puts a few jobs of each lane back in order."""
        cdef Sums share, sums = self.sums
        cdef int32_t i
        for i in range(count):
            share = share_of(self, edits[i].machine, states + i)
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
        """Often one that has changed, or one that is late or in the way of a late one."""
        cdef int32_t _try, at = 0, job = self.pick_homeless(), machine = self.pick_overloaded()
        cdef const Lane* lanes = self.timeline.lanes
        if job >= 0:
            return job
        if machine >= 0 and lanes[machine].size:
            for _try in range(TRIES):
                at = below(&self.random, lanes[machine].size)
                job = lanes[machine].slots[at].job
                if is_late(self.rules, job, self.timeline.prefixes[machine][at + 1].state.time):
                    at -= below(&self.random, at + 1) * chance(&self.random, 0.5)
                    break
            return lanes[machine].slots[at].job
        for _try in range(TRIES if chance(&self.random, 0.6) else 1):
            job = below(&self.random, self.rules.shop.jobs)
            if has_changed(self, job, self.timeline.machine_of[job]):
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
            has_changed(self, job, source) and chance(&self.random, 0.8)
        ):
            self.stop.work += lane.size
            self.order.find_gap(job, &lane.slots.job, sizeof(Slot), &low, &high)
        elif source < self.rules.machines and chance(&self.random, 0.5):
            time = self.timeline.prefixes[source][self.timeline.position[job]].state.time
            low = max(position_at(self.timeline, machine, time) - 2, first)
            high = min(low + 5, lane.size)
        return low + below(&self.random, high - low + 1)


cdef inline int32_t outside(Span span, int32_t at) noexcept nogil:
    return span.first if span.first < at < span.last else at
