from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from upms._core.model.plan cimport Plan
from upms._core.model.ticks cimport CostEvaluator, MachineState, Rules, end_of
from upms._core.search.least_change.earlier_order cimport EarlierOrder
from upms._core.support.arena cimport Arena
from upms._core.support.random cimport Random
from upms._core.support.stop_check cimport StopCheck

cdef enum:
    # The looks for a job that has changed, or for a machine that is over its share.
    TRIES = 12


# Over some lanes. `value` has their costs, and the price of each end and lateness that passes the
# given plan's largest. So it adds up, and guides where a maximum would be flat.
cdef struct Sums:
    double value, squared_ends
    int64_t violation, setup
    int32_t moved, reordered


cdef struct Rank:
    int32_t moved, reordered
    double value
    int64_t setup, makespan


# It rises in each stage that never gets back within the limit, and falls in the others.
cdef struct Penalty:
    double rate, lowest, highest
    bint was_within


cdef class LeastChange:
    cdef CostEvaluator costs
    cdef const Rules* rules
    cdef Plan best, earlier
    cdef EarlierOrder order
    cdef StopCheck stop
    cdef Arena arena
    cdef Random random
    cdef Sums sums
    # By lane: its last state and its sums. The jobs left out are on a lane after the machines'.
    cdef MachineState* lasts
    cdef Sums* shares
    cdef Rank rank
    # The given plan's summed cost, value, largest end and largest lateness.
    cdef double most_cost, most_value
    cdef double* given_costs
    cdef int64_t most_end, most_lateness
    cdef Penalty for_value, for_violation
    cdef double heat, job_size
    cdef bint is_strict
    # The jobs that `earlier` has on another machine than their home, new ones too.
    cdef const int32_t[::1] homeless

    cdef int load(self, Plan plan) except -1 nogil
    cdef int step(self) except -1 nogil
    cdef int save(self, int64_t makespan) except -1 nogil
    cdef int set_limits(self) except -1
    cdef int set_penalties(self) except -1
    cdef int anneal(self, Plan first, int64_t steps, bint is_strict) except -1 nogil
    cdef int begin_at(self, Plan first) except -1 nogil
    cdef void note(self, int32_t machine, const MachineState* state) noexcept nogil
    cdef void add_up(self) noexcept nogil
    cdef int record(self) except -1 nogil
    cdef int32_t pick_overloaded(self) noexcept nogil
    cdef int32_t pick_homeless(self) noexcept nogil


cdef inline Sums share_of(
    LeastChange search, int32_t machine, const MachineState* state
) noexcept nogil:
    """But for the jobs out of order."""
    cdef const Rules* rules = search.rules
    if machine == rules.machines:
        return Sums(state.cost, 0, state.violation, 0, 0, 0)
    cdef int64_t end = end_of(rules, state)
    cdef double value = state.cost + rules.makespan_factor * max(end - search.most_end, 0)
    value += rules.lateness_factor * max(state.lateness - search.most_lateness, 0)
    return Sums(value, <double> end * end, state.violation, state.setup, state.moved, 0)


cdef inline double energy(LeastChange search, const Sums* sums) noexcept nogil:
    """In units of a job on another machine."""
    cdef double excess = max(sums.value - search.most_cost, 0.0)
    if search.is_strict and (excess or sums.violation):
        return INFINITY
    cdef double uneven = sums.squared_ends / (search.most_end + search.job_size)
    return (
        sums.moved + 0.3 * sums.reordered + (0.02 * sums.setup + 0.002 * uneven) / search.job_size
        + search.for_value.rate * excess + search.for_violation.rate * sums.violation
    )


cdef inline bint is_late(const Rules* rules, int32_t job, int64_t end) noexcept nogil:
    return end > min(rules.jobs[job].due if rules.uses_due else end, rules.jobs[job].deadline)


cdef inline bint has_changed(LeastChange search, int32_t job, int32_t machine) noexcept nogil:
    return machine != search.rules.jobs[job].home or search.order.is_reordered[job]


cdef inline void add(Sums* sums, const Sums* share, int32_t sign) noexcept nogil:
    sums.value += sign * share.value
    sums.squared_ends += sign * share.squared_ends
    sums.violation += sign * share.violation
    sums.setup += sign * share.setup
    sums.moved += sign * share.moved
    sums.reordered += sign * share.reordered
