"""A plan with running sums along each machine, which timeline.pxd reads to price a change."""

cimport cython
from libc.stdlib cimport free, realloc
from libc.string cimport memset

from upms._core.model.plan cimport Slot, reserve
from upms._core.model.ticks cimport Job, first_state


# The collector must not drop the arena before __dealloc__ has read it.
@cython.final
@cython.no_gc_clear
cdef class Timeline:
    """Call `reload` whenever the plan was changed from outside."""

    def __init__(self, CostEvaluator costs not None, Plan plan not None):
        cdef int32_t n = plan.shop.jobs, m = plan.machines
        self.costs, self.rules, self.plan, self.lanes = costs, &costs.rules, plan, plan.lanes
        self.arena, self.left_out = Arena(), m
        self.capacity = <int32_t*> self.arena.take(m + 1, sizeof(int32_t))
        self.prefixes = <Prefix**> self.arena.take(m + 2, sizeof(Prefix*))
        self.times = <int64_t**> self.arena.take(m + 1, sizeof(int64_t*))
        self.machine_of = <int32_t*> self.arena.take(3 * <size_t> n, sizeof(int32_t))
        self.position, self.scratch = self.machine_of + n, self.machine_of + 2 * <size_t> n
        self.alike = (
            plan.shop.time == NULL and plan.shop.given.speeds == NULL and plan.shop.tables == 1
            and not (self.rules.has_breaks or self.rules.has_rules)
        )
        self.reload()

    def __dealloc__(self):
        cdef Prefix** prefixes = self.prefixes
        while prefixes != NULL and prefixes[0] != NULL:
            free(prefixes[0])
            prefixes += 1

    cdef int reload(self) except -1 nogil:
        cdef int32_t machine, job, n = self.rules.shop.jobs
        cdef Lane* rest = self.lanes + self.left_out
        memset(self.machine_of, -1, n * sizeof(int32_t))
        for machine in range(self.left_out):
            self.retime(machine, 0)
        rest.size = 0
        for job in range(n):
            if self.machine_of[job] < 0:
                reserve(rest, rest.size + 1)
                rest.slots[rest.size].job = job
                rest.size += 1
        return self.retime(self.left_out, 0)

    cdef int retime(self, int32_t machine, int32_t first) except -1 nogil:
        """Renews all that follows from the jobs in slots `first` and on."""
        cdef const Rules* rules = self.rules
        cdef Lane* lane = self.lanes + machine
        cdef Prefix* prefixes = self.prefixes[machine]
        cdef const Job* terms
        cdef int32_t at, job
        cdef int64_t lateness, work, gap
        cdef double rate
        if lane.size >= self.capacity[machine]:
            prefixes = <Prefix*> realloc(
                prefixes, (<size_t> lane.capacity + 1) * (sizeof(Prefix) + sizeof(int64_t))
            )
            if prefixes == NULL:
                with gil:
                    raise MemoryError()
            self.prefixes[machine], self.capacity[machine] = prefixes, lane.capacity + 1
            self.times[machine] = <int64_t*> (prefixes + lane.capacity + 1)
            for at in range(1, first + 1):
                self.times[machine][at] = prefixes[at].state.time
        cdef int64_t* times = self.times[machine]
        if first == 0:
            memset(prefixes, 0, sizeof(Prefix))
            prefixes[0].state = first_state(rules, machine if machine < self.left_out else 0)
        cdef Prefix* prefix = prefixes + first
        cdef MachineState state = prefix.state
        cdef double slope = prefix.slope, relief = prefix.relief
        cdef int64_t closed = prefix.closed
        cdef int32_t overdue = prefix.overdue, run = prefixes[first - 1].run_first if first else 0
        for at in range(first, lane.size):
            job = lane.slots[at].job
            terms = rules.jobs + job
            self.machine_of[job], self.position[job] = machine, at
            if machine == self.left_out:
                leave_out(rules, &state, job)
            else:
                append_to(rules, &state, machine, job)
            lateness, work = state.time - terms.due, state.load - prefix.state.load
            rate = terms.flow + terms.tardy * (lateness > 0)
            slope, relief = slope + rate, relief + rate
            if terms.late and lateness > 0:
                relief += terms.late / max(lateness, work // 2)
            gap = state.time - prefix.state.time - work
            if rules.has_breaks and gap and terms.release <= prefix.state.time:
                # A tick gains the whole gap, once in about a job's length.
                closed += gap
                relief += min(rate * gap, state.cost - prefix.state.cost) / max(work, 1)
            overdue += state.time > terms.deadline
            run = run if state.family == prefix.state.family else at
            prefix.run_first = run
            lane.slots[at] = Slot(job, state.family, state.setup - prefix.state.setup)
            prefix += 1
            times[at + 1] = state.time
            prefix.state, prefix.slope, prefix.relief = state, slope, relief
            prefix.closed, prefix.overdue = closed, overdue
        lane.slots[lane.size] = Slot(-1, rules.edge, 0)
        lane.load = state.load
        prefix.run_first = prefix.run_last = lane.size
        prefix.lateness_on, prefix.unhindered = -NEVER, 0
        self.look_back(machine, first)
        return 0

    cdef void look_back(self, int32_t machine, int32_t first) noexcept nogil:
        """Renews what each prefix knows of the jobs after it."""
        cdef const Rules* rules = self.rules
        cdef const Slot* slots = self.lanes[machine].slots
        cdef Prefix* prefixes = self.prefixes[machine]
        cdef int32_t at, size = self.lanes[machine].size, run = size
        cdef int64_t idle
        first = prefixes[first - 1].run_first if first else 0
        for at in range(size - 1, first - 1, -1):
            run = run if slots[at].family == slots[at + 1].family else at + 1
            prefixes[at].run_last = run
        for at in range(size - 1, -1 if rules.has_releases else size, -1):
            idle = prefixes[at + 1].state.time - prefixes[at + 1].state.load
            idle -= prefixes[at].state.time - prefixes[at].state.load
            idle -= prefixes[at + 1].closed - prefixes[at].closed
            prefixes[at].unhindered = 0 if idle else prefixes[at + 1].unhindered + 1
        for at in range(size - 1, -1 if rules.lateness_factor else size, -1):
            prefixes[at].lateness_on = max(
                prefixes[at + 1].lateness_on,
                prefixes[at + 1].state.time - rules.jobs[slots[at].job].due,
            )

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
