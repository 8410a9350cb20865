from libc.stdint cimport int32_t, int64_t

from upms._core.model.instance cimport NEVER, Instance, Shop, job_time, setup_time
from upms._core.support.arena cimport Arena

ctypedef int64_t Time
ctypedef Shop Tables


cdef inline int32_t family_of(const Shop* shop, int32_t job) noexcept nogil:
    return shop.family[job]


cdef inline Time excess(Time moment, Time mark) noexcept nogil:
    return moment - mark


include "step.pxi"


cdef class CostEvaluator:
    cdef Rules rules
    cdef Arena arena
    cdef readonly Instance instance
    cdef readonly double unit, offset, noise
    cdef readonly bint whole

    cdef int choose_unit(self) except -1
