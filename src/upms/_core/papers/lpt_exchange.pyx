"""Senthilkumar and Narayanan's seed algorithm (2011, section 3.1), with its step numbers.

`ranking` lists the machines from the slowest to the fastest, as the paper numbers them.
`advance(work)` stops after about that many evaluations, and says whether the stage is over.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t

from upms._core.model.instance cimport job_time
from upms._core.model.moves cimport TopThree, Move, apply_move, find_longest, makespan_after
from upms._core.model.plan cimport Lane, Plan, append_job


@cython.final
cdef class LongestFirst:
    """Step 3: each of `jobs` in turn goes where it would end first."""

    cdef Plan plan
    cdef const int32_t[::1] ranking, jobs
    cdef Py_ssize_t placed

    def __init__(self, Plan plan not None, ranking, jobs):
        self.plan, self.ranking, self.jobs = plan, ranking, jobs

    def advance(self, int64_t work):
        with nogil:
            while self.placed < self.jobs.shape[0] and work > 0:
                self.place(self.ends_first(self.jobs[self.placed]))
                work -= self.plan.machines + 8
        return self.placed == self.jobs.shape[0]

    def deal_the_rest(self):
        """Not in the paper: completes the plan at once when time is up."""
        with nogil:
            while self.placed < self.jobs.shape[0]:
                self.place(self.ranking[self.plan.machines - 1 - self.placed % self.plan.machines])

    cdef int32_t ends_first(self, int32_t job) noexcept nogil:
        cdef int32_t rank, machine, chosen = 0
        cdef int64_t end, earliest = INT64_MAX
        for rank in range(self.plan.machines):
            machine = self.ranking[rank]
            end = self.plan.lanes[machine].load + job_time(self.plan.shop, job, machine)
            if end < earliest:
                chosen, earliest = machine, end
        return chosen

    cdef int place(self, int32_t machine) except -1 nogil:
        append_job(self.plan.shop, self.plan.lanes + machine, machine, self.jobs[self.placed])
        self.placed += 1
        return 0


@cython.final
cdef class Exchanges:
    """Steps 4 to 8: exchanges between the longest machine and slower ones, in rounds."""

    cdef Plan plan
    cdef const int32_t[::1] ranking
    cdef TopThree longest
    cdef int64_t rounds_left
    # The paper's R and S are places in the ranking; I and J are places on those machines.
    cdef int32_t r, s, i, j
    # The paper's INDEX1.
    cdef bint improved
    cdef bint over

    def __init__(self, Plan plan not None, ranking, rounds=None):
        self.plan, self.ranking = plan, ranking
        self.rounds_left = INT64_MAX if rounds is None else rounds
        self.begin_round()

    def advance(self, int64_t work):
        with nogil:
            while not self.over and work > 0:
                work -= self.step()
        return self.over

    cdef void begin_round(self) noexcept nogil:
        """Steps 4 to 6."""
        self.longest = find_longest(self.plan)
        self.r = 0
        while self.ranking[self.r] != self.longest.machine[0]:
            self.r += 1
        self.i, self.s, self.j = 0, self.r - 1, 0
        self.improved = False
        self.over = self.rounds_left == 0
        self.rounds_left -= 1

    cdef int64_t step(self) except -1 nogil:
        """One turn of step 7's three loops. Returns the work done."""
        if self.i == self.plan.lanes[self.ranking[self.r]].size:  # 8
            if self.improved:
                self.begin_round()
            else:
                self.over = True
            return self.plan.machines
        if self.s < 0:  # 7.6, then the next job
            self.i, self.s = self.i + 1, self.r - 1
            return 1
        cdef const Lane* slower = self.plan.lanes + self.ranking[self.s]
        if slower.load == 0 or self.j == slower.size:  # 7.3 and 7.5
            self.s, self.j = self.s - 1, 0
            return 1
        cdef Move move = Move(True, self.ranking[self.r], self.i, self.ranking[self.s], self.j)
        self.j += 1
        if makespan_after(self.plan, &self.longest, move) >= self.longest.number[0]:  # 7.4.3
            return 4
        apply_move(self.plan, move)
        self.longest = find_longest(self.plan)  # 7.4.4
        self.improved = True
        if self.j < slower.size:  # 7.4.6 and 7.4.7
            self.j = 0
        return self.plan.machines + 8
