"""Times for jobs that wait, in the user's own numbers."""

from libc.stdint cimport int32_t, int64_t

from upms._core.model.reals cimport (
    DURING_PROCESSING, DURING_SETUP, NEVER, CostEvaluator, Demand, Link, Rules, Tables, Time,
    Timing, Waiting, demand_on, family_of, job_time, overruns, setup_end, setup_time, time_job
)
from upms._core.support.arena cimport Arena

include "profiles.pxi"
include "placing.pxi"
