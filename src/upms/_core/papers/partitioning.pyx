"""Al-Salem's Partitioning Heuristic, as Rabadi, Moraga and Al-Salem (2006, section 4) give it.

A machine's estimated load is its jobs' times plus theta times their mean setups. A job's mean is
over the start and the other jobs on that machine.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int32_t, int64_t

from upms._core.model.instance cimport Shop, job_time, setup_time
from upms._core.model.moves cimport Move, apply_move, find_longest, swap_change
from upms._core.model.plan cimport Lane, Plan, append_job, retime
from upms._core.support.arena cimport Arena
from upms._core.support.stop_check cimport StopCheck, must_stop

# Estimates are floats, so a smaller relative gain than this may be rounding alone.
cdef double LEAST_GAIN = 1e-10

cdef enum:
    NO_JOB = -1


# One machine's jobs. `setups` sums each one's setups after the start and after every other.
cdef struct Totals:
    double time, setups, estimate


@cython.final
cdef class Phases:
    """Fills the empty `plan`. Call the phases in order; the plan is whole after each."""

    cdef Plan plan
    cdef const Shop* shop
    cdef StopCheck stop
    cdef double theta
    cdef Arena arena
    cdef Totals* totals
    # By setup table and family, over all jobs.
    cdef double[:, ::1] mean_setups
    # By machine and family: the sum of the setups to and from each job on the machine.
    cdef double[:, ::1] pair_setups

    def __init__(self, Plan plan not None, double theta, going):
        self.plan, self.shop, self.theta = plan, plan.shop, theta
        self.stop, self.arena = StopCheck(going), Arena()
        self.totals = <Totals*> self.arena.take(plan.machines, sizeof(Totals))
        self.mean_setups = np.zeros((max(self.shop.tables, 1), self.shop.edge))
        families = self.shop.edge if self.shop.given.has_setup else 0
        self.pair_setups = np.zeros((plan.machines, families))
        if self.shop.has_setups:
            with nogil:
                self.average_setups()

    cdef int average_setups(self) except -1 nogil:
        """A job's setup, averaged over the start and every other job as its predecessor."""
        cdef const Shop* shop = self.shop
        cdef int32_t table, before, after
        cdef double count
        for table in range(shop.tables):
            for before in range(shop.edge + 1):
                if must_stop(self.stop, shop.edge):
                    return 0
                count = 1 if before == shop.edge else shop.family_size[before]
                for after in range(shop.edge):
                    self.mean_setups[table, after] += (
                        (count - (before == after)) * setup_time(shop, table, before, after)
                    )
            for after in range(shop.edge):
                self.mean_setups[table, after] /= max(shop.jobs, 1)
        return 0

    cdef inline double both_ways(self, int32_t machine, int32_t one, int32_t other) noexcept nogil:
        cdef const Shop* shop = self.shop
        return setup_time(shop, machine, one, other) + setup_time(shop, machine, other, one)

    cdef inline double added_setups(
        self, int32_t machine, int32_t job, int32_t leaving
    ) noexcept nogil:
        """What `job` adds to the `setups` of the machine's jobs other than `leaving`."""
        cdef int32_t family = self.shop.family[job]
        cdef double added = setup_time(self.shop, machine, self.shop.edge, family)
        if self.pair_setups.shape[1]:
            added += self.pair_setups[machine, family]
            if leaving != NO_JOB:
                added -= self.both_ways(machine, family, self.shop.family[leaving])
        return added

    cdef inline Totals after(
        self, int32_t machine, int32_t leaving, int32_t joining
    ) noexcept nogil:
        """The machine's totals once one job has left and another has joined."""
        cdef Totals totals = self.totals[machine]
        cdef int32_t size = self.plan.lanes[machine].size
        if leaving != NO_JOB:
            size -= 1
            totals.time -= job_time(self.shop, leaving, machine)
            totals.setups -= self.added_setups(machine, leaving, leaving)
        if joining != NO_JOB:
            size += 1
            totals.time += job_time(self.shop, joining, machine)
            totals.setups += self.added_setups(machine, joining, leaving)
        totals.estimate = max(totals.time + self.theta * totals.setups / max(size, 1), 0)
        return totals

    cdef int update(self, int32_t machine, int32_t leaving, int32_t joining) except -1 nogil:
        """Call it before the lane changes. Once stopped, no estimate is read again."""
        cdef int32_t family, families = self.pair_setups.shape[1]
        cdef const int32_t* family_of = self.shop.family
        if must_stop(self.stop, 4 * families):
            return 0
        self.totals[machine] = self.after(machine, leaving, joining)
        for family in range(families if leaving != NO_JOB else 0):
            self.pair_setups[machine, family] -= self.both_ways(machine, family, family_of[leaving])
        for family in range(families if joining != NO_JOB else 0):
            self.pair_setups[machine, family] += self.both_ways(machine, family, family_of[joining])
        return 0

    cdef int place(self, int32_t job, int32_t machine) except -1 nogil:
        self.update(machine, NO_JOB, job)
        return append_job(self.shop, self.plan.lanes + machine, machine, job)

    def assign(self, double ratio):
        """Phase 1. If it is stopped, the remaining jobs are dealt to the machines in turn."""
        sums = np.zeros(self.shop.jobs)
        is_pending = np.ones(self.shop.jobs, dtype=np.uint8)
        cdef double[::1] total = sums
        cdef unsigned char[::1] pending = is_pending
        cdef int32_t i, job, machine, chosen, machines = self.plan.machines
        cdef double cost, least, second
        with nogil:
            for job in range(self.shop.jobs):
                if must_stop(self.stop, 2 * machines):
                    break
                chosen, least, second = 0, INFINITY, INFINITY
                for machine in range(machines):
                    cost = job_time(self.shop, job, machine) + self.mean_setups[
                        machine if self.shop.tables > 1 else 0, self.shop.family[job]
                    ]
                    total[job] += cost
                    second = min(second, max(least, cost))
                    if cost < least:
                        chosen, least = machine, cost
                if least < ratio * second:
                    pending[job] = False
                    self.place(job, chosen)
        longest_first = np.argsort(-sums, kind="stable").astype(np.int32)
        cdef const int32_t[::1] order = longest_first
        with nogil:
            for i in range(self.shop.jobs):
                job, chosen, least = order[i], i % machines, INFINITY
                if not pending[job]:
                    continue
                if not must_stop(self.stop, 2 * machines):
                    for machine in range(machines):
                        cost = self.after(machine, NO_JOB, job).estimate
                        if cost < least:
                            chosen, least = machine, cost
                self.place(job, chosen)

    def exchange(self):
        """Phase 2: the composite exchange heuristic, on the estimates."""
        cdef bint gained = True
        with nogil:
            while gained:
                while self.relieve(False):
                    pass
                gained = False
                while self.relieve(True):
                    gained = True

    cdef int relieve(self, bint exchange) except -1 nogil:
        """Makes the transfer or exchange that best lowers the largest estimate, if one does."""
        cdef const Lane* lanes = self.plan.lanes
        cdef int32_t machine, at, to, job, partner, top = 0
        cdef Move move = Move(exchange, -1, 0, 0, 0)
        cdef double larger, least
        for machine in range(self.plan.machines):
            if self.totals[machine].estimate > self.totals[top].estimate:
                top = machine
        least = self.totals[top].estimate * (1 - LEAST_GAIN)
        for at in range(lanes[top].size):
            if must_stop(self.stop, 8 * (self.shop.jobs if exchange else self.plan.machines)):
                return False
            job = lanes[top].slots[at].job
            for machine in range(self.plan.machines):
                if machine == top:
                    continue
                for to in range(lanes[machine].size if exchange else 1):
                    partner = lanes[machine].slots[to].job if exchange else NO_JOB
                    larger = self.after(top, job, partner).estimate
                    if larger < least:
                        larger = max(larger, self.after(machine, partner, job).estimate)
                    if larger < least:
                        least, move = larger, Move(exchange, top, at, machine, to)
        if move.source < 0:
            return False
        job = lanes[top].slots[move.at].job
        partner = lanes[move.target].slots[move.to].job if exchange else NO_JOB
        self.update(top, job, partner)
        self.update(move.target, partner, job)
        apply_move(self.plan, move)
        return True

    def sequence(self):
        """Phase 3: nearest neighbour on each machine, then interchanges on the longest."""
        cdef int32_t machine
        with nogil:
            for machine in range(self.plan.machines):
                self.nearest_neighbour(machine)
            while self.interchange(find_longest(self.plan).machine[0]):
                pass

    cdef int nearest_neighbour(self, int32_t machine) except -1 nogil:
        """Ties go to the first job."""
        cdef const Shop* shop = self.shop
        cdef Lane* lane = self.plan.lanes + machine
        cdef int32_t at, other, nearest, job, last = shop.edge
        cdef int64_t time, least
        for at in range(lane.size):
            if must_stop(self.stop, lane.size - at):
                break
            nearest, least = at, INT64_MAX
            for other in range(at, lane.size):
                job = lane.slots[other].job
                time = setup_time(shop, machine, last, shop.family[job])
                time += job_time(shop, job, machine)
                if time < least or (time == least and job < lane.slots[nearest].job):
                    nearest, least = other, time
            job = lane.slots[nearest].job
            lane.slots[nearest].job = lane.slots[at].job
            lane.slots[at].job = job
            last = shop.family[job]
        retime(shop, lane, machine)
        return 0

    cdef int interchange(self, int32_t machine) except -1 nogil:
        """One pass that swaps neighbours wherever that shortens the machine. Says if it did."""
        cdef const Lane* lane = self.plan.lanes + machine
        cdef int64_t before = lane.load
        cdef int32_t at
        if must_stop(self.stop, 3 * lane.size + self.plan.machines):
            return False
        for at in range(lane.size - 1):
            if swap_change(self.shop, lane, machine, at, at + 1) < 0:
                apply_move(self.plan, Move(True, machine, at, machine, at + 1))
        return lane.load < before
