"""What every annealing search shares: a current plan, the best one, and work in short chunks."""

from libc.math cimport pow
from libc.stdint cimport uint64_t

from upms._core.model.instance cimport Instance
from upms._core.support.clock cimport now
from upms._core.support.random cimport seeded

cdef enum:
    STEPS_BETWEEN_LOOKS = 32


cdef class Search:
    def __init__(self, Instance instance not None, uint64_t seed, uint64_t stream):
        self.shop = &instance.shop
        self.arena = Arena()
        self.random = seeded(seed, stream)
        self.plan = Plan(instance)
        self.lanes = self.plan.lanes
        self.best = Plan(instance)

    def start(self, flat=None):
        """Forgets all plans, and goes on from `flat` or from a greedy plan."""
        if flat is not None:
            self.plan.load(flat)
        else:
            with nogil:
                self.plan.clear()
                self.construct()
        with nogil:
            self.best.copy_from(self.plan)
            self.begin()

    def share(self, threads):
        """What so many threads can `join` to search together, or None."""

    def advance(self, int64_t steps, double seconds, double cooled, double bound):
        """Searches until the steps or seconds run out, or the value falls to `bound`.

        `cooled` runs from 0 to 1 over an anneal. Stopping for time does not change the path.
        """
        cdef double deadline = now() + seconds
        cdef int64_t last = self.steps + steps, next_look = self.steps + STEPS_BETWEEN_LOOKS
        self.cooled = cooled
        self.temperature = self.hot * pow(self.cold / self.hot, cooled)
        with nogil:
            while self.steps < last and self.value > bound:
                self.steps += 1
                self.step()
                if self.steps + self.extra_work >= next_look:
                    self.extra_work, next_look = 0, self.steps + STEPS_BETWEEN_LOOKS
                    if now() >= deadline:
                        break

    cdef int construct(self) except -1 nogil:
        """Fills the empty plan greedily."""
        with gil:
            raise NotImplementedError

    cdef int begin(self) except -1 nogil:
        """Sets `value`, and whatever the steps keep up to date, from a new plan."""
        with gil:
            raise NotImplementedError

    cdef int step(self) except -1 nogil:
        with gil:
            raise NotImplementedError
