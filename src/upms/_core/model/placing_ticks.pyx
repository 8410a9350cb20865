"""Times for jobs that wait, in ticks, and what a plan with such times costs."""

from libc.stdint cimport int32_t, int64_t

from upms._core.model.instance cimport NEVER, job_time, setup_time
from upms._core.model.ticks cimport (
    DURING_PROCESSING, DURING_SETUP, CostEvaluator, Demand, Link, MachineState, Rules, Tables, Time,
    Timing, Waiting, charge_timed, demand_on, end_of, family_of, first_state, overruns, setup_end,
    time_job, total_value
)
from upms._core.support.arena cimport Arena

include "profiles.pxi"
include "placing.pxi"


def judge_timed(CostEvaluator costs not None, flat):
    """`CostEvaluator.judge` for a `TimedFlat`."""
    return rank_timed(costs, flat)[:2]


def rank_timed(CostEvaluator costs not None, flat):
    """Its violation, value, moved jobs, setup and makespan."""
    cdef const Rules* rules = &costs.rules
    cdef const int32_t[::1] order = flat[0], offsets = flat[1]
    cdef const int64_t[:, :] times = flat.times
    cdef unsigned char[::1] runs = bytearray(rules.shop.jobs)
    cdef Time setup, time, setups = 0, makespan = 0, lateness = -NEVER
    cdef double violation = 0, cost = 0
    cdef int32_t machine, at, job, moved = 0
    cdef MachineState state
    cdef Timing timing
    for machine in range(rules.machines):
        state = first_state(rules, machine)
        for at in range(offsets[machine], offsets[machine + 1]):
            job = order[at]
            runs[job], time = True, job_time(rules.shop, job, machine)
            setup = setup_time(rules.shop, machine, state.family, family_of(rules.shop, job))
            timing = time_job(
                rules, machine, times[0, job], 0, times[1, job],
                0 if setup == rules.forbidden else setup, time, rules.jobs + job,
            )
            charge_timed(rules, &state, machine, job, setup, time, timing)
        violation, cost = violation + state.violation, cost + state.cost
        moved, setups = moved + state.moved, setups + state.setup
        makespan, lateness = max(makespan, end_of(rules, &state)), max(lateness, state.lateness)
    for job in range(rules.shop.jobs):
        if not runs[job] and rules.jobs[job].skip < INFINITY:
            cost += rules.jobs[job].skip
        elif not runs[job]:
            violation += rules.shop.horizon
    return violation, total_value(rules, cost, makespan, lateness), moved, setups, makespan
