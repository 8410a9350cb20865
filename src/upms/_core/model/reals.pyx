"""The rules and an objective in the user's own numbers, for schedules and the evaluator."""

import numpy as np

cimport cython

include "fill_rules.pxi"


cdef inline Time early(const Given* given, double date) noexcept nogil:
    return date


cdef inline Time late(const Given* given, double date) noexcept nogil:
    return date


@cython.final
cdef class CostEvaluator:
    def __cinit__(self, ProblemData data not None, factors):
        self.data, self.arena = data, Arena()
        fill_rules(&self.rules, self.arena, &data.given, &data.given, factors)

    def time_jobs(self, const int32_t[::1] order, const int32_t[::1] offsets):
        """Each job's machine, setup, setup start, start and end; None if the plan is not valid."""
        cdef const Given* given = self.rules.shop
        cdef int32_t machine, at, job, n = given.jobs, m = given.machines
        cdef MachineState state
        cdef Starts starts
        cdef Time setup, time
        if order.shape[0] != n or offsets.shape[0] != m + 1 or offsets[0] or offsets[m] != n:
            return None
        machines, times = np.full(n, -1, dtype=np.int32), np.empty((4, n))
        cdef int32_t[::1] machine_of = machines
        cdef double[:, ::1] table = times
        for machine in range(m):
            if not offsets[machine] <= offsets[machine + 1] <= n:
                return None
            state = first_state(&self.rules, machine)
            for at in range(offsets[machine], offsets[machine + 1]):
                job = order[at]
                if not 0 <= job < n or machine_of[job] >= 0:
                    return None
                time = job_time(given, job, machine)
                if time == NEVER:
                    return None
                setup = setup_time(given, machine, state.family, family_of(given, job))
                starts = time_job(&self.rules, &state, job, setup, time)
                machine_of[job], state.family = machine, family_of(given, job)
                table[0, job], table[1, job] = setup, starts.setup
                table[2, job], table[3, job] = starts.processing, state.time
        machines.flags.writeable = times.flags.writeable = False
        return machines, times[0], times[1], times[2], times[3]

    def value(self, const double[::1] setup, const double[::1] end):
        """What jobs with these setups and ends cost."""
        cdef MachineState state = first_state(&self.rules, 0)
        cdef Time makespan = 0
        cdef int32_t job
        for job in range(self.rules.shop.jobs):
            state.time, makespan = end[job], max(makespan, end[job])
            charge_job(&self.rules, &state, job, setup[job])
        return total_value(&self.rules, state.cost, makespan, state.lateness)

    def lateness(self, const double[::1] end):
        """Each end less its due date: 0 if they differ only by noise, -inf without a due date."""
        result = np.zeros(self.rules.shop.jobs)
        cdef double[::1] lateness = result
        cdef int32_t job
        for job in range(self.rules.shop.jobs):
            lateness[job] = excess(end[job], self.rules.jobs[job].due)
        result.flags.writeable = False
        return result
