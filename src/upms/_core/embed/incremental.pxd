from libc.stdint cimport int32_t

from upms._core.model.largest cimport TopThree
from upms._core.model.reals cimport Rules, MachineState, CostEvaluator
from upms._core.support.arena cimport Arena

cdef enum:
    EXCHANGE = -1


# `job` goes to position `to` of `machine`; or, if `machine` is EXCHANGE, trades with the job `to`.
cdef struct Move:
    int32_t job, machine, to


# What a move adds to the value, and to the sum of the machines' squared ends.
cdef struct Change:
    double value, unevenness


# A job's setup and processing time where it is. `slope` is what a unit of delay would add to the
# completion of the jobs before it.
cdef struct Slot:
    double setup, time, slope


# states[i] is the machine before jobs[i], and states[size] after all of them. The lane after the
# last machine holds the jobs that are left out, and has no times.
cdef struct Lane:
    int32_t* jobs
    MachineState* states
    Slot* slots
    int32_t size, capacity


cdef class IncrementalSchedule:
    cdef CostEvaluator costs
    cdef const Rules* rules
    cdef Arena arena
    cdef Lane* lanes
    cdef int32_t* machine_of
    cdef int32_t* position_of
    cdef int32_t jobs, machines
    cdef bint is_plain
    cdef TopThree ends, lateness
    cdef double value, unevenness, skip_cost

    cdef Change change(self, Move move) noexcept nogil
    cdef Change change_of_skip(self, Move move) noexcept nogil
    cdef Move inverse(self, Move move) noexcept nogil
    cdef int apply(self, Move move) except -1 nogil
    cdef Change best_transfer(self, int32_t job, Move* best) noexcept nogil
    cdef int improve(self, int32_t job) except -1 nogil
    cdef void retime(self, int32_t machine, int32_t first) noexcept nogil
    cdef void add_up(self) noexcept nogil
