"""What a good plan tells of the prices, and of the bound that they can reach."""

import numpy as np

from libc.stdint cimport int32_t, int64_t

from upms._core.model.instance cimport job_time, least_entry
from upms._core.model.plan cimport Plan, Slot
from upms._core.model.ticks cimport (
    CostEvaluator, MachineState, Rules, advance, append_to, first_state, job_cost
)


def prices_of_plan(CostEvaluator costs not None, Plan plan not None):
    """By job: its cost in the plan, and about what its time costs the jobs after it."""
    cdef const Rules* rules = &costs.rules
    cdef int32_t machine, at, job
    cdef int64_t before, reach
    cdef double slope
    cdef MachineState state
    table = np.zeros((2, rules.shop.jobs))
    table[0] = costs.jobs["skip"]
    cdef double[:, ::1] price = table
    cdef int64_t[::1] end = np.zeros(rules.shop.jobs, dtype=np.int64)
    for machine in range(plan.machines):
        state = first_state(rules, machine)
        for at in range(plan.lanes[machine].size):
            job, before = plan.lanes[machine].slots[at].job, state.load
            price[0, job] = -state.cost
            append_to(rules, &state, machine, job)
            price[0, job] += state.cost
            price[1, job], end[job] = state.load - before, state.time
        slope, reach = 0, state.load // max(2 * plan.lanes[machine].size, 1) + 1
        for at in range(plan.lanes[machine].size - 1, -1, -1):
            job = plan.lanes[machine].slots[at].job
            price[1, job] *= slope
            slope += job_cost(rules.jobs + job, end[job] + reach) / (2 * reach)
            slope -= job_cost(rules.jobs + job, end[job] - reach) / (2 * reach)
    return table


def cost_unseen(CostEvaluator costs not None, Plan plan not None, int64_t grain, bint has_changes):
    """How much less the plan's jobs would cost with their times rounded down to the grain and,
    unless it `has_changes`, with the least setup that each can have."""
    cdef const Rules* rules = &costs.rules
    cdef int32_t machine, at
    cdef int64_t time, least
    cdef double cost = 0
    cdef MachineState real, ideal
    cdef Slot slot
    for machine in range(plan.machines):
        real = ideal = first_state(rules, machine)
        for at in range(plan.lanes[machine].size):
            slot = plan.lanes[machine].slots[at]
            time = job_time(rules.shop, slot.job, machine)
            least = slot.setup
            if not has_changes:
                least = min(least_entry(rules.shop, machine, slot.family), least)
            advance(rules, &real, machine, slot.job, slot.setup, time)
            advance(rules, &ideal, machine, slot.job, least - least % grain, time - time % grain)
        cost += real.cost - ideal.cost
    return cost
