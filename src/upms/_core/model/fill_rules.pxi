# Builds the Rules of step.pxi. ticks.pyx and reals.pyx both include this file, and define how a
# date becomes a Time: `early` where a later date is worse, and `late` where it is better.

cdef int fill_rules(
    Rules* rules, Arena arena, const Tables* shop, const Given* given, factors
) except -1:
    """`factors` maps each measure that counts to its factor."""
    cdef double completion = factors.get("completion", 0), tardiness = factors.get("tardiness", 0)
    cdef double late_jobs = factors.get("late_jobs", 0), weight
    cdef int32_t job, machine, i, m = given.machines
    rules.shop, rules.machines, rules.edge = shop, m, given.families
    rules.setup_factor, rules.makespan_factor = factors.get("setup", 0), factors.get("makespan", 0)
    rules.lateness_factor = factors.get("max_lateness", 0)
    rules.uses_due = tardiness + late_jobs + rules.lateness_factor > 0
    rules.has_costs = rules.uses_due or completion + rules.setup_factor > 0
    rules.setup_needs_job, rules.has_releases, rules.has_breaks = given.setup_needs_job, 0, 0
    rules.jobs = <Job*> arena.take(given.jobs, sizeof(Job))
    for job in range(given.jobs):
        weight = 1 if given.weight == NULL else given.weight[job]
        rules.jobs[job] = Job(
            0 if given.release == NULL else early(shop, given.release[job]),
            NEVER if given.due == NULL else late(shop, given.due[job]),
            weight * completion, weight * tardiness, weight * late_jobs,
        )
        rules.has_releases |= rules.jobs[job].release > 0
    rules.kept = <int32_t*> arena.take(m, sizeof(int32_t))
    rules.ready = <Time*> arena.take(m, sizeof(Time))
    rules.breaks = <Break**> arena.take(m, sizeof(Break*))
    cdef Break* pause = <Break*> arena.take(given.first_break[m] + m, sizeof(Break))
    for machine in range(m):
        rules.ready[machine] = 0 if given.ready == NULL else early(shop, given.ready[machine])
        rules.breaks[machine] = pause
        for i in range(given.first_break[machine], given.first_break[machine + 1]):
            pause[0] = Break(late(shop, given.breaks[2 * i]), early(shop, given.breaks[2 * i + 1]))
            if max(pause.start, 0) < pause.end:
                rules.has_breaks = True
                pause += 1
        pause[0] = Break(16 * NEVER, 16 * NEVER)
        pause += 1
    return 0
