"""Greedy plans: jobs in a given order, each at the end of the machine that suits it best."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memmove

from upms._core.model.instance cimport NEVER, Shop, job_time
from upms._core.model.plan cimport Plan, append_job
from upms._core.model.ticks cimport (
    CostEvaluator, MachineState, Rules, append_to, first_state, job_cost
)
from upms._core.support.arena cimport Arena

cdef enum:
    # Beyond this many trials in all, each job sees only some of the machines.
    MOST_TRIALS = 2_000_000
    # What a tick of violation counts for.
    STRICTNESS = 10


cdef struct Waiting:
    int32_t job
    int64_t time


# A machine is chosen by when the job would end there, plus `load_price` for each tick of work, at
# the machine's price and with `setup_share` of the setup, plus `cost_price` for each unit of cost
# that is not for being late. Each job that is placed in its turn pulls up to `longest_run` of the
# next `window` jobs along: each time the one that wastes least, while that is less than it wasted.
cdef struct Choices:
    double load_price, setup_share, cost_price
    int32_t window, longest_run


def dispatch(
    CostEvaluator costs not None, Plan plan not None, const int32_t[::1] jobs,
    const double[::1] machine_prices=None, given=None,
):
    """Appends `jobs`, which the plan must lack. By default each goes where it ends first."""
    cdef Choices choices = Choices(0, 1, 0, 0, 0) if given is None else given
    cdef const double* prices = NULL
    if machine_prices is not None:
        prices = &machine_prices[0]
    cdef int32_t window = choices.window, longest_run = choices.longest_run
    cdef const Rules* rules = &costs.rules
    cdef Arena arena = Arena()
    cdef int32_t m = plan.machines, n = jobs.shape[0]
    cdef int32_t machine = 0, at, tried, chosen = -1, last, pulled, first = 0
    cdef int32_t enough = <int32_t> min(m, max(MOST_TRIALS // max(n, 1), 8))
    cdef MachineState* states = <MachineState*> arena.take(m, sizeof(MachineState))
    cdef Waiting* waiting = <Waiting*> arena.take(n, sizeof(Waiting))
    cdef Waiting next_job
    cdef double cost, least, wasted
    with nogil:
        for machine in range(m):
            states[machine] = first_state(rules, machine)
            for at in range(plan.lanes[machine].size):
                append_to(rules, states + machine, machine, plan.lanes[machine].slots[at].job)
        for at in range(n):
            waiting[at] = Waiting(jobs[at], least_time(rules.shop, jobs[at]) if window else 0)
        while first < n:
            least, last, chosen, tried = INFINITY, chosen, -1, 0
            if last >= 0 and enough < m:
                least = price(rules, prices, &choices, states + last, last, waiting[first].job)
                chosen = last if least < INFINITY else -1
            while tried < enough or chosen < 0 and tried < m:
                machine = machine + 1 if machine + 1 < m else 0
                tried += 1
                cost = price(rules, prices, &choices, states + machine, machine, waiting[first].job)
                if cost < least:
                    least, chosen = cost, machine
            first += chosen < 0
            if chosen < 0:
                continue
            wasted = waste(rules, states + chosen, chosen, waiting + first)
            for pulled in range(longest_run + 1):
                append_to(rules, states + chosen, chosen, waiting[first].job)
                append_job(plan.shop, plan.lanes + chosen, chosen, waiting[first].job)
                first += 1
                least, tried = wasted, -1
                for at in range(first, min(first + window, n) if pulled < longest_run else 0):
                    cost = waste(rules, states + chosen, chosen, waiting + at)
                    if cost < least:
                        least, tried = cost, at
                        if cost <= 0:
                            break
                if tried < 0:
                    break
                next_job = waiting[tried]
                memmove(waiting + first + 1, waiting + first, (tried - first) * sizeof(Waiting))
                waiting[first] = next_job


cdef inline double price(
    const Rules* rules, const double* prices, const Choices* choices, const MachineState* before,
    int32_t machine, int32_t job,
) noexcept nogil:
    cdef MachineState state = before[0]
    if not append_to(rules, &state, machine, job):
        return INFINITY
    cdef double spared = (1 - choices.setup_share) * (state.setup - before.setup)
    cdef double cost = state.cost - before.cost
    if rules.has_costs:
        cost -= job_cost(rules.jobs + job, state.time)
        cost -= spared * (rules.setup_factor + (rules.running[machine] if rules.running else 0))
    cdef double load_price = choices.load_price * (prices[machine] if prices else 1)
    return (
        state.time + load_price * (state.load - before.load - spared)
        + choices.cost_price * cost + STRICTNESS * (state.violation - before.violation)
    )


cdef inline int64_t least_time(const Shop* shop, int32_t job) noexcept nogil:
    """On unrelated machines; otherwise -1, since every machine is as good for its speed."""
    cdef int32_t machine
    cdef int64_t least = NEVER
    for machine in range(0 if shop.time == NULL else shop.machines):
        least = min(least, job_time(shop, job, machine))
    return -1 if shop.time == NULL else least


cdef inline double waste(
    const Rules* rules, const MachineState* before, int32_t machine, const Waiting* job
) noexcept nogil:
    cdef MachineState state = before[0]
    if not append_to(rules, &state, machine, job.job):
        return INFINITY
    cdef int64_t needed = job.time if job.time >= 0 else job_time(rules.shop, job.job, machine)
    return state.time - before.time - needed + STRICTNESS * (state.violation - before.violation)
