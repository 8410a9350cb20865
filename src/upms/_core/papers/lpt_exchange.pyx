"""Senthilkumar and Narayanan's seed algorithm (2011, section 3.1), with its step numbers.

`ranking` lists the machines from the slowest to the fastest, as the paper numbers them.
"""

from libc.stdint cimport INT64_MAX, int32_t, int64_t

from upms._core.model.instance cimport job_time
from upms._core.model.moves cimport TopThree, Move, apply_move, find_longest, makespan_after
from upms._core.model.plan cimport Lane, Plan, append_job
from upms._core.support.stop_check cimport StopCheck, must_stop


def longest_first(Plan plan not None, const int32_t[::1] ranking, const int32_t[::1] jobs, going):
    """Step 3: each job goes where it would end first. If stopped, it deals the rest in turn."""
    cdef StopCheck stop = StopCheck(going)
    cdef int32_t i, rank, chosen
    cdef int64_t end, earliest
    with nogil:
        for i in range(jobs.shape[0]):
            chosen, earliest = ranking[plan.machines - 1 - i % plan.machines], INT64_MAX
            for rank in range(0 if must_stop(stop, plan.machines // 4 + 2) else plan.machines):
                end = plan.lanes[ranking[rank]].load + job_time(plan.shop, jobs[i], ranking[rank])
                if end < earliest:
                    chosen, earliest = ranking[rank], end
            append_job(plan.shop, plan.lanes + chosen, chosen, jobs[i])


def exchange(Plan plan not None, const int32_t[::1] ranking, rounds, going):
    """Steps 4 to 8, in rounds. False if they were cut short."""
    cdef StopCheck stop = StopCheck(going)
    cdef int64_t left = INT64_MAX if rounds is None else rounds
    with nogil:
        while left and exchange_round(plan, &ranking[0], stop):
            left -= 1
    return not stop.stopped


cdef int exchange_round(Plan plan, const int32_t* ranking, StopCheck stop) except -1 nogil:
    """Exchanges between the longest machine and slower ones. Returns the paper's INDEX1."""
    cdef TopThree longest = find_longest(plan)
    # The paper's R and S are places in the ranking; I and J are places on those machines.
    cdef int32_t r = 0, s, i, j
    cdef const Lane* slower
    cdef Move move
    cdef bint improved = False
    while ranking[r] != longest.machine[0]:  # 4 to 6
        r += 1
    for i in range(plan.lanes[ranking[r]].size):
        for s in range(r - 1, -1, -1):  # 7.5 and 7.6
            slower, j = plan.lanes + ranking[s], 0
            while not must_stop(stop, 1) and slower.load and j < slower.size:  # 7.3
                move = Move(True, ranking[r], i, ranking[s], j)
                j += 1
                if makespan_after(plan, &longest, move) < longest.number[0]:  # 7.4.3
                    apply_move(plan, move)
                    longest, improved = find_longest(plan), True  # 7.4.4
                    stop.work += plan.machines // 4
                    if j < slower.size:  # 7.4.6 and 7.4.7
                        j = 0
            if stop.stopped:
                return False
    return improved
