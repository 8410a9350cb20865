"""The rules and an objective in ticks, for searches and bounds. Rounding favours the schedule."""

import numpy as np

from upms._core.model.grid import common_step

cimport cython
from libc.math cimport ceil, fabs, rint

from upms._core.model.data cimport Given
from upms._core.model.instance cimport to_ticks
from upms._core.model.plan cimport Plan

include "fill_rules.pxi"

cdef Job any_job
JOB_TYPE = np.asarray(<Job[:1]> &any_job).dtype


cdef inline Time early(const Shop* shop, double date) noexcept nogil:
    return to_ticks(shop, max(date - shop.origin, 0))


cdef inline Time late(const Shop* shop, double date) noexcept nogil:
    """Past the margin within which reals.pxd takes a moment to be on time."""
    cdef double ticks = (date - shop.origin) * shop.ticks_per_unit
    ticks += -0.01 if shop.exact else 2e-13 * fabs(date) * shop.ticks_per_unit
    return <Time> ceil(min(max(ticks, -NEVER / 2.0), <double> NEVER))


cdef inline double scaled(double rate, double step, bint is_whole) noexcept nogil:
    return rint(rate / step) if is_whole else rate / step


@cython.final
cdef class CostEvaluator:
    """To the user, a value v is v × `unit` + `offset`. If `whole`, all values are whole numbers.

    `noise` is how far the user's value can be off because the dates are so large. `kept` counts
    each machine's first jobs that must stay.
    """

    def __init__(self, Instance instance not None, factors, const int32_t[::1] kept=None):
        cdef int32_t machine
        self.instance, self.arena = instance, Arena()
        fill_rules(&self.rules, self.arena, &instance.shop, &instance.shop.given, factors)
        for machine in range(0 if kept is None else instance.shop.machines):
            self.rules.kept[machine] = kept[machine]
        self.choose_unit()

    cdef int choose_unit(self) except -1:
        """Scales the rates by their common step, or else by the largest."""
        cdef Rules* rules = &self.rules
        cdef const Shop* shop = rules.shop
        cdef double tick = self.instance.unit, reach = shop.horizon, flow = 0, total = 0, late = 0
        cdef double largest = max(rules.setup_factor, rules.makespan_factor, rules.lateness_factor)
        cdef double step = rules.makespan_factor
        cdef int32_t i
        cdef Job* job
        for i in range(shop.jobs):
            job = rules.jobs + i
            job.late /= tick
            flow, total, late = flow + job.flow, total + job.flow + job.tardy, late + job.late
            largest = max(largest, job.flow, job.tardy, job.late)
            reach = max(reach, shop.horizon + fabs(job.due) * (job.due < NEVER))
        total += rules.makespan_factor + rules.lateness_factor
        self.offset = shop.origin * (flow + rules.makespan_factor)
        self.noise = 4e-13 * shop.origin * total
        if rules.has_costs:
            jobs = self.jobs
            step = common_step([jobs["flow"], jobs["tardy"], jobs["late"], np.array(self.factors)])
        self.whole = shop.exact and (
            not rules.has_costs or (late + (total + rules.setup_factor) * reach) < 2.0 ** 52 * step
        )
        step = step if self.whole else largest or 1.0
        self.unit = step * tick
        rules.setup_factor = scaled(rules.setup_factor, step, self.whole)
        rules.makespan_factor = scaled(rules.makespan_factor, step, self.whole)
        rules.lateness_factor = scaled(rules.lateness_factor, step, self.whole)
        for i in range(shop.jobs):
            job = rules.jobs + i
            job.flow = scaled(job.flow, step, self.whole)
            job.tardy = scaled(job.tardy, step, self.whole)
            job.late = scaled(job.late, step, self.whole)
        return 0

    @property
    def jobs(self):
        """A copy of the jobs' dates and rates, with a field for each."""
        return np.frombuffer((<char*> self.rules.jobs)[:self.instance.jobs * sizeof(Job)], JOB_TYPE)

    @property
    def ready(self):
        return np.array(<Time[:self.rules.machines]> self.rules.ready)

    @property
    def factors(self):
        """Of the setup, the makespan and the largest lateness."""
        return self.rules.setup_factor, self.rules.makespan_factor, self.rules.lateness_factor

    def score(self, Plan plan not None):
        """The plan's value, setup and makespan: the order in which plans are compared."""
        cdef int32_t machine, at
        cdef Time makespan = 0, lateness = -NEVER, setup = 0
        cdef double cost = 0
        cdef MachineState state
        if plan.instance is not self.instance:
            raise ValueError("the plan is for another problem")
        with nogil:
            for machine in range(plan.machines):
                state = first_state(&self.rules, machine)
                for at in range(plan.lanes[machine].size):
                    append_to(&self.rules, &state, machine, plan.lanes[machine].slots[at].job)
                cost, setup = cost + state.cost, setup + state.setup
                makespan = max(makespan, end_of(&self.rules, &state))
                lateness = max(lateness, state.lateness)
        return total_value(&self.rules, cost, makespan, lateness), setup, makespan
