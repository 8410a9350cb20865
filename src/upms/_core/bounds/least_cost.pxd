"""What a job costs and takes at the least on a machine, whatever runs before it."""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t

from upms._core.model.instance cimport NEVER, Shop, job_time, least_entry, setup_time
from upms._core.model.ticks cimport Job, Rules, job_cost


cdef inline int64_t least_setup(const Shop* shop, int32_t machine, int32_t job) noexcept nogil:
    cdef int32_t family = shop.family[job]
    return min(setup_time(shop, machine, shop.edge, family), least_entry(shop, machine, family))


cdef inline double cost_at(
    const Rules* rules, int32_t machine, int32_t job, int64_t end
) noexcept nogil:
    """All that the job costs but for its setup. It never falls as `end` grows."""
    cdef const Job* terms = rules.jobs + job
    cdef double cost = job_cost(terms, end)
    if end > terms.deadline or end >= NEVER:
        return INFINITY
    if rules.running != NULL:
        cost += rules.running[machine] * job_time(rules.shop, job, machine)
    return cost + rules.move_cost * (0 <= terms.home != machine)


cdef inline double most_overrun(const Rules* rules, int64_t moment) noexcept nogil:
    """Rounded ticks let each setup and job run a little past a closing: by this much in all."""
    cdef const Shop* shop = rules.shop
    if shop.exact or not rules.has_breaks:
        return 0
    return 4e-13 * shop.jobs * (moment + fabs(shop.origin) * shop.ticks_per_unit)
