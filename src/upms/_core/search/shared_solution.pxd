from cpython.pythread cimport PyThread_type_lock
from libc.stdint cimport int32_t, int64_t, uint8_t

from upms._core.model.plan cimport Lane, Plan
from upms._core.search.overload_penalty cimport OverloadSearch
from upms._core.support.arena cimport Arena

cdef extern from *:
    """
    #ifdef _MSC_VER
    #define upms_read_hint(hint) (*(volatile int*) (hint))
    #define upms_write_hint(hint, value) ((void) (*(volatile int*) (hint) = (value)))
    #else
    #define upms_read_hint(hint) __atomic_load_n(hint, __ATOMIC_RELAXED)
    #define upms_write_hint(hint, value) __atomic_store_n(hint, value, __ATOMIC_RELAXED)
    #endif
    """
    # Read without the lock, as a hint that there may be news. A stale value does no harm.
    int read_hint "upms_read_hint"(int* hint) noexcept nogil
    void write_hint "upms_write_hint"(int* hint, int value) noexcept nogil


cdef class SharedSolution:
    cdef Plan plan
    cdef Arena arena
    cdef PyThread_type_lock lock
    cdef int* latest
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
    return read_hint(shared.latest) != hint_of(seen)
