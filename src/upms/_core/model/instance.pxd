from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t

from upms._core.model.data cimport Given, ProblemData, given_setup
from upms._core.support.arena cimport Arena

cdef extern from *:
    # The time of a job on a machine that cannot run it. Sixteen of them still add up safely.
    const int64_t NEVER "((int64_t) 1 << 58)"

# How setups are stored: the narrowest table that holds them, or not copied at all.
cdef enum Storage:
    BYTES
    WORDS
    LONGS
    AS_GIVEN

ctypedef fused Cell:
    uint8_t
    uint16_t
    int64_t
    double


cdef struct Shop:
    int32_t jobs, machines
    # The number of families. It is also the family of the start and the end of a machine.
    int32_t edge
    # Whether order matters, and whether some family has several jobs.
    bint has_setups, grouped
    # Whether ticks hold every time exactly. If not, each is rounded down.
    bint exact
    double ticks_per_unit, rounding
    # The date of tick 0: nothing that matters can start earlier.
    double origin
    # Times above this stand for "forbidden", and count as this much so that ticks stay fine.
    double cap
    # No machine's load or end can exceed this.
    int64_t horizon
    # The setup of a forbidden change: one tick above any other, or NEVER if there is none.
    int64_t forbidden
    # Unrelated machines have `time`, by job and machine. The others have work times pace.
    int64_t* time
    const double* work
    double* pace
    int32_t* family
    int32_t* family_size
    Storage storage
    # By machine, before, after. `into` has before and after swapped, if memory allows.
    void* setups
    void* into
    Py_ssize_t machine_stride, into_row, into_step
    # How many different setup tables there are: 1, or one for each machine.
    int32_t tables
    # By table and family: the least setup after any other job.
    int64_t* least_entry
    Given given


cdef class Instance:
    cdef Shop shop
    cdef Arena arena
    cdef ProblemData data
    cdef readonly double unit
    cdef readonly int64_t jobs, machines, horizon
    cdef readonly bint has_setups, exact
    # Whether any release, ready time or closed time lies after the origin.
    cdef readonly bint has_dates

    cdef int choose_ticks(self, fields, bint with_due) except -1
    cdef int store_times(self) except -1
    cdef int store_setups(self, double largest) except -1


cdef inline int64_t to_ticks(const Shop* shop, double time) noexcept nogil:
    return <int64_t> (min(time, shop.cap) * shop.ticks_per_unit + shop.rounding)


cdef inline int64_t setup_ticks(const Shop* shop, double setup) noexcept nogil:
    return to_ticks(shop, setup) if setup < INFINITY else shop.forbidden


cdef inline int64_t job_time(const Shop* shop, int32_t job, int32_t machine) noexcept nogil:
    if shop.time != NULL:
        return shop.time[<Py_ssize_t> job * shop.machines + machine]
    return <int64_t> (shop.work[job] * shop.pace[machine] + shop.rounding)


cdef inline int64_t typed_setup(
    const Shop* shop, const Cell* setups, int32_t machine, int32_t before, int32_t after
) noexcept nogil:
    """`setup_time` for a loop that has settled the storage beforehand."""
    if Cell is double:
        if after == shop.edge:
            return 0
        return setup_ticks(shop, given_setup(&shop.given, machine, before, after))
    else:
        return setups[machine * shop.machine_stride + <Py_ssize_t> before * (shop.edge + 1) + after]


cdef inline int64_t setup_time(
    const Shop* shop, int32_t machine, int32_t before, int32_t after
) noexcept nogil:
    """Between two families, either of which may be `shop.edge`. It may be `shop.forbidden`."""
    if shop.storage == BYTES:
        return typed_setup(shop, <const uint8_t*> shop.setups, machine, before, after)
    if shop.storage == WORDS:
        return typed_setup(shop, <const uint16_t*> shop.setups, machine, before, after)
    if shop.storage == LONGS:
        return typed_setup(shop, <const int64_t*> shop.setups, machine, before, after)
    if not shop.has_setups:
        return 0
    return typed_setup(shop, <const double*> NULL, machine, before, after)


cdef inline int64_t least_entry(const Shop* shop, int32_t machine, int32_t family) noexcept nogil:
    if not shop.has_setups:
        return 0
    return shop.least_entry[(<Py_ssize_t> machine * shop.edge if shop.tables > 1 else 0) + family]


cdef inline int64_t round_bound(const Shop* shop, double bound, double size) noexcept nogil:
    """Whole ticks from a bound summed in floats, whose terms came to `size` without signs."""
    bound -= size * (shop.jobs + shop.machines + 32) * 2.3e-16
    if not bound > 0:
        return 0
    cdef int64_t whole = <int64_t> min(bound, <double> shop.horizon)
    return whole + 1 if shop.exact and whole < bound else whole
