"""Each machine's set of jobs with the highest total price within a limit, without setups."""

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy, memset

from upms._core.support.stop_check cimport StopCheck, must_stop


def best_loads(
    const int32_t[:, ::1] times, const int32_t[::1] jobs, const int32_t[::1] first,
    const int32_t[::1] prices, int32_t limit, int32_t[::1] table, int32_t[::1] taken,
    StopCheck stop not None,
):
    """What the machines earn in all, or None if stopped. `times` is by machine and job.

    Machine k chooses among jobs[first[k]:first[k + 1]], and `taken` marks its choice. Prices must
    sum to less than 2^31. `table` needs a row of `limit` + 1 for each choice, and one more.
    """
    cdef Py_ssize_t machine, i, width = limit + 1
    cdef int32_t left
    cdef int32_t* row
    cdef int64_t total = 0
    for machine in range(times.shape[0]):
        if (first[machine + 1] - first[machine] + 1) * width > table.shape[0]:
            raise ValueError("the table is too small")
    with nogil:
        for machine in range(times.shape[0]):
            row = &table[0]
            memset(row, 0, width * sizeof(int32_t))
            for i in range(first[machine], first[machine + 1]):
                add_job(row, row + width, width, times[machine, jobs[i]], prices[jobs[i]])
                row += width
            left = limit
            total += row[left]
            for i in range(first[machine + 1] - 1, first[machine] - 1, -1):
                taken[i] = row[left] != row[left - width]
                left -= times[machine, jobs[i]] if taken[i] else 0
                row -= width
            if must_stop(stop, (first[machine + 1] - first[machine]) * (20 + width // 4)):
                break
    return None if stop.stopped else total


cdef inline void add_job(
    const int32_t* before, int32_t* after, Py_ssize_t width, int32_t time, int32_t price
) noexcept nogil:
    cdef Py_ssize_t at
    memcpy(after, before, min(time, width) * sizeof(int32_t))
    for at in range(time, width):
        after[at] = max(before[at], before[at - time] + price)
