"""Adds jobs to a plan, each where it does least harm, and moves no other job."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from upms._core.model.instance cimport NEVER, job_time
from upms._core.model.largest cimport TopThree, enter, largest_but, reset
from upms._core.model.plan cimport Lane, Plan, insert_jobs
from upms._core.model.ticks cimport (
    CostEvaluator, MachineState, Rules, append_to, end_of, first_state, total_value
)
from upms._core.support.arena cimport Arena

# The jobs that may be timed in all. Beyond that, each job tries fewer places.
cdef double MOST_WORK = 3e6


# Places are compared by the first four in turn.
cdef struct Place:
    int64_t violation
    double value
    int64_t setup, end
    int32_t machine, at


# The plan so far. `last` has each machine's state after all of its jobs.
cdef struct Board:
    const Rules* rules
    Lane* lanes
    MachineState* last
    TopThree ends, lateness


def insert_cheaply(CostEvaluator costs not None, Plan plan not None, const int32_t[::1] jobs):
    """The plan must lack `jobs`. One stays out if that is cheaper, or no machine can finish it."""
    cdef Arena arena = Arena()
    cdef int32_t i, machine = 0, job, tried, m = plan.machines
    cdef Board board
    cdef Place best
    cdef double work = MOST_WORK / max(jobs.shape[0], 1)
    cdef bint sees_all = work >= m
    board.rules, board.lanes = &costs.rules, plan.lanes
    board.last = <MachineState*> arena.take(m, sizeof(MachineState))
    with nogil:
        for machine in range(m):
            retime(&board, machine)
        rank_machines(&board)
        for i in range(jobs.shape[0]):
            job, best, tried = jobs[i], Place(NEVER, INFINITY, 0, 0, -1, 0), 0
            while tried < m and (tried < work + 8 or best.machine < 0):
                machine = machine + 1 if machine + 1 < m else 0
                tried += 1
                if job_time(plan.shop, job, machine) < NEVER:
                    try_machine(&board, job, machine, work / m, &best)
            if best.machine < 0 or is_better_left_out(&board, job, &best):
                continue
            insert_jobs(plan.shop, plan.lanes + best.machine, best.machine, best.at, &job, 1)
            if best.at + 1 == plan.lanes[best.machine].size:
                append_to(board.rules, board.last + best.machine, best.machine, job)
            else:
                retime(&board, best.machine)
            if sees_all:
                rank_machines(&board)


cdef void retime(Board* board, int32_t machine) noexcept nogil:
    cdef int32_t at
    board.last[machine] = first_state(board.rules, machine)
    for at in range(board.lanes[machine].size):
        append_to(board.rules, board.last + machine, machine, board.lanes[machine].slots[at].job)


cdef void rank_machines(Board* board) noexcept nogil:
    cdef int32_t machine
    reset(&board.ends, 0)
    reset(&board.lateness, -NEVER)
    for machine in range(board.rules.machines):
        enter(&board.ends, machine, end_of(board.rules, board.last + machine))
        enter(&board.lateness, machine, board.last[machine].lateness)


cdef void try_machine(
    const Board* board, int32_t job, int32_t machine, double work, Place* best
) noexcept nogil:
    """The end, and as many evenly spread places as `work` allows."""
    cdef const Rules* rules = board.rules
    cdef const Lane* lane = board.lanes + machine
    cdef int32_t at, stride = <int32_t> min(0.5 * lane.size * lane.size / work + 1, lane.size + 1)
    cdef MachineState state = first_state(rules, machine)
    try_place(board, job, machine, lane.size, board.last[machine], best)
    for at in range(lane.size if lane.size < work else 0):
        if at >= rules.kept[machine] and (at - rules.kept[machine]) % stride == 0:
            try_place(board, job, machine, at, state, best)
        append_to(rules, &state, machine, lane.slots[at].job)


cdef void try_place(
    const Board* board, int32_t job, int32_t machine, int32_t at, MachineState state, Place* best
) noexcept nogil:
    cdef const Rules* rules = board.rules
    cdef const MachineState* last = board.last + machine
    cdef int32_t i
    if not append_to(rules, &state, machine, job):
        return
    for i in range(at, board.lanes[machine].size):
        if not append_to(rules, &state, machine, board.lanes[machine].slots[i].job):
            return
    cdef double value = total_value(
        rules, state.cost - last.cost,
        max(state.time, <int64_t> largest_but(&board.ends, machine, machine)),
        max(state.lateness, <int64_t> largest_but(&board.lateness, machine, machine)),
    )
    cdef Place place = Place(
        state.violation - last.violation, value, state.setup - last.setup, state.time, machine, at
    )
    if is_better(&place, best):
        best[0] = place


cdef inline bint is_better(const Place* one, const Place* other) noexcept nogil:
    if one.violation != other.violation:
        return one.violation < other.violation
    if one.value != other.value:
        return one.value < other.value
    return one.setup < other.setup or one.setup == other.setup and one.end < other.end


cdef inline bint is_better_left_out(
    const Board* board, int32_t job, const Place* best
) noexcept nogil:
    cdef double price = board.rules.jobs[job].skip
    cdef double value = total_value(
        board.rules, price, <int64_t> board.ends.number[0], <int64_t> board.lateness.number[0]
    )
    return price < INFINITY and (best.violation > 0 or best.violation == 0 and value < best.value)
