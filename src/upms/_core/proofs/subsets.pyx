"""The least makespan of a small problem, by dynamic programming over subsets of jobs."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t

from upms._core.arena cimport Arena
from upms._core.instance cimport NEVER, Instance, Shop, job_time, setup_time
from upms._core.plan cimport Plan, append_job
from upms._core.watch cimport Watch, spend

cdef enum:
    MOST_JOBS = 18


def least_makespan(Instance instance not None, int64_t ceiling, Watch watch not None):
    """The best plan, with the least setup among equals; None if stopped.

    Some plan must have a makespan of at most `ceiling`.
    """
    cdef Subsets subsets = Subsets(instance, watch)
    cdef Plan plan = Plan(instance)
    cdef int solved
    with nogil:
        solved = subsets.solve(ceiling, plan)
    return plan if solved else None


@cython.final
cdef class Subsets:
    cdef const Shop* shop
    cdef Arena arena
    cdef Watch watch
    cdef int32_t jobs
    cdef uint32_t count
    # By machine and set: its least load, and its least cost on the machines up to this one.
    cdef int64_t* load
    cdef int64_t* cost
    # For one machine, by set: its processing time, and the least setup by last job.
    cdef int64_t* time
    cdef int64_t* ending

    def __init__(self, Instance instance, Watch watch):
        if instance.shop.jobs > MOST_JOBS:
            raise ValueError("too many jobs")
        self.shop, self.watch, self.arena = &instance.shop, watch, Arena()
        self.jobs = self.shop.jobs
        self.count = 1 << self.jobs
        self.load = <int64_t*> self.arena.take(self.shop.machines, self.count * sizeof(int64_t))
        self.cost = <int64_t*> self.arena.take(self.shop.machines, self.count * sizeof(int64_t))
        self.time = <int64_t*> self.arena.take(self.count, sizeof(int64_t))
        self.ending = <int64_t*> self.arena.take(self.count * self.jobs, sizeof(int64_t))

    cdef int solve(self, int64_t ceiling, Plan plan) except -1 nogil:
        cdef int32_t machine, last = self.shop.machines - 1
        cdef uint32_t jobs = self.count - 1, share
        for machine in range(last + 1):
            if not (self.sequence(machine, ceiling) and self.combine(machine, ceiling, False)):
                return 0
        ceiling = self.cost[<size_t> last * self.count + jobs]
        for machine in range(last + 1):
            if not self.combine(machine, ceiling, True):
                return 0
        for machine in range(last, -1, -1):
            share = self.best_share(machine, jobs, ceiling)
            if not self.sequence(machine, self.load[<size_t> machine * self.count + share]):
                return 0
            self.append(plan, machine, share, self.shop.edge)
            jobs ^= share
        return 1

    cdef void add_times(self, int32_t machine) noexcept nogil:
        cdef int32_t job
        cdef uint32_t rest
        cdef int64_t time
        for job in range(self.jobs):
            time = job_time(self.shop, job, machine)
            for rest in range(1u << job):
                self.time[rest | 1u << job] = min(self.time[rest] + time, NEVER)

    cdef int sequence(self, int32_t machine, int64_t ceiling) except -1 nogil:
        """Held and Karp's recursion. Sets whose processing alone passes the ceiling get NEVER."""
        cdef int64_t setups[MOST_JOBS + 1][MOST_JOBS]
        cdef int64_t* load = self.load + <size_t> machine * self.count
        cdef const int64_t* earlier
        cdef int32_t job, before, n = self.jobs
        cdef uint32_t jobs, rest
        cdef int64_t least, overall
        self.add_times(machine)
        for job in range(n):
            for before in range(n + 1):
                setups[before][job] = setup_time(
                    self.shop, machine, self.shop.family[before] if before < n else self.shop.edge,
                    self.shop.family[job],
                )
        for jobs in range(1, self.count):
            if self.time[jobs] > ceiling or not self.shop.has_setups:
                load[jobs] = NEVER if self.time[jobs] > ceiling else self.time[jobs]
                continue
            overall = NEVER
            for job in range(n):
                rest, least = jobs & ~(1u << job), NEVER
                if rest == 0:
                    least = setups[n][job]
                elif rest != jobs:
                    earlier = self.ending + <size_t> rest * n
                    for before in range(n):
                        least = min(least, earlier[before] + setups[before][job])
                self.ending[<size_t> jobs * n + job] = least
                overall = min(overall, least)
            load[jobs] = self.time[jobs] + overall
            if not spend(self.watch, n * n // 2):
                return 0
        return 1

    cdef int combine(self, int32_t machine, int64_t ceiling, bint by_setup) except -1 nogil:
        """Adds a machine. The cost is the makespan, or else the total setup under the ceiling."""
        cdef const int64_t* load = self.load + <size_t> machine * self.count
        cdef int64_t* cost = self.cost + <size_t> machine * self.count
        cdef const int64_t* earlier = cost - self.count if machine else NULL
        cdef uint32_t share, rest, others, everything = self.count - 1
        cdef int64_t own, total
        cdef bint is_last = machine == self.shop.machines - 1
        self.add_times(machine)
        for share in range(self.count):
            cost[share] = NEVER
        for share in range(self.count):
            if load[share] > ceiling:
                continue
            own = load[share] - self.time[share] * by_setup
            if machine == 0:
                cost[share] = own
                continue
            rest = others = everything ^ share
            total = 0
            while True:
                cost[share | rest] = min(
                    cost[share | rest], own + earlier[rest] if by_setup else max(own, earlier[rest])
                )
                total += 1
                if rest == 0 or is_last:
                    break
                rest = (rest - 1) & others
            if not spend(self.watch, total):
                return 0
        return 1

    cdef uint32_t best_share(self, int32_t machine, uint32_t jobs, int64_t ceiling) noexcept nogil:
        cdef const int64_t* load = self.load + <size_t> machine * self.count
        cdef const int64_t* cost = self.cost + <size_t> machine * self.count
        cdef uint32_t share = jobs
        self.add_times(machine)
        while machine and (
            load[share] > ceiling
            or load[share] - self.time[share] + (cost - self.count)[jobs ^ share] != cost[jobs]
        ):
            share = (share - 1) & jobs
        return share

    cdef int append(self, Plan plan, int32_t machine, uint32_t jobs, int32_t after) except -1 nogil:
        """Appends the jobs in their best order, given the family that follows them."""
        cdef int32_t job, last = -1
        cdef int64_t setup, least = NEVER
        for job in range(self.jobs):
            if jobs >> job & 1:
                setup = self.ending[<size_t> jobs * self.jobs + job]
                setup += setup_time(self.shop, machine, self.shop.family[job], after)
                if setup < least:
                    least, last = setup, job
        if last < 0:
            return 0
        self.append(plan, machine, jobs ^ (1u << last), self.shop.family[last])
        return append_job(self.shop, plan.lanes + machine, machine, last)
