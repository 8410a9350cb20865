"""Places a list of jobs in turn, each last on its machine and as early as the resources allow.

A trial list is placed from its first change on, and may then be committed. A job that cannot be
placed is left out, with all that wait for it.
"""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy

from upms._core.model.plan cimport Plan
from upms._core.model.ticks cimport end_of, first_state, total_value

cdef enum:
    # Sorting moves a job at most this far, which keeps it linear.
    FURTHEST_SORTED = 256


@cython.final
cdef class JobList:
    """`start` is a flat plan that has the kept jobs, if there are any."""

    def __init__(self, CostEvaluator costs not None, start=None):
        cdef int32_t i, n = costs.instance.jobs, m = costs.instance.machines
        cdef Arena arena = Arena()
        if costs.rules.waiting.order == NULL:
            raise ValueError("no job of this problem waits")
        self.costs, self.arena, self.rules = costs, arena, costs.rules
        self.jobs, self.machines = n, m
        self.entries = <Entry*> arena.take(n, sizeof(Entry))
        self.trial_entries = <Entry*> arena.take(n, sizeof(Entry))
        self.prefixes = <Prefix*> arena.take(n + 1, sizeof(Prefix))
        self.placed = <Placed*> arena.take(n + m, sizeof(Placed))
        self.trial = <Placed*> arena.take(n, sizeof(Placed))
        self.position = <int32_t*> arena.take(n, sizeof(int32_t))
        self.slot = <int32_t*> arena.take(n, sizeof(int32_t))
        self.kept_after = <int32_t*> arena.take(n, sizeof(int32_t))
        self.precedes_kept = <uint8_t*> arena.take(n + m, 1)
        self.rows = <Row*> arena.take(m, sizeof(Row))
        self.row_jobs = <int32_t*> arena.take(n, sizeof(int32_t))
        self.latest = <Placed**> arena.take(m, sizeof(Placed*))
        self.profiles = new_profiles(&self.rules, arena)
        for i in range(n):
            self.kept_after[i] = -1
        for i in range(m):
            self.placed[n + i] = Placed(first_state(&self.rules, i), 0, 0, 0, n + i, i)
            self.has_kept |= self.rules.kept[i] > 0
        if self.has_kept:
            note_kept(self, Plan(costs.instance, start))

    cdef void load(self, const Entry* entries) noexcept nogil:
        cdef int32_t at
        for at in range(self.jobs):
            self.entries[at] = entries[at]
            self.position[entries[at].job] = at
        self.open_window(0, self.jobs)

    cdef void open_window(self, int32_t low, int32_t high) noexcept nogil:
        """`low` is at most the last window's `high`."""
        cdef int32_t at, machine
        cdef Entry entry
        for machine in range(self.machines if low < self.low or low == 0 else 0):
            self.rows[machine].head = self.jobs + machine
        for at in range(0 if low < self.low else self.low, low):
            entry = self.entries[at]
            if entry.machine >= 0:
                self.rows[entry.machine].head = entry.job
        for machine in range(self.machines):
            self.rows[machine].size = 0
        self.low, self.high, self.prefixes[low].machines = low, high, 0
        memcpy(self.trial_entries + low, self.entries + low, (high - low) * sizeof(Entry))
        self.rewind(low, high)
        self.place(self.entries, low, high)
        self.commit(low)

    cdef void rewind(self, int32_t first, int32_t last) noexcept nogil:
        """Begins a trial that has `trial_entries` from `first` up to `last`."""
        cdef int32_t machine, at = first, unseen = self.prefixes[first].machines
        cdef const Placed* placed
        cdef Time floor = NEVER
        cdef bint is_new
        cdef Placed** latest = self.latest
        self.first = first
        self.skipped, self.missing = self.prefixes[first].skipped, self.prefixes[first].missing
        for machine in range(self.machines):
            latest[machine] = self.placed + self.rows[machine].head
        while unseen:
            at -= 1
            machine = self.entries[at].machine
            if machine >= 0:
                is_new = latest[machine] == self.placed + self.rows[machine].head
                latest[machine] = self.placed + self.entries[at].job if is_new else latest[machine]
                unseen -= is_new
        if self.rules.waiting.resources == 0:
            return
        # What ends before any machine that has work left is free can be in no job's way.
        for machine in range(self.machines):
            if latest[machine] != last_in(self, machine):
                floor = min(floor, latest[machine].state.time)
        for at in range(first, last):
            machine = self.trial_entries[at].machine
            floor = min(floor, latest[machine].state.time) if machine >= 0 else floor
        at = first
        while at > 0 and self.prefixes[at].end > floor:
            at -= 1
        clear_profiles(&self.rules, self.profiles)
        for at in range(at, first):
            placed = self.placed + self.entries[at].job
            if placed.machine >= 0 and placed.state.time > floor:
                hold(self, placed)

    cdef void place(self, const Entry* entries, int32_t first, int32_t last) noexcept nogil:
        """Goes on with the trial."""
        cdef int32_t at, job, machine
        cdef Placed* placed
        for at in range(first, last):
            job, machine = entries[at].job, entries[at].machine
            placed = self.trial + job
            if machine >= 0 and try_job(self, job, machine, 0, earliest_start(self, job), placed):
                hold(self, placed)
                self.latest[machine] = placed
            else:
                placed.job, placed.machine, placed.state.time = job, -1, NEVER
                leave_out(self, job, &self.skipped, &self.missing)

    cdef void commit(self, int32_t last) noexcept nogil:
        """Takes over a trial that has reached the window's end."""
        cdef int32_t at, job, machine, count = 0
        cdef Prefix prefix = self.prefixes[self.first]
        cdef const Placed* placed
        cdef Row* row
        memcpy(
            self.entries + self.first, self.trial_entries + self.first,
            (last - self.first) * sizeof(Entry),
        )
        for at in range(self.first, self.high):
            job = self.entries[at].job
            placed = self.trial + job
            self.placed[job], self.position[job] = placed[0], at
            self.entries[at].machine = placed.machine
            if placed.machine >= 0:
                prefix.end = max(prefix.end, placed.state.time)
                prefix.start = max(prefix.start, placed.start)
            else:
                leave_out(self, job, &prefix.skipped, &prefix.missing)
            self.prefixes[at + 1] = prefix
        for machine in range(self.machines):
            self.rows[machine].size = 0
        for at in range(self.low, self.high):
            machine = self.entries[at].machine
            if machine >= 0:
                row = self.rows + machine
                self.slot[self.entries[at].job] = row.size
                count += row.size == 0
                row.size += 1
            self.prefixes[at + 1].machines = count
        count = 0
        for machine in range(self.machines):
            self.rows[machine].jobs = self.row_jobs + count
            count += self.rows[machine].size
        for at in range(self.low, self.high):
            job, machine = self.entries[at].job, self.entries[at].machine
            if machine >= 0:
                self.rows[machine].jobs[self.slot[job]] = job

    cdef Score score(self) noexcept nogil:
        """Of the trial, up to where it has come. A job that must run and does not adds the horizon
        to the violation, as in `CostEvaluator`."""
        cdef Score score = Score(<double> self.missing * self.rules.shop.horizon, 0, 0, 0, 0)
        cdef const MachineState* state
        cdef Time lateness = -NEVER
        cdef int32_t machine
        for machine in range(self.machines):
            state = &self.latest[machine].state
            score.violation += state.violation
            score.value += state.cost
            score.setup += state.setup
            score.moved += state.moved
            score.makespan = max(score.makespan, end_of(&self.rules, state))
            lateness = max(lateness, state.lateness)
        score.value = total_value(&self.rules, score.value + self.skipped, score.makespan, lateness)
        return score

    cdef void save(self, ListedPlan plan, Time makespan) noexcept nogil:
        cdef int32_t at
        cdef const Placed* placed
        for at in range(self.jobs):
            placed = self.placed + self.entries[at].job
            if self.is_mirrored:
                plan.entries[self.jobs - 1 - at] = self.entries[at]
                plan.setup_start[placed.job] = plan.start[placed.job] = makespan - placed.state.time
            else:
                plan.entries[at] = self.entries[at]
                plan.setup_start[placed.job] = placed.setup_start
                plan.start[placed.job] = placed.start

    cdef int32_t sort_by_start(self, int32_t* last) noexcept nogil:
        """Writes the trial entries, and returns where they first differ. No job that runs waits
        for one that is left out, so it may pass those."""
        cdef int32_t at, i, to, first = self.high
        cdef Entry* entries = self.trial_entries
        cdef Entry entry
        last[0] = self.low
        for at in range(self.low, self.high):
            entry, to = self.entries[at], at
            for i in range(at - 1, max(self.low, at - FURTHEST_SORTED) - 1, -1):
                if entry.machine < 0:
                    break
                if entries[i].machine >= 0:
                    if self.placed[entries[i].job].start <= self.placed[entry.job].start:
                        break
                    to = i
            for i in range(at, to, -1):
                entries[i] = entries[i - 1]
            entries[to] = entry
            if to < at:
                first, last[0] = min(first, to), at + 1
        return first

    cdef void mirror(self) noexcept nogil:
        """Places the jobs backward in time from now on, the last to end first: that never lengthens
        the plan. It is for the makespan alone, without setups, dates or rules."""
        cdef Waiting* links = &self.rules.waiting
        cdef Entry* entries = self.trial_entries
        cdef Entry entry
        cdef int32_t at, to
        for at in range(self.jobs):
            entry, to = self.entries[self.jobs - 1 - at], at
            while to > max(0, at - FURTHEST_SORTED) and (
                self.placed[entries[to - 1].job].state.time < self.placed[entry.job].state.time
            ):
                entries[to] = entries[to - 1]
                to -= 1
            entries[to] = entry
        links.predecessors, links.successors = links.successors, links.predecessors
        links.first_predecessor, links.first_successor = (
            links.first_successor, links.first_predecessor
        )
        self.is_mirrored = not self.is_mirrored
        self.load(entries)

    def time(self, ListedPlan plan not None):
        """Places the plan's list, gives the plan those times, and returns violation and value."""
        cdef Score score
        if plan.costs.instance is not self.costs.instance:
            raise ValueError("the plan is for another problem")
        with nogil:
            self.load(plan.entries)
            score = self.score()
            self.save(plan, score.makespan)
        return score.violation, score.value


cdef inline void leave_out(
    JobList plan, int32_t job, double* skipped, int32_t* missing
) noexcept nogil:
    if plan.rules.jobs[job].skip < INFINITY and plan.kept_after[job] < 0:
        skipped[0] += plan.rules.jobs[job].skip
    else:
        missing[0] += 1


cdef void note_kept(JobList plan, Plan start) noexcept:
    cdef int32_t machine, at, before, job
    for machine in range(plan.machines):
        before = plan.jobs + machine
        for at in range(min(plan.rules.kept[machine], start.lanes[machine].size)):
            job = start.lanes[machine].slots[at].job
            plan.kept_after[job], plan.precedes_kept[before], before = before, True, job
