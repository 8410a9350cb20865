"""A schedule that prices and makes moves. It trusts its callers to check them."""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy, memmove, memset

from upms._core.model.data cimport can_run, given_family, given_setup, given_time
from upms._core.model.largest cimport enter, largest_but, reset
from upms._core.model.reals cimport (
    append_to, charge_job, end_of, first_state, run_job, total_value
)

# A gain below this share may be rounding alone.
cdef double NOISE = 1e-13

# Moves are priced by two copies of the code. The plain one skips the timing step, which is right if
# no job waits and no rule applies. Only the pointer's type matters.
cdef struct Plain:
    char unused

ctypedef fused Path:
    Plain
    Rules


# A lane with `job`, or with nothing if that is -1, in place of positions `first` to `last`. The
# plain path looks up a move's new setups first, so that their cache misses overlap.
cdef struct Splice:
    const Lane* lane
    int32_t machine, first, job, last
    double setup_before, setup_after


@cython.final
@cython.no_gc_clear
cdef class IncrementalSchedule:
    """Machine k runs order[offsets[k]:offsets[k + 1]], which must be a valid schedule."""

    def __cinit__(
        self, CostEvaluator costs not None, const int32_t[::1] order, const int32_t[::1] offsets
    ):
        cdef int32_t machine, job
        cdef Lane* lane
        self.costs, self.rules, self.arena = costs, &costs.rules, Arena()
        self.is_plain = not (
            self.rules.has_breaks or self.rules.has_releases or self.rules.has_rules
        )
        self.lanes = <Lane*> self.arena.take(self.rules.shop.machines + 1, sizeof(Lane))
        self.jobs, self.machines = self.rules.shop.jobs, self.rules.shop.machines
        self.machine_of = <int32_t*> self.arena.take(self.jobs, sizeof(int32_t))
        self.position_of = <int32_t*> self.arena.take(self.jobs, sizeof(int32_t))
        memset(self.machine_of, -1, self.jobs * sizeof(int32_t))
        for machine in range(self.machines):
            lane = self.lanes + machine
            lane.size = offsets[machine + 1] - offsets[machine]
            grow(lane)
            if lane.size:
                memcpy(lane.jobs, &order[offsets[machine]], lane.size * sizeof(int32_t))
            lane.states[0], lane.slots[0].slope = first_state(self.rules, machine), 0
            self.retime(machine, 0)
        lane = self.lanes + self.machines
        lane.size = self.jobs - order.shape[0]
        grow(lane)
        lane.size = 0
        for job in range(self.jobs):
            if self.machine_of[job] < 0:
                lane.jobs[lane.size] = job
                lane.size += 1
        self.retime(self.machines, 0)
        self.add_up()

    def __dealloc__(self):
        for machine in range(0 if self.lanes == NULL else self.machines + 1):
            free(self.lanes[machine].jobs)
            free(self.lanes[machine].states)
            free(self.lanes[machine].slots)

    cdef Change change(self, Move move) noexcept nogil:
        """Infinite if a machine cannot run its new job, or the move breaks another rule."""
        cdef const Rules* rules = self.rules
        cdef int32_t job = move.job, source = self.machine_of[job], at = self.position_of[job]
        cdef int32_t target = move.machine, to = move.to, back = -1
        if move.machine == EXCHANGE:
            target, to, back = self.machine_of[move.to], self.position_of[move.to], move.to
        if source == target and at == to:
            return Change(0, 0)
        if max(source, target) == self.machines:
            return self.change_of_skip(move)
        if not can_run(rules.shop, job, target) or back >= 0 and not can_run(
            rules.shop, back, source
        ):
            return Change(INFINITY, 0)
        if self.is_plain:
            return change_of_move(<Plain*> NULL, self, source, at, target, to, back)
        return change_of_move(<Rules*> NULL, self, source, at, target, to, back)

    cdef Change change_of_skip(self, Move move) noexcept nogil:
        """For a move that leaves a job out, brings one in, or both."""
        cdef int32_t leaves = move.job, enters = move.to if move.machine == EXCHANGE else -1
        if self.machine_of[move.job] == self.machines:
            leaves, enters = enters, leaves
        cdef int32_t machine = move.machine if leaves < 0 else self.machine_of[leaves]
        cdef int32_t at = move.to if leaves < 0 else self.position_of[leaves]
        if machine == self.machines:
            return Change(0, 0)
        cdef MachineState state
        cdef Splice splice = Splice(
            self.lanes + machine, machine, at, enters, at + (leaves >= 0), 0, 0
        )
        run_splice(<Rules*> NULL, self.rules, &state, splice)
        cdef Change change = change_to(self, machine, &state, machine, &state)
        change.value += 0 if leaves < 0 else self.rules.jobs[leaves].skip
        change.value -= 0 if enters < 0 else self.rules.jobs[enters].skip
        return change

    cdef Move inverse(self, Move move) noexcept nogil:
        """What will take the move back, once it is made."""
        if move.machine == EXCHANGE:
            return move
        return Move(move.job, self.machine_of[move.job], self.position_of[move.job])

    cdef int apply(self, Move move) except -1 nogil:
        cdef int32_t source = self.machine_of[move.job], at = self.position_of[move.job]
        cdef int32_t target = move.machine, to = move.to
        if move.machine == EXCHANGE:
            target, to = self.machine_of[move.to], self.position_of[move.to]
        cdef Lane* old = self.lanes + source
        cdef Lane* new = self.lanes + target
        if move.machine == EXCHANGE:
            old.jobs[at] = move.to
        else:
            if new.size == new.capacity:
                grow(new)
            old.size -= 1
            memmove(old.jobs + at, old.jobs + at + 1, (old.size - at) * sizeof(int32_t))
            memmove(new.jobs + to + 1, new.jobs + to, (new.size - to) * sizeof(int32_t))
            new.size += 1
        new.jobs[to] = move.job
        if source == target:
            self.retime(source, min(at, to))
        else:
            self.retime(source, at)
            self.retime(target, to)
        self.add_up()
        return 0

    cdef Change best_transfer(self, int32_t job, Move* best) noexcept nogil:
        """The job stays where it is unless another place is better."""
        cdef int32_t machine, to, source = self.machine_of[job]
        cdef Change least = Change(0, 0)
        best[0] = Move(job, source, self.position_of[job])
        for machine in range(self.machines):
            if can_run(self.rules.shop, job, machine):
                for to in range(self.lanes[machine].size + (machine != source)):
                    consider(self, Move(job, machine, to), best, &least)
        if self.rules.jobs[job].skip < INFINITY:
            consider(self, Move(job, self.machines, 0), best, &least)
        return least

    cdef int improve(self, int32_t job) except -1 nogil:
        """Makes the job's best transfer or exchange, and says whether that was a gain."""
        cdef Move best
        cdef Change least = self.best_transfer(job, &best)
        cdef int32_t other
        for other in range(job + 1, self.jobs):
            consider(self, Move(job, EXCHANGE, other), &best, &least)
        if least.value == 0 and least.unevenness == 0:
            return False
        cdef double value = self.value, unevenness = self.unevenness
        cdef Move back = self.inverse(best)
        self.apply(best)
        # Judged on the schedule itself, so that rounding cannot lead a descent in circles.
        if self.value < value or self.value == value and self.unevenness < unevenness:
            return True
        self.apply(back)
        return False

    cdef void retime(self, int32_t machine, int32_t first) noexcept nogil:
        cdef const Rules* rules = self.rules
        cdef Lane* lane = self.lanes + machine
        cdef int32_t at, job
        cdef Slot* slot
        for at in range(first, lane.size):
            job, slot = lane.jobs[at], lane.slots + at
            self.machine_of[job], self.position_of[job] = machine, at
            if machine == self.machines:
                continue
            slot.time = given_time(rules.shop, job, machine)
            slot.setup = given_setup(
                rules.shop, machine, lane.states[at].family, given_family(rules.shop, job)
            )
            slot[1].slope = slot.slope + rules.jobs[job].flow
            lane.states[at + 1] = lane.states[at]
            append_to(rules, lane.states + at + 1, machine, job)
        if machine == self.machines:
            self.skip_cost = 0
            for at in range(lane.size):
                self.skip_cost += rules.jobs[lane.jobs[at]].skip

    cdef void add_up(self) noexcept nogil:
        cdef int32_t machine
        cdef const MachineState* state
        cdef double end
        reset(&self.ends, -INFINITY)
        reset(&self.lateness, -INFINITY)
        self.value, self.unevenness = self.skip_cost, 0
        for machine in range(self.machines):
            state = last_state(self.lanes + machine)
            end = end_of(self.rules, state)
            self.value += state.cost
            self.unevenness += end * end
            enter(&self.ends, machine, end)
            enter(&self.lateness, machine, state.lateness)
        self.value = total_value(
            self.rules, self.value, self.ends.number[0], self.lateness.number[0]
        )


cdef int grow(Lane* lane) except -1 nogil:
    cdef int32_t capacity = lane.size + lane.size // 2 + 1
    cdef void* jobs = realloc(lane.jobs, capacity * sizeof(int32_t))
    if jobs != NULL:
        lane.jobs = <int32_t*> jobs
    cdef void* states = realloc(lane.states, (capacity + 1) * sizeof(MachineState))
    if states != NULL:
        lane.states = <MachineState*> states
    cdef void* slots = realloc(lane.slots, (capacity + 1) * sizeof(Slot))
    if slots != NULL:
        lane.slots = <Slot*> slots
    if jobs == NULL or states == NULL or slots == NULL:
        with gil:
            raise MemoryError()
    lane.capacity = capacity
    return 0


cdef inline const MachineState* last_state(const Lane* lane) noexcept nogil:
    return lane.states + lane.size


cdef inline double plain_setup(
    Path* path, const Rules* rules, int32_t machine, int32_t family, int32_t job
) noexcept nogil:
    """The other path looks it up in the timing step. Job -1 has none."""
    if Path is Plain and job >= 0:
        return given_setup(rules.shop, machine, family, given_family(rules.shop, job))
    return 0


cdef inline void run_next(
    Path* path, const Rules* rules, MachineState* state, int32_t machine, int32_t job, double setup
) noexcept nogil:
    if Path is Plain:
        state.time = state.time + setup + given_time(rules.shop, job, machine)
        state.family = given_family(rules.shop, job)
        if rules.has_costs:
            charge_job(rules, state, job, setup)
    elif not append_to(rules, state, machine, job):
        state.violation = INFINITY


cdef inline void run_span(
    Path* path, const Rules* rules, MachineState* result, const Lane* lane, int32_t machine,
    int32_t first, int32_t last, double setup,
) noexcept nogil:
    """Runs some of the lane's own jobs: in constant time if none waits or has a date to meet."""
    cdef int32_t at
    cdef const Slot* slots = lane.slots
    if first >= last:
        return
    run_next(path, rules, result, machine, lane.jobs[first], setup)
    cdef const MachineState* start = lane.states + first + 1
    cdef const MachineState* end = lane.states + last
    cdef double shift = result.time - start.time
    # A copy can stay in registers.
    cdef MachineState state
    if Path is Plain and rules.uses_due:
        state.time, state.cost, state.lateness = result.time, result.cost, result.lateness
        for at in range(first + 1, last):
            state.time = state.time + slots[at].setup + slots[at].time
            charge_job(rules, &state, lane.jobs[at], slots[at].setup)
        result.time, result.cost, result.lateness = state.time, state.cost, state.lateness
    elif Path is Rules and (
        rules.has_breaks or rules.has_releases or rules.uses_due or rules.has_deadlines
    ):
        for at in range(first + 1, last):
            if not run_job(rules, result, machine, lane.jobs[at], slots[at].setup, slots[at].time):
                result.violation = INFINITY
    elif last > first + 1:
        result.cost += end.cost - start.cost + shift * (slots[last].slope - slots[first + 1].slope)
        result.time = end.time + shift
    result.family = end.family


cdef inline Splice splice_of(
    Path* path, const Rules* rules, const Lane* lane, int32_t machine, int32_t first, int32_t job,
    int32_t last,
) noexcept nogil:
    cdef int32_t family = lane.states[first].family
    cdef double before = plain_setup(path, rules, machine, family, job)
    family = family if job < 0 else given_family(rules.shop, job)
    return Splice(
        lane, machine, first, job, last, before,
        plain_setup(path, rules, machine, family, lane.jobs[last] if last < lane.size else -1),
    )


cdef inline void run_splice(
    Path* path, const Rules* rules, MachineState* state, Splice splice
) noexcept nogil:
    cdef const Lane* lane = splice.lane
    state[0] = lane.states[splice.first]
    if splice.job >= 0:
        run_next(path, rules, state, splice.machine, splice.job, splice.setup_before)
    run_span(path, rules, state, lane, splice.machine, splice.last, lane.size, splice.setup_after)


cdef inline void reorder(
    Path* path, const Rules* rules, MachineState* state, const Lane* lane, int32_t machine,
    int32_t at, int32_t to, bint is_exchange,
) noexcept nogil:
    cdef int32_t low = min(at, to), high = max(at, to)
    cdef bint low_moves = is_exchange or at == low, high_moves = is_exchange or at == high
    state[0] = lane.states[low]
    cdef int32_t i
    cdef double setup
    cdef int32_t[4] firsts = [high, low + low_moves, low, high + 1]
    cdef int32_t[4] lasts = [high + high_moves, high + 1 - high_moves, low + low_moves, lane.size]
    for i in range(4):
        if firsts[i] < lasts[i]:
            setup = plain_setup(path, rules, machine, state.family, lane.jobs[firsts[i]])
            run_span(path, rules, state, lane, machine, firsts[i], lasts[i], setup)


cdef inline Change change_of_move(
    Path* path, IncrementalSchedule schedule, int32_t source, int32_t at, int32_t target,
    int32_t to, int32_t back,
) noexcept nogil:
    """The job at `at` goes to `to`, and the job `back` takes its place, unless that is -1."""
    cdef const Rules* rules = schedule.rules
    cdef const Lane* lane = schedule.lanes + source
    cdef MachineState one, other
    if source == target:
        reorder(path, rules, &one, lane, source, at, to, back >= 0)
        return change_to(schedule, source, &one, source, &one)
    cdef Splice out = splice_of(path, rules, lane, source, at, back, at + 1)
    cdef Splice into = splice_of(
        path, rules, schedule.lanes + target, target, to, lane.jobs[at], to + (back >= 0)
    )
    run_splice(path, rules, &one, out)
    run_splice(path, rules, &other, into)
    return change_to(schedule, source, &one, target, &other)


cdef inline Change change_to(
    IncrementalSchedule schedule, int32_t source, const MachineState* one, int32_t target,
    const MachineState* other,
) noexcept nogil:
    """From the new states of two machines, or of one given twice."""
    cdef const Rules* rules = schedule.rules
    cdef Change change = Change(0, 0)
    if one.violation > 0 or other.violation > 0:
        return Change(INFINITY, 0)
    add_lane(rules, &change, last_state(schedule.lanes + source), one)
    if target != source:
        add_lane(rules, &change, last_state(schedule.lanes + target), other)
    cdef double end = max(end_of(rules, one), end_of(rules, other))
    cdef double lateness = max(one.lateness, other.lateness)
    end = max(end, largest_but(&schedule.ends, source, target))
    change.value += rules.makespan_factor * (end - schedule.ends.number[0])
    if rules.lateness_factor:
        lateness = max(lateness, largest_but(&schedule.lateness, source, target))
        change.value += rules.lateness_factor * (
            as_counted(lateness) - as_counted(schedule.lateness.number[0])
        )
    return change


cdef inline double as_counted(double lateness) noexcept nogil:
    """It is 0 if every job with a due date is left out."""
    return lateness if lateness > -INFINITY else 0


cdef inline void add_lane(
    const Rules* rules, Change* change, const MachineState* old, const MachineState* new
) noexcept nogil:
    cdef double old_end = end_of(rules, old), new_end = end_of(rules, new)
    change.value += new.cost - old.cost
    change.unevenness += (new_end - old_end) * (new_end + old_end)


cdef inline void consider(
    IncrementalSchedule schedule, Move move, Move* best, Change* least
) noexcept nogil:
    """Among equal values, short and even machines win: that leads a descent off plateaus."""
    cdef Change change = schedule.change(move)
    if change.value < least.value - NOISE * fabs(schedule.value) or (
        change.value <= least.value
        and change.unevenness < least.unevenness - NOISE * schedule.unevenness
    ):
        best[0], least[0] = move, change
