"""Lets a long loop without the GIL ask, about every millisecond, whether to go on."""

cimport cython

cdef enum:
    WORK_BETWEEN_LOOKS = 1_000_000


@cython.final
cdef class Watch:
    """Once `going()` has said no, the answer stays no."""

    def __init__(self, going):
        self.going = going
        self.next_look = WORK_BETWEEN_LOOKS

    cdef int look(self) except -1 nogil:
        if not self.stopped:
            with gil:
                self.stopped = not self.going()
        if not self.stopped:
            self.next_look = self.work + WORK_BETWEEN_LOOKS
        return not self.stopped
