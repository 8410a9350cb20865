from libc.stdint cimport int32_t

from upms._core.search.coupled.delay_prices cimport DelayPrice, Weights
from upms._core.search.coupled.job_list cimport JobList
from upms._core.search.coupled.list_edit cimport ListEdit
from upms._core.search.search_data cimport SearchData
from upms._core.support.arena cimport Arena
from upms._core.support.random cimport Random

# Moves of one shape are estimated about equally well.
cdef enum Shape:
    PLAIN, DRAGS, UNKNOWN


# Slots `first` up to `last` of a machine go to `target`, between its slots `before` and `after`.
cdef struct Transfer:
    int32_t machine, first, last, target, before, after


# The chances of the choices that shape a move: see `Mix` in solvers/_coupled/settings.py.
cdef struct Mix:
    double reorders, job, part, run, to_mate, stays, to_due, anywhere, trades, trades_with_mate
    double trades_orders, merges, cheap, time_reach, mate_reach


cdef class Moves:
    cdef JobList plan
    cdef ListEdit edit
    cdef SearchData data
    cdef Arena arena
    cdef Random* random
    cdef const Weights* weights
    cdef const DelayPrice* prices
    cdef Mix mix
    cdef const double[::1] dates, scarcity
    # The jobs by family and then date, each job's place among them, and where each family begins.
    cdef const int32_t[::1] by_family
    cdef int32_t* rank
    cdef int32_t* family_start
    cdef bint has_runs
    # The move that was proposed last, its estimated cost and the load that it adds.
    cdef Transfer transfers[2]
    cdef int32_t count, job
    cdef Shape shape
    cdef double estimate, added_load

    cdef bint propose(self, int32_t job) noexcept nogil
    cdef bint write(self) noexcept nogil
    cdef double added_area(self) noexcept nogil
