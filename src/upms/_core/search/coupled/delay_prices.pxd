from libc.stdint cimport int32_t

from upms._core.search.coupled.job_list cimport JobList
from upms._core.support.arena cimport Arena


# What it costs for each tick that a job ends later: in all, and through the jobs on other machines
# that wait for it, the last of which is at position `passed_to`. `after_machine` is `total` if the
# job waits for its machine, and else 0.
cdef struct DelayPrice:
    double total, passed, after_machine
    int32_t passed_to


# What the search weighs a plan by: its value, each tick of violation, load, use of resources,
# setup and makespan, and each missing job. A maximum over machines is smoothed over `width`.
cdef struct Weights:
    double value, violation, load, area, setup, makespan, missing, width


# What lies beyond a window on one machine: its next job or -1, the open time at which the machine
# was free for that job's processing, and the price of a tick more.
cdef struct Outlet:
    double time, price
    int32_t job


cdef class DelayPrices:
    cdef JobList plan
    cdef Arena arena
    cdef DelayPrice* prices
    cdef Outlet* outlets
    cdef double job_size

    cdef void renew(self, const Weights* weights) noexcept nogil
    cdef void open_window(self, const Weights* weights, int32_t low, int32_t high) noexcept nogil
    cdef double beyond(self) noexcept nogil
