"""What the timed search's two ways of drawing moves share."""

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.string cimport memset

from upms._core.model.instance cimport job_time
from upms._core.model.plan cimport Lane
from upms._core.model.ticks cimport Job
from upms._core.search.prices cimport Option
from upms._core.search.timed.timeline cimport Span, position_at, trade_across
from upms._core.support.random cimport below, chance, draw


cdef class Proposer:
    def __init__(self, Timeline timeline not None, SearchData data not None):
        self.timeline, self.data, self.arena = timeline, data, Arena()
        self.is_open = <uint8_t*> self.arena.take(data.shop.machines + 1, 1)
        memset(self.is_open, True, data.shop.machines + 1)
        self.jobs = <int32_t*> self.arena.take(data.shop.jobs, sizeof(int32_t))

    cdef void list_jobs(self) noexcept nogil:
        cdef int32_t machine, at, first, m = self.data.shop.machines
        self.job_count = 0
        for machine in range(m + 1):
            first = self.timeline.rules.kept[machine] if machine < m else 0
            for at in range(first, self.timeline.lanes[machine].size * self.is_open[machine]):
                self.jobs[self.job_count] = self.timeline.lanes[machine].slots[at].job
                self.job_count += 1

    cdef int32_t propose(self, Edit* edits, int32_t job) noexcept nogil:
        """Fills in up to two edits that move a job on a machine, and returns how many."""
        return 0

    cdef int polish(self, Edit* edits, int32_t count) except -1 nogil:
        """May improve edits whose estimate was promising."""
        return 0

    cdef int32_t skip_move(self, Edit* edits, int32_t job) noexcept nogil:
        """Leaves a job or its run out, or takes a job in, perhaps in another's place."""
        cdef const Job* jobs = self.timeline.rules.jobs
        cdef const Lane* lanes = self.timeline.lanes
        cdef int32_t out = self.timeline.left_out, machine = self.timeline.machine_of[job]
        cdef int32_t at = self.timeline.position[job], to = at, size = lanes[out].size
        cdef Span leaving = Span(machine, at, at + 1), coming = Span(out, size, size)
        if machine == out:
            coming, machine = leaving, self.other_machine(job, out)
            if machine == out or not self.is_open[machine]:
                return 0
            to = below(self.random, lanes[machine].size + 1)
            if chance(self.random, 0.6):
                to = position_at(
                    self.timeline, machine,
                    min(jobs[job].due, jobs[job].deadline) - job_time(self.data.shop, job, machine),
                )
            if chance(self.random, 0.5):
                at = to
                while at and lanes[machine].slots[at - 1].family != self.data.shop.family[job]:
                    at -= 1
                to = at or to
            at = to = max(to, self.timeline.rules.kept[machine])
            if chance(self.random, 0.3):
                at = max(below(self.random, to + 1), self.timeline.rules.kept[machine])
            leaving = Span(
                machine, at, min(at + (at < to or chance(self.random, 0.3)), lanes[machine].size)
            )
        elif chance(self.random, 0.2):
            leaving.last = self.timeline.prefixes[machine][at].run_last
        for at in range(leaving.first, leaving.last):
            if jobs[lanes[machine].slots[at].job].skip == INFINITY:
                return 0
        trade_across(edits, leaving, to, coming, lanes[machine].size)
        trade_across(edits + 1, coming, size, leaving, size)
        return 2 * self.is_open[out]

    cdef int32_t other_machine(self, int32_t job, int32_t source) noexcept nogil:
        """By preference an open one that is cheap for the job. It may be `source` or closed."""
        cdef int32_t _, rank, machine = source, machines = self.data.shop.machines
        cdef int32_t choices = machines if self.data.options == NULL else self.data.choices[job]
        cdef const Option* options = self.data.options + <Py_ssize_t> job * self.data.width
        cdef uint64_t bits
        for _ in range(6):
            bits = draw(self.random)
            if self.data.options == NULL or (
                choices == self.data.width < machines and bits < 1ULL << 60
            ):
                machine = below(self.random, machines)
            else:
                # The product of two chances leans to the cheapest machines.
                rank = <int32_t> ((bits & 1023) * (128 + (bits >> 10 & 1023)))
                machine = options[choices * rank // (1024 * 1152)].machine
            if machine != source and self.is_open[machine]:
                break
        return machine
