from libc.stdint cimport int32_t, int64_t

from upms._core.model.instance cimport Shop
from upms._core.model.plan cimport Lane


cdef bint undo_setup(
    const Shop* shop, Lane* lane, int32_t machine, int32_t cut, int64_t ceiling
) noexcept nogil
cdef void repair(
    const Shop* shop, Lane* lane, int32_t machine, int64_t least, int64_t tolerated
) noexcept nogil
