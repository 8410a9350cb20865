# Builds the Rules of step.pxi. ticks.pyx and reals.pyx both include this file, and define how a
# date becomes a Time: `early` where a later date is worse, `late` where it is better, `latest_end`
# for a deadline, `span` for a lag, and `set_shifts` for a calendar's period and shifts.

from libc.math cimport INFINITY


cdef int fill_rules(
    Rules* rules, Arena arena, const Tables* shop, const Given* given, factors
) except -1:
    """`factors` maps each measure that counts to its factor."""
    cdef int32_t machine, m = given.machines
    rules.shop, rules.machines, rules.edge = shop, m, given.families
    rules.setup_factor, rules.makespan_factor = factors.get("setup", 0), factors.get("makespan", 0)
    rules.lateness_factor = factors.get("max_lateness", 0)
    rules.setup_needs_job, rules.has_forbidden = given.setup_needs_job, given.has_forbidden
    rules.kept = <int32_t*> arena.take(m, sizeof(int32_t))
    rules.ready = <Time*> arena.take(m, sizeof(Time))
    for machine in range(0 if given.ready == NULL else m):
        rules.ready[machine] = early(shop, given.ready[machine])
    fill_jobs(rules, arena, given, factors)
    fill_costs(rules, arena, given, factors.get("cost", 0))
    if given.first_break[m] or given.first_shift != NULL:
        fill_calendars(rules, arena, given)
    if given.links or given.resources:
        fill_links(&rules.waiting, arena, shop, given)
        fill_demands(&rules.waiting, arena, given)
    rules.has_rules |= rules.has_deadlines or rules.has_forbidden
    return 0


cdef int fill_jobs(Rules* rules, Arena arena, const Given* given, factors) except -1:
    cdef double completion = factors.get("completion", 0), tardiness = factors.get("tardiness", 0)
    cdef double late_jobs = factors.get("late_jobs", 0), weight
    cdef int32_t i
    cdef Job* job
    rules.jobs = <Job*> arena.take(given.jobs, sizeof(Job))
    for i in range(given.jobs):
        job, weight = rules.jobs + i, 1 if given.weight == NULL else given.weight[i]
        job.release = 0 if given.release == NULL else early(rules.shop, given.release[i])
        job.due = NEVER if given.due == NULL else late(rules.shop, given.due[i])
        job.flow, job.tardy, job.late = weight * completion, weight * tardiness, weight * late_jobs
        job.skip = INFINITY if given.skip_cost == NULL else given.skip_cost[i]
        job.deadline = NEVER
        if given.deadline != NULL:
            job.deadline = latest_end(rules.shop, given.deadline[i])
        job.home, job.can_pause = -1, given.can_pause == NULL or given.can_pause[i]
        rules.has_releases |= job.release > 0
        rules.has_deadlines |= job.deadline < NEVER
        rules.has_skips |= job.skip < INFINITY
    rules.no_lateness = -NEVER / 8 * (7 if rules.has_skips else 8)
    rules.uses_due = tardiness + late_jobs + rules.lateness_factor > 0
    rules.has_costs = rules.uses_due or rules.has_skips or completion + rules.setup_factor > 0
    return 0


cdef int fill_costs(Rules* rules, Arena arena, const Given* given, double factor) except -1:
    cdef int32_t machine
    if factor == 0:
        return 0
    if given.running_cost != NULL:
        rules.running = <double*> arena.take(given.machines, sizeof(double))
        for machine in range(given.machines):
            rules.running[machine] = factor * given.running_cost[machine]
    rules.change_costs = ChangeCosts(
        given.setup_cost, given.first_setup_cost, given.cost_stride, given.first_cost_stride, factor
    )
    rules.has_change_costs = given.setup_cost != NULL or given.first_setup_cost != NULL
    rules.has_costs = rules.has_rules = True
    return 0


cdef int fill_links(
    Waiting* waiting, Arena arena, const Tables* shop, const Given* given
) except -1:
    cdef int32_t i, before, n = given.jobs
    waiting.has_precedence = given.links > 0
    waiting.predecessors = <Link*> arena.take(given.links, sizeof(Link))
    waiting.successors = <Link*> arena.take(given.links, sizeof(Link))
    waiting.first_predecessor = <int32_t*> arena.take(n + 1, sizeof(int32_t))
    waiting.first_successor = <int32_t*> arena.take(n + 2, sizeof(int32_t))
    waiting.order = <int32_t*> arena.take(n, sizeof(int32_t))
    for i in range(given.links):
        waiting.predecessors[i] = Link(span(shop, given.lag[i]), given.link_before[i])
        waiting.first_predecessor[given.link_after[i] + 1] += 1
        waiting.first_successor[given.link_before[i] + 2] += 1
    for i in range(n):
        waiting.first_predecessor[i + 1] += waiting.first_predecessor[i]
        waiting.first_successor[i + 2] += waiting.first_successor[i + 1]
        waiting.order[i] = given.link_order[i] if given.links else i
    for i in range(given.links):
        before = given.link_before[i]
        waiting.successors[waiting.first_successor[before + 1]] = Link(
            waiting.predecessors[i].lag, given.link_after[i]
        )
        waiting.first_successor[before + 1] += 1
    return 0


cdef int fill_demands(Waiting* waiting, Arena arena, const Given* given) except -1:
    cdef int32_t i, count = given.first_demand[given.jobs] if given.resources else 0
    cdef const int64_t* row
    waiting.resources, waiting.capacity = given.resources, <int64_t*> given.capacity
    waiting.first_demand = <int32_t*> given.first_demand
    if not given.resources:
        waiting.first_demand = <int32_t*> arena.take(given.jobs + 1, sizeof(int32_t))
    waiting.demands = <Demand*> arena.take(count, sizeof(Demand))
    for i in range(count):
        row = given.demands + 4 * <Py_ssize_t> i
        waiting.demands[i] = Demand(<int32_t> row[0], <int32_t> row[1], row[2], NULL)
        if row[3] >= 0:
            waiting.demands[i].by_machine = given.demands_by_machine + row[3] * given.machines
    return 0


cdef int fill_calendars(Rules* rules, Arena arena, const Given* given) except -1:
    cdef int32_t machine, i, m = given.machines
    cdef Calendar* calendar
    cdef Interval* pause = <Interval*> arena.take(given.first_break[m] + 2 * m, sizeof(Interval))
    rules.calendars = <Calendar*> arena.take(m, sizeof(Calendar))
    for machine in range(m):
        calendar = rules.calendars + machine
        calendar.breaks = pause
        if given.first_shift != NULL and given.never_opens[machine]:
            pause[0], calendar.break_count = Interval(0, 16 * NEVER, 0), 1
        else:
            fill_shifts(rules, arena, given, machine)
            fill_breaks(rules, given, machine)
        pause += calendar.break_count
        rules.may_strand |= calendar.break_count and (pause - 1).end >= NEVER
        rules.has_breaks |= calendar.break_count + calendar.shift_count > 0
        pause[0] = Interval(16 * NEVER, 16 * NEVER, 0)
        pause += 1
    for i in range(given.jobs if given.first_shift != NULL else 0):
        rules.may_strand |= not rules.jobs[i].can_pause
    if not rules.has_breaks:
        rules.calendars = NULL
    return 0


cdef int fill_shifts(Rules* rules, Arena arena, const Given* given, int32_t machine) except -1:
    if given.first_shift == NULL or given.first_shift[machine] == given.first_shift[machine + 1]:
        return 0
    cdef Calendar* calendar = rules.calendars + machine
    cdef int32_t i, first = given.first_shift[machine]
    calendar.shift_count = given.first_shift[machine + 1] - first
    calendar.shifts = <Interval*> arena.take(calendar.shift_count, sizeof(Interval))
    set_shifts(rules.shop, calendar, given.shifts + 2 * first, given.shift_period)
    calendar.frequency = 1 / calendar.period
    for i in range(calendar.shift_count):
        calendar.shifts[i].worked = calendar.open
        calendar.open += calendar.shifts[i].end - calendar.shifts[i].start
    return 0


cdef void fill_breaks(Rules* rules, const Given* given, int32_t machine) noexcept:
    cdef Calendar* calendar = rules.calendars + machine
    cdef Time start, end, lost = 0
    cdef int32_t i
    for i in range(given.first_break[machine], given.first_break[machine + 1]):
        start, end = max(late(rules.shop, given.breaks[2 * i]), 0), 16 * NEVER
        if given.breaks[2 * i + 1] < INFINITY:
            end = early(rules.shop, given.breaks[2 * i + 1])
        if start < min(end, NEVER):
            calendar.breaks[calendar.break_count] = Interval(
                start, end, shift_time(calendar, start) - lost
            )
            calendar.break_count += 1
            if end < NEVER:
                lost += shift_time(calendar, end) - shift_time(calendar, start)
