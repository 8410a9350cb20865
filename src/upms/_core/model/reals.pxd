from libc.math cimport INFINITY as NEVER, fabs
from libc.stdint cimport int32_t, int64_t

from upms._core.model.data cimport (
    Given, ProblemData, given_family as family_of, given_setup as setup_time, given_time as job_time
)
from upms._core.support.arena cimport Arena

ctypedef double Time
ctypedef Given Tables


cdef inline Time excess(Time moment, Time mark) noexcept nogil:
    """Overlooks rounding noise: 0.1 + 0.2 is not after 0.3. A whole unit is never noise."""
    cdef Time size = fabs(moment - mark)
    if size > 1e-13 * fabs(moment) or size >= 1 and moment < 2.0 ** 53:
        return moment - mark
    return 0


cdef inline bint overruns(const Given* given, Time moment, Time mark) noexcept nogil:
    return moment > mark and excess(moment, mark) > 0


include "step.pxi"


cdef class CostEvaluator:
    cdef Rules rules
    cdef Arena arena
    cdef ProblemData data
