"""The plans that the timed search cools side by side, shared by its threads.

Runs freeze into place early, and one slow anneal seldom finds the best pattern of them. So the
members take turns, and now and then the worst is replaced by a copy of a good one: population
annealing (Hukushima and Iba 2003). A large problem affords only one member. Its threads then borrow
disjoint sets of its machines.
"""

cimport cython
from cpython.pythread cimport (
    WAIT_LOCK, PyThread_acquire_lock, PyThread_allocate_lock, PyThread_free_lock,
    PyThread_release_lock,
)
from libc.math cimport INFINITY, pow
from libc.string cimport memset

from upms._core.model.instance cimport Instance
from upms._core.model.plan cimport copy_lane
from upms._core.support.random cimport below, shuffle

cdef enum:
    # Threads share one plan if it has this many machines for each.
    LEAST_LANES = 5

# How often each member is replaced in a run, and the share of them that are left at its end.
cdef double TURNOVER = 5, SURVIVORS = 0.3
# The weight of a member's last turn in its energy.
cdef double SMOOTH = 0.3


@cython.final
cdef class Population:
    """A member gets about `crowding` steps for each pair of jobs."""

    def __init__(self, Instance instance not None, int32_t threads, double crowding):
        cdef Plan first = Plan(instance)
        self.arena, self.plans, self.lanes[0] = Arena(), [first], first.lanes
        self.machines, self.threads, self.crowding = first.machines, threads, crowding
        self.members[0], self.size, self.alive = Member(INFINITY, 0, True), 1, 1
        self.is_lent = <uint8_t*> self.arena.take(self.machines + 1, 1)
        self.free_lanes = <int32_t*> self.arena.take(self.machines + 1, sizeof(int32_t))
        self.lock = PyThread_allocate_lock()
        if self.lock == NULL:
            raise MemoryError()

    def __dealloc__(self):
        if self.lock != NULL:
            PyThread_free_lock(self.lock)

    cdef int offer(self, Plan plan) except -1 nogil:
        """Each thread offers one when it joins. The first becomes the first member."""
        cdef int32_t machine
        PyThread_acquire_lock(self.lock, WAIT_LOCK)
        try:
            for machine in range(0 if self.has_plan else self.machines):
                copy_lane(self.lanes[0] + machine, plan.lanes + machine)
            self.has_plan = True
            self.joined += 1
            return 0
        finally:
            PyThread_release_lock(self.lock)

    cdef int fill(self, double steps) except -1:
        """Adds the members that a run of this many steps affords."""
        cdef Plan plan, first = self.plans[0]
        cdef double jobs = first.shop.jobs
        cdef int32_t i, size = <int32_t> min(
            steps / (self.crowding * jobs * (jobs + 60)), MOST_MEMBERS
        )
        if size <= self.threads + 1:
            size = 1 if self.machines >= LEAST_LANES * self.threads else min(
                self.threads, MOST_MEMBERS
            )
        for i in range(1, size):
            plan = Plan(first.instance)
            plan.copy_from(first)
            self.plans.append(plan)
            self.lanes[i], self.members[i] = plan.lanes, Member(INFINITY, 0, True)
        self.size = self.alive = size
        self.member_steps, self.next_selection = steps / size, 0.1
        return 0

    cdef bint is_split(self) noexcept nogil:
        return self.size == 1 and self.threads > 1 and self.machines >= LEAST_LANES * self.threads

    cdef int exchange(
        self, Plan plan, uint8_t* is_open, int32_t* member, double energy, int64_t steps,
        double cooled, Random* random,
    ) except -1 nogil:
        """Takes back the open lanes of `member`, unless that is -1, and lends the next.

        `energy` is its mean cost in those `steps`. Returns whether `plan` was changed.
        """
        cdef int32_t _, machine, was = member[0]
        cdef Member* returned = self.members + max(was, 0)
        PyThread_acquire_lock(self.lock, WAIT_LOCK)
        try:
            self.steps += steps
            if was >= 0:
                for machine in range(self.machines + 1):
                    if is_open[machine] and was == 0:
                        self.is_lent[machine] = False
                    if is_open[machine] and machine < self.machines:
                        copy_lane(self.lanes[was] + machine, plan.lanes + machine)
                returned.borrowers -= 1
                if returned.energy < INFINITY:
                    energy = returned.energy + SMOOTH * (energy - returned.energy)
                returned.energy = energy
            # A thread that is busy with a bound will join later.
            if self.member_steps == 0 and cooled >= WARM_UP and self.steps:
                with gil:
                    self.fill(
                        self.steps / cooled * (self.threads + self.joined) / (2 * self.joined)
                    )
            while self.alive > 1 and cooled >= self.next_selection:
                self.select(cooled, random)
            for _ in range(self.size):
                self.turn = (self.turn + 1) % self.size
                if self.members[self.turn].is_alive and not self.members[self.turn].borrowers:
                    break
            member[0] = self.turn
            self.members[self.turn].borrowers += 1
            if self.is_split():
                self.lend_lanes(is_open, random)
            else:
                memset(is_open, True, self.machines + 1)
                if member[0] == was:
                    return False
            for machine in range(self.machines):
                copy_lane(plan.lanes + machine, self.lanes[self.turn] + machine)
            return True
        finally:
            PyThread_release_lock(self.lock)

    cdef void lend_lanes(self, uint8_t* is_open, Random* random) noexcept nogil:
        """Some lanes are always free, so that the sets mix without any thread waiting."""
        cdef int32_t i, machine, count = 0
        for machine in range(self.machines + 1):
            self.free_lanes[count], is_open[machine] = machine, False
            count += not self.is_lent[machine]
        shuffle(random, self.free_lanes, count)
        if self.joined > 1:
            count = min(count, (3 * self.machines + 3) // (3 * self.joined + 1))
        for i in range(count):
            is_open[self.free_lanes[i]] = self.is_lent[self.free_lanes[i]] = True

    cdef int select(self, double cooled, Random* random) except -1 nogil:
        cdef int32_t _, i, machine, worst = -1, parent = -1
        cdef const Member* members = self.members
        self.next_selection += 1 / (TURNOVER * self.alive)
        for i in range(self.size):
            if members[i].is_alive and not members[i].borrowers and members[i].energy < INFINITY:
                worst = i if worst < 0 or members[i].energy > members[worst].energy else worst
        if worst < 0:
            return 0
        if self.alive > max(self.size * pow(SURVIVORS, cooled), self.threads + 2):
            self.members[worst].is_alive = False
            self.alive -= 1
            return 0
        parent = worst
        for _ in range(4 * self.size // self.alive):
            i = below(random, self.size)
            if members[i].is_alive and members[i].energy < members[parent].energy:
                parent = i
        for machine in range(self.machines if parent != worst else 0):
            copy_lane(self.lanes[worst] + machine, self.lanes[parent] + machine)
        self.members[worst].energy = members[parent].energy
        return 0
