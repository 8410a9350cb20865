"""Times a schedule from the user's own numbers. It shares no arithmetic with the searches."""

import numpy as np

from libc.math cimport isinf
from libc.stdint cimport int32_t

from upms._core.numbers cimport Given, given_family, given_setup, given_time, read_given


def time_jobs(problem, const int32_t[::1] order, const int32_t[::1] offsets):
    """Each job's machine, setup, start and end, or None if the schedule is not valid."""
    cdef Given given
    read_given(problem, &given)
    if not order.shape[0] == given.jobs or not offsets.shape[0] == given.machines + 1:
        return None
    machines = np.full(given.jobs, -1, dtype=np.int32)
    times = np.empty((3, given.jobs))
    cdef int32_t[::1] machine_of = machines
    cdef double[:, ::1] table = times
    cdef bint valid
    with nogil:
        valid = fill(&given, order, offsets, machine_of, table)
    if not valid:
        return None
    machines.flags.writeable = times.flags.writeable = False
    return machines, times[0], times[1], times[2]


cdef bint fill(
    const Given* given,
    const int32_t[::1] order,
    const int32_t[::1] offsets,
    int32_t[::1] machine_of,
    double[:, ::1] table,
) noexcept nogil:
    cdef int32_t machine, i, job, before
    cdef double moment, setup
    if offsets[0] != 0 or offsets[given.machines] != given.jobs:
        return False
    for machine in range(given.machines):
        if not offsets[machine] <= offsets[machine + 1] <= given.jobs:
            return False
        moment = 0
        before = given.families
        for i in range(offsets[machine], offsets[machine + 1]):
            job = order[i]
            if not 0 <= job < given.jobs or machine_of[job] >= 0:
                return False
            machine_of[job] = machine
            setup = given_setup(given, machine, before, given_family(given, job))
            moment += setup
            table[0, job] = setup
            table[1, job] = moment
            moment += given_time(given, job, machine)
            if isinf(moment):
                return False
            table[2, job] = moment
            before = given_family(given, job)
    return True
