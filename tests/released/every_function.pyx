"""Calls each function that the header of release 0.1.0 declares."""

from upms cimport capi


def tour(evaluator):
    cdef Py_ssize_t machine, position, count
    cdef double transfer_delta, transferred, exchange_delta, exchanged
    with nogil:
        transfer_delta = capi.transfer_delta(evaluator, 0, 1, 2)
        capi.transfer(evaluator, 0, 1, 2)
        transferred = capi.value(evaluator)
        capi.place(evaluator, 0, &machine, &position)
        count = capi.count(evaluator, 1)
        exchange_delta = capi.exchange_delta(evaluator, 1, 3)
        capi.exchange(evaluator, 1, 3)
        exchanged = capi.value(evaluator)
        capi.undo(evaluator)
    return transfer_delta, transferred, (machine, position), count, exchange_delta, exchanged
