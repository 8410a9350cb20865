"""Greedy plans: jobs in a given order, each at the end of the machine that suits it best."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from upms._core.model.plan cimport Plan, append_job
from upms._core.model.ticks cimport CostEvaluator, MachineState, Rules, append_to, first_state
from upms._core.support.arena cimport Arena

cdef enum:
    # Beyond this many trials in all, each job sees only some of the machines.
    MOST_TRIALS = 20_000_000


def dispatch(
    CostEvaluator costs not None, Plan plan not None, const int32_t[::1] jobs, double load_price
):
    """Appends `jobs`, which the plan must lack. A tick of work costs `load_price` of delay."""
    cdef const Rules* rules = &costs.rules
    cdef Arena arena = Arena()
    cdef int32_t m = plan.machines, machine = 0, at, tried, chosen, job
    cdef int32_t enough = <int32_t> min(m, max(MOST_TRIALS // max(jobs.shape[0], 1), 8))
    cdef MachineState* states = <MachineState*> arena.take(m, sizeof(MachineState))
    cdef MachineState state
    cdef double cost, least
    cdef int64_t i
    with nogil:
        for machine in range(m):
            states[machine] = first_state(rules, machine)
            for at in range(plan.lanes[machine].size):
                append_to(rules, states + machine, machine, plan.lanes[machine].slots[at].job)
        for i in range(jobs.shape[0]):
            job, least, chosen, tried = jobs[i], INFINITY, -1, 0
            while tried < enough or chosen < 0 and tried < m:
                machine = machine + 1 if machine + 1 < m else 0
                tried += 1
                state = states[machine]
                if append_to(rules, &state, machine, job):
                    cost = state.time + load_price * (state.load - states[machine].load)
                    if cost < least:
                        least, chosen = cost, machine
            if chosen < 0:
                continue
            append_to(rules, states + chosen, chosen, job)
            append_job(plan.shop, plan.lanes + chosen, chosen, job)
