from libc.stdint cimport int32_t, int64_t, uint8_t

from upms._core.model.instance cimport NEVER, job_time, setup_time
from upms._core.model.ticks cimport (
    DURING_PROCESSING, DURING_SETUP, CostEvaluator, Demand, Link, MachineState, Rules, Tables, Time,
    Timing, Waiting, charge_timed, demand_on, overruns, setup_end, time_job
)
from upms._core.search.coupled.listed_plan cimport Entry, ListedPlan
from upms._core.support.arena cimport Arena

include "../../model/profiles.pxi"


# A job, and its machine after it. If it is left out, `machine` is -1 and the state's time NEVER.
cdef struct Placed:
    MachineState state
    Time setup_start, start, setup
    int32_t job, machine


# Of the jobs before a position: the latest end and start, what those left out cost, how many of
# them must run, and how many machines those in the window use.
cdef struct Prefix:
    Time end, start
    double skipped
    int32_t missing, machines


cdef struct Score:
    double violation, value
    Time setup, makespan
    int32_t moved


# A machine's jobs in the window. `head` is the job before them, or the machine's start.
cdef struct Row:
    int32_t* jobs
    int32_t size, head


cdef class JobList:
    cdef CostEvaluator costs
    cdef Arena arena
    # A copy, in which `mirror` swaps predecessors and successors.
    cdef Rules rules
    cdef int32_t jobs, machines
    cdef bint has_kept, is_mirrored
    # The window: only the jobs from position `low` up to `high` are placed anew.
    cdef int32_t low, high
    # By position.
    cdef Entry* entries
    cdef Prefix* prefixes
    # By job; entry jobs + k of `placed` stands for the start of machine k.
    cdef Placed* placed
    cdef int32_t* position
    cdef int32_t* slot
    # For a kept job, what it must follow, or else -1; and whether a kept job must follow.
    cdef int32_t* kept_after
    cdef uint8_t* precedes_kept
    cdef Row* rows
    cdef int32_t* row_jobs
    # The trial, which differs from position `first` on. `latest` has each machine's last job.
    cdef int32_t first
    cdef Entry* trial_entries
    cdef Placed* trial
    cdef Placed** latest
    cdef Profile* profiles
    cdef double skipped
    cdef int32_t missing

    cdef void load(self, const Entry* entries) noexcept nogil
    cdef void open_window(self, int32_t low, int32_t high) noexcept nogil
    cdef void rewind(self, int32_t first, int32_t last) noexcept nogil
    cdef void place(self, const Entry* entries, int32_t first, int32_t last) noexcept nogil
    cdef void commit(self, int32_t last) noexcept nogil
    cdef Score score(self) noexcept nogil
    cdef void save(self, ListedPlan plan, Time makespan) noexcept nogil
    cdef int32_t sort_by_start(self, int32_t* last) noexcept nogil
    cdef void mirror(self) noexcept nogil


cdef inline Time earliest_start(JobList plan, int32_t job) noexcept nogil:
    """From its release and its predecessors in the trial: at least NEVER if one is left out."""
    cdef const Waiting* waiting = &plan.rules.waiting
    cdef const Link* link
    cdef const Placed* source
    cdef Time release = plan.rules.jobs[job].release
    cdef int32_t i
    for i in range(waiting.first_predecessor[job], waiting.first_predecessor[job + 1]):
        link = waiting.predecessors + i
        source = plan.placed if plan.position[link.job] < plan.first else plan.trial
        release = max(release, source[link.job].state.time + link.lag)
    return release


cdef inline bint may_follow(JobList plan, const Placed* before, int32_t job) noexcept nogil:
    if not plan.has_kept:
        return True
    if plan.kept_after[job] >= 0:
        return plan.kept_after[job] == before.job
    return not plan.precedes_kept[before.job]


cdef inline bint try_job(
    JobList plan, int32_t job, int32_t machine, Time since, Time release, Placed* placed
) noexcept nogil:
    """Times and charges the job as the machine's next, from `since` on, if it can run there.
    It holds nothing yet."""
    cdef const Rules* rules = &plan.rules
    cdef const Placed* before = plan.latest[machine]
    cdef Time time = job_time(rules.shop, job, machine), free = max(before.state.time, since)
    if max(time, release) >= NEVER or not may_follow(plan, before, job):
        return False
    cdef Time change = setup_time(rules.shop, machine, before.state.family, rules.shop.family[job])
    cdef Time setup = 0 if change == rules.forbidden else change
    cdef Timing timing = place_job(
        rules, plan.profiles, job, machine, max(free, release) if rules.setup_needs_job else free,
        before.state.closes, release, setup, time,
    )
    if timing.end >= NEVER:
        return False
    placed.state = before.state
    charge_timed(rules, &placed.state, machine, job, change, time, timing)
    placed.setup_start, placed.start, placed.setup = timing.setup_start, timing.start, setup
    placed.job, placed.machine = job, machine
    return True


cdef inline void hold(JobList plan, const Placed* placed) noexcept nogil:
    hold_job(
        &plan.rules, plan.profiles, placed.job, placed.machine, placed.setup,
        Timing(placed.setup_start, placed.start, placed.state.time, 0),
    )


cdef inline double area_of(
    const Rules* rules, const double* scarcity, int32_t job, int32_t machine
) noexcept nogil:
    """The job's processing time there, times the worth of what it holds meanwhile."""
    cdef const Demand* demand
    cdef double worth = 0
    cdef int32_t i
    for i in range(rules.waiting.first_demand[job], rules.waiting.first_demand[job + 1]):
        demand = rules.waiting.demands + i
        if demand.during != DURING_SETUP:
            worth += scarcity[demand.resource] * demand_on(demand, machine)
    return worth * job_time(rules.shop, job, machine)


cdef inline const Placed* last_in(JobList plan, int32_t machine) noexcept nogil:
    """The machine's last job in the window, or else the one before."""
    cdef const Row* row = plan.rows + machine
    return plan.placed + (row.jobs[row.size - 1] if row.size else row.head)


cdef inline int32_t position_at(JobList plan, double time) noexcept nogil:
    """The first position in the window at which a job starts after this time."""
    cdef int32_t half, at = plan.low, count = plan.high - plan.low + 1
    cdef Time moment = <Time> min(max(time, -1.0), <double> NEVER)
    while count > 1:
        half = count >> 1
        at += half if plan.prefixes[at + half].start <= moment else 0
        count -= half
    return at


cdef inline int32_t slot_at(JobList plan, int32_t machine, double time) noexcept nogil:
    """How many of the machine's jobs in the window have started by this time."""
    cdef const Row* row = plan.rows + machine
    cdef int32_t half, at = 0, count = row.size + 1
    cdef Time moment = <Time> min(max(time, -1.0), <double> NEVER)
    while count > 1:
        half = count >> 1
        at += half if plan.placed[row.jobs[at + half - 1]].start <= moment else 0
        count -= half
    return at


cdef inline bint is_better(const Score* one, const Score* other) noexcept nogil:
    if one.violation != other.violation:
        return one.violation < other.violation
    if one.value != other.value:
        return one.value < other.value
    if one.moved != other.moved:
        return one.moved < other.moved
    return one.setup < other.setup or one.setup == other.setup and one.makespan < other.makespan
