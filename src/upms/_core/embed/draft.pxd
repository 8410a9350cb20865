from libc.stdint cimport int32_t

from upms._core.arena cimport Arena
from upms._core.embed.terms cimport Rates, Tally, Terms

cdef enum:
    EXCHANGE = -1


# `job` goes to position `to` of `machine`; or, if `machine` is EXCHANGE, trades with the job `to`.
cdef struct Move:
    int32_t job, machine, to


# What a move adds to the value, and to the sum of the machines' squared ends.
cdef struct Change:
    double value, unevenness


# tallies[i] is the machine before jobs[i], and tallies[size] after all of them.
cdef struct Lane:
    int32_t* jobs
    Tally* tallies
    int32_t size, capacity


# The three largest of the machines' numbers: enough to know the largest after any two change.
cdef struct Podium:
    int32_t machine[3]
    double number[3]


cdef class Draft:
    cdef Terms terms
    cdef const Rates* rates
    cdef Arena arena
    cdef Lane* lanes
    cdef int32_t* machine_of
    cdef int32_t* position_of
    cdef int32_t jobs, machines
    cdef Podium ends, lateness
    cdef double value, unevenness

    cdef Change change(self, Move move) noexcept nogil
    cdef Move inverse(self, Move move) noexcept nogil
    cdef int apply(self, Move move) except -1 nogil
    cdef Change best_transfer(self, int32_t job, Move* best) noexcept nogil
    cdef int improve(self, int32_t job) except -1 nogil
    cdef void retime(self, int32_t machine, int32_t first) noexcept nogil
    cdef void add_up(self) noexcept nogil
