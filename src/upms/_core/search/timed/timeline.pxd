# What a change to one machine's sequence does to its cost, without timing the whole machine again.

from libc.stdint cimport int32_t, int64_t

from upms._core.model.instance cimport job_time
from upms._core.model.plan cimport Lane, Plan
from upms._core.model.ticks cimport CostEvaluator, MachineState, Rules, append_to, run_job
from upms._core.support.arena cimport Arena


# The machine before a slot. `slope` and `penalty` add up over the jobs before it: what a tick's
# delay would cost them, and what they pay for being late. `lateness_on` is the largest from here.
cdef struct Prefix:
    MachineState state
    double slope, penalty
    int64_t lateness_on


cdef struct Span:
    int32_t machine, first, last


# A machine's new sequence: its first `kept` jobs, then spans of the present plan.
cdef struct Edit:
    int32_t machine, kept, count
    Span spans[4]


cdef class Timeline:
    cdef CostEvaluator costs
    cdef const Rules* rules
    cdef Plan plan
    cdef Lane* lanes
    cdef Arena arena
    cdef Prefix** prefixes
    cdef int32_t* capacity
    cdef int32_t* machine_of
    cdef int32_t* position
    cdef int32_t* scratch
    # Whether a job takes the same time and setups on every machine, with no breaks.
    cdef bint alike

    cdef int retime(self, int32_t machine, int32_t first) except -1 nogil
    cdef int apply(self, const Edit* edits, int32_t count) except -1 nogil
    cdef int32_t position_at(self, int32_t machine, int64_t time) noexcept nogil


cdef inline const MachineState* last_state(Timeline timeline, int32_t machine) noexcept nogil:
    return &timeline.prefixes[machine][timeline.lanes[machine].size].state


cdef inline void add_span(Edit* edit, int32_t machine, int32_t first, int32_t last) noexcept nogil:
    edit.spans[edit.count] = Span(machine, first, last)
    edit.count += first < last


cdef inline int32_t trade_within(Edit* edit, Span one, Span other, int32_t size) noexcept nogil:
    """Trades two spans of one machine. The second may be empty."""
    if other.first < one.first:
        one, other = other, one
    if one.last > other.first or (
        one.last == other.first and (one.first == one.last or other.first == other.last)
    ):
        return 0
    edit.machine, edit.kept, edit.count = one.machine, one.first, 0
    add_span(edit, one.machine, other.first, other.last)
    add_span(edit, one.machine, one.last, other.first)
    add_span(edit, one.machine, one.first, one.last)
    add_span(edit, one.machine, other.last, size)
    return 1


cdef inline void trade_across(
    Edit* edit, Span out, int32_t at, Span new, int32_t size
) noexcept nogil:
    """Takes `out` off its machine, and puts `new` before what is now slot `at`."""
    edit.machine, edit.kept, edit.count = out.machine, min(at, out.first), 0
    add_span(edit, out.machine, out.last, at)
    add_span(edit, new.machine, new.first, new.last)
    add_span(edit, out.machine, at, out.first)
    add_span(edit, out.machine, max(at, out.last), size)


cdef inline void skip_to(
    const Rules* rules, MachineState* state, const Prefix* first, const Prefix* last, bint is_tail
) noexcept nogil:
    """Moves the state over the jobs between two prefixes, at a cost that is never too high.

    Tardiness is convex in the shift, so its tangent lies below it. The cost is exact where nothing
    waits and no job crosses its due date.
    """
    cdef int64_t load = last.state.load - first.state.load, shift = state.time - first.state.time
    cdef int64_t idle = last.state.time - first.state.time - load
    if shift > 0:
        shift = max(shift - idle, 0)
    elif shift < 0:
        shift -= idle * rules.has_breaks
        state.cost -= last.penalty - first.penalty
    state.cost += last.state.cost - first.state.cost + shift * (last.slope - first.slope)
    state.time = last.state.time + shift
    state.load += load
    state.setup += last.state.setup - first.state.setup
    state.family = last.state.family
    state.closes = last.state.closes if shift >= 0 or not rules.has_breaks else 0
    if is_tail:
        state.lateness = max(state.lateness, first.lateness_on + shift)


cdef inline bint estimate(Timeline timeline, const Edit* edit, MachineState* state) noexcept nogil:
    """Sets `state` to a lower bound on the edited machine. False if it cannot run a job."""
    cdef int32_t i, at
    cdef const Span* span
    cdef const Lane* lane
    cdef const Prefix* prefixes
    state[0] = timeline.prefixes[edit.machine][edit.kept].state
    for i in range(edit.count):
        span = edit.spans + i
        lane, prefixes = timeline.lanes + span.machine, timeline.prefixes[span.machine]
        for at in range(span.first, span.last):
            if not append_to(timeline.rules, state, edit.machine, lane.slots[at].job):
                return False
            if at + 1 < span.last and (span.machine == edit.machine or timeline.alike):
                skip_to(
                    timeline.rules, state, prefixes + at + 1, prefixes + span.last,
                    span.last == lane.size,
                )
                break
    return True


cdef inline bint evaluate(
    Timeline timeline, const Edit* edit, MachineState* state, double most_cost
) noexcept nogil:
    """Sets `state` to the edited machine, or gives up once its cost must pass `most_cost`.

    The machine must be able to run all of the jobs.
    """
    cdef const Rules* rules = timeline.rules
    cdef int32_t i, at, job
    cdef const Span* span
    cdef const Lane* lane
    cdef const Prefix* prefixes
    cdef bint is_tail
    cdef double last_cost
    state[0] = timeline.prefixes[edit.machine][edit.kept].state
    for i in range(edit.count):
        span = edit.spans + i
        lane, prefixes = timeline.lanes + span.machine, timeline.prefixes[span.machine]
        append_to(rules, state, edit.machine, lane.slots[span.first].job)
        if span.machine != edit.machine and not timeline.alike:
            for at in range(span.first + 1, span.last):
                append_to(rules, state, edit.machine, lane.slots[at].job)
            continue
        last_cost = prefixes[span.last].state.cost
        is_tail = i == edit.count - 1 and span.last == lane.size
        for at in range(span.first + 1, span.last):
            if is_tail and state.time >= prefixes[at].state.time:
                if state.time == prefixes[at].state.time:
                    skip_to(rules, state, prefixes + at, prefixes + span.last, True)
                    return True
                if state.cost + last_cost - prefixes[at].state.cost > most_cost:
                    return False
            job = lane.slots[at].job
            run_job(
                rules, state, edit.machine, job, lane.slots[at].setup,
                job_time(rules.shop, job, edit.machine),
            )
        state.family = lane.slots[span.last - 1].family
    return True
