"""Lets a long loop without the GIL ask, about every millisecond, whether to go on."""

cimport cython
from libc.stdint cimport INT64_MAX

cdef enum:
    WORK_BETWEEN_CHECKS = 500_000


@cython.final
cdef class StopCheck:
    """Once `going()` has said no, or `most_work` is done, the answer stays no."""

    def __init__(self, going, int64_t most_work=INT64_MAX):
        self.going, self.most_work, self.next_check = going, most_work, WORK_BETWEEN_CHECKS

    def count(self, int64_t work):
        """For work done in Python."""
        self.work += work

    cdef int check(self) except -1 nogil:
        if not self.stopped:
            with gil:
                self.stopped = self.work >= self.most_work or not self.going()
        if not self.stopped:
            self.next_check = self.work + WORK_BETWEEN_CHECKS
        return self.stopped
