from libc.stdint cimport int32_t, int64_t

from upms._core.model.instance cimport NEVER, Instance, Shop, job_time, setup_time
from upms._core.model.plan cimport Plan
from upms._core.support.arena cimport Arena

ctypedef int64_t Time
ctypedef Shop Tables


cdef inline int32_t family_of(const Shop* shop, int32_t job) noexcept nogil:
    return shop.family[job]


cdef inline Time excess(Time moment, Time mark) noexcept nogil:
    return moment - mark


cdef inline bint overruns(const Shop* shop, Time moment, Time mark) noexcept nogil:
    """Rounded ticks overlook all that reals.pxd takes for noise."""
    return moment > mark and (
        shop.exact or moment - mark > 2e-13 * (moment + shop.origin * shop.ticks_per_unit)
    )


include "step.pxi"


cdef struct Totals:
    double violation, value
    Time setup, makespan
    int32_t moved


cdef class CostEvaluator:
    cdef Rules rules
    cdef Arena arena
    cdef readonly Instance instance
    cdef readonly double unit, offset, noise
    cdef readonly bint whole

    # The scaled tables that `rules.change_costs` points to.
    cdef list change_costs

    cdef int choose_unit(self) except -1
    cdef int scale_change_costs(self, double step) except -1
    cdef Totals add_up(self, Plan plan) except *
