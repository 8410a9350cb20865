from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t


# A problem's arrays as the user gave them. Absent ones are NULL.
cdef struct Given:
    int32_t jobs, machines, families
    bint unrelated
    const double* processing
    const double* speeds
    const int32_t* family
    # At most one of these two is set.
    const double* setup
    const float* narrow_setup
    bint has_setup
    const double* first_setup
    # 0 where all machines share one table.
    Py_ssize_t setup_stride, first_stride
    const double* release
    const double* due
    const double* weight
    const double* ready
    # Pairs of start and end; machine k's are numbers first_break[k] up to first_break[k + 1].
    const double* breaks
    const int32_t* first_break
    bint setup_needs_job
    # As the breaks, but within one period from each machine's first shift. A machine with none is
    # always open, unless it never opens.
    const double* shifts
    const int32_t* first_shift
    const uint8_t* never_opens
    double shift_period
    const uint8_t* can_pause
    const double* deadline
    # Whether some setup is infinite.
    bint has_forbidden
    const double* running_cost
    const double* setup_cost
    const double* first_setup_cost
    Py_ssize_t cost_stride, first_cost_stride
    const double* skip_cost
    # As in `Precedence` and `Resources`. `demands` has four numbers for each.
    int32_t links, resources
    const int32_t* link_before
    const int32_t* link_after
    const double* lag
    const int32_t* link_order
    const int64_t* capacity
    const int32_t* first_demand
    const int64_t* demands
    const int64_t* demands_by_machine


cdef class ProblemData:
    cdef Given given
    cdef object fields


cdef inline double given_time(const Given* given, int32_t job, int32_t machine) noexcept nogil:
    if given.unrelated:
        return given.processing[<Py_ssize_t> job * given.machines + machine]
    if given.speeds != NULL:
        return given.processing[job] / given.speeds[machine]
    return given.processing[job]


cdef inline bint can_run(const Given* given, int32_t job, int32_t machine) noexcept nogil:
    return not given.unrelated or given_time(given, job, machine) < INFINITY


cdef inline int32_t given_family(const Given* given, int32_t job) noexcept nogil:
    return job if given.family == NULL else given.family[job]


cdef inline double given_setup(
    const Given* given, int32_t machine, int32_t before, int32_t after
) noexcept nogil:
    """Between two families. `before` is `given.families` for a machine's first job."""
    if before == given.families:
        if given.first_setup == NULL:
            return 0
        return given.first_setup[machine * given.first_stride + after]
    if not given.has_setup:
        return 0
    cdef Py_ssize_t at = machine * given.setup_stride + <Py_ssize_t> before * given.families + after
    return given.setup[at] if given.setup != NULL else given.narrow_setup[at]
