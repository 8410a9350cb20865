"""A machine's cheapest path through (step, last family), where each job that it runs earns a price.

The path may repeat jobs, but never returns to a family of one job after a single other run.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY

from upms._core.bounds.paths.time_grid cimport end_step, is_single
from upms._core.support.stop_check cimport must_stop


@cython.final
cdef class FamilyPaths:
    def __init__(self, TimeGrid time_grid not None, StopCheck stop not None):
        cdef const Grid* grid = &time_grid.grid
        cdef Py_ssize_t before, rank, cell, count = grid.families
        self.time_grid, self.grid, self.stop, self.arena = time_grid, grid, stop, Arena()
        self.ring = (1 << int(grid.longest_setup).bit_length()) - 1
        self.onward = <Onward*> self.arena.take(grid.steps + 1, count * sizeof(Onward))
        self.begun = <Onward*> self.arena.take(self.ring + 1, count * sizeof(Onward))
        self.least = <double*> self.arena.take(grid.steps + 1, sizeof(double))
        self.price = <double*> self.arena.take(grid.jobs, sizeof(double))
        self.changes = <Change*> self.arena.take(count + 1, count * sizeof(Change))
        if count == 0:
            return
        setups = np.asarray(<int32_t[:count + 1, :count]> grid.setup)
        cdef Py_ssize_t[:, ::1] nearest = np.argsort(setups, kind="stable")
        for before in range(count + 1):
            for rank in range(count):
                cell = before * count + nearest[before, rank]
                self.changes[before * count + rank] = Change(
                    grid.setup_cost[cell], grid.setup[cell], nearest[before, rank]
                )

    def cheapest(self, const double[::1] prices, double[::1] visits, double copies):
        """The path's cost less its prices, times `copies`. It adds as many `visits` to its jobs."""
        cdef int32_t job
        cdef Onward start
        if not prices.shape[0] == visits.shape[0] == self.time_grid.jobs:
            raise ValueError("each job needs a price")
        with nogil:
            for job in range(self.grid.jobs):
                self.price[job] = prices[self.grid.job[job]]
            if self.fill():
                start.best = -INFINITY
            else:
                self.change_from(0, self.grid.families, &start)
                self.trace(start, &visits[0], copies)
        return copies * start.best

    cdef int fill(self) except -1 nogil:
        """Works back from the last step. Returns whether it was stopped."""
        cdef int32_t step, family, tried, count = self.grid.families
        for step in range(self.grid.steps, -1, -1):
            self.begin_jobs(step)
            tried = 0
            for family in range(count):
                tried += self.change_from(step, family, self.onward + step * count + family)
            if must_stop(self.stop, 3 * tried + 10 * count + self.grid.jobs + 5):
                return True
        return False

    cdef void begin_jobs(self, int32_t step) noexcept nogil:
        cdef const Grid* grid = self.grid
        cdef int32_t family, job, count = grid.families, last = grid.steps
        cdef const double* cost = grid.cost + <Py_ssize_t> step * grid.jobs
        cdef Onward* begun = self.begun + (step & self.ring) * count
        cdef const Onward* then
        cdef double value, best, least = 0 if step == last else self.least[step + 1]
        for family in range(count):
            job = grid.family_start[family]
            if is_single(grid, family):
                then = self.onward + min(end_step(grid, job, step), last) * count + family
                value = cost[job] - self.price[job]
                best = then.best + value
                begun[family] = Onward(best, then.second + value, then.family, -1)
            else:
                best, then = INFINITY, self.onward + family
                for job in range(job, grid.family_start[family + 1]):
                    value = then[min(end_step(grid, job, step), last) * count].best
                    best = min(best, value + cost[job] - self.price[job])
                begun[family] = Onward(best, best, -1, -1)
            least = min(least, best)
        self.least[step] = least

    cdef int32_t change_from(self, int32_t step, int32_t before, Onward* onward) noexcept nogil:
        """Fills `onward`, and returns how many changes it had to try."""
        cdef int32_t rank = 0, then, count = self.grid.families, last = self.grid.steps
        cdef const Change* change = self.changes + before * count
        cdef const Onward* begun
        cdef bint single = before < count and is_single(self.grid, before)
        cdef int32_t barred = before if single else -2
        cdef Onward found = Onward(0, 0, -1, -1)
        cdef double value
        while rank < count:
            then = step + change[rank].steps
            if then > last or self.least[then] >= found.second:
                break
            begun = self.begun + (then & self.ring) * count + change[rank].family
            value = (begun.second if begun.family == barred else begun.best) + change[rank].cost
            if value < found.best:
                found = Onward(value, found.best if single else value, change[rank].family,
                               found.family)
            elif value < found.second:
                found.second, found.second_family = value, change[rank].family
            rank += 1
        onward[0] = found
        return rank

    cdef void trace(self, Onward start, double* visits, double copies) noexcept nogil:
        cdef const Grid* grid = self.grid
        cdef int32_t count = grid.families, step = 0, before = count, family = start.family
        cdef int32_t job, chosen, end, following
        cdef double value, best
        cdef const Onward* then
        while family >= 0:
            step += grid.setup[before * count + family]
            best, chosen = INFINITY, grid.family_start[family]
            for job in range(chosen, grid.family_start[family + 1]):
                end = min(end_step(grid, job, step), grid.steps)
                value = grid.cost[<Py_ssize_t> step * grid.jobs + job] - self.price[job]
                value += self.onward[end * count + family].best
                if value < best:
                    best, chosen = value, job
            visits[grid.job[chosen]] += copies
            step = end_step(grid, chosen, step)
            then = self.onward + step * count + family
            following = then.family
            if following == before and is_single(grid, before) and is_single(grid, family):
                following = then.second_family
            before, family = family, following
