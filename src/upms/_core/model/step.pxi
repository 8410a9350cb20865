# The timing step and the cost of each objective. ticks.pxd and reals.pxd both include this file,
# and first define Time, Tables, NEVER, job_time, setup_time, family_of, excess and overruns.


# A job's dates, and its cost for each unit of time until it ends, for each unit late, for being
# late at all, and for being left out: infinite if it must run. `home` is its machine in the plan
# that is being changed, or -1.
cdef struct Job:
    Time release, due
    double flow, tardy, late, skip
    Time deadline
    int32_t home
    bint can_pause


# `worked` is the open time before it: since the period began for a shift, and in all for a break.
cdef struct Interval:
    Time start, end, worked


# When a machine is open. Period k begins at `phase` + k × `period`, with its first shift, and is
# open for `open`. Without shifts only breaks close it. The breaks end with one that never starts.
cdef struct Calendar:
    Interval* shifts
    Interval* breaks
    int32_t shift_count, break_count
    Time phase, open
    double period, frequency


# What a change costs beyond its time: an entry times `factor`. Laid out as the setups are given.
cdef struct ChangeCosts:
    const double* between
    const double* first
    Py_ssize_t stride, first_stride
    double factor


# A predecessor or a successor, and the least time from the one's end to the other's start.
cdef struct Link:
    Time lag
    int32_t job


cdef enum:
    DURING_SETUP = 1
    DURING_PROCESSING = 2
    DURING_BOTH = 3


# In whole units of the resource. `amount` is the largest of `by_machine`, unless that is NULL.
cdef struct Demand:
    int32_t resource, during
    int64_t amount
    const int64_t* by_machine


# Job j's predecessors are numbers first_predecessor[j] up to first_predecessor[j + 1], and so on.
# `order` has each job after its predecessors. All is 0 or NULL if no job ever waits.
cdef struct Waiting:
    bint has_precedence
    int32_t resources
    Link* predecessors
    Link* successors
    Demand* demands
    int32_t* first_predecessor
    int32_t* first_successor
    int32_t* first_demand
    int32_t* order
    int64_t* capacity


cdef struct Rules:
    const Tables* shop
    int32_t machines
    # The family of a machine's start.
    int32_t edge
    Job* jobs
    # `has_costs`: whether more than the makespan counts. `has_breaks`: whether a machine ever
    # closes, by a break or between shifts.
    bint has_breaks, has_releases, setup_needs_job, has_costs, uses_due
    # Whether `charge_rules` has anything to do: deadlines, forbidden changes, `cost` or homes.
    bint has_rules
    double setup_factor, makespan_factor, lateness_factor
    # By machine. `calendars` is NULL without `has_breaks`, and `running` if running costs nothing.
    Time* ready
    Calendar* calendars
    double* running
    # By machine: how many of its first jobs must stay.
    int32_t* kept
    bint has_deadlines, has_forbidden, has_change_costs, has_skips, has_homes
    # Whether a machine that can run a job may still never finish it.
    bint may_strand
    # What `setup_time` gives for a forbidden change, and what each adds to the violation.
    Time forbidden, forbidden_weight
    # A lateness up to this comes from no job with a due date.
    Time no_lateness
    ChangeCosts change_costs
    double move_cost
    Waiting waiting


# A machine after some of its jobs. `cost` holds the terms that add up over jobs. The machine is
# open from `time` until `closes`, which may be too low: 0 is always right. `violation` is 0 exactly
# if it keeps every deadline and makes no forbidden change. `moved` counts jobs away from home.
cdef struct MachineState:
    Time time, load, setup, lateness
    double cost
    Time closes, violation
    int32_t family, moved


# `end` is NEVER if the job cannot be finished.
cdef struct Timing:
    Time setup_start, start, end, closes


# These two are in calendar.pxi.
cdef Timing look_up_job(
    const Rules* rules, int32_t machine, Time free, Time closes, Time release, Time setup,
    Time time, bint can_pause,
) noexcept nogil
cdef Time open_between(const Rules* rules, int32_t machine, Time start, Time end) noexcept nogil


cdef inline MachineState first_state(const Rules* rules, int32_t machine) noexcept nogil:
    cdef Time closes = 0 if rules.has_breaks else NEVER
    return MachineState(rules.ready[machine], 0, 0, -NEVER, 0, closes, 0, rules.edge, 0)


cdef inline Timing time_job(
    const Rules* rules, int32_t machine, Time free, Time closes, Time release, Time setup,
    Time time, const Job* job,
) noexcept nogil:
    """The timing step: a setup from `free` on, then processing from `release` on."""
    cdef Time start = max(free + setup, release)
    if start + time < closes:
        return Timing(free, start, start + time, closes)
    return look_up_job(rules, machine, free, closes, release, setup, time, job.can_pause)


cdef inline Time free_for(const Rules* rules, Time time, const Job* job) noexcept nogil:
    """When the job's setup may begin on a machine that is free at `time`."""
    return max(time, job.release) if rules.setup_needs_job else time


cdef inline Time setup_end(
    const Rules* rules, int32_t machine, Time setup_start, Time setup
) noexcept nogil:
    if not rules.has_breaks:
        return setup_start + setup
    return look_up_job(rules, machine, setup_start, 0, 0, setup, 0, True).start


cdef inline int64_t demand_on(const Demand* demand, int32_t machine) noexcept nogil:
    """It may be 0, or above the capacity."""
    return demand.amount if demand.by_machine == NULL else demand.by_machine[machine]


cdef inline bint work_for(
    const Rules* rules, MachineState* state, int32_t machine, Time amount
) noexcept nogil:
    """Moves the machine past `amount` of work. False, at time NEVER, if it closes for good."""
    cdef Timing timing
    if state.time + amount < state.closes:
        state.time += amount
    elif state.time < NEVER:
        timing = look_up_job(rules, machine, state.time, state.closes, 0, 0, amount, True)
        state.time, state.closes = timing.end, timing.closes
    return state.time < NEVER


cdef inline double job_cost(const Job* job, Time end) noexcept nogil:
    """It never falls as `end` grows, which the bounds rely on."""
    cdef Time lateness = max(excess(end, job.due), 0)
    return job.flow * end + job.tardy * lateness + job.late * (lateness > 0)


cdef inline double change_cost(
    const Rules* rules, int32_t machine, int32_t before, int32_t after
) noexcept nogil:
    """Between two families, beyond the setup's time. `before` may be `rules.edge`."""
    cdef const ChangeCosts* costs = &rules.change_costs
    if before == rules.edge:
        if costs.first == NULL:
            return 0
        return costs.factor * costs.first[machine * costs.first_stride + after]
    if costs.between == NULL:
        return 0
    return costs.factor * costs.between[
        machine * costs.stride + <Py_ssize_t> before * rules.edge + after
    ]


cdef inline void charge_job(
    const Rules* rules, MachineState* state, int32_t job, Time setup
) noexcept nogil:
    """Adds the costs of a job that ends at the state's time."""
    state.lateness = max(state.lateness, excess(state.time, rules.jobs[job].due))
    state.cost += job_cost(rules.jobs + job, state.time) + rules.setup_factor * setup


cdef inline void charge_rules(
    const Rules* rules, MachineState* state, int32_t machine, int32_t job, Time work
) noexcept nogil:
    """For a job that ends at the state's time. The state's family is still the one before."""
    cdef const Job* terms = rules.jobs + job
    cdef bint has_moved
    state.violation += max(excess(state.time, terms.deadline), 0)
    if rules.running != NULL:
        state.cost += rules.running[machine] * work
    if rules.has_change_costs:
        state.cost += change_cost(rules, machine, state.family, family_of(rules.shop, job))
    if rules.has_homes:
        has_moved = (terms.home >= 0) & (terms.home != machine)
        state.moved += has_moved
        state.cost += rules.move_cost * has_moved


cdef inline bint advance(
    const Rules* rules, MachineState* state, int32_t machine, int32_t job, Time setup, Time time
) noexcept nogil:
    """Times and charges a job as if there were none of the rules that `has_rules` covers."""
    cdef const Job* terms = rules.jobs + job
    cdef Timing timing = time_job(
        rules, machine, free_for(rules, state.time, terms), state.closes, terms.release, setup,
        time, terms,
    )
    if timing.end >= timing.closes and timing.end == NEVER:
        return False
    state.time, state.closes = timing.end, timing.closes
    state.load += setup + time
    state.setup += setup
    if rules.has_costs:
        charge_job(rules, state, job, setup)
    return True


cdef inline bint advance_by_rules(
    const Rules* rules, MachineState* state, int32_t machine, int32_t job, Time setup, Time time
) noexcept nogil:
    """A forbidden change takes no time."""
    cdef bint is_forbidden = setup == rules.forbidden
    setup = 0 if is_forbidden else setup
    if not advance(rules, state, machine, job, setup, time):
        return False
    state.violation += rules.forbidden_weight * is_forbidden
    charge_rules(rules, state, machine, job, setup + time)
    state.family = family_of(rules.shop, job)
    return True


cdef inline void charge_timed(
    const Rules* rules, MachineState* state, int32_t machine, int32_t job, Time setup, Time time,
    Timing timing,
) noexcept nogil:
    """Moves the machine past a job that may have waited. `setup` may be `rules.forbidden`."""
    if setup == rules.forbidden:
        state.violation += rules.forbidden_weight
        setup = 0
    state.time, state.closes = timing.end, timing.closes
    state.load += setup + time
    state.setup += setup
    if rules.has_costs:
        charge_job(rules, state, job, setup)
    if rules.has_rules:
        charge_rules(rules, state, machine, job, setup + time)
    state.family = family_of(rules.shop, job)


cdef inline bint run_job(
    const Rules* rules, MachineState* state, int32_t machine, int32_t job, Time setup, Time time
) noexcept nogil:
    """`append_to` for a run of jobs whose setups and times are known. The caller sets the state's
    family after the last of them. The setup of a forbidden change may be given as 0."""
    if not rules.has_rules:
        return advance(rules, state, machine, job, setup, time)
    if rules.has_forbidden:
        setup = setup_time(rules.shop, machine, state.family, family_of(rules.shop, job))
    return advance_by_rules(rules, state, machine, job, setup, time)


cdef inline bint append_to(
    const Rules* rules, MachineState* state, int32_t machine, int32_t job
) noexcept nogil:
    """False, with the state unchanged, if the machine cannot run the job or never finishes it."""
    cdef Time time = job_time(rules.shop, job, machine)
    cdef int32_t family = family_of(rules.shop, job)
    if time == NEVER:
        return False
    cdef Time setup = setup_time(rules.shop, machine, state.family, family)
    if rules.has_rules:
        return advance_by_rules(rules, state, machine, job, setup, time)
    if not advance(rules, state, machine, job, setup, time):
        return False
    state.family = family
    return True


cdef inline Time end_of(const Rules* rules, const MachineState* state) noexcept nogil:
    """A machine with no job adds nothing to the makespan."""
    return 0 if state.family == rules.edge else state.time


cdef inline double total_value(
    const Rules* rules, double cost, Time makespan, Time lateness
) noexcept nogil:
    """From the machines' summed cost with that of the jobs left out, and their largest end and
    lateness. The lateness counts as 0 if no job that runs has a due date."""
    cost += rules.makespan_factor * makespan
    return cost + rules.lateness_factor * lateness if lateness > rules.no_lateness else cost
