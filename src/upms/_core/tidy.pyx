"""The last pass: cuts needless setup without raising the makespan."""

from libc.stdint cimport int32_t, int64_t

from upms._core.clock cimport now
from upms._core.instance cimport NEVER, Shop, job_time, setup_time
from upms._core.moves cimport Loads, Move, apply_move, loads_after
from upms._core.plan cimport Lane, Plan, Slot, insert_jobs, remove_jobs
from upms._core.resequence cimport undo_setup
from upms._core.scan cimport Gap, cheapest_gap

cdef enum:
    LONGEST_RUN = 256
    # Exchanges are tried between all pairs of jobs, so only up to this many.
    MOST_JOBS_FOR_EXCHANGES = 500


cdef struct Budget:
    int64_t work, next_look
    double deadline


def cut_setups(Plan plan not None, double seconds, int64_t work):
    """Descends until nothing gains, or `seconds` or `work` (in slots scanned) run out."""
    cdef Budget budget = Budget(work, work, now() + seconds)
    cdef int32_t machine
    cdef int64_t makespan
    cdef bint gained = plan.shop.has_setups
    with nogil:
        while gained:
            gained = False
            for machine in range(plan.machines):
                gained |= reorder(plan, machine, &budget)
            makespan = plan.longest()
            for machine in range(plan.machines):
                gained |= move_runs(plan, machine, makespan, &budget)
            if not gained and plan.shop.jobs <= MOST_JOBS_FOR_EXCHANGES:
                for machine in range(plan.machines):
                    gained |= exchange_jobs(plan, machine, makespan, &budget)


cdef inline bint spend(Budget* budget, int64_t work) noexcept nogil:
    budget.work -= work
    if budget.work < budget.next_look:
        budget.next_look = budget.work - 5000
        if now() > budget.deadline:
            budget.work = budget.next_look = -1
    return budget.work >= 0


cdef bint reorder(Plan plan, int32_t machine, Budget* budget) noexcept nogil:
    cdef Lane* lane = plan.lanes + machine
    cdef int32_t cut
    cdef bint gained = False
    for cut in range(lane.size):
        if lane.slots[cut].setup > 0 and spend(budget, 8 * lane.size):
            gained |= undo_setup(plan.shop, lane, machine, cut, lane.slots[cut].setup - 1)
    return gained


cdef int move_runs(Plan plan, int32_t source, int64_t makespan, Budget* budget) except -1 nogil:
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
            if not spend(budget, count):
                return False
            time, within = 0, (count - 1) * setup_time(shop, target, family, family)
            for i in range(count):
                time = min(time + job_time(shop, jobs[i], target), NEVER)
            if target == source or plan.lanes[target].load + time - freed - saved > makespan:
                continue
            spend(budget, plan.lanes[target].size)
            gap = cheapest_gap(shop, plan.lanes + target, target, family)
            gap.added += within
            if gap.added < saved and plan.lanes[target].load + time + gap.added <= makespan:
                remove_jobs(shop, lane, source, at, count)
                insert_jobs(shop, plan.lanes + target, target, gap.at, jobs, count)
                gained, count = True, 0
                break
        at += count
    return gained


cdef int exchange_jobs(Plan plan, int32_t source, int64_t makespan, Budget* budget) except -1 nogil:
    cdef const Shop* shop = plan.shop
    cdef const Lane* lane = plan.lanes + source
    cdef const Lane* other
    cdef int32_t target, at, to, job, partner
    cdef int64_t added
    cdef Loads loads
    cdef bint gained = False
    for target in range(source + 1, plan.machines if lane.size else 0):
        other = plan.lanes + target
        if not spend(budget, 4 * lane.size * other.size):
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
