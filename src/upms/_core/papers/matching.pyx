"""Least total completion time on unrelated machines, as a matching of jobs to slots.

A job costs k times its time in the k-th slot from a machine's end. Jobs join one at a time along
a shortest augmenting path, as in the Hungarian method. An optimal matching fills each machine's
slots from the longest job down, so a job need only try the two slots around its rank: any other
is reached no dearer by shifting neighbours. That leaves two arcs for each job and machine.

It reads the user's numbers, since one huge time can make ticks too coarse for the others.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from upms._core.model.instance cimport Instance
from upms._core.model.plan cimport Lane, Plan, append_job, replace_job
from upms._core.support.arena cimport Arena
from upms._core.support.clock cimport now


cdef enum:
    UNSEEN = -1
    SETTLED = -2


# Slots count from 0 at the machine's last job. `price` is the slot's dual, and 0 while it is free.
cdef struct Place:
    int32_t machine, slot
    double price


# How the current search reached a job: who takes its slot, and at what reduced cost in all.
cdef struct Visit:
    double distance
    int32_t ousted_by, heap_at


@cython.final
cdef class Matching:
    cdef Arena arena
    # Each lane holds its jobs last first.
    cdef Plan plan
    cdef const double[:, ::1] time
    cdef const int32_t[::1] order
    cdef Place* place
    cdef Visit* visit
    cdef int32_t* heap
    cdef int32_t* seen
    cdef int32_t heap_size, seen_count
    # The nearest free slot so far.
    cdef Visit exit
    cdef int32_t exit_machine
    cdef readonly int32_t matched

    def __init__(self, Instance instance, const double[:, ::1] time, const int32_t[::1] order):
        """Jobs join in `order`. Longest first keeps the paths short."""
        cdef int32_t job, jobs = instance.shop.jobs
        self.arena = Arena()
        self.plan = Plan(instance)
        self.time, self.order = time, order
        self.place = <Place*> self.arena.take(jobs, sizeof(Place))
        self.visit = <Visit*> self.arena.take(jobs, sizeof(Visit))
        self.heap = <int32_t*> self.arena.take(jobs, sizeof(int32_t))
        self.seen = <int32_t*> self.arena.take(jobs, sizeof(int32_t))
        for job in range(jobs):
            self.place[job].machine = -1
            self.visit[job] = Visit(INFINITY, -1, UNSEEN)

    def advance(self, int64_t until, double seconds):
        """Match jobs until `until` of them are matched or the time is spent."""
        cdef double deadline = now() + seconds
        with nogil:
            while self.matched < min(until, self.order.shape[0]):
                self.find_path(self.order[self.matched])
                self.augment()
                self.matched += 1
                if now() >= deadline:
                    break

    def machines(self):
        """Each job's machine. Jobs not yet matched take the cheapest free slot in turn."""
        chosen = np.empty(self.order.shape[0], np.int32)
        cdef int32_t[::1] machine_of = chosen
        cdef int32_t[::1] size = np.zeros(self.plan.machines, np.int32)
        cdef int32_t turn, job, machine
        cdef double cost, least
        with nogil:
            for turn in range(self.order.shape[0]):
                job = self.order[turn]
                machine_of[job] = self.place[job].machine
                if turn >= self.matched:
                    least = INFINITY
                    for machine in range(self.plan.machines):
                        cost = (size[machine] + 1) * self.time[job, machine]
                        if cost < least:
                            least, machine_of[job] = cost, machine
                size[machine_of[job]] += 1
        return chosen

    cdef void find_path(self, int32_t job) noexcept nogil:
        """Dijkstra's search from a new job to the nearest free slot."""
        cdef Place place
        self.exit.distance = INFINITY
        self.heap_size = self.seen_count = 0
        self.try_machines(job, 0)
        while self.heap_size and self.visit[self.heap[0]].distance < self.exit.distance:
            job = self.pop()
            place = self.place[job]
            self.try_machines(
                job,
                self.visit[job].distance - place.price
                - (place.slot + 1) * self.time[job, place.machine],
            )

    cdef void try_machines(self, int32_t job, double base) noexcept nogil:
        cdef int32_t machine, slot
        cdef double time
        for machine in range(self.plan.machines):
            time = self.time[job, machine]
            if base + time >= self.exit.distance:
                continue
            if machine == self.place[job].machine:
                slot = self.place[job].slot
                self.try_slot(job, machine, slot + 1, base)
            else:
                slot = self.count_longer(machine, time)
                self.try_slot(job, machine, slot, base)
            if slot > 0:
                self.try_slot(job, machine, slot - 1, base)

    cdef inline int32_t count_longer(self, int32_t machine, double time) noexcept nogil:
        cdef const Lane* lane = self.plan.lanes + machine
        cdef int32_t middle, low = 0, high = lane.size
        while low < high:
            middle = low + (high - low) // 2
            if self.time[lane.slots[middle].job, machine] > time:
                low = middle + 1
            else:
                high = middle
        return low

    cdef inline void try_slot(
        self, int32_t job, int32_t machine, int32_t slot, double base
    ) noexcept nogil:
        cdef double distance = base + (slot + 1) * self.time[job, machine]
        if distance >= self.exit.distance:
            return
        if slot == self.plan.lanes[machine].size:
            self.exit.distance, self.exit.ousted_by, self.exit_machine = distance, job, machine
            return
        cdef int32_t holder = self.plan.lanes[machine].slots[slot].job
        cdef Visit* visit = self.visit + holder
        distance += self.place[holder].price
        if distance >= min(visit.distance, self.exit.distance) or visit.heap_at == SETTLED:
            return
        if visit.heap_at == UNSEEN:
            self.seen[self.seen_count] = holder
            self.seen_count += 1
            visit.heap_at = self.heap_size
            self.heap_size += 1
        visit.distance, visit.ousted_by = distance, job
        self.sift_up(holder, visit.heap_at)

    cdef int augment(self) except -1 nogil:
        """Raise the prices of the slots that were passed, and move each job of the path on."""
        cdef int32_t i, job
        for i in range(self.seen_count):
            job = self.seen[i]
            self.place[job].price += max(self.exit.distance - self.visit[job].distance, 0)
            self.visit[job].distance, self.visit[job].heap_at = INFINITY, UNSEEN
        cdef Lane* lanes = self.plan.lanes
        cdef Place target = Place(self.exit_machine, lanes[self.exit_machine].size, 0)
        job = self.exit.ousted_by
        append_job(self.plan.shop, lanes + target.machine, target.machine, job)
        while True:
            self.place[job], target = target, self.place[job]
            if target.machine < 0:
                return 0
            job = self.visit[job].ousted_by
            replace_job(self.plan.shop, lanes + target.machine, target.machine, target.slot, job)

    cdef inline void sift_up(self, int32_t job, int32_t at) noexcept nogil:
        cdef int32_t parent
        while at > 0:
            parent = self.heap[(at - 1) // 2]
            if self.visit[parent].distance <= self.visit[job].distance:
                break
            self.heap[at], self.visit[parent].heap_at = parent, at
            at = (at - 1) // 2
        self.heap[at], self.visit[job].heap_at = job, at

    cdef inline int32_t pop(self) noexcept nogil:
        """Sink the hole at the top to a leaf, and fill it with the heap's last job."""
        cdef int32_t nearest = self.heap[0], at = 0, child
        self.heap_size -= 1
        while 2 * at + 1 < self.heap_size:
            child = 2 * at + 1
            child += (
                self.visit[self.heap[child + 1]].distance < self.visit[self.heap[child]].distance
            )
            self.heap[at] = self.heap[child]
            self.visit[self.heap[at]].heap_at = at
            at = child
        if at < self.heap_size:
            self.sift_up(self.heap[self.heap_size], at)
        self.visit[nearest].heap_at = SETTLED
        return nearest
