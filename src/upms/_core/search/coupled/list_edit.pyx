"""Turns new places for a few jobs into a trial list, and drags along what precedence demands."""

cimport cython
from libc.math cimport ceil

from upms._core.model.instance cimport NEVER, Shop, job_time
from upms._core.model.ticks cimport Link, Waiting
from upms._core.search.coupled.job_list cimport Row, position_at, slot_at
from upms._core.search.coupled.listed_plan cimport Entry
from upms._core.support.random cimport below, chance, geometric

cdef enum:
    # A dragged job looks this many slots further for its family.
    FAMILY_REACH = 6

# Between the keys of jobs that follow at once on each other.
cdef double NUDGE = 1e-4


@cython.final
cdef class ListEdit:
    """`cheap` is the chance that a machine is drawn among a job's cheapest."""

    def __init__(
        self, JobList plan not None, SearchData data not None, double cheap, bint has_runs
    ):
        cdef int32_t job
        self.plan, self.data, self.cheap, self.has_runs = plan, data, cheap, has_runs
        self.arena = Arena()
        self.change_of = <int32_t*> self.arena.take(plan.jobs, sizeof(int32_t))
        for job in range(plan.jobs):
            self.change_of[job] = -1

    cdef void clear(self) noexcept nogil:
        while self.count:
            self.count -= 1
            if self.changes[self.count].job >= 0:
                self.change_of[self.changes[self.count].job] = -1

    cdef bint change(self, int32_t job, int32_t machine, double key, double time) noexcept nogil:
        if self.count == MOST_CHANGES:
            return False
        if not self.plan.low <= self.plan.position[job] < self.plan.high:
            return False
        if self.change_of[job] >= 0:
            self.changes[self.change_of[job]].job = -1
        self.changes[self.count], self.change_of[job] = Change(key, time, job, machine), self.count
        self.count += 1
        return True

    cdef int32_t pick_machine(self, int32_t job) noexcept nogil:
        cdef const Shop* shop = self.data.shop
        if self.data.options == NULL:
            return below(self.random, shop.machines)
        cdef int32_t rank, choices = self.data.choices[job]
        if chance(self.random, self.cheap):
            rank = geometric(self.random, 0.4, choices)
        else:
            rank = below(self.random, shop.machines if choices == self.data.width else choices)
            if choices == self.data.width and job_time(shop, job, rank) < NEVER:
                return rank
        return self.data.options[<Py_ssize_t> job * self.data.width + rank % choices].machine

    cdef bint bring(self, int32_t job, double time, double low, double high) noexcept nogil:
        """Runs the job at about this time, with a key between the two."""
        cdef int32_t machine = machine_of(self, job)
        cdef bint is_later = low > key_of(self, job)
        machine = self.pick_machine(job) if machine < 0 else machine
        cdef double key = position_at(self.plan, time) - 0.5
        if self.has_runs:
            key = beside_run(self.plan, job, machine, time, is_later, key)
        return self.change(job, machine, min(max(key, low + NUDGE), high - NUDGE), time)

    cdef bint write(self, bint brings_successors) noexcept nogil:
        """False if the changes are too many, or come to nothing."""
        if self.plan.rules.waiting.has_precedence and not drag(self, brings_successors):
            return False
        cdef const Entry* entries = self.plan.entries
        cdef Entry* trial = self.plan.trial_entries
        cdef Change change
        cdef int32_t i, at, to, count = 0, first = self.plan.high, last = 0
        for i in range(self.count):
            change, to = self.changes[i], count
            if change.job >= 0:
                while to and self.changes[to - 1].key > change.key:
                    self.changes[to] = self.changes[to - 1]
                    to -= 1
                self.changes[to] = change
                count += 1
                at, to = self.plan.position[change.job], <int32_t> ceil(change.key)
                first, last = min(first, at, to), max(last, at + 1, to)
        self.count, to, i = count, first, 0
        for at in range(first, last + 1):
            while i < count and self.changes[i].key <= at:
                trial[to] = Entry(self.changes[i].job, self.changes[i].machine)
                to, i = to + 1, i + 1
            if at < last and self.change_of[entries[at].job] < 0:
                trial[to] = entries[at]
                to += 1
        while first < last and (
            trial[first].job == entries[first].job
            and trial[first].machine == entries[first].machine
        ):
            first += 1
        self.first, self.last = first, last
        return first < last


cdef inline double key_of(ListEdit edit, int32_t job) noexcept nogil:
    cdef int32_t i = edit.change_of[job]
    return edit.plan.position[job] if i < 0 else edit.changes[i].key


cdef inline int32_t machine_of(ListEdit edit, int32_t job) noexcept nogil:
    cdef int32_t i = edit.change_of[job]
    return edit.plan.placed[job].machine if i < 0 else edit.changes[i].machine


cdef inline double length_of(ListEdit edit, int32_t job) noexcept nogil:
    cdef int32_t machine = machine_of(edit, job)
    if machine < 0:
        return edit.data.job_size
    return min(job_time(edit.data.shop, job, machine), edit.data.shop.horizon)


cdef bint drag(ListEdit edit, bint brings_successors) noexcept nogil:
    """A job that runs needs its predecessors to run, and each job stays after those in the list."""
    cdef const Waiting* waiting = &edit.plan.rules.waiting
    cdef const Link* link
    cdef Change change
    cdef int32_t i, done = 0
    cdef bint fits = True, is_out
    cdef double time
    while fits and done < edit.count:
        change = edit.changes[done]
        done += 1
        if change.job < 0:
            continue
        for i in range(
            waiting.first_predecessor[change.job], waiting.first_predecessor[change.job + 1]
        ):
            link = waiting.predecessors + i
            is_out = machine_of(edit, link.job) < 0
            if change.machine >= 0 and (is_out or key_of(edit, link.job) >= change.key):
                time = change.time - link.lag - length_of(edit, link.job)
                fits &= edit.bring(link.job, time, -2, change.key)
        for i in range(
            waiting.first_successor[change.job], waiting.first_successor[change.job + 1]
        ):
            link = waiting.successors + i
            is_out = machine_of(edit, link.job) < 0
            if is_out and not (brings_successors and change.machine >= 0):
                if key_of(edit, link.job) <= change.key:
                    fits &= edit.change(link.job, -1, change.key + NUDGE, change.time)
            elif is_out or key_of(edit, link.job) <= change.key:
                time = change.time + length_of(edit, change.job) + link.lag
                fits &= edit.bring(link.job, time, change.key, edit.plan.high + 1)
    return fits


cdef double beside_run(
    JobList plan, int32_t job, int32_t machine, double time, bint is_later, double key
) noexcept nogil:
    """From this time on, or back: the key beside the job's family, or else between two runs."""
    cdef const Row* row = plan.rows + machine
    cdef const int32_t* family = plan.rules.shop.family
    cdef int32_t _, before, after, edge = -1, slot = slot_at(plan, machine, time)
    for _ in range(FAMILY_REACH):
        before = row.jobs[slot - 1] if slot else -1
        after = row.jobs[slot] if slot < row.size else -1
        if before != job and after != job and (
            before >= 0 and family[before] == family[job]
            or after >= 0 and family[after] == family[job]
        ):
            edge = slot
            break
        if edge < 0 and (before < 0 or after < 0 or family[before] != family[after]):
            edge = slot
        slot += 1 if is_later else -1
        if not 0 <= slot <= row.size:
            break
    if edge > 0:
        key = max(key, plan.position[row.jobs[edge - 1]] + 0.5)
    if 0 <= edge < row.size:
        key = min(key, plan.position[row.jobs[edge]] - 0.5)
    return key
