from libc.stdint cimport int32_t

from upms._core.support.arena cimport Arena


# One kind of machine, with its time in whole steps. Jobs and families have numbers of their own
# here, and a family's jobs are adjacent. Family `families` is the machine's start.
cdef struct Grid:
    int32_t steps, jobs, families, longest_setup
    # By job: its number in the problem, its steps, and the first step at which it can start.
    int32_t* job
    int32_t* length
    int32_t* first
    # By family, and one more: its first job.
    int32_t* family_start
    # By step and job: its cost if the machine is set up for it then. Infinite if it ends too late.
    double* cost
    # By family before and after. A change that cannot be made takes more than `steps`.
    int32_t* setup
    double* setup_cost


cdef class TimeGrid:
    cdef Grid grid
    cdef Arena arena
    cdef readonly object caps
    cdef readonly int32_t jobs


cdef inline int32_t end_step(const Grid* grid, int32_t job, int32_t step) noexcept nogil:
    return max(step, grid.first[job]) + grid.length[job]


cdef inline bint is_single(const Grid* grid, int32_t family) noexcept nogil:
    return grid.family_start[family + 1] == grid.family_start[family] + 1
