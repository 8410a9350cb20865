from libc.stdint cimport int32_t, int64_t

from upms._core.model.instance cimport Instance, Shop
from upms._core.search.prices cimport Option
from upms._core.support.arena cimport Arena
from upms._core.support.random cimport Random

cdef enum:
    NEAR_FAMILIES = 8


cdef class SearchData:
    cdef Instance instance
    cdef const Shop* shop
    cdef Arena arena
    cdef readonly int64_t bound
    # What a tick of load is worth on each machine; 1 on average.
    cdef double* price
    # Unrelated machines only: `width` options a job, cheapest first, of which `choices` are real.
    cdef Option* options
    cdef int32_t* choices
    cdef int32_t width
    # Jobs, long families and long jobs first; and where each family starts among them.
    cdef int32_t* order
    cdef int32_t* family_start
    # For each family, those that are cheapest beside it. NULL where machines matter more.
    cdef int32_t* near
    # The spread of the setups, their low end, and the mean priced time of a job.
    cdef readonly double spread, low_setup, job_size
    # By job: its least time at the machines' prices, and on unrelated machines where that is.
    cdef readonly object sizes, cheapest
    # Without setups: the typical cost of putting a job in its next best place.
    cdef readonly double regret

    cdef int measure_setups(self) except -1
    cdef int order_jobs(self) except -1
    cdef int find_near_families(self) except -1
    cdef int32_t mate(self, Random* random, int32_t job) noexcept nogil
