from upms._core.embed.incremental cimport IncrementalSchedule, Move

cdef enum:
    UNDO_DEPTH = 10000


cdef class Editor:
    cdef IncrementalSchedule schedule
    cdef object error
    cdef long lock
    # A ring of the moves that take back the latest ones.
    cdef Move history[UNDO_DEPTH]
    cdef Py_ssize_t newest, remembered

    cdef int enter(self) except -1 nogil
    cdef double play(self, Move move, bint for_real) except? -1 nogil


cdef double value_of(Editor editor) except? -1 nogil
cdef int place_of(Editor editor, Py_ssize_t job, Move* place) except -1 nogil
cdef Py_ssize_t count_on(Editor editor, Py_ssize_t machine) except -1 nogil
cdef double try_transfer(
    Editor editor, Py_ssize_t job, Py_ssize_t machine, Py_ssize_t position, bint for_real
) except? -1 nogil
cdef double try_exchange(
    Editor editor, Py_ssize_t job, Py_ssize_t other, bint for_real
) except? -1 nogil
cdef int take_back(Editor editor) except -1 nogil
