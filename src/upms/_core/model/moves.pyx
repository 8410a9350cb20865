"""The moves of moves.pxd for callers in Python, with their places checked."""

from upms._core.model.instance cimport NEVER


cdef Move checked(
    Plan plan, bint exchange, int32_t source, int32_t at, int32_t target, int32_t to
) except *:
    if not (
        0 <= source < plan.machines and 0 <= target < plan.machines
        and 0 <= at < plan.lanes[source].size
        and 0 <= to < plan.lanes[target].size + (not exchange and source != target)
    ):
        raise IndexError("no such place in the plan")
    return Move(exchange, source, at, target, to)


def try_move(Plan plan not None, exchange, source, at, target, to):
    """The makespan after the move, or None if a machine cannot run its new job."""
    cdef TopThree longest = find_longest(plan)
    makespan = makespan_after(plan, &longest, checked(plan, exchange, source, at, target, to))
    return None if makespan > NEVER // 2 else makespan


def make_move(Plan plan not None, exchange, source, at, target, to):
    apply_move(plan, checked(plan, exchange, source, at, target, to))
