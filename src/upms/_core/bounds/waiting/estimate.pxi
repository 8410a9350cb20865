# What any plan that goes on from a partial one costs at the least, for events.pyx.

# Beyond the rounding of a sum over the jobs.
cdef double SAFE = 1 - 1e-13


@cython.final
cdef class Estimator:
    """`data` is a `Preview`, which describes the arrays."""

    cdef const Rules* rules
    cdef Arena arena
    cdef bint is_whole, uses_makespan
    cdef const uint8_t[::1] must_run, is_held
    cdef const int32_t[::1] during
    cdef const double[:, :, ::1] shares, work
    cdef const double[:, ::1] tails
    cdef const int32_t[:, ::1] by_tail, by_ratio
    # By job. `rest` and `begins` are its work on one bottleneck, and when that can begin.
    cdef Time* starts
    cdef Time* ends
    cdef double* rest
    cdef double* begins
    cdef int32_t* machine_of

    def __cinit__(self, CostEvaluator costs, data, bint uses_makespan):
        cdef int32_t n = costs.rules.shop.jobs
        self.rules, self.arena, self.is_whole = &costs.rules, Arena(), costs.whole
        self.uses_makespan = uses_makespan or costs.rules.makespan_factor > 0
        self.must_run, self.is_held = data.must_run.view(np.uint8), data.is_held.view(np.uint8)
        self.during, self.shares, self.work = data.during, data.shares, data.work
        self.tails, self.by_tail, self.by_ratio = data.tails, data.by_tail, data.by_ratio
        self.starts = <Time*> self.arena.take(2 * n, sizeof(Time))
        self.rest = <double*> self.arena.take(2 * n, sizeof(double))
        self.ends, self.begins = self.starts + n, self.rest + n
        self.machine_of = <int32_t*> self.arena.take(n, sizeof(int32_t))

    cdef Rank least(self, const Partial* plan) noexcept nogil:
        cdef const Rules* rules = self.rules
        cdef Rank rank = plan.totals
        cdef double cost, extra, gain = 0, lateness = plan.lateness, optional_lateness = 0
        cdef double makespan = rank.keys[<int> MAKESPAN], overdue = 0
        cdef int32_t at, job, row
        cdef const Job* terms
        for job in range(rules.shop.jobs):
            self.machine_of[job] = -1
        for at in range(rules.machines):
            if plan.machines[at].job >= 0:
                self.machine_of[plan.machines[at].job] = at
        for at in range(rules.shop.jobs):
            job = rules.waiting.order[at]
            if has(plan.timed, job):
                self.ends[job] = plan.timings[job].end
                continue
            terms, extra = rules.jobs + job, self.time_alone(plan, job)
            cost = INFINITY if self.ends[job] == NEVER else extra + job_cost(terms, self.ends[job])
            if not (self.must_run[job] or has(plan.begun, job)):
                rank.keys[<int> VALUE] += min(cost, terms.skip)
                if terms.due < NEVER:
                    optional_lateness = min(optional_lateness, self.ends[job] - terms.due)
            elif self.ends[job] == NEVER:
                rank.keys[<int> VIOLATION] += rules.shop.horizon
            else:
                rank.keys[<int> VALUE] += cost
                rank.keys[<int> VIOLATION] += max(self.ends[job] - terms.deadline, 0)
                makespan = max(makespan, self.ends[job])
                lateness = max(lateness, self.ends[job] - terms.due)
        for row in range(self.during.shape[0]):
            self.load(plan, row)
            if self.uses_makespan:
                makespan = max(makespan, self.crowded(0))
            if rules.lateness_factor:
                lateness = max(lateness, self.crowded(1))
            if rules.has_deadlines:
                overdue = max(overdue, self.crowded(2))
            if rules.has_costs:
                gain = max(gain, self.queued(plan, row))
        rank.keys[<int> VIOLATION] = max(rank.keys[<int> VIOLATION], overdue)
        rank.keys[<int> MAKESPAN] = makespan
        rank.keys[<int> VALUE] += rules.makespan_factor * makespan
        rank.keys[<int> VALUE] += ceil(gain) if self.is_whole else gain
        lateness = lateness if lateness > rules.no_lateness else optional_lateness
        rank.keys[<int> VALUE] += rules.lateness_factor * lateness
        return rank

    cdef double time_alone(self, const Partial* plan, int32_t job) noexcept nogil:
        """Sets its earliest start and end, and returns its least cost besides that of its end."""
        cdef const Rules* rules = self.rules
        cdef const Waiting* waiting = &rules.waiting
        cdef const Machine* machine
        cdef int32_t i, k, family = rules.shop.family[job], own = self.machine_of[job]
        cdef Time free, setup, time, start, release = rules.jobs[job].release
        cdef double cost, least = INFINITY
        cdef Timing timing
        self.starts[job] = self.ends[job] = NEVER
        for i in range(waiting.first_predecessor[job], waiting.first_predecessor[job + 1]):
            release = max(
                release, self.ends[waiting.predecessors[i].job] + waiting.predecessors[i].lag
            )
        for k in range(rules.machines if release < NEVER else 0):
            machine, time = plan.machines + k, job_time(rules.shop, job, k)
            if time == NEVER or 0 <= own != k:
                continue
            setup = setup_time(rules.shop, k, machine.family, family)
            if own < 0 and machine.is_pending:
                setup = least_entry(rules.shop, k, family)
            elif own < 0:
                setup = min(setup, least_entry(rules.shop, k, family))
            setup = 0 if setup == rules.forbidden else setup
            cost = rules.setup_factor * setup + rules.move_cost * (0 <= rules.jobs[job].home != k)
            cost += 0 if rules.running == NULL else rules.running[k] * (setup + time)
            free, start = machine.free, max(release, plan.now)
            if own >= 0:
                setup = 0
            elif rules.setup_needs_job:
                free = max(free, release)
            if setup > 0:
                free = max(free, clear_time(rules, plan, job, k, DURING_SETUP, 0, False))
            if time > 0:
                start = max(start, clear_time(rules, plan, job, k, DURING_PROCESSING, 0, False))
            if max(free, start) >= NEVER:
                continue
            timing = time_job(
                rules, k, free, 0 if rules.has_breaks else NEVER, start, setup, time,
                rules.jobs + job,
            )
            self.starts[job] = min(self.starts[job], timing.start)
            self.ends[job], least = min(self.ends[job], timing.end), min(least, cost)
        return least

    cdef void load(self, const Partial* plan, int32_t row) noexcept nogil:
        """What each job still needs of a bottleneck."""
        cdef const Rules* rules = self.rules
        cdef int32_t job, k, during = self.during[row]
        cdef Time until, origin = plan.now
        for k in range(0 if self.is_held[row] or not during & DURING_SETUP else rules.machines):
            origin = min(origin, plan.machines[k].free)
        for job in range(rules.shop.jobs):
            self.rest[job], self.begins[job], k = 0, origin, self.machine_of[job]
            if k >= 0 and has(plan.timed, job):
                until = plan.machines[k].setup_end if during == DURING_SETUP else self.ends[job]
                self.rest[job] = self.shares[row, job, k] * max(until - origin, 0)
            elif has(plan.timed, job) or self.ends[job] == NEVER:
                continue
            elif k >= 0 or self.must_run[job]:
                self.rest[job] = self.work[row, k >= 0, job]
                if k >= 0 or not during & DURING_SETUP:
                    self.begins[job] = self.starts[job]

    cdef double crowded(self, int kind) noexcept nogil:
        """The jobs with the longest tails are done one after another, and the last has its tail."""
        cdef double first = INFINITY, total = 0, most = -INFINITY
        cdef int32_t at, job
        for at in range(self.rules.shop.jobs):
            job = self.by_tail[kind, at]
            if self.rest[job] > 0:
                first, total = min(first, self.begins[job]), total + self.rest[job]
                most = max(most, first + total * SAFE + self.tails[kind, job])
        return ceil(most)

    cdef double queued(self, const Partial* plan, int32_t row) noexcept nogil:
        """What some jobs cost beyond their earliest ends, in Smith's order on the bottleneck.

        A job ends at least half its time after the mean moment of its work.
        """
        cdef const Rules* rules = self.rules
        cdef double gain = 0, moment = INFINITY, end, more
        cdef int32_t at, job
        cdef const Job* terms
        for job in range(rules.shop.jobs):
            if self.rest[job] > 0 and not has(plan.begun, job):
                moment = min(moment, self.begins[job])
        for at in range(rules.shop.jobs):
            job = self.by_ratio[row, at]
            if self.rest[job] == 0 or has(plan.begun, job):
                continue
            terms = rules.jobs + job
            end = (
                moment + (self.rest[job] + max(self.rest[job], self.work[row, 2, job])) / 2
            ) * SAFE
            more = terms.flow * (end - self.ends[job])
            if terms.due < NEVER:
                more += terms.tardy * (end - max(self.ends[job], terms.due))
            if more > 0 or terms.tardy == 0 and terms.flow > 0:
                gain, moment = gain + more, moment + self.rest[job]
        return gain
