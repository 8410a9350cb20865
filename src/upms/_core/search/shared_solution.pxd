from cpython.pythread cimport PyThread_type_lock
from libc.stdint cimport int32_t, int64_t, uint8_t

from upms._core.model.plan cimport Lane, Plan
from upms._core.search.overload_penalty cimport OverloadSearch
from upms._core.support.arena cimport Arena

cdef extern from *:
    # Read without the lock, as a hint that there may be latest. A stale value does no harm.
    ctypedef int Hint "volatile int"


cdef class SharedSolution:
    cdef Plan plan
    cdef Arena arena
    cdef PyThread_type_lock lock
    cdef Hint* latest
    # How many changes were posted, and the number of each machine's last one.
    cdef int64_t posts
    cdef int64_t* posted_at

    cdef void enter(self) noexcept nogil
    cdef int64_t fetch(
        self, OverloadSearch search, int64_t seen, uint8_t* taken
    ) except -1 nogil
    cdef int post(
        self, const Lane* lanes, const int32_t* machines, int32_t count, int64_t* seen
    ) except -1 nogil


cdef inline int hint_of(int64_t posts) noexcept nogil:
    return <int> (posts & 0xFFFFFF)


cdef inline bint has_changed(SharedSolution shared, int64_t seen) noexcept nogil:
    return shared.latest[0] != hint_of(seen)
