"""A plan as a list of jobs with their machines and times, and the way to and from a flat plan."""

import numpy as np

from upms._core.model.timed_flat import TimedFlat

from libc.stdlib cimport qsort

from upms._core.model.ticks cimport Link, MachineState, Waiting, append_to, first_state


cdef class ListedPlan(Plan):
    """Its lanes serve only to read a flat plan."""

    def __init__(self, CostEvaluator costs not None):
        super().__init__(costs.instance)
        cdef int32_t i, n = self.shop.jobs
        self.costs, self.arena = costs, Arena()
        self.entries = <Entry*> self.arena.take(n, sizeof(Entry))
        self.setup_start = <int64_t*> self.arena.take(2 * <size_t> n, sizeof(int64_t))
        self.start = self.setup_start + n
        self.keyed = <Keyed*> self.arena.take(n, sizeof(Keyed))
        for i in range(n):
            self.entries[i] = Entry(costs.rules.waiting.order[i], -1)

    def load(self, flat, bint by_setup=False):
        """Lists the jobs by their starts, or their setups' starts.

        A plan without times is timed as if no job waited, and precedence may reorder its machines.
        """
        cdef int32_t machine, at, job
        cdef MachineState state
        cdef const int64_t[:, :] times
        Plan.load(self, flat)
        if isinstance(flat, TimedFlat):
            times = flat.times
            for job in range(self.shop.jobs):
                self.setup_start[job], self.start[job] = times[0, job], times[1, job]
            self.list_by(self.setup_start if by_setup else self.start, True)
            return
        for machine in range(self.machines):
            state = first_state(&self.costs.rules, machine)
            for at in range(self.lanes[machine].size):
                job = self.lanes[machine].slots[at].job
                self.start[job] = state.time
                append_to(&self.costs.rules, &state, machine, job)
        self.list_by(self.start, False)

    cdef void list_by(self, const int64_t* keys, bint keeps_sequences) except *:
        """A job whose turn comes too early follows at once upon the last one that it waits for."""
        cdef const Waiting* waiting = &self.costs.rules.waiting
        cdef int32_t i, job, machine, at, count = 0, done = 0, n = self.shop.jobs
        cdef const Link* link
        places, turns = np.full((2, n), -1, dtype=np.int32), np.zeros(n, dtype=np.int64)
        cdef int32_t[::1] machine_of = places[0], next_of = places[1]
        # Each job waits for its turn, its predecessors, and maybe the job before it.
        cdef int32_t[::1] waits = np.ones(n, dtype=np.int32)
        cdef int64_t[::1] turn = turns
        for machine in range(self.machines):
            for at in range(self.lanes[machine].size):
                job = self.lanes[machine].slots[at].job
                machine_of[job], turn[job] = machine, keys[job]
                if at and (keeps_sequences or at <= self.costs.rules.kept[machine]):
                    next_of[self.lanes[machine].slots[at - 1].job] = job
                    waits[job] += 1
        for job in range(n):
            waits[job] += waiting.first_predecessor[job + 1] - waiting.first_predecessor[job]
        cdef Py_ssize_t[::1] by_key = np.argsort(turns, kind="stable")
        for i in range(2 * n):
            # The second pass breaks circles: jobs of no length can wait for each other in one.
            job = <int32_t> by_key[i] if i < n else waiting.order[i - n]
            waits[job] = waits[job] - 1 if i < n else -1 if waits[job] <= 0 else 0
            if waits[job] == 0:
                self.entries[count].job = job
                count += 1
            while done < count:
                job = self.entries[done].job
                self.entries[done].machine = machine_of[job]
                done += 1
                if next_of[job] >= 0:
                    count += release(self.entries + count, &waits[0], next_of[job])
                for at in range(waiting.first_successor[job], waiting.first_successor[job + 1]):
                    link = waiting.successors + at
                    count += release(self.entries + count, &waits[0], link.job)

    cdef void list_keyed(self) noexcept nogil:
        """Lists the entries of `keyed` by their keys, which must rise along every link."""
        cdef int32_t at
        qsort(self.keyed, self.shop.jobs, sizeof(Keyed), by_key)
        for at in range(self.shop.jobs):
            self.entries[at] = self.keyed[at].entry

    def flat(self):
        cdef int32_t i, job, machine, n = self.shop.jobs
        offsets = np.zeros(self.machines + 2, dtype=np.int32)
        times = np.zeros((2, n), dtype=np.int64)
        cdef int32_t[::1] first = offsets
        cdef int64_t[:, ::1] time = times
        for i in range(n):
            first[self.entries[i].machine + 2] += self.entries[i].machine >= 0
        for machine in range(self.machines):
            first[machine + 2] += first[machine + 1]
        order = np.empty(first[self.machines + 1], dtype=np.int32)
        cdef int32_t[::1] jobs = order
        for i in range(n):
            job, machine = self.entries[i].job, self.entries[i].machine
            if machine >= 0:
                jobs[first[machine + 1]] = job
                first[machine + 1] += 1
                time[0, job], time[1, job] = self.setup_start[job], self.start[job]
        return TimedFlat(order, offsets[:self.machines + 1], times)


cdef int by_key(const void* first, const void* second) noexcept nogil:
    cdef const Keyed* one = <const Keyed*> first
    cdef const Keyed* other = <const Keyed*> second
    if one.key != other.key:
        return -1 if one.key < other.key else 1
    return one.entry.job - other.entry.job


cdef inline bint release(Entry* entry, int32_t* waits, int32_t job) noexcept:
    waits[job] -= 1
    if waits[job] == 0:
        entry.job = job
    return waits[job] == 0
