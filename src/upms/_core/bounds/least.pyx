"""What each job and family needs at the least, and how long machines are open, for the bounds."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from upms._core.bounds.alone cimport Alone, is_in_time, run_alone
from upms._core.model.instance cimport NEVER, Shop, least_entry, setup_time
from upms._core.model.ticks cimport (
    CostEvaluator, MachineState, Rules, change_cost, first_state, job_cost, open_between, work_for
)

cdef enum:
    MOST_TRIALS = 20_000_000


def least_times(CostEvaluator costs not None):
    """By job: its least processing, the same with its setup, and its earliest end.

    Only machines count on which it can keep every rule, so all three may be NEVER.
    """
    cdef const Rules* rules = &costs.rules
    cdef const Shop* shop = rules.shop
    times = np.full((3, shop.jobs), NEVER, dtype=np.int64)
    cdef int64_t[:, ::1] least = times
    cdef int32_t job, machine
    cdef Alone alone
    if shop.time == NULL and <int64_t> shop.jobs * shop.machines > MOST_TRIALS:
        return least_times_in_short(costs)
    with nogil:
        for job in range(shop.jobs):
            for machine in range(shop.machines):
                alone = run_alone(rules, job, machine, least[2, job])
                if is_in_time(rules, job, alone):
                    least[0, job] = min(least[0, job], alone.time)
                    least[1, job] = min(least[1, job], alone.work)
                    least[2, job] = min(least[2, job], alone.end)
    return times


cdef object least_times_in_short(CostEvaluator costs):
    """From the fastest machine alone, as if it were always open."""
    cdef const Shop* shop = costs.rules.shop
    times = np.empty((3, shop.jobs), dtype=np.int64)
    cdef int64_t[:, ::1] least = times
    cdef int32_t job, machine, fastest = 0
    cdef Alone alone
    for machine in range(shop.machines):
        fastest = machine if shop.pace[machine] < shop.pace[fastest] else fastest
    for job in range(shop.jobs):
        alone = run_alone(&costs.rules, job, fastest)
        least[0, job], least[1, job] = alone.time, alone.work if shop.tables == 1 else alone.time
    jobs = costs.jobs
    times[2] = np.maximum(jobs["release"], costs.ready.min()) + times[0]
    times[:, (times[2] > jobs["deadline"]) | (times[1] == NEVER)] = NEVER
    return times


def alone_on_each(CostEvaluator costs not None, int32_t job):
    """The three rows of `least_times` for one job, by machine and whatever its deadline."""
    times = np.empty((3, costs.rules.machines), dtype=np.int64)
    cdef int64_t[:, ::1] row = times
    cdef int32_t machine
    cdef Alone alone
    for machine in range(costs.rules.machines):
        alone = run_alone(&costs.rules, job, machine)
        row[0, machine], row[1, machine], row[2, machine] = alone.time, alone.work, alone.end
    return times


def options(CostEvaluator costs not None):
    """By job and machine: its processing, its least work and its least cost, but for changes.

    All are infinite where it cannot keep every rule. The cost of its end counts only for a job
    that may be left out.
    """
    cdef const Rules* rules = &costs.rules
    tables = np.full((3, rules.shop.jobs, rules.machines), INFINITY)
    cdef double[:, :, ::1] table = tables
    cdef int32_t job, machine
    cdef double cost
    cdef Alone alone
    with nogil:
        for job in range(rules.shop.jobs):
            for machine in range(rules.machines):
                alone = run_alone(rules, job, machine)
                if not is_in_time(rules, job, alone):
                    continue
                cost = rules.move_cost * (0 <= rules.jobs[job].home != machine)
                if rules.running != NULL:
                    cost += rules.running[machine] * alone.time
                if rules.jobs[job].skip < INFINITY:
                    cost += job_cost(rules.jobs + job, alone.end)
                table[0, job, machine], table[1, job, machine] = alone.time, alone.work
                table[2, job, machine] = cost
    return tables


def open_until(CostEvaluator costs not None, const int64_t[::1] moments):
    """By moment and machine: how long it has been ready and open."""
    times = np.empty((moments.shape[0], costs.rules.machines))
    cdef double[:, ::1] time = times
    cdef int32_t i, machine
    with nogil:
        for i in range(moments.shape[0]):
            for machine in range(costs.rules.machines):
                time[i, machine] = open_between(
                    &costs.rules, machine, costs.rules.ready[machine], moments[i]
                )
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
    """The setup time that the jobs which must run need together."""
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
    return int(sum_of_changes(costs, table if shop.grouped else table[[0, 0, 2]]))


def least_change_cost(CostEvaluator costs not None):
    """What the same changes add to the measure `cost`, by their time and beyond it."""
    cdef const Rules* rules = &costs.rules
    cdef const Shop* shop = rules.shop
    if not (rules.has_change_costs or shop.has_setups and rules.running != NULL):
        return 0.0
    cdef bint is_shared = shop.tables == 1 and not (
        rules.change_costs.stride or rules.change_costs.first_stride
    )
    table = np.full((3, shop.edge), INFINITY)
    cdef double[:, ::1] least = table
    cdef const double[::1] rates = np.resize(costs.running, rules.machines)
    cdef int32_t machine, before, after
    cdef double cost
    cdef int64_t setup
    if is_shared:
        rates = np.min(rates, keepdims=True)
    if <double> rates.shape[0] * shop.edge * shop.edge > 2.5 * MOST_TRIALS:
        return 0.0
    with nogil:
        for machine in range(rates.shape[0]):
            for before in range(shop.edge + 1):
                for after in range(shop.edge):
                    setup = setup_time(shop, machine, before, after)
                    if setup == shop.forbidden:
                        continue
                    cost = rates[machine] * setup + change_cost(rules, machine, before, after)
                    if before == shop.edge:
                        least[2, after] = min(least[2, after], cost)
                    elif shop.family_size[before] > (before == after):
                        least[0, after] = min(least[0, after], cost)
                        if before != after:
                            least[1, after] = min(least[1, after], cost)
    # Any finite cost is right for a change that cannot happen.
    highest = table.max(initial=0, where=table < INFINITY)
    table = np.minimum(table, highest)
    return max(float(sum_of_changes(costs, table)) - highest * shop.jobs * 1e-14, 0)


cdef object sum_of_changes(CostEvaluator costs, least):
    """Each family is entered once, each further job has its least change, and a machine's first
    job pays its first setup in place of either.

    `least` has a row for the least after any job, after another family, and when running first.
    """
    cdef const Shop* shop = costs.rules.shop
    families = np.asarray(<int32_t[:shop.jobs]> shop.family)[costs.jobs["skip"] == INFINITY]
    sizes = np.bincount(families, minlength=shop.edge)
    within, entry, first = least[:, sizes > 0]
    further = np.repeat(np.arange(len(within)), sizes[sizes > 0] - 1)
    savings = np.maximum(np.append(entry - first, (within - first)[further]), 0)
    return entry.sum() + within[further].sum() - np.sort(savings)[-shop.machines:].sum()
