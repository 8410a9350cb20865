cimport cython
from libc.stdint cimport int32_t

from upms._core.model.ticks cimport MachineState, Rules
from upms._core.search.coupled.delay_prices cimport DelayPrices, Weights
from upms._core.search.coupled.job_list cimport JobList


# Of the jobs that a trial has yet to place: what they gain and lose by being shifted, the time
# saved on their machines, the sum of those machines' prices, and when the last can end.
cdef struct Shifts:
    double gain, loss, saved, price, end


@cython.final
cdef class Energy:
    cdef JobList list
    cdef const Rules* rules
    cdef DelayPrices delays
    cdef Weights weights
    cdef const double* machine_price
    # By machine: its last job in the current plan before position `reached`.
    cdef int32_t* latest
    cdef int32_t reached

    cdef inline double weigh(self, const MachineState* state, int32_t machine) noexcept nogil
    cdef inline double weigh_left_out(self, double skipped, int32_t missing) noexcept nogil
    cdef double of_trial(self) noexcept nogil
    cdef void begin_trial(self) noexcept nogil
    cdef double likely_change(self, int32_t at) noexcept nogil
    cdef inline double compare_machine(self, int32_t machine, Shifts* shifts) noexcept nogil
