"""An extension that knows upms by its public header alone."""

from upms cimport capi


def drain(evaluator, Py_ssize_t jobs, Py_ssize_t target):
    """Appends each job to the target machine if that is a gain."""
    cdef Py_ssize_t job, machine, position, end
    cdef double value
    with nogil:
        for job in range(jobs):
            capi.place(evaluator, job, &machine, &position)
            end = capi.count(evaluator, target)
            if machine != target and capi.transfer_delta(evaluator, job, target, end) < 0:
                capi.transfer(evaluator, job, target, end)
        value = capi.value(evaluator)
    return value


def probe(evaluator, Py_ssize_t job, Py_ssize_t other):
    """An exchange's delta, the value after it, and the value once it is undone."""
    delta = capi.exchange_delta(evaluator, job, other)
    capi.exchange(evaluator, job, other)
    after = capi.value(evaluator)
    capi.undo(evaluator)
    return delta, after, capi.value(evaluator)
