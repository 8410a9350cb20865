"""The functions of upms/capi.pxd. Their signatures must never change."""

from cpython.object cimport PyObject, PyTypeObject

from upms._core.embed.editor cimport (
    Editor, count_on, place_of, take_back, try_exchange, try_transfer, value_of
)
from upms._core.embed.incremental cimport Move

cdef extern from "Python.h":
    bint PyObject_TypeCheck(PyObject* given, PyTypeObject* kind) nogil

cdef PyTypeObject* EDITOR = <PyTypeObject*> Editor


cdef inline int require_editor(object given) except -1 nogil:
    if not PyObject_TypeCheck(<PyObject*> given, EDITOR):
        with gil:
            raise TypeError(f"evaluator must be a upms.Evaluator, not {type(given).__name__}")
    return 0


cdef api double value(object evaluator) except? -1 nogil:
    require_editor(evaluator)
    return value_of(<Editor> evaluator)


cdef api int place(
    object evaluator, Py_ssize_t job, Py_ssize_t* machine, Py_ssize_t* position
) except -1 nogil:
    require_editor(evaluator)
    cdef Move found
    place_of(<Editor> evaluator, job, &found)
    machine[0], position[0] = found.machine, found.to
    return 0


cdef api Py_ssize_t count(object evaluator, Py_ssize_t machine) except -1 nogil:
    require_editor(evaluator)
    return count_on(<Editor> evaluator, machine)


cdef api double transfer_delta(
    object evaluator, Py_ssize_t job, Py_ssize_t machine, Py_ssize_t position
) except? -1 nogil:
    require_editor(evaluator)
    return try_transfer(<Editor> evaluator, job, machine, position, False)


cdef api double exchange_delta(object evaluator, Py_ssize_t job, Py_ssize_t other) except? -1 nogil:
    require_editor(evaluator)
    return try_exchange(<Editor> evaluator, job, other, False)


cdef api int transfer(
    object evaluator, Py_ssize_t job, Py_ssize_t machine, Py_ssize_t position
) except -1 nogil:
    require_editor(evaluator)
    try_transfer(<Editor> evaluator, job, machine, position, True)
    return 0


cdef api int exchange(object evaluator, Py_ssize_t job, Py_ssize_t other) except -1 nogil:
    require_editor(evaluator)
    try_exchange(<Editor> evaluator, job, other, True)
    return 0


cdef api int undo(object evaluator) except -1 nogil:
    require_editor(evaluator)
    return take_back(<Editor> evaluator)
