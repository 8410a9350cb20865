"""An objective and a shop's dates in ticks. Any rounding is in the schedule's favour."""

import numpy as np

from upms._core.grid import common_step

cimport cython

from upms._core.plan cimport Plan


@cython.final
cdef class Goal:
    """A value of 1 is worth `unit` to the user. If `whole`, all values are whole numbers.

    `factors` maps measures to their factors. `kept` counts each machine's jobs that must stay.
    """

    def __init__(self, Instance instance not None, problem, factors, kept=None):
        cdef const Shop* shop = &instance.shop
        cdef Rules* rules = &self.rules
        cdef int32_t job, n = shop.jobs, m = shop.machines
        self.instance, self.arena, rules.shop = instance, Arena(), shop
        weight = np.ones(n) if problem.weight is None else problem.weight
        rates = [
            weight * factors.get("completion", 0),
            weight * factors.get("tardiness", 0),
            weight * factors.get("late_jobs", 0) / instance.unit,
            np.array([factors.get(name, 0.0) for name in ("setup", "makespan", "max_lateness")]),
        ]
        release_times = np.zeros(n) if problem.release is None else problem.release
        self.release = early_ticks(shop, release_times)
        self.ready = early_ticks(shop, np.zeros(m) if problem.ready is None else problem.ready)
        self.due = late_ticks(shop, np.full(n, np.inf) if problem.due is None else problem.due)
        step = common_step(rates) if shop.exact else 0
        reach = shop.horizon + np.abs(self.due).max(initial=0, where=self.due < NEVER)
        largest = sum([rate.sum() for rate in rates]) + (rates[0].sum() + rates[1].sum()) * reach
        self.whole = step > 0 and (largest + rates[3].sum() * reach) / step < 2.0 ** 52
        if not self.whole:
            step = max([rate.max(initial=0) for rate in rates]) or 1.0
        self.unit = step * instance.unit
        rates = [np.rint(rate / step) if self.whole else rate / step for rate in rates]
        self.flow, self.tardy, self.late, others = rates
        rules.setup_factor, rules.makespan_factor, rules.lateness_factor = others
        rules.setup_needs_job = problem.setup_needs_job

        cdef const int64_t[::1] release = self.release, due = self.due
        cdef const double[::1] flow = self.flow, tardy = self.tardy, late = self.late
        rules.jobs = <Job*> self.arena.take(n, sizeof(Job))
        for job in range(n):
            rules.jobs[job] = Job(release[job], due[job], flow[job], tardy[job], late[job])
        self.kept = np.zeros(m, dtype=np.int32) if kept is None else np.array(kept, dtype=np.int32)
        cdef int32_t[::1] kept_view = self.kept
        cdef int64_t[::1] ready = self.ready
        rules.kept, rules.ready = &kept_view[0], &ready[0]
        self.store_pauses(problem)

    @property
    def factors(self):
        """Of the setup, the makespan and the largest lateness."""
        return self.rules.setup_factor, self.rules.makespan_factor, self.rules.lateness_factor

    cdef int store_pauses(self, problem) except -1:
        cdef const Shop* shop = self.rules.shop
        cdef const int64_t[::1] starts = late_ticks(shop, problem._break_times[:, 0])
        cdef const int64_t[::1] ends = early_ticks(shop, problem._break_times[:, 1])
        cdef Pause* pause = <Pause*> self.arena.take(len(ends) + shop.machines, sizeof(Pause))
        cdef int32_t machine, i
        self.rules.pauses = <Pause**> self.arena.take(shop.machines, sizeof(Pause*))
        for machine in range(shop.machines):
            self.rules.pauses[machine] = pause
            for i in range(shop.given.first_break[machine], shop.given.first_break[machine + 1]):
                if starts[i] < ends[i]:
                    pause[0] = Pause(starts[i], ends[i])
                    pause += 1
                    self.rules.has_pauses = True
            pause[0] = Pause(16 * NEVER, 16 * NEVER)
            pause += 1
        return 0

    def score(self, Plan plan not None):
        """The plan's value, setup and makespan: the order in which plans are compared."""
        cdef int32_t machine, at
        cdef int64_t makespan = 0, lateness = -NEVER, setup = 0
        cdef double cost = 0
        cdef Head head
        if plan.instance is not self.instance:
            raise ValueError("the plan is for another problem")
        with nogil:
            for machine in range(plan.machines):
                head = first_head(&self.rules, machine)
                for at in range(plan.lanes[machine].size):
                    append_to(&self.rules, &head, machine, plan.lanes[machine].slots[at].job)
                    makespan = max(makespan, head.time)
                cost += head.cost
                setup += head.setup
                lateness = max(lateness, head.lateness)
        lateness *= plan.shop.jobs > 0
        return total_value(&self.rules, cost, makespan, lateness), setup, makespan


cdef object early_ticks(const Shop* shop, times):
    times = np.clip(times, 0, shop.cap)
    return (times * shop.ticks_per_unit + shop.rounding).astype(np.int64)


cdef object late_ticks(const Shop* shop, times):
    """Past the margin within which `timing` takes a moment to be on time."""
    ticks = np.clip(times * shop.ticks_per_unit, -NEVER / 2.0, NEVER)
    if shop.exact:
        return np.ceil(ticks - 0.01).astype(np.int64)
    return np.minimum(np.ceil(ticks + 2e-13 * np.abs(ticks)), NEVER).astype(np.int64)
