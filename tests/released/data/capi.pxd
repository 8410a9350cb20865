# An `upms.Evaluator` from Cython. Each function mirrors the method of its name, checks its
# arguments, and needs no GIL. No struct is shared, so a compiled extension outlives an upgrade.

cdef double value(object evaluator) except? -1 nogil
cdef int place(
    object evaluator, Py_ssize_t job, Py_ssize_t* machine, Py_ssize_t* position
) except -1 nogil
cdef Py_ssize_t count(object evaluator, Py_ssize_t machine) except -1 nogil
cdef double transfer_delta(
    object evaluator, Py_ssize_t job, Py_ssize_t machine, Py_ssize_t position
) except? -1 nogil
cdef double exchange_delta(object evaluator, Py_ssize_t job, Py_ssize_t other) except? -1 nogil
cdef int transfer(
    object evaluator, Py_ssize_t job, Py_ssize_t machine, Py_ssize_t position
) except -1 nogil
cdef int exchange(object evaluator, Py_ssize_t job, Py_ssize_t other) except -1 nogil
cdef int undo(object evaluator) except -1 nogil
