"""The least change where jobs wait: it gives a job or two another machine and place in the list."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from upms._core.model.plan cimport Plan
from upms._core.model.ticks cimport MachineState
from upms._core.search.coupled.job_list cimport JobList, Row, slot_at
from upms._core.search.coupled.list_edit cimport ListEdit
from upms._core.search.coupled.listed_plan cimport Entry, ListedPlan
from upms._core.search.least_change.rounds cimport (
    TRIES, LeastChange, Sums, add, energy, has_changed, is_late, share_of
)
from upms._core.support.random cimport below, chance, tolerance


@cython.final
cdef class ByList(LeastChange):
    """Both plans are `ListedPlan`s."""

    cdef JobList list
    cdef ListEdit edit
    # By machine: whether the trial changes its sequence.
    cdef bint* is_touched

    def __init__(self, data, costs, ListedPlan best not None, ListedPlan earlier not None, *rest):
        super().__init__(costs, best, earlier, *rest)
        self.list = JobList(costs, best.flat())
        self.edit = ListEdit(self.list, data, 0.5, False)
        self.edit.random = &self.random
        self.is_touched = <bint*> self.arena.take(self.rules.machines, sizeof(bint))

    cdef int load(self, Plan plan) except -1 nogil:
        self.list.load((<ListedPlan> plan).entries)
        self.note_rows()
        return 0

    cdef int save(self, int64_t makespan) except -1 nogil:
        self.list.save(<ListedPlan> self.best, makespan)
        return 0

    cdef MachineState left_out(self) noexcept nogil:
        """The trial's lane of the jobs that do not run."""
        cdef MachineState state = self.lasts[self.rules.machines]
        state.cost = self.list.skipped
        state.violation = self.list.missing * self.rules.shop.horizon
        return state

    cdef void note_rows(self) noexcept nogil:
        """Call after each commit."""
        cdef MachineState state = self.left_out()
        cdef int32_t machine, slot
        self.note(self.rules.machines, &state)
        for machine in range(self.rules.machines):
            self.order.clear(machine)
            for slot in range(self.rules.kept[machine], self.list.rows[machine].size):
                self.order.add(self.list.rows[machine].jobs[slot])
            self.note(machine, &self.list.latest[machine].state)
        self.stop.work += 25 * self.list.jobs

    cdef int step(self) except -1 nogil:
        cdef double most = energy(self, &self.sums) + tolerance(&self.random, self.heat)
        if not self.propose() or self.least_energy() > most:
            return 0
        cdef int32_t machine, first = self.edit.first, last = self.edit.last, n = self.list.jobs
        self.stop.work += (40 if self.rules.waiting.resources else 15) * (n - first)
        self.list.rewind(first, last)
        self.list.place(self.list.trial_entries, first, last)
        self.list.place(self.list.entries, last, n)
        cdef MachineState state = self.left_out()
        cdef Sums share, sums = share_of(self, self.rules.machines, &state)
        for machine in range(self.rules.machines):
            share = share_of(self, machine, &self.list.latest[machine].state)
            share.reordered = 0 if self.is_touched[machine] else self.shares[machine].reordered
            add(&sums, &share, 1)
        for machine in range(self.rules.machines):
            if self.is_touched[machine] and energy(self, &sums) <= most:
                sums.reordered += self.reordered_on(machine)
        if energy(self, &sums) > most:
            return 0
        self.list.commit(last)
        self.note_rows()
        return self.record()

    cdef double least_energy(self) noexcept nogil:
        """From the jobs that the trial moves, before it is placed. It marks their machines."""
        cdef Sums sums = Sums(0, 0, 0, 0, self.sums.moved, self.sums.reordered)
        cdef int32_t at, machine, home
        cdef Entry entry
        for machine in range(self.rules.machines):
            self.is_touched[machine] = False
        for at in range(self.edit.first, self.edit.last):
            entry = self.list.trial_entries[at]
            machine, home = self.list.placed[entry.job].machine, self.rules.jobs[entry.job].home
            if machine != entry.machine or self.edit.change_of[entry.job] >= 0:
                sums.moved += (home >= 0) * ((0 <= entry.machine != home) - (0 <= machine != home))
                if 0 <= home < self.rules.machines and not self.is_touched[home]:
                    self.is_touched[home] = True
                    sums.reordered -= self.shares[home].reordered
        sums.setup = max(self.sums.setup - <int64_t> (4 * self.job_size), 0)
        sums.squared_ends = self.sums.squared_ends
        return energy(self, &sums) - 0.05

    cdef int32_t reordered_on(self, int32_t machine) noexcept nogil:
        cdef int32_t at
        cdef Entry entry
        self.stop.work += 2 * self.list.jobs
        self.order.clear(machine)
        for at in range(self.list.jobs):
            if self.edit.first <= at < self.edit.last:
                entry = self.list.trial_entries[at]
            else:
                entry = self.list.entries[at]
            if entry.machine == machine and self.list.kept_after[entry.job] < 0:
                self.order.add(entry.job)
        return self.order.reordered()

    cdef bint propose(self) noexcept nogil:
        cdef int32_t job = self.pick_job(), other, slot
        cdef int32_t source = self.list.placed[job].machine, target = self.rules.jobs[job].home
        self.edit.clear()
        if not 0 <= target < self.rules.machines or chance(&self.random, 0.4):
            target = self.edit.pick_machine(job)
        if self.list.kept_after[job] >= 0:
            target = source
        elif source >= 0 and source != target and chance(&self.random, 0.02):
            return self.trade_machines(source, target)
        elif source >= 0 and self.rules.jobs[job].skip < INFINITY and chance(&self.random, 0.05):
            self.edit.change(job, -1, self.list.position[job], 0)
            return self.edit.write(False)
        if target < 0:
            return False
        self.send(job, target)
        cdef const Row* row = self.list.rows + target
        if source >= 0 and row.size and chance(&self.random, 0.4):
            slot = max(slot_at(self.list, target, self.list.placed[job].start) - 1, 0)
            other = row.jobs[slot if chance(&self.random, 0.5) else below(&self.random, row.size)]
            if other != job and self.list.kept_after[other] < 0:
                self.send(other, source)
        return self.edit.write(chance(&self.random, 0.5))

    cdef int32_t pick_job(self) noexcept nogil:
        """Often one that has changed, or one that is late or in the way of a late one."""
        cdef int32_t _try, at = 0, job = self.pick_homeless(), machine = self.pick_overloaded()
        cdef const Row* rows = self.list.rows
        if job >= 0:
            return job
        if 0 <= machine < self.rules.machines and rows[machine].size:
            for _try in range(TRIES):
                at = below(&self.random, rows[machine].size)
                job = rows[machine].jobs[at]
                if is_late(self.rules, job, self.list.placed[job].state.time):
                    at -= below(&self.random, at + 1) * chance(&self.random, 0.5)
                    break
            return rows[machine].jobs[at]
        for _try in range(TRIES if chance(&self.random, 0.6) else 1):
            job = below(&self.random, self.list.jobs)
            if has_changed(self, job, self.list.placed[job].machine):
                break
        return job

    cdef void send(self, int32_t job, int32_t machine) noexcept nogil:
        """At home mostly in its earlier order; and often near its present place in the list."""
        cdef const Row* row = self.list.rows + machine
        cdef const int32_t* position = self.list.position
        cdef int32_t low = min(self.rules.kept[machine], row.size), high = row.size, at
        if self.list.kept_after[job] >= 0:
            low, high = self.list.slot[job], self.list.slot[job] + 1
        elif machine == self.rules.jobs[job].home and chance(&self.random, 0.8):
            self.order.find_gap(job, row.jobs, sizeof(int32_t), &low, &high)
        low = position[row.jobs[low - 1]] + 1 if low else 0
        high = position[row.jobs[high]] if high < row.size else self.list.jobs
        if chance(&self.random, 0.5):
            at = position[job] + below(&self.random, 4 * self.rules.machines + 1)
            at = min(max(at - 2 * self.rules.machines, low), high)
        else:
            at = low + below(&self.random, high - low + 1)
        self.edit.change(job, machine, at - 0.5, self.list.prefixes[at].start)

    cdef bint trade_machines(self, int32_t one, int32_t other) noexcept nogil:
        """The search may have given a machine's jobs to its twin."""
        cdef int32_t at
        cdef Entry entry
        for at in range(self.list.jobs):
            entry = self.list.entries[at]
            if entry.machine in (one, other) and self.list.kept_after[entry.job] < 0:
                entry.machine = one + other - entry.machine
            self.list.trial_entries[at] = entry
        self.edit.first, self.edit.last = 0, self.list.jobs
        return True
