# The timing step and the cost of each objective. ticks.pxd and reals.pxd both include this file,
# and first define Time, Tables, NEVER, job_time, setup_time, family_of and excess.


# A job's dates, and its cost for each unit of time until it ends, for each unit late, and for
# being late at all.
cdef struct Job:
    Time release, due
    double flow, tardy, late


cdef struct Break:
    Time start, end


cdef struct Rules:
    const Tables* shop
    int32_t machines
    # The family of a machine's start.
    int32_t edge
    Job* jobs
    # By machine. Its breaks end with one that never starts.
    Time* ready
    Break** breaks
    # By machine: how many of its first jobs must stay.
    int32_t* kept
    # `has_costs`: whether more than the makespan counts.
    bint has_breaks, has_releases, setup_needs_job, has_costs, uses_due
    double setup_factor, makespan_factor, lateness_factor


# A machine after some of its jobs. `cost` holds the terms that add up over jobs.
cdef struct MachineState:
    Time time, load, setup, lateness
    double cost
    const Break* next_break
    int32_t family


cdef struct Starts:
    Time setup, processing


cdef inline MachineState first_state(const Rules* rules, int32_t machine) noexcept nogil:
    return MachineState(rules.ready[machine], 0, 0, -NEVER, 0, rules.breaks[machine], rules.edge)


cdef inline Time work_for(MachineState* state, Time amount) noexcept nogil:
    """Moves the machine past `amount` of work, and returns when that work began."""
    cdef Time began = state.time
    cdef bint has_begun = False
    while (
        excess(state.time + amount, state.next_break.start) > 0
        or state.time >= state.next_break.start
    ) and amount > 0:
        if state.time < state.next_break.end:
            has_begun |= excess(state.next_break.start, state.time) > 0
            amount -= max(state.next_break.start - state.time, 0)
            state.time = state.next_break.end
            began = began if has_begun else state.time
        state.next_break += 1
    state.time += amount
    return began


cdef inline Starts time_job(
    const Rules* rules, MachineState* state, int32_t job, Time setup, Time time
) noexcept nogil:
    """The timing step: runs a job's setup and processing as early as they can."""
    cdef Time release = rules.jobs[job].release
    cdef Starts starts
    if rules.setup_needs_job:
        state.time = max(state.time, release)
    if rules.has_breaks:
        starts.setup = work_for(state, setup)
        state.time = max(state.time, release)
        starts.processing = work_for(state, time)
    else:
        starts = Starts(state.time, max(state.time + setup, release))
        state.time = starts.processing + time
    return starts


cdef inline double job_cost(const Job* job, Time end) noexcept nogil:
    """It never falls as `end` grows, which the bounds rely on."""
    cdef Time lateness = max(excess(end, job.due), 0)
    return job.flow * end + job.tardy * lateness + job.late * (lateness > 0)


cdef inline void charge_job(
    const Rules* rules, MachineState* state, int32_t job, Time setup
) noexcept nogil:
    """Adds the costs of a job that ends at the state's time."""
    state.lateness = max(state.lateness, excess(state.time, rules.jobs[job].due))
    state.cost += job_cost(rules.jobs + job, state.time) + rules.setup_factor * setup


cdef inline void run_job(
    const Rules* rules, MachineState* state, int32_t job, Time setup, Time time
) noexcept nogil:
    """Leaves the state's family to the caller."""
    time_job(rules, state, job, setup, time)
    state.load += setup + time
    state.setup += setup
    if rules.has_costs:
        charge_job(rules, state, job, setup)


cdef inline bint append_to(
    const Rules* rules, MachineState* state, int32_t machine, int32_t job
) noexcept nogil:
    """False, with the state unchanged, if the machine cannot run the job."""
    cdef Time time = job_time(rules.shop, job, machine)
    cdef int32_t family = family_of(rules.shop, job)
    if time == NEVER:
        return False
    run_job(rules, state, job, setup_time(rules.shop, machine, state.family, family), time)
    state.family = family
    return True


cdef inline Time end_of(const Rules* rules, const MachineState* state) noexcept nogil:
    """A machine with no job adds nothing to the makespan."""
    return 0 if state.family == rules.edge else state.time


cdef inline double total_value(
    const Rules* rules, double cost, Time makespan, Time lateness
) noexcept nogil:
    """From the machines' summed cost, and their largest end and lateness."""
    cost += rules.makespan_factor * makespan
    return cost + rules.lateness_factor * lateness if lateness > -NEVER else cost
