"""SAP-SL (Rabadi, Moraga and Al-Salem 2006, section 3.1), with the random step 2'."""

cimport cython
from libc.stdint cimport INT64_MAX, uint64_t
from libc.string cimport memmove

from upms._core.model.instance cimport job_time, setup_time
from upms._core.model.plan cimport Lane, append_job
from upms._core.support.random cimport below, chance, seeded, uniform
from upms._core.support.stop_check cimport must_stop


@cython.final
cdef class Construction:
    """Builds schedules in `plan`. `priority` and `restriction` are %p and %r."""

    def __init__(self, Plan plan not None, double priority, double restriction, uint64_t seed):
        self.plan = plan
        self.shop = plan.shop
        self.priority = priority
        self.restriction = restriction
        self.random = seeded(seed, 0)
        self.arena = Arena()
        self.waiting = <int32_t*> self.arena.take(self.shop.jobs + 1, sizeof(int32_t))
        self.candidates = <int32_t*> self.arena.take(self.shop.jobs + 1, sizeof(int32_t))
        self.adjusted = <int64_t*> self.arena.take(self.shop.jobs + 1, sizeof(int64_t))
        self.lightest = <int32_t*> self.arena.take(self.shop.machines, sizeof(int32_t))

    def run(self, going):
        cdef StopCheck stop = StopCheck(going)
        with nogil:
            self.build(stop)

    cdef int build(self, StopCheck stop) except -1 nogil:
        """If it is stopped, the waiting jobs are dealt to the machines in turn."""
        cdef const Shop* shop = self.shop
        cdef int32_t at, machine
        cdef Choice choice
        # Step 0
        self.plan.clear()
        self.waiting_count = shop.jobs
        for at in range(shop.jobs):
            self.waiting[at] = at
        while self.waiting_count and not must_stop(stop, shop.machines):
            # Step 1
            self.find_lightest()
            # Step 2'
            choice = Choice(self.lightest[0], 0)
            if chance(&self.random, self.priority / 100):
                self.shortest(&choice, stop)
            else:
                self.restricted(&choice, stop)
            # Steps 3 and 4
            machine, at = choice.machine, choice.at
            append_job(shop, self.plan.lanes + machine, machine, self.waiting[at])
            self.waiting_count -= 1
            memmove(
                self.waiting + at, self.waiting + at + 1,
                (self.waiting_count - at) * sizeof(int32_t),
            )
        for at in range(self.waiting_count):
            machine = at % shop.machines
            append_job(shop, self.plan.lanes + machine, machine, self.waiting[at])
        return 0

    cdef void find_lightest(self) noexcept nogil:
        cdef const Lane* lanes = self.plan.lanes
        cdef int64_t least = INT64_MAX
        cdef int32_t machine, count = 0
        for machine in range(self.shop.machines):
            least = min(least, lanes[machine].load)
        for machine in range(self.shop.machines):
            self.lightest[count] = machine
            count += lanes[machine].load == least
        self.lightest_count = count

    cdef void adjust(self, int32_t machine) noexcept nogil:
        """Each waiting job's time, with its setup after the machine's last job."""
        # A copy, so that the compiler knows that the stores below leave it alone.
        cdef Shop shop = self.shop[0]
        cdef const Lane* lane = self.plan.lanes + machine
        cdef int32_t at, job, last = (lane.slots + lane.size - 1).family
        for at in range(self.waiting_count):
            job = self.waiting[at]
            self.adjusted[at] = (
                setup_time(&shop, machine, last, shop.family[job]) + job_time(&shop, job, machine)
            )

    cdef int shortest(self, Choice* choice, StopCheck stop) except -1 nogil:
        """Ties go to the first machine, then to the first job."""
        cdef int64_t least, alpha = INT64_MAX
        cdef int32_t i, at
        for i in range(self.lightest_count):
            self.adjust(self.lightest[i])
            least = alpha
            for at in range(self.waiting_count):
                least = min(least, self.adjusted[at])
            if least < alpha:
                alpha, choice[0] = least, Choice(self.lightest[i], 0)
                while self.adjusted[choice.at] != alpha:
                    choice.at += 1
            if must_stop(stop, self.waiting_count):
                break
        return 0

    cdef int restricted(self, Choice* choice, StopCheck stop) except -1 nogil:
        """Each pair of job and machine within %r of the range is equally likely."""
        cdef int64_t limit, alpha = INT64_MAX, beta = 0, seen = 0
        cdef int32_t i, at, count, waiting = self.waiting_count
        for i in range(self.lightest_count):
            self.adjust(self.lightest[i])
            for at in range(waiting):
                alpha = min(alpha, self.adjusted[at])
                beta = max(beta, self.adjusted[at])
            if must_stop(stop, self.waiting_count):
                break
        limit = alpha + <int64_t> ((beta - alpha) * self.restriction / 100)
        for i in range(self.lightest_count):
            if self.lightest_count > 1:
                self.adjust(self.lightest[i])
            count = 0
            for at in range(waiting):
                self.candidates[count] = at
                count += self.adjusted[at] <= limit
            seen += count
            if uniform(&self.random) * seen < count:
                choice[0] = Choice(self.lightest[i], self.candidates[below(&self.random, count)])
            if must_stop(stop, self.waiting_count):
                break
        return 0
