"""The annealing of Cruz-Chávez et al. on an array of machines x jobs slots.

Slot `machine * jobs + k` is the (k + 1)-th from the machine's end, and costs k + 1 times the time
of its job. Empty slots count, as they do in the paper's bipartite graph.
"""

import numpy as np

cimport cython
from libc.math cimport exp
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from upms._core.model.instance cimport Instance, job_time
from upms._core.support.random cimport Random, below, seeded, shuffle, uniform


cdef enum:
    FREE = -1
    # Beyond this many temperatures, exp() is below every random number but 0.
    HOPELESS = 37


@cython.final
cdef class SlotAnnealing:
    cdef Instance instance
    cdef Random random
    cdef int32_t jobs
    # The paper's Array (Figure 3), and its quick mapping from job to index (Figure 5).
    cdef int32_t[::1] array, index_of
    cdef int32_t[::1] best_index_of
    # The jobs that moved since the best solution, so that saving the next copies only those.
    cdef int32_t[::1] moved
    cdef uint8_t[::1] has_moved
    cdef int32_t moved_count
    cdef double above_best

    def __init__(self, Instance instance, uint64_t seed, const int32_t[::1] start=None):
        """`start` holds each job's slot. Without it the first solution is random."""
        cdef int32_t job
        self.instance = instance
        self.random = seeded(seed, 0)
        self.jobs = instance.shop.jobs
        self.array = np.full(self.jobs * instance.shop.machines, FREE, np.int32)
        self.index_of = self.random_solution() if start is None else np.array(start)
        self.best_index_of = np.array(self.index_of)
        self.moved = np.empty(self.jobs, np.int32)
        self.has_moved = np.zeros(self.jobs, np.uint8)
        for job in range(self.jobs):
            self.array[self.index_of[job]] = job

    def best_slots(self):
        return np.array(self.best_index_of)

    def advance(self, int64_t moves, double temperature):
        """The inner cycle of Figure 2, at a temperature in ticks. It needs two slots or more."""
        cdef int32_t job, other, source, target
        cdef double change
        with nogil:
            while moves > 0:
                moves -= 1
                job = below(&self.random, self.jobs)
                source = self.index_of[job]
                target = below(&self.random, <int32_t> self.array.shape[0] - 1)
                target += target >= source
                other = self.array[target]
                change = self.cost(job, target) - self.cost(job, source)
                if other != FREE:
                    change += self.cost(other, source) - self.cost(other, target)
                if change > 0 and (
                    change > HOPELESS * temperature
                    or uniform(&self.random) > exp(-change / temperature)
                ):
                    continue
                # A move to a free slot (Figure 6), or a swap (Figure 7).
                self.put(job, target)
                self.put(other, source)
                self.above_best += change
                if self.above_best < 0:
                    self.save_best()

    cdef object random_solution(self):
        """Figure 4: jobs in random order, each to the next slot of a random machine."""
        cdef int32_t turn, machine
        cdef int32_t[::1] order = np.arange(self.jobs, dtype=np.int32)
        cdef int32_t[::1] index_of = np.empty(self.jobs, np.int32)
        cdef int32_t[::1] filled = np.zeros(self.instance.shop.machines, np.int32)
        with nogil:
            if self.jobs:
                shuffle(&self.random, &order[0], self.jobs)
            for turn in range(self.jobs):
                machine = below(&self.random, self.instance.shop.machines)
                index_of[order[turn]] = machine * self.jobs + filled[machine]
                filled[machine] += 1
        return index_of

    cdef inline double cost(self, int32_t job, int32_t index) noexcept nogil:
        """The indirect mapping (6) and (7), and the job's term of (1)."""
        cdef double time = <double> job_time(&self.instance.shop, job, index // self.jobs)
        return (index % self.jobs + 1) * time

    cdef inline void put(self, int32_t job, int32_t index) noexcept nogil:
        self.array[index] = job
        if job == FREE:
            return
        self.index_of[job] = index
        if not self.has_moved[job]:
            self.has_moved[job] = True
            self.moved[self.moved_count] = job
            self.moved_count += 1

    cdef void save_best(self) noexcept nogil:
        cdef int32_t i, job
        for i in range(self.moved_count):
            job = self.moved[i]
            self.best_index_of[job] = self.index_of[job]
            self.has_moved[job] = False
        self.moved_count = 0
        self.above_best = 0
