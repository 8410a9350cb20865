"""Places jobs in turn, each in the earliest gap of any machine. It is for problems with resources
and nothing else: no setups, links, dates or rules."""

cimport cython

from upms._core.model.instance cimport job_time
from upms._core.search.coupled.listed_plan cimport Entry, Keyed


@cython.final
cdef class GapFiller:
    def __init__(self, CostEvaluator costs not None):
        cdef int32_t machine, n = costs.instance.jobs
        self.costs, self.arena = costs, Arena()
        self.resources = new_profiles(&costs.rules, self.arena)
        self.machines = <Profile*> self.arena.take(costs.rules.machines, sizeof(Profile))
        for machine in range(costs.rules.machines):
            self.machines[machine].levels = <Level*> self.arena.take(2 * n + 1, sizeof(Level))
            self.machines[machine].levels[0] = Level(-NEVER, 0)
        self.machine_of = <int32_t*> self.arena.take(n, sizeof(int32_t))
        self.start = <Time*> self.arena.take(n, sizeof(Time))

    cdef Time fill(self, const int32_t* order) noexcept nogil:
        """Returns the makespan. The machines take turns, which leaves long gaps on all."""
        cdef const Rules* rules = &self.costs.rules
        cdef int32_t at, _, job, machine
        cdef Time time, start, clear, earliest, makespan = 0
        cdef Timing timing, best
        clear_profiles(rules, self.resources)
        for machine in range(rules.machines):
            self.machines[machine].last = 0
        for at in range(rules.shop.jobs):
            job, best = order[at], Timing(NEVER, NEVER, NEVER, 0)
            earliest, machine = -1, self.turn
            for _ in range(rules.machines):
                machine = machine + 1 if machine + 1 < rules.machines else 0
                time = job_time(rules.shop, job, machine)
                if time == NEVER or earliest + time >= best.end:
                    continue
                start, clear = -1, max(earliest, 0)
                while start < clear:
                    timing = place_job(
                        rules, self.resources, job, machine, 0, NEVER, clear, 0, time
                    )
                    start = timing.start
                    earliest = start if earliest < 0 else earliest
                    clear = clear_from(rules.shop, self.machines + machine, start, timing.end, 0)
                if timing.end < best.end:
                    best, self.turn = timing, machine
            hold_job(rules, self.resources, job, self.turn, 0, best)
            add_hold(self.machines + self.turn, best.start, best.end, 1)
            self.machine_of[job], self.start[job] = self.turn, best.start
            makespan = max(makespan, best.end)
        return makespan

    cdef void save(self, ListedPlan plan) noexcept nogil:
        cdef int32_t job
        for job in range(self.costs.rules.shop.jobs):
            plan.keyed[job] = Keyed(self.start[job], Entry(job, self.machine_of[job]))
            plan.setup_start[job] = plan.start[job] = self.start[job]
        plan.list_keyed()
