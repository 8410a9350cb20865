# Transfer, exchange and resequencing: what each does to the loads, in constant time.
# This skips the timing step, so it holds only where no job waits and no machine pauses.
# A load of NEVER or more means that a job would land on a machine that cannot run it.

from libc.stdint cimport int32_t, int64_t

from upms._core.model.instance cimport Shop, job_time, setup_time
from upms._core.model.largest cimport TopThree, enter, largest_but, reset
from upms._core.model.plan cimport Lane, Plan, Slot, insert_jobs, remove_jobs, replace_job


# A transfer takes the job at (source, at) so that it ends up at (target, to). An exchange swaps
# the jobs at those places. With source == target, either one resequences a machine.
cdef struct Move:
    bint exchange
    int32_t source, at, target, to


cdef struct Loads:
    int64_t source, target


cdef inline int64_t removal_change(
    const Shop* shop, const Lane* lane, int32_t machine, int32_t at
) noexcept nogil:
    cdef const Slot* slot = lane.slots + at
    return (
        setup_time(shop, machine, (slot - 1).family, slot[1].family)
        - slot.setup - slot[1].setup - job_time(shop, slot.job, machine)
    )


cdef inline int64_t span_between(
    const Shop* shop, int32_t machine, int32_t before, int32_t job, int32_t after
) noexcept nogil:
    """A job's time with the setups from and to its neighbours' families."""
    cdef int32_t family = shop.family[job]
    return (
        setup_time(shop, machine, before, family) + job_time(shop, job, machine)
        + setup_time(shop, machine, family, after)
    )


cdef inline int64_t insertion_change(
    const Shop* shop, const Lane* lane, int32_t machine, int32_t at, int32_t job
) noexcept nogil:
    cdef const Slot* slot = lane.slots + at
    return span_between(shop, machine, (slot - 1).family, job, slot.family) - slot.setup


cdef inline int64_t replacement_change(
    const Shop* shop, const Lane* lane, int32_t machine, int32_t at, int32_t job
) noexcept nogil:
    cdef const Slot* slot = lane.slots + at
    return (
        span_between(shop, machine, (slot - 1).family, job, slot[1].family)
        - slot.setup - slot[1].setup - job_time(shop, slot.job, machine)
    )


cdef inline int64_t swap_change(
    const Shop* shop, const Lane* lane, int32_t machine, int32_t first, int32_t second
) noexcept nogil:
    """For two places on one machine, `first` before `second`."""
    cdef const Slot* slot = lane.slots + first
    if second > first + 1:
        return (
            replacement_change(shop, lane, machine, first, lane.slots[second].job)
            + replacement_change(shop, lane, machine, second, slot.job)
        )
    return (
        setup_time(shop, machine, (slot - 1).family, slot[1].family)
        + setup_time(shop, machine, slot[1].family, slot.family)
        + setup_time(shop, machine, slot.family, slot[2].family)
        - slot.setup - slot[1].setup - slot[2].setup
    )


cdef inline Loads loads_after(Plan plan, Move move) noexcept nogil:
    cdef const Shop* shop = plan.shop
    cdef const Lane* source = plan.lanes + move.source
    cdef const Lane* target = plan.lanes + move.target
    cdef int32_t job = source.slots[move.at].job
    cdef int64_t load = source.load
    if move.source != move.target:
        if move.exchange:
            load += replacement_change(
                shop, source, move.source, move.at, target.slots[move.to].job
            )
            return Loads(
                load, target.load + replacement_change(shop, target, move.target, move.to, job)
            )
        load += removal_change(shop, source, move.source, move.at)
        return Loads(load, target.load + insertion_change(shop, target, move.target, move.to, job))
    if move.at == move.to:
        return Loads(load, load)
    if move.exchange:
        load += swap_change(shop, source, move.source, min(move.at, move.to), max(move.at, move.to))
    else:
        load += removal_change(shop, source, move.source, move.at)
        load += insertion_change(shop, source, move.source, move.to + (move.to > move.at), job)
    return Loads(load, load)


cdef inline int apply_move(Plan plan, Move move) except -1 nogil:
    cdef Lane* source = plan.lanes + move.source
    cdef Lane* target = plan.lanes + move.target
    cdef int32_t job = source.slots[move.at].job
    if move.exchange:
        replace_job(plan.shop, source, move.source, move.at, target.slots[move.to].job)
        replace_job(plan.shop, target, move.target, move.to, job)
        return 0
    remove_jobs(plan.shop, source, move.source, move.at, 1)
    return insert_jobs(plan.shop, target, move.target, move.to, &job, 1)


cdef inline TopThree find_longest(Plan plan) noexcept nogil:
    cdef TopThree longest
    cdef int32_t machine
    reset(&longest, -1)
    for machine in range(plan.machines):
        enter(&longest, machine, plan.lanes[machine].load)
    return longest


cdef inline int64_t makespan_after(Plan plan, const TopThree* longest, Move move) noexcept nogil:
    cdef Loads loads = loads_after(plan, move)
    return max(loads.source, loads.target, <int64_t> largest_but(longest, move.source, move.target))
