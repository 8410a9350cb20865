"""The rules and an objective in ticks, for searches and bounds. Rounding favours the schedule."""

import numpy as np

from upms._core.model.grid import common_step

cimport cython
from libc.math cimport ceil, fabs, fmod, rint

from upms._core.model.data cimport Given
from upms._core.model.instance cimport to_ticks
from upms._core.model.plan cimport Lane

include "calendar.pxi"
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


cdef inline Time latest_end(const Shop* shop, double date) noexcept nogil:
    """Ends are whole ticks, so a deadline need not be."""
    cdef double ticks = (date - shop.origin) * shop.ticks_per_unit
    cdef double noise = 2e-13 * fabs(date) * shop.ticks_per_unit
    ticks += min(noise, 0.25) if shop.exact else noise + 1
    return NEVER if date == INFINITY else <Time> floor(min(max(ticks, -1.0), <double> NEVER))


cdef inline Time span(const Shop* shop, double time) noexcept nogil:
    return to_ticks(shop, time)


cdef void set_shifts(
    const Shop* shop, Calendar* calendar, const double* times, double period
) noexcept:
    """Rounded shifts cover the user's, with some ticks to spare for the period's own rounding."""
    cdef double scale = shop.ticks_per_unit
    cdef double phase = (times[0] - fmod(shop.origin, period) - period) * scale
    cdef Interval* shifts = calendar.shifts
    cdef int32_t i, count = calendar.shift_count
    calendar.period = rint(period * scale) if shop.exact else period * scale
    calendar.phase = <Time> (rint(phase) if shop.exact else floor(phase) - 2)
    for i in range(count):
        shifts[i].start = <Time> ((times[2 * i] - times[0]) * scale + shop.rounding)
        shifts[i].end = <Time> ((times[2 * i + 1] - times[0]) * scale + shop.rounding)
        shifts[i].end += 0 if shop.exact else 8
    for i in range(0 if shop.exact else count):
        if shifts[i].end + 2 >= (shifts[i + 1].start if i + 1 < count else calendar.period):
            # The ticks are too coarse to tell the shifts apart.
            calendar.shift_count = 0


cdef Time mean_job(Instance instance) except -1:
    """About a job's least time and a setup, and at least a tick."""
    cdef const Shop* shop = &instance.shop
    cdef int32_t job, machine
    cdef Time least, setup
    cdef double total = 0
    for job in range(shop.jobs):
        least = NEVER
        for machine in range(shop.machines if shop.time != NULL else 1):
            least = min(least, job_time(shop, job, machine))
        setup = setup_time(shop, 0, shop.family[job // 2], shop.family[job])
        total += least + (shop.forbidden // 2 if setup == shop.forbidden else setup)
    return max(<Time> (total / max(shop.jobs, 1)), 1)


cdef const double* first_of(const double[::1] numbers) noexcept:
    return &numbers[0] if numbers.shape[0] else NULL


cdef inline double scaled(double rate, double step, bint is_whole) noexcept nogil:
    return rint(rate / step) if is_whole else rate / step


@cython.final
cdef class CostEvaluator:
    """To the user, a value v is v × `unit` + `offset`. If `whole`, all values are whole numbers.

    `noise` is how far the user's value can be off because the dates are so large. `kept` counts
    each machine's first jobs that must stay. `homes` has each job's machine in an earlier plan, or
    -1, and each job that runs on another costs `move_cost`.
    """

    def __init__(
        self, Instance instance not None, factors, const int32_t[::1] kept=None,
        const int32_t[::1] homes=None, double move_cost=0,
    ):
        cdef Rules* rules = &self.rules
        cdef int32_t machine, job
        self.instance, self.arena = instance, Arena()
        fill_rules(&self.rules, self.arena, &instance.shop, &instance.shop.given, factors)
        for machine in range(0 if kept is None else instance.shop.machines):
            self.rules.kept[machine] = kept[machine]
        if homes is not None:
            for job in range(instance.shop.jobs):
                rules.jobs[job].home = homes[job]
            rules.has_homes, rules.has_rules, rules.move_cost = True, True, move_cost
            rules.has_costs |= move_cost > 0
        rules.forbidden = instance.shop.forbidden
        rules.forbidden_weight = mean_job(instance) if rules.has_forbidden else 1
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
        rules.move_cost /= tick
        # What jobs pay once, and what machines pay for each tick of work.
        sums, running = [], self.running
        if rules.has_skips or rules.has_rules:
            fields = self.instance.data.fields
            tables = (fields.setup_cost, fields.first_setup_cost) if rules.has_change_costs else ()
            self.change_costs = [
                np.empty(0) if table is None else table.ravel() * (rules.change_costs.factor / tick)
                for table in tables
            ]
            skips = self.jobs["skip"] / tick
            sums = [skips[skips < INFINITY], np.array([rules.move_cost]), *self.change_costs]
            most = [amounts.max(initial=0) for amounts in sums]
            late += shop.jobs * sum(most)
            largest = max(largest, running.max(), max(most))
        self.offset = shop.origin * (flow + rules.makespan_factor)
        self.noise = 4e-13 * shop.origin * total
        if rules.has_costs:
            jobs = self.jobs
            rates = [jobs["flow"], jobs["tardy"], jobs["late"], np.array(self.factors), running]
            step = common_step([*rates, *sums])
        total += rules.setup_factor + (0 if rules.running == NULL else running.max())
        self.whole = shop.exact and (not rules.has_costs or late + total * reach < 2.0 ** 52 * step)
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
            job.skip = scaled(job.skip / tick, step, self.whole)
        for i in range(0 if rules.running == NULL else shop.machines):
            rules.running[i] = scaled(rules.running[i], step, self.whole)
        rules.move_cost = scaled(rules.move_cost, step, self.whole)
        return self.scale_change_costs(step) if rules.has_change_costs else 0

    cdef int scale_change_costs(self, double step) except -1:
        cdef ChangeCosts* costs = &self.rules.change_costs
        for table in self.change_costs:
            table /= step
            if self.whole:
                np.rint(table, out=table)
        costs.between, costs.first = first_of(self.change_costs[0]), first_of(self.change_costs[1])
        costs.factor = 1
        return 0

    @property
    def jobs(self):
        """A copy of the jobs' dates and rates, with a field for each."""
        return np.frombuffer((<char*> self.rules.jobs)[:self.instance.jobs * sizeof(Job)], JOB_TYPE)

    @property
    def ready(self):
        return np.array(<Time[:self.rules.machines]> self.rules.ready)

    @property
    def running(self):
        """By machine: the cost of a tick of work. Just one 0 if there is none."""
        if self.rules.running == NULL:
            return np.zeros(1)
        return np.array(<double[:self.rules.machines]> self.rules.running)

    @property
    def typical_change(self):
        """The mean cost of a change beyond its time."""
        return max([table.mean() for table in self.change_costs or () if table.size], default=0.0)

    @property
    def factors(self):
        """Of the setup, the makespan and the largest lateness."""
        return self.rules.setup_factor, self.rules.makespan_factor, self.rules.lateness_factor

    def score(self, Plan plan not None):
        """The plan's value, setup and makespan: the order in which plans are compared."""
        cdef Totals totals = self.add_up(plan)
        return totals.value, totals.setup, totals.makespan

    def judge(self, Plan plan not None):
        """The plan's violation and value. A job that must run and does not adds the horizon."""
        cdef Totals totals = self.add_up(plan)
        return totals.violation, totals.value

    def without_stranded(self, flat):
        """The flat plan less each job that its machine never finishes."""
        if not self.rules.may_strand:
            return flat
        cdef Plan plan = Plan(self.instance, flat)
        cdef MachineState state
        cdef int32_t machine, at, size
        cdef Lane* lane
        for machine in range(plan.machines):
            state, lane, size = first_state(&self.rules, machine), plan.lanes + machine, 0
            for at in range(lane.size):
                lane.slots[size] = lane.slots[at]
                size += append_to(&self.rules, &state, machine, lane.slots[at].job)
            lane.size = size
        return plan.flat()

    cdef Totals add_up(self, Plan plan) except *:
        cdef const Rules* rules = &self.rules
        cdef int32_t machine, at, job
        cdef Totals totals = Totals(0, 0, 0, 0, 0)
        cdef Time lateness = -NEVER
        cdef MachineState state
        if plan.instance is not self.instance:
            raise ValueError("the plan is for another problem")
        cdef unsigned char[::1] runs = bytearray(rules.shop.jobs)
        with nogil:
            for machine in range(plan.machines):
                state = first_state(rules, machine)
                for at in range(plan.lanes[machine].size):
                    job = plan.lanes[machine].slots[at].job
                    runs[job] = append_to(rules, &state, machine, job)
                totals.violation += state.violation
                totals.value += state.cost
                totals.setup += state.setup
                totals.moved += state.moved
                totals.makespan = max(totals.makespan, end_of(rules, &state))
                lateness = max(lateness, state.lateness)
            for job in range(rules.shop.jobs):
                if not runs[job] and rules.jobs[job].skip < INFINITY:
                    totals.value += rules.jobs[job].skip
                elif not runs[job]:
                    totals.violation += rules.shop.horizon
        totals.value = total_value(rules, totals.value, totals.makespan, lateness)
        return totals
