"""Prices every arc of the arc LP, and turns any duals into a bound.

Let a tick on machine k be worth `rate[k]`, and leaving job i there cost `toll[k, i]`, which
entering i pays back. Along a sequence the tolls sum to at most the start's, so each job's cheapest
entry, summed and less the starts' tolls, is at most the priced sum of the loads.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from upms._core.model.instance cimport Instance, Shop, job_time, round_bound, setup_time
from upms._core.support.stop_check cimport StopCheck, must_stop


def cheapest_entries(
    Instance instance not None, const int32_t[::1] machines, const int32_t[::1] copies,
    const double[::1] rate, const double[:, ::1] toll, int64_t limit, StopCheck stop not None,
):
    """(bound, cost, before, ticks) over arcs of at most `limit` ticks, or None if stopped.

    The arrays are by kind of machine and job. Rates and tolls must not be negative. The start is
    job number `jobs`, and without setups it is every job's predecessor, free of tolls.
    """
    cdef const Shop* shop = &instance.shop
    cdef int32_t kind, job, before, machine, n = shop.jobs, kinds = machines.shape[0]
    if not (
        copies.shape[0] == rate.shape[0] == toll.shape[0] == kinds and toll.shape[1] == n + 1
    ):
        raise ValueError("the duals are for another problem")
    costs = np.full((kinds, n), INFINITY)
    befores, lengths = np.zeros((kinds, n), dtype=np.int32), np.zeros((kinds, n), dtype=np.int64)
    cdef double[:, ::1] cost = costs
    cdef int32_t[:, ::1] best = befores
    cdef int64_t[:, ::1] length = lengths
    cdef int64_t ticks, spent
    cdef double entry, rates = 0, starts = 0, tolls = 0
    with nogil:
        for kind in range(kinds):
            machine = machines[kind]
            rates += rate[kind] * copies[kind]
            starts += toll[kind, n] * copies[kind]
            for before in range(0 if shop.has_setups else n, n + 1):
                spent = job_time(shop, before, machine) if before < n else 0
                tolls += toll[kind, before] * copies[kind]
                for job in range(n if spent <= limit else 0):
                    ticks = job_time(shop, job, machine) + setup_time(
                        shop, machine, shop.family[before] if before < n else shop.edge,
                        shop.family[job],
                    )
                    entry = rate[kind] * ticks + toll[kind, before] - toll[kind, job]
                    if entry < cost[kind, job] and job != before and spent + ticks <= limit:
                        cost[kind, job], best[kind, job], length[kind, job] = entry, before, ticks
                if must_stop(stop, 4 * n):
                    break
    if stop.stopped or not rates > 0:
        return None
    least = costs.min(axis=0)
    bound = limit + 1
    if least.max() < INFINITY:
        size = np.abs(least).sum() + starts + 2 * tolls
        bound = min(bound, round_bound(shop, (least.sum() - starts) / rates, size / rates))
    return bound, costs, befores, lengths
