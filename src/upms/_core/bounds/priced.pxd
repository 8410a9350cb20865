from libc.stdint cimport int64_t

from upms._core.model.instance cimport Shop


cdef int64_t priced_bound(const Shop* shop, const double* price) except -1
cdef int64_t longest_job(const Shop* shop) noexcept nogil
