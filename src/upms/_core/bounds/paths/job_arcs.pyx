"""Adds a machine to a graph of paths: a node for each job and step at which it may end.

Within a family's run, a job never follows one with which it could trade places at a gain, nor, at
equal cost, one that is after it in the grid's order. Some best schedule keeps that rule. Runs end
in a junction, so that a change of family takes one arc.
"""

import numpy as np

cimport cython
from libc.stdint cimport INT32_MAX, int32_t

from upms._core.bounds.paths.family_paths cimport FamilyPaths, Onward
from upms._core.bounds.paths.graph cimport (
    Label, PathGraph, add_arc, add_node, add_sink, no_path, offer, without
)
from upms._core.bounds.paths.time_grid cimport Grid, is_single
from upms._core.support.stop_check cimport must_stop


def add_machine(PathGraph graph not None, FamilyPaths paths not None, double limit, most_size):
    """Adds the arcs of paths that may cost at most `limit` by the machine's end, at the prices that
    `paths` last saw. Returns whether it finished, with the graph under `most_size`."""
    cdef Builder builder = Builder(graph, paths, limit)
    cdef int32_t step
    for step in range(1, paths.grid.steps + 1):
        with nogil:
            builder.add_step(step)
        if graph.stop.stopped or graph.size > most_size:
            return False
    builder.add_end()
    return True


@cython.final
cdef class Builder:
    cdef PathGraph graph
    cdef FamilyPaths paths
    cdef const Grid* grid
    cdef double limit
    # By step, and job or family: the node at which it ends then, or -1.
    cdef int32_t[:, ::1] job_end
    cdef int32_t[:, ::1] run_end
    cdef int32_t source
    # The node in the making, and the most that a path may have cost before it.
    cdef Label label
    cdef double room

    def __init__(self, PathGraph graph, FamilyPaths paths, double limit):
        cdef const Grid* grid = paths.grid
        self.graph, self.paths, self.grid, self.limit = graph, paths, grid, limit
        self.job_end = np.empty((grid.steps + 1, grid.jobs), dtype=np.int32)
        self.run_end = np.empty((grid.steps + 1, grid.families), dtype=np.int32)
        self.job_end[0, :] = -1
        self.run_end[0, :] = -1
        self.source = graph.nodes - 1

    cdef int add_step(self, int32_t step) except -1 nogil:
        cdef const Grid* grid = self.grid
        cdef int32_t family, job
        for family in range(grid.families):
            for job in range(grid.family_start[family], grid.family_start[family + 1]):
                self.job_end[step, job] = -1
                if step - grid.length[job] >= grid.first[job]:
                    self.add_job(step, family, job)
            job = grid.family_start[family]
            self.run_end[step, family] = self.job_end[step, job]
            if not is_single(grid, family):
                self.open(self.graph.jobs, self.limit - self.onward(step, family).best, grid.jobs)
                for job in range(job, grid.family_start[family + 1] if grid.families > 1 else 0):
                    self.link(self.job_end[step, job], 0)
                self.run_end[step, family] = self.close(0, 0)
        return 0

    cdef int add_job(self, int32_t end, int32_t family, int32_t job) except -1 nogil:
        cdef const Grid* grid = self.grid
        cdef int32_t start = end - grid.length[job], count = grid.families
        cdef int32_t earliest = 0 if start == grid.first[job] else start
        cdef int32_t set_up, before, other, step, tail
        cdef double cost = self.cost(start, job), price = self.paths.price[job], setup_cost
        cdef const Onward* onward = self.onward(end, family)
        cdef int32_t tries = (start - earliest + 1) * (
            count + 1 + grid.family_start[family + 1] - grid.family_start[family]
        )
        self.open(grid.job[job], self.limit - onward.best - cost + price, tries)
        for set_up in range(earliest, start + 1):
            if grid.setup[count * count + family] == set_up:
                self.link(self.source, grid.setup_cost[count * count + family])
            for before in range(count):
                step = set_up - grid.setup[before * count + family]
                if step <= 0:
                    continue
                setup_cost = grid.setup_cost[before * count + family]
                if before != family:
                    self.link(self.run_end[step, before], setup_cost)
                    continue
                for other in range(grid.family_start[family], grid.family_start[family + 1]):
                    tail = self.job_end[step, other]
                    if tail >= 0 and other != job and not self.swaps(other, step, job, set_up):
                        self.link(tail, setup_cost)
        self.job_end[end, job] = self.close(cost, price)
        return must_stop(self.graph.stop, 10 + 3 * tries)

    cdef inline bint swaps(
        self, int32_t first, int32_t end, int32_t second, int32_t set_up
    ) noexcept nogil:
        cdef int32_t start = end - self.grid.length[first]
        cdef int32_t later = start + self.grid.length[second] + set_up - end
        if self.grid.first[second] > start:
            return False
        cdef double kept = self.cost(start, first) + self.cost(set_up, second)
        cdef double swapped = self.cost(start, second) + self.cost(later, first)
        return swapped < kept or (swapped == kept and second < first)

    cdef int add_end(self) except -1:
        """The machine may stop after any run."""
        cdef const Grid* grid = self.grid
        cdef int32_t step, i
        self.open(self.graph.jobs + 1, self.limit, self.graph.nodes - self.source)
        self.link(self.source, 0)
        with nogil:
            for step in range(1, grid.steps + 1):
                for i in range(grid.families if grid.families > 1 else grid.jobs):
                    self.link(
                        self.run_end[step, i] if grid.families > 1 else self.job_end[step, i], 0
                    )
                if must_stop(self.graph.stop, 3 * grid.jobs):
                    break
        self.graph.to[self.graph.nodes] = self.label
        add_sink(self.graph)
        return 0

    cdef inline double cost(self, int32_t step, int32_t job) noexcept nogil:
        return self.grid.cost[<Py_ssize_t> step * self.grid.jobs + job]

    cdef inline const Onward* onward(self, int32_t step, int32_t family) noexcept nogil:
        return self.paths.onward + step * self.grid.families + family

    cdef inline int open(self, int32_t job, double room, int32_t most_arcs) except -1 nogil:
        self.label, self.room = no_path(job), room
        return self.graph.reserve(1, most_arcs)

    cdef inline void link(self, int32_t tail, double cost) noexcept nogil:
        # A change that costs more than an arc holds is dearer than the best schedule.
        if tail < 0 or cost > INT32_MAX:
            return
        cdef const Label* label = self.graph.to + tail
        cdef int32_t barred = self.label.job if self.label.job < self.graph.jobs else -1
        cdef double total = without(label, barred) + cost
        if total <= self.room:
            offer(&self.label, total, label.job)
            add_arc(self.graph, tail, <int32_t> cost)

    cdef inline int32_t close(self, double cost, double price) noexcept nogil:
        cdef int32_t node = add_node(self.graph, cost, self.label.job)
        if node >= 0:
            self.label.best += cost - price
            self.label.second += cost - price
            self.graph.to[node] = self.label
        return node
