"""Al-Salem's Partitioning Heuristic, as Rabadi, Moraga and Al-Salem (2006, section 4) give it."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int32_t, int64_t

from upms._core.model.instance cimport Shop, job_time, setup_time
from upms._core.model.moves cimport Move, apply_move, find_longest, swap_change
from upms._core.model.plan cimport Lane, Plan, append_job, retime
from upms._core.support.stop_check cimport StopCheck, must_stop

# Estimates are floats, so a smaller relative gain than this may be rounding alone.
cdef double LEAST_GAIN = 1e-10


@cython.final
cdef class Phases:
    """Fills the empty `plan`. Call the phases in order; the plan is whole after each."""

    cdef Plan plan
    cdef const Shop* shop
    cdef StopCheck stop
    cdef double theta
    # By setup table and family.
    cdef double[:, ::1] mean_setups
    # Each machine's estimated load.
    cdef double[::1] estimates

    def __init__(self, Plan plan not None, double theta, going):
        self.plan = plan
        self.shop = plan.shop
        self.theta = theta
        self.stop = StopCheck(going)
        self.estimates = np.zeros(plan.machines)
        self.mean_setups = np.zeros((max(self.shop.tables, 1), self.shop.edge))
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

    cdef inline double cost(self, int32_t job, int32_t machine, double theta) noexcept nogil:
        cdef int32_t table = machine if self.shop.tables > 1 else 0
        return (
            job_time(self.shop, job, machine)
            + theta * self.mean_setups[table, self.shop.family[job]]
        )

    cdef inline double estimate(self, int32_t job, int32_t machine) noexcept nogil:
        return self.cost(job, machine, self.theta)

    cdef int place(self, int32_t job, int32_t machine) except -1 nogil:
        self.estimates[machine] += self.estimate(job, machine)
        return append_job(self.shop, self.plan.lanes + machine, machine, job)

    def assign(self, double ratio):
        """Phase 1. If it is stopped, the remaining jobs are dealt to the machines in turn."""
        totals = np.zeros(self.shop.jobs)
        is_pending = np.ones(self.shop.jobs, dtype=np.uint8)
        cdef double[::1] total = totals
        cdef unsigned char[::1] pending = is_pending
        cdef int32_t i, job, machine, chosen, machines = self.plan.machines
        cdef double cost, least, second
        with nogil:
            for job in range(self.shop.jobs):
                if must_stop(self.stop, 2 * machines):
                    break
                chosen, least, second = 0, INFINITY, INFINITY
                for machine in range(machines):
                    cost = self.cost(job, machine, 1)
                    total[job] += cost
                    second = min(second, max(least, cost))
                    if cost < least:
                        chosen, least = machine, cost
                if least < ratio * second:
                    pending[job] = False
                    self.place(job, chosen)
        longest_first = np.argsort(-totals, kind="stable").astype(np.int32)
        cdef const int32_t[::1] order = longest_first
        with nogil:
            for i in range(self.shop.jobs):
                job, chosen, least = order[i], i % machines, INFINITY
                if not pending[job]:
                    continue
                if not must_stop(self.stop, 2 * machines):
                    for machine in range(machines):
                        cost = self.estimates[machine] + self.estimate(job, machine)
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
        cdef double source, target, least, new_source = 0, new_target = 0
        for machine in range(self.plan.machines):
            if self.estimates[machine] > self.estimates[top]:
                top = machine
        least = self.estimates[top] * (1 - LEAST_GAIN)
        for at in range(lanes[top].size):
            if must_stop(self.stop, 4 * (self.shop.jobs if exchange else self.plan.machines)):
                return False
            job = lanes[top].slots[at].job
            for machine in range(self.plan.machines):
                if machine == top:
                    continue
                for to in range(lanes[machine].size if exchange else 1):
                    source = self.estimates[top] - self.estimate(job, top)
                    target = self.estimates[machine] + self.estimate(job, machine)
                    if exchange:
                        partner = lanes[machine].slots[to].job
                        source += self.estimate(partner, top)
                        target -= self.estimate(partner, machine)
                    if max(source, target) < least:
                        least, new_source, new_target = max(source, target), source, target
                        move = Move(exchange, top, at, machine, to)
        if move.source < 0:
            return False
        self.estimates[top], self.estimates[move.target] = new_source, new_target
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
