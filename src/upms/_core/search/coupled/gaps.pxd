from libc.stdint cimport int32_t, int64_t

from upms._core.model.ticks cimport (
    DURING_PROCESSING, DURING_SETUP, CostEvaluator, Demand, Rules, Tables, Time, Timing, Waiting,
    demand_on, overruns, setup_end, time_job
)
from upms._core.model.instance cimport NEVER
from upms._core.search.coupled.listed_plan cimport ListedPlan
from upms._core.support.arena cimport Arena

include "../../model/profiles.pxi"


cdef class GapFiller:
    cdef CostEvaluator costs
    cdef Arena arena
    cdef Profile* resources
    cdef Profile* machines
    cdef int32_t* machine_of
    cdef Time* start
    cdef int32_t turn

    cdef Time fill(self, const int32_t* order) noexcept nogil
    cdef void save(self, ListedPlan plan) noexcept nogil
