from libc.stdint cimport int32_t, int64_t

from upms._core.model.instance cimport Shop


# A machine that can run a job, with the job's time there, plain and priced.
cdef struct Option:
    int64_t time
    float cost
    int32_t machine


cdef int64_t price_machines(const Shop* shop, double* price) except -1
cdef void rank_options(
    const Shop* shop, const double* price, int32_t width, Option* options, int32_t* choices
) noexcept nogil
