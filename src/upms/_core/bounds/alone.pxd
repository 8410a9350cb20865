# A job at its best: alone on a machine, after its least setup.

from libc.stdint cimport int32_t, int64_t

from upms._core.model.instance cimport NEVER, Shop, job_time, least_entry, setup_time
from upms._core.model.ticks cimport MachineState, Rules, advance, first_state


# Its processing, the same with its least setup, and its end. `work` is
# NEVER if it cannot run there after any job, and `end` too if it cannot finish.
cdef struct Alone:
    int64_t time, work, end


cdef inline Alone run_alone(
    const Rules* rules, int32_t job, int32_t machine, int64_t known_end=NEVER
) noexcept nogil:
    """Spares the calendar where the job is sure to finish, but not before `known_end`."""
    cdef const Shop* shop = rules.shop
    cdef int64_t time = job_time(shop, job, machine)
    if time == NEVER:
        return Alone(NEVER, NEVER, NEVER)
    cdef int64_t setup = setup_time(shop, machine, shop.edge, shop.family[job])
    setup = min(setup, least_entry(shop, machine, shop.family[job]))
    if setup == shop.forbidden:
        return Alone(time, NEVER, NEVER)
    cdef MachineState state = first_state(rules, machine)
    if state.time + setup + time >= known_end and not (rules.has_deadlines or rules.may_strand):
        return Alone(time, time + setup, known_end)
    cdef bint finishes = advance(rules, &state, machine, job, setup, time)
    return Alone(time, time + setup, state.time if finishes else NEVER)


cdef inline bint is_in_time(const Rules* rules, int32_t job, Alone alone) noexcept nogil:
    return alone.end < NEVER and alone.end <= rules.jobs[job].deadline
