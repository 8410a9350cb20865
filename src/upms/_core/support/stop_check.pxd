from libc.stdint cimport int64_t


cdef class StopCheck:
    cdef object going
    cdef readonly int64_t work
    cdef int64_t next_check, most_work
    cdef readonly bint stopped

    cdef int check(self) except -1 nogil


cdef inline int must_stop(StopCheck stop, int64_t work) except -1 nogil:
    """Counts work, in units of about a nanosecond."""
    stop.work += work
    return stop.check() if stop.work >= stop.next_check else 0
