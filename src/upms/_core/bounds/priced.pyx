"""The simple bounds, which take one pass over the problem.

For any prices of the machines, the makespan is at least the priced mean of the loads. Each job adds
at least its cheapest priced time and setup to that, and each family one changeover.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from upms._core.model.instance cimport NEVER, job_time, least_entry, round_bound, setup_time


cdef int64_t priced_bound(const Shop* shop, const double* price) except -1:
    cdef int32_t job, machine, family, columns = shop.machines
    cdef int64_t time, saving
    cdef double least, total = 0, refund = 0, prices = 0, cheapest = INFINITY
    for machine in range(shop.machines):
        prices += price[machine]
        cheapest = min(cheapest, price[machine])
    if shop.time != NULL:
        for job in range(shop.jobs):
            least = INFINITY
            for machine in range(shop.machines):
                time = job_time(shop, job, machine)
                if time < NEVER:
                    time += least_entry(shop, machine, shop.family[job])
                    least = min(least, price[machine] * time)
            total += least
    else:
        for job in range(shop.jobs):
            total += shop.work[job] * shop.pace[0] * price[0]
        for family in range(shop.edge if shop.has_setups else 0):
            least = cheapest * least_entry(shop, 0, family) if shop.tables == 1 else INFINITY
            for machine in range(columns if shop.tables > 1 else 0):
                least = min(least, price[machine] * least_entry(shop, machine, family))
            total += least * shop.family_size[family]
    if shop.grouped and shop.has_setups:
        least, refund = changeovers(shop, price)
        total += least
    # A machine's first job pays its first setup in place of the entry counted above.
    saving = 0
    for machine in range(shop.machines if shop.has_setups else 0):
        if machine < shop.tables:
            saving = 0
            for family in range(shop.edge):
                if shop.family_size[family]:
                    time = setup_time(shop, machine, shop.edge, family)
                    saving = max(saving, least_entry(shop, machine, family) - time)
        refund += price[machine] * saving
    return round_bound(shop, (total - refund) / prices, (total + refund) / prices)


cdef int64_t longest_job(const Shop* shop) noexcept nogil:
    cdef int32_t job, machine, family, fastest = 0
    cdef int64_t least, setup, bound = 0
    cdef bint alike = shop.time == NULL and shop.tables == 1
    for machine in range(shop.machines if alike else 0):
        if shop.pace[machine] < shop.pace[fastest]:
            fastest = machine
    for job in range(shop.jobs):
        least, family = NEVER, shop.family[job]
        for machine in range(fastest, fastest + 1 if alike else shop.machines):
            setup = setup_time(shop, machine, shop.edge, family)
            setup = min(setup, least_entry(shop, machine, family))
            least = min(least, job_time(shop, job, machine) + setup)
            if least <= bound:
                break
        bound = max(bound, least)
    return bound


cdef (double, double) changeovers(const Shop* shop, const double* price) except *:
    """What entering each family once adds to its jobs' least setups, and the most that the
    machines' first jobs can save of it."""
    cdef int32_t family, before, table, machine
    cdef int64_t entry, least
    cdef double extra, first, total = 0
    savings, cheapest = np.zeros(shop.edge), np.full(shop.tables, INFINITY)
    cdef double[::1] saving = savings, table_price = cheapest
    for machine in range(shop.machines):
        table = machine if shop.tables > 1 else 0
        table_price[table] = min(table_price[table], price[machine])
    for family in range(shop.edge):
        extra = first = INFINITY
        for table in range(shop.tables if shop.family_size[family] > 1 else 0):
            least, entry = least_entry(shop, table, family), shop.horizon
            for before in range(shop.edge):
                if before != family and shop.family_size[before]:
                    entry = min(entry, setup_time(shop, table, before, family))
            extra = min(extra, table_price[table] * max(entry - least, 0))
            entry = setup_time(shop, table, shop.edge, family)
            first = min(first, table_price[table] * max(entry - least, 0))
        if extra < INFINITY:
            total += extra
            saving[family] = max(extra - first, 0)
    savings.sort()
    return total, savings[max(shop.edge - shop.machines, 0):].sum()
