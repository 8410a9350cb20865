"""A plan with running sums along each machine, which timeline.pxd reads to price a change."""

cimport cython
from libc.stdlib cimport free, realloc

from upms._core.instance cimport NEVER
from upms._core.plan cimport Slot, reserve
from upms._core.timed.goal cimport Job, first_head


@cython.final
cdef class Timeline:
    """Call `retime` for each machine whenever the plan was changed from outside."""

    def __init__(self, Goal goal not None, Plan plan not None):
        cdef int32_t n = plan.shop.jobs, m = plan.machines
        self.goal, self.rules, self.plan, self.lanes = goal, &goal.rules, plan, plan.lanes
        self.arena = Arena()
        self.capacity = <int32_t*> self.arena.take(m + 1, sizeof(int32_t))
        self.marks = <Mark**> self.arena.take(m + 1, sizeof(Mark*))
        self.machine_of = <int32_t*> self.arena.take(3 * <size_t> n, sizeof(int32_t))
        self.position, self.scratch = self.machine_of + n, self.machine_of + 2 * <size_t> n
        self.alike = (
            plan.shop.time == NULL and plan.shop.given.speeds == NULL and plan.shop.tables == 1
            and not self.rules.has_pauses
        )
        for machine in range(m):
            self.retime(machine, 0)

    def __dealloc__(self):
        cdef Mark** marks = self.marks
        while marks != NULL and marks[0] != NULL:
            free(marks[0])
            marks += 1

    cdef int retime(self, int32_t machine, int32_t first) except -1 nogil:
        """Renews all that follows from the jobs in slots `first` and on."""
        cdef Lane* lane = self.lanes + machine
        cdef Mark* marks = self.marks[machine]
        cdef const Job* terms
        cdef int32_t at, job
        cdef Mark mark
        if lane.size >= self.capacity[machine]:
            marks = <Mark*> realloc(marks, (<size_t> lane.capacity + 1) * sizeof(Mark))
            if marks == NULL:
                with gil:
                    raise MemoryError()
            self.marks[machine], self.capacity[machine] = marks, lane.capacity + 1
        if first == 0:
            marks[0] = Mark(first_head(self.rules, machine), 0, 0, 0)
        mark = marks[first]
        for at in range(first, lane.size):
            job = lane.slots[at].job
            terms = self.rules.jobs + job
            append_to(self.rules, &mark.head, machine, job)
            mark.slope += terms.flow + terms.tardy * (mark.head.time > terms.due)
            mark.penalty += terms.late * (mark.head.time > terms.due)
            lane.slots[at] = Slot(job, mark.head.family, mark.head.setup - marks[at].head.setup)
            marks[at + 1] = mark
            self.machine_of[job], self.position[job] = machine, at
        lane.slots[lane.size] = Slot(-1, self.rules.shop.edge, 0)
        lane.load = mark.head.load
        marks[lane.size].lateness_on = -NEVER
        for at in range(lane.size - 1, -1 if self.rules.lateness_factor else lane.size, -1):
            marks[at].lateness_on = max(
                marks[at + 1].lateness_on,
                marks[at + 1].head.time - self.rules.jobs[lane.slots[at].job].due,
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
        cdef const Mark* marks = self.marks[machine]
        cdef int32_t low = 0, half, count = self.lanes[machine].size + 1
        while count > 1:
            half = count >> 1
            low += half if marks[low + half].head.time <= time else 0
            count -= half
        return low
