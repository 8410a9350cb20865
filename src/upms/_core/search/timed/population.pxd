from cpython.pythread cimport PyThread_type_lock
from libc.stdint cimport int32_t, int64_t, uint8_t

from upms._core.model.plan cimport Lane, Plan
from upms._core.support.arena cimport Arena
from upms._core.support.random cimport Random

cdef extern from *:
    # The part of a run that measures its pace.
    const double WARM_UP "0.015"

cdef enum:
    MOST_MEMBERS = 64


cdef struct Member:
    # A running mean of its cost at the present temperature.
    double energy
    int32_t borrowers
    bint is_alive


cdef class Population:
    cdef Arena arena
    cdef PyThread_type_lock lock
    cdef list plans
    cdef Lane* lanes[MOST_MEMBERS]
    cdef Member members[MOST_MEMBERS]
    cdef int32_t machines, threads, joined, size, alive, turn
    cdef double crowding, next_selection
    cdef int64_t steps
    # The steps that each member can expect; 0 until the pace is known.
    cdef double member_steps
    # By lane of the only member, where threads share it: whether one of them has it.
    cdef uint8_t* is_lent
    cdef int32_t* free_lanes
    cdef bint has_plan

    cdef int offer(self, Plan plan) except -1 nogil
    cdef int fill(self, double steps) except -1
    cdef int exchange(
        self, Plan plan, uint8_t* is_open, int32_t* member, double energy, int64_t steps,
        double cooled, Random* random,
    ) except -1 nogil
    cdef int select(self, double cooled, Random* random) except -1 nogil
    cdef void lend_lanes(self, uint8_t* is_open, Random* random) noexcept nogil
    cdef bint is_split(self) noexcept nogil
