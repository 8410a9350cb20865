from libc.stdint cimport int32_t, uint8_t

from upms._core.search.search_data cimport SearchData
from upms._core.search.timed.timeline cimport Edit, Timeline
from upms._core.support.arena cimport Arena
from upms._core.support.random cimport Random


cdef class Proposer:
    cdef Timeline timeline
    cdef SearchData data
    cdef Arena arena
    cdef Random* random
    # By lane: whether moves may change it. `jobs` lists the jobs that may move.
    cdef uint8_t* is_open
    cdef int32_t* jobs
    cdef int32_t job_count

    cdef void list_jobs(self) noexcept nogil
    cdef int32_t propose(self, Edit* edits, int32_t job) noexcept nogil
    cdef int polish(self, Edit* edits, int32_t count) except -1 nogil
    cdef int32_t skip_move(self, Edit* edits, int32_t job) noexcept nogil
    cdef int32_t other_machine(self, int32_t job, int32_t source) noexcept nogil
