"""A plan with running sums along each machine, which timeline.pxd reads to price a change."""

cimport cython
from libc.stdlib cimport free, realloc

from upms._core.model.instance cimport NEVER
from upms._core.model.plan cimport Slot, reserve
from upms._core.model.ticks cimport Job, first_state


@cython.final
cdef class Timeline:
    """Call `retime` for each machine whenever the plan was changed from outside."""

    def __init__(self, CostEvaluator costs not None, Plan plan not None):
        cdef int32_t n = plan.shop.jobs, m = plan.machines
        self.costs, self.rules, self.plan, self.lanes = costs, &costs.rules, plan, plan.lanes
        self.arena = Arena()
        self.capacity = <int32_t*> self.arena.take(m + 1, sizeof(int32_t))
        self.prefixes = <Prefix**> self.arena.take(m + 1, sizeof(Prefix*))
        self.machine_of = <int32_t*> self.arena.take(3 * <size_t> n, sizeof(int32_t))
        self.position, self.scratch = self.machine_of + n, self.machine_of + 2 * <size_t> n
        self.alike = (
            plan.shop.time == NULL and plan.shop.given.speeds == NULL and plan.shop.tables == 1
            and not self.rules.has_breaks
        )
        for machine in range(m):
            self.retime(machine, 0)

    def __dealloc__(self):
        cdef Prefix** prefixes = self.prefixes
        while prefixes != NULL and prefixes[0] != NULL:
            free(prefixes[0])
            prefixes += 1

    cdef int retime(self, int32_t machine, int32_t first) except -1 nogil:
        """Renews all that follows from the jobs in slots `first` and on."""
        cdef Lane* lane = self.lanes + machine
        cdef Prefix* prefixes = self.prefixes[machine]
        cdef const Job* terms
        cdef int32_t at, job
        cdef Prefix prefix
        if lane.size >= self.capacity[machine]:
            prefixes = <Prefix*> realloc(prefixes, (<size_t> lane.capacity + 1) * sizeof(Prefix))
            if prefixes == NULL:
                with gil:
                    raise MemoryError()
            self.prefixes[machine], self.capacity[machine] = prefixes, lane.capacity + 1
        if first == 0:
            prefixes[0] = Prefix(first_state(self.rules, machine), 0, 0, 0)
        prefix = prefixes[first]
        for at in range(first, lane.size):
            job = lane.slots[at].job
            terms = self.rules.jobs + job
            append_to(self.rules, &prefix.state, machine, job)
            prefix.slope += terms.flow + terms.tardy * (prefix.state.time > terms.due)
            prefix.penalty += terms.late * (prefix.state.time > terms.due)
            lane.slots[at] = Slot(
                job, prefix.state.family, prefix.state.setup - prefixes[at].state.setup
            )
            prefixes[at + 1] = prefix
            self.machine_of[job], self.position[job] = machine, at
        lane.slots[lane.size] = Slot(-1, self.rules.shop.edge, 0)
        lane.load = prefix.state.load
        prefixes[lane.size].lateness_on = -NEVER
        for at in range(lane.size - 1, -1 if self.rules.lateness_factor else lane.size, -1):
            prefixes[at].lateness_on = max(
                prefixes[at + 1].lateness_on,
                prefixes[at + 1].state.time - self.rules.jobs[lane.slots[at].job].due,
            )
        return 0

    cdef int apply(self, const Edit* edits, int32_t count) except -1 nogil:
        cdef int32_t e, i, at, size = 0, done = 0
        cdef int32_t ends[2]
        cdef Lane* lane
        for e in range(count):
            for i in range(edits[e].count):
                lane = self.lanes + edits[e].spans[i].machine
                for at in range(edits[e].spans[i].first, edits[e].spans[i].last):
                    self.scratch[size] = lane.slots[at].job
                    size += 1
            ends[e] = size
        for e in range(count):
            lane = self.lanes + edits[e].machine
            reserve(lane, edits[e].kept + ends[e] - done)
            lane.size = edits[e].kept + ends[e] - done
            for at in range(edits[e].kept, lane.size):
                lane.slots[at].job = self.scratch[done]
                done += 1
            self.retime(edits[e].machine, edits[e].kept)
        return 0

    cdef int32_t position_at(self, int32_t machine, int64_t time) noexcept nogil:
        """The last slot before which the machine is free by `time`, or 0."""
        cdef const Prefix* prefixes = self.prefixes[machine]
        cdef int32_t low = 0, half, count = self.lanes[machine].size + 1
        while count > 1:
            half = count >> 1
            low += half if prefixes[low + half].state.time <= time else 0
            count -= half
        return low
