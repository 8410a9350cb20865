"""Shares a thread between ruin and recreate and priced routes, in favour of the last to gain."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from upms._core.search.base cimport Search
from upms._core.support.clock cimport now

cdef enum:
    # A first short anneal gives the routes a value to beat.
    FIRST_STEPS_A_JOB = 30
    TRIAL_SWEEPS = 600
    STEPS_A_TURN = 500

# The routes' share of the steps, while they lead and while they do not.
cdef double LEADING = 0.92, TRAILING = 0.25


@cython.final
cdef class Alternation(Search):
    """`value_elsewhere` returns the best value of all threads, or infinity."""

    cdef Search annealing, routes
    cdef object value_elsewhere
    cdef bint routes_lead
    cdef double to_beat
    # The steps that the routes are owed.
    cdef double credit

    def __init__(self, Search annealing not None, Search routes not None, value_elsewhere):
        self.annealing, self.routes, self.value_elsewhere = annealing, routes, value_elsewhere
        self.shop = annealing.shop

    def start(self, flat=None):
        self.annealing.start(flat)
        self.routes.start(self.annealing.best.flat())
        self.best, self.value = self.annealing.best, self.annealing.value
        self.to_beat = self.value

    def share(self, threads):
        return self.annealing.share(threads)

    def join(self, shared):
        self.annealing.join(shared)

    def advance(self, int64_t steps, double seconds, double cooled, double bound):
        """Turns end at counts of steps, so that stopping for time does not change the path."""
        cdef double deadline = now() + seconds
        cdef int64_t last = self.steps + steps
        while self.steps < last and self.value > bound:
            self.take_turn(cooled, bound)
            if now() >= deadline:
                break

    cdef int take_turn(self, double cooled, double bound) except -1:
        cdef double first = self.annealing.steps / (<double> FIRST_STEPS_A_JOB * self.shop.jobs)
        cdef Search search = self.routes if first >= 1 and self.credit >= 0 else self.annealing
        cdef int64_t before = search.steps, steps = min(STEPS_A_TURN, 2 * self.shop.jobs)
        cdef double value = self.value_elsewhere()
        if value < self.to_beat:
            self.to_beat, self.routes_lead = value, value < self.annealing.value
        self.routes.beat(self.to_beat)
        search.advance(steps, INFINITY, max(cooled, first) if first < 1 else cooled, bound)
        self.steps += search.steps - before
        if first >= 1:
            share = LEADING if self.routes_lead or self.routes.sweeps < TRIAL_SWEEPS else TRAILING
            self.credit += (share - (search is self.routes)) * (search.steps - before)
        if search.value < self.value:
            self.best, self.value = search.best, search.value
        if search.value < self.to_beat:
            self.to_beat, self.routes_lead = search.value, search is self.routes
        return 0
