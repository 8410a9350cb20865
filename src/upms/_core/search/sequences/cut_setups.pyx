"""The last pass: cuts needless setup without raising the makespan."""

from libc.stdint cimport int32_t, int64_t

from upms._core.model.instance cimport NEVER, Shop, job_time, setup_time
from upms._core.model.moves cimport Loads, Move, apply_move, loads_after
from upms._core.model.plan cimport Lane, Plan, Slot, insert_jobs, remove_jobs
from upms._core.search.sequences.resequence cimport undo_setup
from upms._core.search.sequences.scan cimport Gap, cheapest_gap
from upms._core.support.stop_check cimport StopCheck, must_stop

cdef enum:
    LONGEST_RUN = 256
    # Exchanges are tried between all pairs of jobs, so only up to this many.
    MOST_JOBS_FOR_EXCHANGES = 500


def cut_setups(Plan plan not None, StopCheck stop not None):
    """Descends until nothing gains."""
    cdef int32_t machine
    cdef int64_t makespan
    cdef bint gained = plan.shop.has_setups
    with nogil:
        while gained and not must_stop(stop, plan.machines):
            gained = False
            for machine in range(plan.machines):
                gained |= reorder(plan, machine, stop)
            makespan = plan.longest()
            for machine in range(plan.machines):
                gained |= move_runs(plan, machine, makespan, stop)
            if not gained and plan.shop.jobs <= MOST_JOBS_FOR_EXCHANGES:
                for machine in range(plan.machines):
                    gained |= exchange_jobs(plan, machine, makespan, stop)


cdef int reorder(Plan plan, int32_t machine, StopCheck stop) except -1 nogil:
    cdef Lane* lane = plan.lanes + machine
    cdef int32_t cut
    cdef bint gained = False
    for cut in range(lane.size):
        if lane.slots[cut].setup > 0 and not must_stop(stop, 16 * lane.size):
            gained |= undo_setup(plan.shop, lane, machine, cut, lane.slots[cut].setup - 1)
    return gained


cdef int move_runs(Plan plan, int32_t source, int64_t makespan, StopCheck stop) except -1 nogil:
    """Moves whole runs of a family, often single jobs, to where they need less setup."""
    cdef const Shop* shop = plan.shop
    cdef Lane* lane = plan.lanes + source
    cdef int32_t jobs[LONGEST_RUN]
    cdef int32_t at = 0, count, i, target, family
    cdef int64_t saved, freed, time, within
    cdef const Slot* run
    cdef Gap gap
    cdef bint gained = False
    while at < lane.size:
        run = lane.slots + at
        family, count, saved, freed = run.family, 0, 0, 0
        while run[count].family == family and count < LONGEST_RUN:
            jobs[count] = run[count].job
            saved += run[count].setup
            freed += job_time(shop, jobs[count], source)
            count += 1
        saved += run[count].setup - setup_time(shop, source, (run - 1).family, run[count].family)
        for target in range(plan.machines if saved > 0 else 0):
            if must_stop(stop, 4 * count):
                return False
            time, within = 0, (count - 1) * setup_time(shop, target, family, family)
            for i in range(count):
                time = min(time + job_time(shop, jobs[i], target), NEVER)
            if target == source or plan.lanes[target].load + time - freed - saved > makespan:
                continue
            stop.work += 2 * plan.lanes[target].size
            gap = cheapest_gap(shop, plan.lanes + target, target, family)
            gap.added += within
            if gap.added < saved and plan.lanes[target].load + time + gap.added <= makespan:
                remove_jobs(shop, lane, source, at, count)
                insert_jobs(shop, plan.lanes + target, target, gap.at, jobs, count)
                gained, count = True, 0
                break
        at += count
    return gained


cdef int exchange_jobs(Plan plan, int32_t source, int64_t makespan, StopCheck stop) except -1 nogil:
    cdef const Shop* shop = plan.shop
    cdef const Lane* lane = plan.lanes + source
    cdef const Lane* other
    cdef int32_t target, at, to, job, partner
    cdef int64_t added
    cdef Loads loads
    cdef bint gained = False
    for target in range(source + 1, plan.machines if lane.size else 0):
        other = plan.lanes + target
        if must_stop(stop, 10 * lane.size * other.size):
            return False
        for at in range(lane.size):
            for to in range(other.size):
                loads = loads_after(plan, Move(True, source, at, target, to))
                if max(loads.source, loads.target) > makespan:
                    continue
                job, partner = lane.slots[at].job, other.slots[to].job
                added = loads.source - lane.load + loads.target - other.load
                added += job_time(shop, job, source) - job_time(shop, job, target)
                added += job_time(shop, partner, target) - job_time(shop, partner, source)
                if added < 0:
                    apply_move(plan, Move(True, source, at, target, to))
                    gained = True
    return gained
