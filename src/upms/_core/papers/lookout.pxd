# Lets loops without the GIL ask a Python function, every few milliseconds, whether to go on.

from cpython.ref cimport PyObject
from libc.stdint cimport int64_t

cdef enum:
    # In table look-ups.
    WORK_BETWEEN_LOOKS = 500000


# Whoever makes one keeps `going` alive.
cdef struct Lookout:
    PyObject* going
    int64_t work
    bint stopped


cdef inline int must_stop(Lookout* lookout, int64_t work) except -1 nogil:
    """Counts `work`. Once the answer is yes, it stays so."""
    lookout.work += work
    if lookout.work >= WORK_BETWEEN_LOOKS and not lookout.stopped:
        lookout.work = 0
        with gil:
            lookout.stopped = not (<object> lookout.going)()
    return lookout.stopped
