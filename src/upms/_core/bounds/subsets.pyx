"""The least makespan of a small problem, by dynamic programming over subsets of jobs."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t

from upms._core.model.instance cimport NEVER, Instance, Shop, job_time, setup_time
from upms._core.model.plan cimport Plan, append_job
from upms._core.support.arena cimport Arena
from upms._core.support.stop_check cimport StopCheck, must_stop

cdef enum:
    MOST_JOBS = 18


def least_makespan(Instance instance not None, int64_t ceiling, StopCheck stop not None):
    """The best plan, or None if stopped. Ties go to less setup, and then to more even loads.

    Some plan must have a makespan of at most `ceiling`.
    """
    cdef Subsets subsets = Subsets(instance, stop)
    cdef Plan plan = Plan(instance)
    cdef int solved
    with nogil:
        solved = subsets.solve(ceiling, plan)
    return plan if solved else None


@cython.final
cdef class Subsets:
    cdef const Shop* shop
    cdef Arena arena
    cdef StopCheck stop
    cdef int32_t jobs
    cdef uint32_t count
    # By machine and set: its least load, and its least cost on the machines up to this one.
    cdef int64_t* load
    cdef int64_t* cost
    # For one machine, by set: its processing time, and the least setup by last job.
    cdef int64_t* time
    cdef int64_t* ending
    # By machine and set: the jobs that this machine takes. By set: the `width` largest loads of its
    # best split, falling; one table for even machines, and one for odd.
    cdef uint32_t* share
    cdef int64_t* profile
    cdef int32_t width

    def __init__(self, Instance instance, StopCheck stop):
        if instance.shop.jobs > MOST_JOBS:
            raise ValueError("too many jobs")
        self.shop, self.stop, self.arena = &instance.shop, stop, Arena()
        self.jobs = self.shop.jobs
        self.count = 1 << self.jobs
        self.load = <int64_t*> self.arena.take(self.shop.machines, self.count * sizeof(int64_t))
        self.cost = <int64_t*> self.arena.take(self.shop.machines, self.count * sizeof(int64_t))
        self.time = <int64_t*> self.arena.take(self.count, sizeof(int64_t))
        self.ending = <int64_t*> self.arena.take(self.count * self.jobs, sizeof(int64_t))
        self.share = <uint32_t*> self.arena.take(self.shop.machines, self.count * sizeof(uint32_t))
        self.width = min(self.shop.machines, self.jobs)
        self.profile = <int64_t*> self.arena.take(2 * self.count * self.width, sizeof(int64_t))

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
            share = self.share[<size_t> machine * self.count + jobs]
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
            if must_stop(self.stop, n * n // 2):
                return 0
        return 1

    cdef int combine(self, int32_t machine, int64_t ceiling, bint by_setup) except -1 nogil:
        """Adds a machine. The cost is the makespan, or else the total setup under the ceiling."""
        cdef const int64_t* load = self.load + <size_t> machine * self.count
        cdef int64_t* cost = self.cost + <size_t> machine * self.count
        cdef const int64_t* earlier = cost - self.count if machine else NULL
        cdef uint32_t share, rest, others, everything = self.count - 1
        cdef int64_t own, total, work
        cdef bint is_last = machine == self.shop.machines - 1
        self.add_times(machine)
        for share in range(self.count):
            cost[share] = NEVER
        for share in range(self.count):
            if load[share] > ceiling:
                continue
            own = load[share] - self.time[share] * by_setup
            rest = others = everything ^ share if machine else 0
            work = 0
            while True:
                total = earlier[rest] if machine else 0
                if not by_setup:
                    cost[share | rest] = min(cost[share | rest], max(own, total))
                elif total < NEVER and own + total <= cost[share | rest]:
                    self.keep_evener(machine, share, rest, own + total < cost[share | rest])
                    cost[share | rest] = own + total
                work += 1
                if rest == 0 or is_last:
                    break
                rest = (rest - 1) & others
            if must_stop(self.stop, work):
                return 0
        return 1

    cdef inline void keep_evener(
        self, int32_t machine, uint32_t share, uint32_t rest, bint is_better
    ) noexcept nogil:
        """Gives the machine `share` if that is better, or lowers the first load that differs."""
        cdef const int64_t* others = self.profile + (
            (~machine & 1) * self.count + rest
        ) * self.width
        cdef int64_t* best = self.profile + ((machine & 1) * self.count + share + rest) * self.width
        cdef int64_t load, carried = self.load[<size_t> machine * self.count + share]
        cdef int32_t rank
        for rank in range(self.width):
            load, carried = max(others[rank], carried), min(others[rank], carried)
            if load > best[rank] and not is_better:
                return
            is_better |= load < best[rank]
            best[rank] = load
        if is_better:
            self.share[<size_t> machine * self.count + share + rest] = share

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
