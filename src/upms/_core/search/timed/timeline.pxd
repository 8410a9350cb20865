# What a change to one machine's sequence does to its cost, without timing the whole machine again.

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport llabs

from upms._core.model.instance cimport NEVER, job_time
from upms._core.model.plan cimport Lane, Plan
from upms._core.model.ticks cimport CostEvaluator, MachineState, Rules, append_to, run_job
from upms._core.support.arena cimport Arena


# The machine before a slot.
cdef struct Prefix:
    MachineState state
    # Sums over the jobs before the slot: what a tick's delay would cost them, about what a tick's
    # advance would save, the time for which they found the machine closed, and how many overrun.
    double slope, relief
    int64_t closed
    int32_t overdue
    # How many jobs from here on do not wait for their release.
    int32_t unhindered
    # The run of the slot's own job: the stretch of its family around it.
    int32_t run_first, run_last
    # The largest from here on.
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
    # The jobs that are left out stand on a lane after the machines', number `left_out`.
    cdef Lane* lanes
    cdef int32_t left_out
    cdef Arena arena
    cdef Prefix** prefixes
    # The prefixes' times again, close together for searching.
    cdef int64_t** times
    cdef int32_t* capacity
    cdef int32_t* machine_of
    cdef int32_t* position
    cdef int32_t* scratch
    # Whether a job takes the same time and costs the same on every machine.
    cdef bint alike
    # What a tick of violation counts for.
    cdef double penalty

    cdef int reload(self) except -1 nogil
    cdef int retime(self, int32_t machine, int32_t first) except -1 nogil
    cdef void look_back(self, int32_t machine, int32_t first) noexcept nogil
    cdef int apply(self, const Edit* edits, int32_t count) except -1 nogil


cdef inline const MachineState* last_state(Timeline timeline, int32_t machine) noexcept nogil:
    return &timeline.prefixes[machine][timeline.lanes[machine].size].state


cdef inline double penalized(Timeline timeline, const MachineState* state) noexcept nogil:
    return state.cost + timeline.penalty * state.violation


cdef inline int32_t position_at(Timeline timeline, int32_t machine, int64_t time) noexcept nogil:
    """The last slot before which the machine is free by `time`, or 0."""
    cdef const int64_t* times = timeline.times[machine]
    cdef int32_t low = 0, half, count = timeline.lanes[machine].size + 1
    while count > 1:
        half = count >> 1
        low += half if times[low + half] <= time else 0
        count -= half
    return low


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


cdef inline void leave_out(const Rules* rules, MachineState* state, int32_t job) noexcept nogil:
    if rules.jobs[job].skip < INFINITY:
        state.cost += rules.jobs[job].skip
    else:
        state.violation += rules.shop.horizon


cdef inline void skip_to(
    const Rules* rules, MachineState* state, const Prefix* first, const Prefix* last, bint is_tail
) noexcept nogil:
    """Moves the state over the jobs between two prefixes. That is exact if they are not shifted.

    Otherwise it errs on the low side: tardiness is convex in the shift, so its tangent is below it.
    """
    cdef int64_t load = last.state.load - first.state.load, shift = state.time - first.state.time
    cdef double cost = last.state.cost - first.state.cost
    cdef const Prefix* start = first
    if rules.has_releases and first + first.unhindered < last:
        start = first + first.unhindered
        cost += shift * (start.slope - first.slope if shift > 0 else start.relief - first.relief)
        if rules.has_rules:
            state.violation += min(shift, 0) * (start.overdue - first.overdue)
        if is_tail and shift < 0 and rules.lateness_factor:
            state.lateness = max(state.lateness, first.lateness_on + shift)
            is_tail = False
        shift -= last.state.time - first.state.time - load - (last.closed - first.closed)
        shift = max(shift, 0) if state.time > first.state.time else 0
    cost += max(shift, 0) * (last.slope - start.slope)
    cost += min(shift, 0) * (last.relief - start.relief)
    state.cost += max(cost, 0.0)
    if rules.has_rules:
        state.violation += last.state.violation - first.state.violation
        state.violation = max(state.violation + shift * (last.overdue - start.overdue), 0)
        state.moved += last.state.moved - first.state.moved
    state.time = last.state.time + shift
    state.load += load
    state.setup += last.state.setup - first.state.setup
    state.family = last.state.family
    if is_tail and rules.lateness_factor:
        state.lateness = max(state.lateness, first.lateness_on + shift)


cdef inline bint has_prefixes(Timeline timeline, const Span* span, int32_t machine) noexcept nogil:
    """Whether the span's own sums hold on the machine."""
    return span.machine == machine or timeline.alike and span.machine < timeline.left_out


cdef inline bint evaluate(
    Timeline timeline, const Edit* edit, MachineState* result, double most
) noexcept nogil:
    """The edited machine's state. False if a job cannot finish, or `penalized` must pass `most`."""
    cdef const Rules* rules = timeline.rules
    cdef int32_t i, at, job, machine = edit.machine
    cdef const Span* span
    cdef const Lane* lane
    cdef const Prefix* prefixes = timeline.prefixes[machine]
    cdef MachineState state = prefixes[edit.kept].state
    cdef bint is_tail
    cdef double room
    for i in range(edit.count):
        span = edit.spans + i
        lane = timeline.lanes + span.machine
        is_tail = i == edit.count - 1 and span.last == lane.size and span.machine == machine
        if machine == timeline.left_out:
            if span.machine == machine:
                state.cost += prefixes[span.last].state.cost - prefixes[span.first].state.cost
                state.violation += prefixes[span.last].state.violation
                state.violation -= prefixes[span.first].state.violation
            for at in range(span.first, span.last if span.machine != machine else 0):
                leave_out(rules, &state, lane.slots[at].job)
            continue
        for at in range(span.first, span.first + 1 if is_tail else span.last):
            if not append_to(rules, &state, machine, lane.slots[at].job):
                return False
        if not is_tail:
            continue
        room = most - penalized(timeline, &prefixes[span.last].state)
        for at in range(span.first + 1, span.last):
            if state.time >= prefixes[at].state.time:
                if state.time == prefixes[at].state.time:
                    skip_to(rules, &state, prefixes + at, prefixes + span.last, True)
                    state.closes = 0
                    break
                if not at & 3 and (
                    penalized(timeline, &state) - penalized(timeline, &prefixes[at].state) > room
                ):
                    return False
            job = lane.slots[at].job
            if not run_job(
                rules, &state, machine, job, lane.slots[at].setup,
                job_time(rules.shop, job, machine),
            ):
                return False
        state.family = lane.slots[span.last - 1].family
    result[0] = state
    return True


cdef inline bint estimate(Timeline timeline, const Edit* edit, MachineState* result) noexcept nogil:
    """About the edited machine's state, in constant time for the jobs that stay on it.

    Without closed time or `late_jobs` it is a lower bound. False if the machine cannot run a job.
    """
    cdef const Rules* rules = timeline.rules
    cdef int32_t i, at, machine = edit.machine
    cdef const Span* span
    cdef const Lane* lane
    cdef const Prefix* prefixes = timeline.prefixes[machine]
    cdef MachineState state = prefixes[edit.kept].state
    cdef int64_t closed = prefixes[edit.kept].closed, shift
    if machine == timeline.left_out:
        return evaluate(timeline, edit, result, INFINITY)
    # No calendar is looked up: each job is taken to meet the closed time that lies there now.
    state.closes = NEVER
    for i in range(edit.count):
        span = edit.spans + i
        lane = timeline.lanes + span.machine
        if not has_prefixes(timeline, span, machine):
            for at in range(span.first, span.last):
                if not append_to(rules, &state, machine, lane.slots[at].job):
                    return False
            continue
        prefixes = timeline.prefixes[span.machine]
        if rules.has_breaks:
            shift = state.time - closed - prefixes[span.first].state.time
            shift = llabs(shift + prefixes[span.first].closed)
            if i == edit.count - 1 or (
                shift <= prefixes[span.last].state.load - prefixes[span.first].state.load
            ):
                state.time += prefixes[span.first + 1].closed - closed
                closed = prefixes[span.first + 1].closed
            closed += prefixes[span.last].closed - prefixes[span.first + 1].closed
        append_to(rules, &state, machine, lane.slots[span.first].job)
        skip_to(
            rules, &state, prefixes + span.first + 1, prefixes + span.last, span.last == lane.size
        )
    if rules.has_breaks and rules.makespan_factor:
        at = position_at(timeline, machine, state.time)
        state.time -= max(closed - timeline.prefixes[machine][at].closed, 0)
    result[0] = state
    return True
