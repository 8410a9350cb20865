"""Meta-RaPS (Rabadi, Moraga and Al-Salem 2006, section 3): iterations and improvement.

A move that lowers the makespan must shorten the longest machine, so no other is evaluated.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t

from upms._core.model.instance cimport Shop, job_time, least_entry, setup_time
from upms._core.model.moves cimport (
    TopThree, Move, apply_move, find_longest, insertion_change, removal_change, replacement_change,
    span_between, swap_change
)
from upms._core.model.plan cimport Lane, Plan, Slot
from upms._core.papers.sap_sl cimport Construction
from upms._core.support.stop_check cimport StopCheck, must_stop


# The best move of a cycle so far, and the makespan after it.
cdef struct Best:
    Move move
    int64_t makespan


cdef inline void consider(Best* best, Move move, int64_t makespan) noexcept nogil:
    if makespan < best.makespan:
        best.move, best.makespan = move, makespan


cdef int64_t setup_slack(const Shop* shop, const Lane* lane, int32_t machine) noexcept nogil:
    """The most that a job's setup can fall when another job is put before it."""
    cdef int64_t slack = 0
    cdef int32_t at
    for at in range(lane.size):
        slack = max(slack, lane.slots[at].setup - least_entry(shop, machine, lane.slots[at].family))
    return slack


cdef int scan_insertions(
    Plan plan, int32_t source, int32_t target, int64_t rest, Best* best, StopCheck stop
) except -1 nogil:
    """Every job of `source` at every place of `target`. `rest` is the others' makespan."""
    cdef const Shop* shop = plan.shop
    cdef const Lane* giver = plan.lanes + source
    cdef const Lane* taker = plan.lanes + target
    cdef int64_t floor, entry, load, slack = setup_slack(shop, taker, target)
    cdef int32_t at, to, job, family
    for at in range(giver.size):
        job, family = giver.slots[at].job, giver.slots[at].family
        entry = min(least_entry(shop, target, family), setup_time(shop, target, shop.edge, family))
        if taker.load + entry + job_time(shop, job, target) - slack >= best.makespan:
            continue
        floor = max(rest, giver.load + removal_change(shop, giver, source, at))
        if floor >= best.makespan:
            continue
        if must_stop(stop, 3 * taker.size):
            break
        for to in range(taker.size + 1):
            load = taker.load + insertion_change(shop, taker, target, to, job)
            consider(best, Move(False, source, at, target, to), max(floor, load))
    return 0


cdef int scan_exchanges(
    Plan plan, int32_t source, int32_t target, int64_t rest, Best* best, StopCheck stop
) except -1 nogil:
    """Every job of `source` with every job of `target`."""
    # A copy, so that the compiler knows that nothing in the loops changes it.
    cdef Shop shop = plan.shop[0]
    cdef const Lane* giver = plan.lanes + source
    cdef const Lane* taker = plan.lanes + target
    cdef const Slot* slot
    cdef int64_t without, load, other
    cdef int32_t at, to
    for at in range(giver.size):
        if must_stop(stop, 3 * taker.size + 1):
            break
        slot = giver.slots + at
        without = giver.load - slot.setup - slot[1].setup - job_time(&shop, slot.job, source)
        for to in range(taker.size):
            load = without + span_between(
                &shop, source, (slot - 1).family, taker.slots[to].job, slot[1].family
            )
            if load < best.makespan:
                other = taker.load + replacement_change(&shop, taker, target, to, slot.job)
                consider(best, Move(True, source, at, target, to), max(rest, load, other))
    return 0


cdef int scan_swaps(
    Plan plan, int32_t machine, int64_t rest, Best* best, StopCheck stop
) except -1 nogil:
    """Every two jobs of one machine."""
    cdef Shop shop = plan.shop[0]
    cdef const Lane* lane = plan.lanes + machine
    cdef int64_t load
    cdef int32_t at, to
    for at in range(lane.size):
        if must_stop(stop, 3 * lane.size):
            break
        for to in range(at + 1, lane.size):
            load = lane.load + swap_change(&shop, lane, machine, at, to)
            consider(best, Move(True, machine, at, machine, to), max(rest, load))
    return 0


cdef int cycle(Plan plan, StopCheck stop) except -1 nogil:
    """Makes the best move of the three neighbourhoods, if one lowers the makespan."""
    cdef TopThree longest = find_longest(plan)
    cdef Best best = Best(Move(False, 0, 0, 0, 0), <int64_t> longest.number[0])
    cdef int32_t other, top = longest.machine[0]
    cdef int64_t rest
    for other in range(plan.machines):
        rest = <int64_t> longest.number[2 if other == longest.machine[1] else 1]
        if other != top and rest < best.makespan:
            scan_insertions(plan, top, other, rest, &best, stop)
            # A short job can bridge a long setup, so the longest machine may gain by taking one.
            scan_insertions(plan, other, top, rest, &best, stop)
            scan_exchanges(plan, top, other, rest, &best, stop)
    if plan.shop.has_setups and longest.number[1] < best.makespan:
        scan_swaps(plan, top, <int64_t> longest.number[1], &best, stop)
    if best.makespan == longest.number[0]:
        return False
    apply_move(plan, best.move)
    return True


cdef int improve_plan(Plan plan, int64_t cycles, StopCheck stop) except -1 nogil:
    while cycles and not must_stop(stop, plan.machines) and cycle(plan, stop):
        cycles -= 1
    return 0


def improve(Plan plan not None, int64_t cycles, going):
    """The improvement stage alone (section 3.2)."""
    cdef StopCheck stop = StopCheck(going)
    with nogil:
        improve_plan(plan, cycles, stop)


@cython.final
cdef class Iterations:
    """`improvement` is %i. `kept` is the best plan so far, once `makespan` is not None."""

    cdef Construction construction
    cdef double improvement
    cdef int64_t cycles, kept_makespan
    cdef readonly Plan kept

    def __init__(self, Construction construction not None, double improvement, int64_t cycles):
        self.construction = construction
        self.improvement = improvement
        self.cycles = cycles
        self.kept = Plan(construction.plan.instance)
        self.kept_makespan = INT64_MAX

    @property
    def makespan(self):
        return None if self.kept_makespan == INT64_MAX else self.kept_makespan

    def run(self, int64_t count, going):
        cdef StopCheck stop = StopCheck(going)
        cdef Plan plan = self.construction.plan
        cdef int64_t makespan, best = INT64_MAX, worst = 0
        with nogil:
            while count and not must_stop(stop, plan.machines):
                count -= 1
                self.construction.build(stop)
                makespan = plan.longest()
                best, worst = min(best, makespan), max(worst, makespan)
                if self.improvement and makespan - best <= (worst - best) * self.improvement / 100:
                    improve_plan(plan, self.cycles, stop)
                if plan.longest() < self.kept_makespan:
                    self.kept.copy_from(plan)
                    self.kept_makespan = plan.longest()
