"""Times a schedule from the user's own numbers. It shares no arithmetic with the searches."""

import numpy as np

from libc.math cimport fabs, isinf
from libc.stdint cimport int32_t

from upms._core.numbers cimport Given, given_family, given_setup, given_time, read_given


cdef struct Clock:
    double now
    int32_t next_break, last_break


cdef inline bint is_after(double moment, double mark) noexcept nogil:
    """Overlooks rounding noise: 0.1 + 0.2 is not after 0.3. A whole unit is never noise."""
    return moment - mark > 1e-13 * fabs(moment) or moment - mark >= 1 and moment < 2.0 ** 53


def lateness_of(const double[::1] ends, const double[::1] due):
    """Each end less its due date: 0 if they differ only by noise, -inf without a due date."""
    result = np.zeros(ends.shape[0])
    cdef double[::1] lateness = result
    cdef Py_ssize_t job
    for job in range(min(ends.shape[0], due.shape[0])):
        if is_after(ends[job], due[job]) or isinf(due[job]) or is_after(due[job], ends[job]):
            lateness[job] = ends[job] - due[job]
    result.flags.writeable = False
    return result


cdef double work(const Given* given, Clock* clock, double time) noexcept nogil:
    """Moves the clock past `time` of work, and returns when that work began."""
    cdef double began = clock.now, start, end
    cdef bint has_begun = False
    while time > 0 and clock.next_break < clock.last_break:
        start, end = given.breaks[2 * clock.next_break], given.breaks[2 * clock.next_break + 1]
        if not is_after(clock.now + time, start) and clock.now < start:
            break
        if clock.now < end:
            has_begun |= is_after(start, clock.now)
            time -= max(start - clock.now, 0.0)
            clock.now = end
            began = began if has_begun else end
        clock.next_break += 1
    clock.now += time
    return began


def time_jobs(problem, const int32_t[::1] order, const int32_t[::1] offsets):
    """Each job's machine, setup, setup start, start and end; None if the plan is not valid."""
    cdef Given given
    read_given(problem, &given)
    if not order.shape[0] == given.jobs or not offsets.shape[0] == given.machines + 1:
        return None
    machines = np.full(given.jobs, -1, dtype=np.int32)
    times = np.empty((4, given.jobs))
    cdef int32_t[::1] machine_of = machines
    cdef double[:, ::1] table = times
    cdef bint valid
    with nogil:
        valid = fill(&given, order, offsets, machine_of, table)
    if not valid:
        return None
    machines.flags.writeable = times.flags.writeable = False
    return machines, times[0], times[1], times[2], times[3]


cdef bint fill(
    const Given* given,
    const int32_t[::1] order,
    const int32_t[::1] offsets,
    int32_t[::1] machine_of,
    double[:, ::1] table,
) noexcept nogil:
    cdef int32_t machine, i, job, before
    cdef double release
    cdef Clock clock
    if offsets[0] != 0 or offsets[given.machines] != given.jobs:
        return False
    for machine in range(given.machines):
        if not offsets[machine] <= offsets[machine + 1] <= given.jobs:
            return False
        clock.now = 0 if given.ready == NULL else given.ready[machine]
        clock.next_break = given.first_break[machine]
        clock.last_break = given.first_break[machine + 1]
        before = given.families
        for i in range(offsets[machine], offsets[machine + 1]):
            job = order[i]
            if not 0 <= job < given.jobs or machine_of[job] >= 0:
                return False
            machine_of[job] = machine
            release = 0 if given.release == NULL else given.release[job]
            table[0, job] = given_setup(given, machine, before, given_family(given, job))
            if given.setup_needs_job:
                clock.now = max(clock.now, release)
            table[1, job] = work(given, &clock, table[0, job])
            clock.now = max(clock.now, release)
            table[2, job] = work(given, &clock, given_time(given, job, machine))
            table[3, job] = clock.now
            if isinf(clock.now):
                return False
            before = given_family(given, job)
    return True
