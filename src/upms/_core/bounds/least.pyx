"""What each job and family needs at the least, for the bounds."""

import numpy as np

from libc.stdint cimport int32_t, int64_t

from upms._core.model.instance cimport NEVER, Shop, job_time, least_entry, setup_time
from upms._core.model.ticks cimport CostEvaluator, MachineState, advance, first_state, work_for

cdef enum:
    MOST_TRIALS = 20_000_000


def least_times(CostEvaluator costs not None):
    """By job: its least processing, the same with its setup, and its earliest end."""
    cdef const Shop* shop = costs.rules.shop
    times = np.full((3, shop.jobs), NEVER, dtype=np.int64)
    cdef int64_t[:, ::1] least = times
    cdef int32_t job, machine, first = 0, last = shop.machines
    cdef int64_t time, setup
    cdef MachineState state
    cdef bint in_short = shop.time == NULL and <int64_t> shop.jobs * last > MOST_TRIALS
    if in_short:
        for machine in range(shop.machines):
            first = machine if shop.pace[machine] < shop.pace[first] else first
        last = first + 1
    with nogil:
        for job in range(shop.jobs):
            for machine in range(first, last):
                time = job_time(shop, job, machine)
                if time == NEVER:
                    continue
                setup = setup_time(shop, machine, shop.edge, shop.family[job])
                setup = min(setup, least_entry(shop, machine, shop.family[job]))
                setup *= not in_short or shop.tables == 1
                least[0, job] = min(least[0, job], time)
                least[1, job] = min(least[1, job], time + setup)
                state = first_state(&costs.rules, machine)
                if in_short or state.time + setup + time >= least[2, job]:
                    continue
                if advance(&costs.rules, &state, machine, job, setup, time):
                    least[2, job] = min(least[2, job], state.time)
    if in_short:
        times[2] = np.maximum(costs.jobs["release"], costs.ready.min()) + times[0]
    return times


def earliest_done(CostEvaluator costs not None, int64_t load):
    """When the first machine can have worked for `load` ticks."""
    cdef int32_t machine
    cdef int64_t earliest = NEVER
    cdef MachineState state
    for machine in range(costs.rules.shop.machines):
        state = first_state(&costs.rules, machine)
        work_for(&costs.rules, &state, machine, load)
        earliest = min(earliest, state.time)
    return earliest


def least_setup(CostEvaluator costs not None):
    """Each family is entered once, each further job has its least setup, and a machine's first
    job pays its first setup in place of either."""
    cdef const Shop* shop = costs.rules.shop
    if not shop.has_setups:
        return 0
    table = np.full((3, shop.edge), shop.horizon, dtype=np.int64)
    cdef int64_t[:, ::1] least = table
    cdef int32_t machine, before, after
    cdef int64_t setup
    with nogil:
        for machine in range(shop.tables):
            for after in range(shop.edge):
                least[0, after] = min(least[0, after], least_entry(shop, machine, after))
                least[2, after] = min(least[2, after], setup_time(shop, machine, shop.edge, after))
            for before in range(shop.edge if shop.grouped else 0):
                for after in range(shop.edge if shop.family_size[before] else 0):
                    setup = setup_time(shop, machine, before, after)
                    if before != after:
                        least[1, after] = min(least[1, after], setup)
    sizes = np.asarray(<int32_t[:shop.edge]> shop.family_size)
    within, entry, first = table[:, sizes > 0]
    entry = entry if shop.grouped else within
    further = np.repeat(np.arange(len(within)), sizes[sizes > 0] - 1)
    savings = np.maximum(np.append(entry - first, (within - first)[further]), 0)
    return int(entry.sum() + within[further].sum() - np.sort(savings)[-shop.machines:].sum())
