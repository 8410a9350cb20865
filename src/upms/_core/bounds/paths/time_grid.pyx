"""A machine's side of the problem, relaxed to whole steps of its open time and to whole costs.

No schedule costs less in the problem than here, where every job can pause. A job may stay off
every grid for its cap: the least that it costs if it is left out, ends after the last step, or is
too short to take a step.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, floor
from libc.stdint cimport int64_t

from upms._core.bounds.least_cost cimport cost_at, least_setup
from upms._core.model.instance cimport NEVER, Shop, job_time, setup_time
from upms._core.model.ticks cimport (
    CostEvaluator, MachineState, Rules, advance, change_cost, first_state, work_for
)
from upms._core.support.stop_check cimport StopCheck, must_stop


def families_of(CostEvaluator costs not None):
    """By job. Where order does not matter, all are of one family."""
    cdef const Shop* shop = costs.rules.shop
    if shop.has_setups or costs.rules.has_change_costs:
        return np.array(<int32_t[:shop.jobs]> shop.family)
    return np.zeros(shop.jobs, dtype=np.int32)


@cython.final
cdef class TimeGrid:
    """Steps of `grain` ticks up to `horizon`, and costs times `scale`. `order` lists the jobs,
    with each family's together. Lengths gain `rounding` ticks before they are rounded down: above
    0, the grid is an estimate and no relaxation. It is unfinished if `stop` has stopped."""

    def __init__(
        self, CostEvaluator costs not None, int32_t machine, const int32_t[::1] order,
        int64_t horizon, int64_t grain, int64_t rounding, double scale, StopCheck stop not None,
    ):
        cdef const Rules* rules = &costs.rules
        cdef Grid* grid = &self.grid
        cdef const int32_t[::1] family = families_of(costs)
        cdef const int64_t[::1] clock = clock_by_step(costs, machine, horizon, grain)
        cdef int32_t i, job, step, n = rules.shop.jobs
        cdef int64_t time, setup
        cdef double cost
        cdef MachineState state
        if order.shape[0] != n:
            raise ValueError("the order is for another problem")
        self.arena, self.jobs, self.caps = Arena(), n, np.floor(scale * costs.jobs["skip"])
        cdef double[::1] cap = self.caps
        # The grid's families, and those of the jobs that are too short for it.
        families, passed = [], set()
        grid.steps = clock.shape[0] - 2
        grid.job = <int32_t*> self.arena.take(4 * n + 1, sizeof(int32_t))
        grid.length, grid.first = grid.job + n, grid.job + 2 * n
        grid.family_start = grid.job + 3 * n
        for i in range(n):
            job, state = order[i], first_state(rules, machine)
            time, setup = job_time(rules.shop, job, machine), least_setup(rules.shop, machine, job)
            if time == NEVER or not advance(rules, &state, machine, job, setup, time):
                continue
            if time + rounding < grain:
                passed.add(family[job])
                cost = cost_at(rules, machine, job, state.time)
            else:
                cost = cost_at(rules, machine, job, max(state.time, clock[grid.steps + 1]))
                cost += setup_rate(rules, machine) * setup
                if grid.jobs == 0 or family[grid.job[grid.jobs - 1]] != family[job]:
                    grid.family_start[len(families)] = grid.jobs
                    families.append(family[job])
                step = last_step_by(clock, rules.jobs[job].release)
                setup *= rules.setup_needs_job
                grid.job[grid.jobs] = job
                grid.length[grid.jobs] = min((time + rounding) // grain, grid.steps + 1)
                grid.first[grid.jobs] = min(step + setup // grain, grid.steps + 1)
                grid.jobs += 1
            cap[job] = min(cap[job], floor(scale * cost))
        grid.families = len(families)
        grid.family_start[grid.families] = grid.jobs
        grid.cost = <double*> self.arena.take(grid.steps + 1, grid.jobs * sizeof(double))
        with nogil:
            fill_costs(grid, rules, machine, &clock[0], scale, stop)
        ticks, prices = least_changes(costs, machine, families, passed, stop)
        steps = np.minimum((ticks + rounding) // grain, grid.steps + 1).astype(np.int32)
        fill_setups(self, steps, np.floor(scale * prices))


cdef inline double setup_rate(const Rules* rules, int32_t machine) noexcept nogil:
    return rules.setup_factor + (0 if rules.running == NULL else rules.running[machine])


cdef clock_by_step(CostEvaluator costs, int32_t machine, int64_t horizon, int64_t grain):
    """The earliest moment at which the machine has worked each number of steps, until one is past
    the horizon."""
    cdef MachineState state = first_state(&costs.rules, machine)
    cdef Py_ssize_t step = 0
    # Rounded ticks let work overrun each closing a little, so the first step makes up for that.
    cdef int64_t head_start = 0 if costs.rules.shop.exact else grain >> 8
    clocks = np.empty((horizon + head_start) // grain + 2, dtype=np.int64)
    cdef int64_t[::1] clock = clocks
    clock[0] = state.time
    while step == 0 or state.time <= horizon:
        work_for(&costs.rules, &state, machine, grain - (0 if step else head_start))
        step += 1
        clock[step] = state.time
    return clocks[:step + 1]


cdef int32_t last_step_by(const int64_t[::1] clock, int64_t moment) noexcept:
    cdef int32_t low = 0, high = clock.shape[0], middle
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if clock[middle] <= moment else (low, middle)
    return low


cdef int fill_costs(
    Grid* grid, const Rules* rules, int32_t machine, const int64_t* clock, double scale,
    StopCheck stop,
) except -1 nogil:
    cdef int32_t step, job, end
    cdef double* cost = grid.cost
    for step in range(grid.steps + 1):
        for job in range(grid.jobs):
            end = end_step(grid, job, step)
            cost[job] = INFINITY
            if end <= grid.steps:
                cost[job] = floor(scale * cost_at(rules, machine, grid.job[job], clock[end]))
        cost += grid.jobs
        if must_stop(stop, 8 * grid.jobs):
            break
    return 0


cdef least_changes(CostEvaluator costs, int32_t machine, families, passed, StopCheck stop):
    """The least ticks and the least cost from `families` and the start to `families`, directly or
    by way of those that are `passed`."""
    cdef const Rules* rules = &costs.rules
    cdef int32_t[::1] stops = np.array(
        [*families, rules.edge, *sorted(passed.difference(families))], dtype=np.int32
    )
    cdef Py_ssize_t a, b, by, count = stops.shape[0], start = len(families)
    cdef double rate = setup_rate(rules, machine)
    ticks, prices = np.full((count, count), NEVER), np.full((count, count), INFINITY)
    cdef int64_t[:, ::1] setup = ticks
    cdef double[:, ::1] cost = prices
    for a in range(count):
        for b in range(count):
            if b != start and setup_time(rules.shop, machine, stops[a], stops[b]) < rules.forbidden:
                setup[a, b] = setup_time(rules.shop, machine, stops[a], stops[b])
                cost[a, b] = rate * setup[a, b] + change_cost(rules, machine, stops[a], stops[b])
    for by in range(count):
        if stops[by] in passed and not must_stop(stop, 2 * count * count):
            with nogil:
                for a in range(count):
                    for b in range(count):
                        setup[a, b] = min(setup[a, b], setup[a, by] + setup[by, b])
                        cost[a, b] = min(cost[a, b], cost[a, by] + cost[by, b])
    return ticks[:start + 1, :start], prices[:start + 1, :start]


cdef int fill_setups(TimeGrid self, const int32_t[:, :] steps, const double[:, :] costs) except -1:
    cdef Grid* grid = &self.grid
    cdef Py_ssize_t before, after, cell, count = grid.families
    grid.setup = <int32_t*> self.arena.take(count + 1, count * sizeof(int32_t))
    grid.setup_cost = <double*> self.arena.take(count + 1, count * sizeof(double))
    for before in range(count + 1):
        for after in range(count):
            cell = before * count + after
            grid.setup[cell], grid.setup_cost[cell] = steps[before, after], costs[before, after]
            if before == after and is_single(grid, after):
                grid.setup[cell] = grid.steps + 1
            if grid.setup[cell] <= grid.steps:
                grid.longest_setup = max(grid.longest_setup, grid.setup[cell])
    return 0
