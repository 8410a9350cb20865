"""The search for the makespan where exclusive resources hold the plan up, and machines are plenty.

It orders only the jobs that hold such a resource: each starts when the earlier ones that share one
have ended. A step takes a few jobs out, and puts each back where the path through it is shortest,
which heads and tails give for all places at once (Taillard 1990). Machines are chosen afterwards.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memmove

from upms._core.model.instance cimport NEVER
from upms._core.model.ticks cimport CostEvaluator, Time
from upms._core.search.base cimport Search
from upms._core.search.coupled.gaps cimport GapFiller
from upms._core.search.coupled.listed_plan cimport ListedPlan
from upms._core.support.random cimport below, chance, tolerance, uniform

cdef enum:
    # So many neighbours are looked at without a branch. The list has as many blanks at each end.
    NEAR = 4
    MOST_REMOVED = 3
    STEPS_PER_FILLING = 256

# In job sizes: the temperatures, and the noise that lets near ties go either way.
cdef double HOT = 0.08, COLD = 0.01, NOISE = 0.1


# `holds` has a bit for each resource. `end` and `tail` are the longest paths through the job from
# either end of the list, and `latest` and `longest` the largest of those up to it.
cdef struct Item:
    uint64_t holds
    Time time, end, latest, tail, longest
    int32_t job


@cython.final
cdef class ExclusiveSearch(Search):
    """`holds` and `times` go by job, and `fillers` lists those that hold nothing."""

    cdef GapFiller filler
    cdef const uint64_t[::1] holds
    cdef const int64_t[::1] times
    cdef const int32_t[::1] fillers
    cdef int32_t[::1] best_order
    cdef Item* items
    cdef Item* saved
    cdef Time* heads
    cdef int32_t size, count
    cdef double factor, job_size
    # Of the best order, and of the last that was given machines.
    cdef readonly Time shortest
    cdef Time filled

    def __init__(
        self, CostEvaluator costs not None, holds, times, fillers, uint64_t seed, uint64_t stream
    ):
        super().__init__(costs.instance, seed, stream)
        self.plan, self.best, self.filler = ListedPlan(costs), ListedPlan(costs), GapFiller(costs)
        self.holds, self.times, self.fillers = holds, times, fillers
        self.count, self.factor = np.count_nonzero(holds), costs.rules.makespan_factor
        self.job_size = times[holds > 0].mean()
        self.hot, self.cold = HOT * self.job_size, COLD * self.job_size
        self.items = <Item*> self.arena.take(self.count + 2 * NEAR + 2, sizeof(Item)) + NEAR + 1
        self.saved = <Item*> self.arena.take(self.count, sizeof(Item))
        self.heads = <Time*> self.arena.take(self.count + 1, sizeof(Time))

    def start(self, flat=None):
        """Forgets all plans, and goes on from `flat`, which has times."""
        cdef int32_t at, job
        jobs = np.flatnonzero(self.holds)
        self.best_order = np.concatenate(
            [jobs[np.argsort(flat.times[1, jobs], kind="stable")], self.fillers], dtype=np.int32
        )
        for at in range(self.count):
            job = self.best_order[at]
            self.items[at] = Item(self.holds[job], self.times[job], 0, 0, 0, 0, job)
        self.size = self.count
        self.retime(0, self.size)
        self.value, self.filled, self.shortest = INFINITY, NEVER, self.makespan()
        self.give_machines()

    cdef void give_machines(self) noexcept nogil:
        cdef double value = self.factor * self.filler.fill(&self.best_order[0])
        self.filled = self.shortest
        self.extra_work += 32
        if value < self.value:
            self.value = self.any_value = value
            self.filler.save(<ListedPlan> self.best)

    cdef inline Time makespan(self) noexcept nogil:
        return self.items[self.size - 1].latest

    cdef int step(self) except -1 nogil:
        cdef Item removed[MOST_REMOVED]
        cdef int32_t i, at = below(&self.random, self.size), first = self.size, last = 0
        cdef int32_t count = min(1 + below(&self.random, MOST_REMOVED), self.size - 1)
        cdef Time allowed = self.makespan() + <Time> tolerance(&self.random, self.temperature)
        memcpy(self.saved, self.items, self.count * sizeof(Item))
        for i in range(count):
            at += below(&self.random, 5) - 2
            at = below(&self.random, self.size) if chance(&self.random, 0.5) else at
            at = min(max(at, 0), self.size - 1)
            removed[i], first, last = self.items[at], min(first, at), max(last, at)
            self.size -= 1
            memmove(self.items + at, self.items + at + 1, (self.size + 1 - at) * sizeof(Item))
        self.retime(first, min(last, self.size))
        for i in range(count):
            if not self.insert(removed[i], allowed):
                self.size = self.count
                memcpy(self.items, self.saved, self.count * sizeof(Item))
                break
        self.extra_work += self.count >> 6
        if self.makespan() < self.shortest:
            self.shortest = self.makespan()
            for at in range(self.count):
                self.best_order[at] = self.items[at].job
        if self.shortest < self.filled and self.steps % STEPS_PER_FILLING == 0:
            self.give_machines()
        return 0

    cdef bint insert(self, Item item, Time allowed) noexcept nogil:
        """False if that would take longer than is allowed."""
        cdef const Item* items = self.items
        cdef int32_t at, best = self.size
        cdef Time length = 0, rest = 0
        cdef double score, least = INFINITY, noise = NOISE * self.job_size
        for at in range(self.size):
            self.heads[at] = length
            length = max(length, items[at].end & shared(items + at, item.holds))
        self.heads[self.size] = length
        allowed -= item.time
        for at in range(self.size, -1, -1):
            rest = max(rest, items[at].tail & shared(items + at, item.holds))
            length = self.heads[at] + rest
            if length < least and length <= allowed:
                score = length + noise * uniform(&self.random)
                if score < least:
                    least, best = score, at
        if least == INFINITY or self.makespan() > allowed + item.time:
            return False
        memmove(self.items + best + 1, self.items + best, (self.size - best) * sizeof(Item))
        self.items[best] = item
        self.size += 1
        self.retime(best, best + 1)
        return True

    cdef void retime(self, int32_t first, int32_t last) noexcept nogil:
        """The ends from position `first` on, and the tails before `last`."""
        cdef Item* item
        cdef const Item* other
        cdef int32_t at, i
        cdef Time length
        for at in range(first, self.size):
            item, length = self.items + at, 0
            for i in range(NEAR, 0, -1):
                length = max(length, (item - i).end & shared(item - i, item.holds))
            other = item - NEAR - 1
            while other.latest > length:
                length = max(length, other.end & shared(other, item.holds))
                other -= 1
            item.end = length + item.time
            item.latest = max(item.end, (item - 1).latest)
        for at in range(last - 1, -1, -1):
            item, length = self.items + at, 0
            for i in range(NEAR, 0, -1):
                length = max(length, item[i].tail & shared(item + i, item.holds))
            other = item + NEAR + 1
            while other.longest > length:
                length = max(length, other.tail & shared(other, item.holds))
                other += 1
            item.tail = length + item.time
            item.longest = max(item.tail, item[1].longest)


cdef inline Time shared(const Item* item, uint64_t holds) noexcept nogil:
    """All bits if the item holds one of these resources, and else none."""
    return -<Time> ((item.holds & holds) != 0)
