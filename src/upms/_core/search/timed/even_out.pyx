"""The last tie-breaker under makespan: evens out the machines' ends, longest first."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from upms._core.model.plan cimport Plan
from upms._core.model.ticks cimport CostEvaluator, MachineState, end_of
from upms._core.search.timed.timeline cimport (
    Edit, Span, Timeline, estimate, evaluate, last_state, trade_across
)
from upms._core.support.stop_check cimport StopCheck, must_stop

# Past this much work, machines that end near each other are left alone.
cdef int64_t THOROUGH_WORK = 200_000
cdef double NEAR = 0.9


def even_out(CostEvaluator costs not None, Plan plan not None, StopCheck stop not None):
    """Trades up to two jobs for up to two, wherever that evens two machines and adds no setup."""
    cdef Timeline timeline = Timeline(costs, plan)
    cdef int64_t[::1] ends = np.empty(plan.machines, dtype=np.int64)
    cdef Py_ssize_t[::1] rising
    cdef int32_t high, low, most = 0
    while most <= 2 and not must_stop(stop, 100 * plan.machines):
        for high in range(plan.machines):
            ends[high] = end_of(timeline.rules, last_state(timeline, high))
        rising, gained = np.argsort(ends, kind="stable"), False
        for high in range(plan.machines - 1, 0, -1):
            for low in range(0 if stop.stopped else high):
                if stop.work > THOROUGH_WORK and ends[rising[low]] > NEAR * ends[rising[high]]:
                    break
                if trade(timeline, <int32_t> rising[high], <int32_t> rising[low], most, stop):
                    gained = True
        most += not gained


cdef int trade(
    Timeline timeline, int32_t source, int32_t target, int32_t most, StopCheck stop
) except -1 nogil:
    """One pass over the source's jobs, which may take `most` jobs in return."""
    cdef const int32_t* kept = timeline.rules.kept
    cdef int32_t at = kept[source], to, given, taken, first, size
    cdef bint gained = False
    cdef bint is_ordered = timeline.rules.shop.has_setups or timeline.rules.has_releases
    while not must_stop(stop, 10) and at < timeline.lanes[source].size and (
        end_of(timeline.rules, last_state(timeline, source))
        > end_of(timeline.rules, last_state(timeline, target)) + (timeline.alike and not is_ordered)
    ):
        for taken in range(most + 1):
            for given in range(1, 2 + (most == 2)):
                size = timeline.lanes[target].size
                first = kept[target] if is_ordered or taken else size
                stop.work += 30 * (size - first)
                for to in range(first, size + 1 - taken):
                    if at + given <= timeline.lanes[source].size and evens(
                        timeline, Span(source, at, at + given), Span(target, to, to + taken)
                    ):
                        gained = True
                        stop.work += 5 * (size + timeline.lanes[source].size)
                        break
        at += 1
    return gained


cdef inline int evens(Timeline timeline, Span one, Span other) except -1 nogil:
    """Makes the trade if it gains."""
    cdef Edit edits[2]
    cdef MachineState states[2]
    trade_across(edits, one, one.first, other, timeline.lanes[one.machine].size)
    trade_across(edits + 1, other, other.first, one, timeline.lanes[other.machine].size)
    if not (estimate(timeline, edits, states) and estimate(timeline, edits + 1, states + 1)):
        return False
    if not is_evener(timeline, edits, states):
        return False
    if not evaluate(timeline, edits, states, INFINITY):
        return False
    if not evaluate(timeline, edits + 1, states + 1, INFINITY):
        return False
    return is_evener(timeline, edits, states) and timeline.apply(edits, 2) == 0


cdef inline bint is_evener(
    Timeline timeline, const Edit* edits, const MachineState* states
) noexcept nogil:
    cdef const MachineState* one = last_state(timeline, edits[0].machine)
    cdef const MachineState* other = last_state(timeline, edits[1].machine)
    cdef int64_t a = end_of(timeline.rules, one), b = end_of(timeline.rules, other)
    cdef int64_t c = end_of(timeline.rules, states), d = end_of(timeline.rules, states + 1)
    return not (
        states[0].violation or states[1].violation
        or states[0].moved + states[1].moved > one.moved + other.moved
        or states[0].cost + states[1].cost > one.cost + other.cost
        or states[0].setup + states[1].setup > one.setup + other.setup
    ) and (
        max(c, d) < max(a, b) or max(c, d) == max(a, b) and min(c, d) < min(a, b)
    )
