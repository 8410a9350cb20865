from libc.stdint cimport int64_t


cdef class Watch:
    cdef object going
    cdef readonly int64_t work
    cdef int64_t next_look
    cdef readonly bint stopped

    cdef int look(self) except -1 nogil


cdef inline int spend(Watch watch, int64_t work) except -1 nogil:
    """Counts work, in units of about a nanosecond, and says whether to go on."""
    watch.work += work
    return watch.look() if watch.work >= watch.next_look else 1
