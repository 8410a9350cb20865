"""The rules and an objective in the user's own numbers, for schedules and the evaluator."""

import numpy as np

cimport cython
from libc.math cimport NAN

include "calendar.pxi"
include "fill_rules.pxi"


cdef inline Time early(const Given* given, double date) noexcept nogil:
    return date


cdef inline Time late(const Given* given, double date) noexcept nogil:
    return date


cdef inline Time latest_end(const Given* given, double date) noexcept nogil:
    return date


cdef inline Time span(const Given* given, double time) noexcept nogil:
    return time


cdef void set_shifts(
    const Given* given, Calendar* calendar, const double* times, double period
) noexcept:
    cdef int32_t i
    calendar.period, calendar.phase = period, times[0] - period
    for i in range(calendar.shift_count):
        calendar.shifts[i] = Interval(times[2 * i] - times[0], times[2 * i + 1] - times[0], 0)


@cython.final
cdef class CostEvaluator:
    def __cinit__(self, ProblemData data not None, factors):
        self.data, self.arena = data, Arena()
        fill_rules(&self.rules, self.arena, &data.given, &data.given, factors)
        self.rules.forbidden, self.rules.forbidden_weight = INFINITY, 1

    def time_jobs(
        self, const int32_t[::1] order, const int32_t[::1] offsets,
        const double[:, ::1] not_before=None,
    ):
        """Each job's machine, the job before it, and its setup, setup start, start and end.

        `not_before` has a row of earliest setup starts and one of earliest starts; NaN is none.
        A job that is left out has -1 and NaN, and one that is never finished ends at inf. None if
        a job is listed twice, or on a machine that cannot run it.
        """
        cdef const Rules* rules = &self.rules
        cdef const Given* given = rules.shop
        cdef int32_t machine, at, job, before, n = given.jobs, m = given.machines
        cdef MachineState state
        cdef Timing timing
        cdef Time setup, time, free, release
        if offsets.shape[0] != m + 1 or offsets[0] or offsets[m] != order.shape[0]:
            return None
        places, times = np.empty((2, n), dtype=np.int32), np.empty((4, n))
        cdef int32_t[:, ::1] place = places
        cdef double[:, ::1] table = times
        place[:, :], table[:, :] = -1, NAN
        for machine in range(m):
            if not offsets[machine] <= offsets[machine + 1] <= offsets[m]:
                return None
            state, before = first_state(rules, machine), -1
            for at in range(offsets[machine], offsets[machine + 1]):
                job = order[at]
                if not 0 <= job < n or place[0, job] >= 0:
                    return None
                time = job_time(given, job, machine)
                if time == NEVER:
                    return None
                setup = setup_time(given, machine, state.family, family_of(given, job))
                setup = 0 if setup == rules.forbidden else setup
                free = free_for(rules, state.time, rules.jobs + job)
                release = rules.jobs[job].release
                if not_before is not None:
                    free = not_before[0, job] if not_before[0, job] > free else free
                    release = not_before[1, job] if not_before[1, job] > release else release
                timing = time_job(
                    rules, machine, free, state.closes, release, setup, time, rules.jobs + job
                )
                place[0, job], place[1, job] = machine, before
                table[0, job], table[1, job] = setup, timing.setup_start
                table[2, job], table[3, job] = timing.start, timing.end
                if timing.end < NEVER:
                    state.time, state.closes = timing.end, timing.closes
                    state.family, before = family_of(given, job), job
        places.flags.writeable = times.flags.writeable = False
        return places[0], places[1], times[0], times[1], times[2], times[3]

    def value(
        self, const int32_t[::1] machine, const int32_t[::1] before, const double[::1] setup,
        const double[::1] end,
    ):
        """What the jobs that run cost, from the arrays of `time_jobs`."""
        cdef const Rules* rules = &self.rules
        cdef MachineState state = first_state(rules, 0)
        cdef Time makespan = 0, work
        cdef int32_t job
        for job in range(rules.shop.jobs):
            if machine[job] < 0:
                continue
            state.time, makespan = end[job], max(makespan, end[job])
            charge_job(rules, &state, job, setup[job])
            if rules.has_rules:
                state.family = rules.edge if before[job] < 0 else family_of(rules.shop, before[job])
                work = setup[job] + job_time(rules.shop, job, machine[job])
                charge_rules(rules, &state, machine[job], job, work)
        return total_value(rules, state.cost, makespan, state.lateness)

    def open_until(self, int32_t machine, const double[::1] moments):
        """How long the machine is open, from when it is ready until each moment."""
        result = np.zeros(moments.shape[0])
        cdef double[::1] times = result
        cdef Py_ssize_t i
        if not 0 <= machine < self.rules.machines:
            raise IndexError(machine)
        for i in range(moments.shape[0]):
            times[i] = open_between(&self.rules, machine, self.rules.ready[machine], moments[i])
        return result

    def open_times(self, double end):
        """By machine: how long it is open, from when it is ready until `end`."""
        result = np.zeros(self.rules.machines)
        cdef double[::1] times = result
        cdef int32_t machine
        for machine in range(self.rules.machines):
            times[machine] = open_between(&self.rules, machine, self.rules.ready[machine], end)
        return result


def excesses(const double[::1] moments, const double[::1] marks):
    """Each moment less its mark: 0 if they differ only by noise, and NaN if either is."""
    result = np.subtract(moments, marks)
    cdef double[::1] differences = result
    cdef Py_ssize_t i
    for i in range(differences.shape[0]):
        if fabs(differences[i]) < INFINITY:
            differences[i] = excess(moments[i], marks[i])
    result.flags.writeable = False
    return result
