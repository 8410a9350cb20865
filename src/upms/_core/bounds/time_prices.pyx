"""A bound on the costs that add up over jobs, from a price on each step of each machine's time.

Let every job pick its machine and start alone, and pay for the steps that it uses. The sum, less
the price of all steps, bounds the cost of any schedule. This is the Lagrangian dual of the
time-indexed model. Time is counted as working time, so that breaks need no steps.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from upms._core.model.instance cimport NEVER, Shop, job_time, least_entry, setup_time
from upms._core.model.ticks cimport (
    CostEvaluator, MachineState, Job, Rules, first_state, job_cost, open_between, work_for
)
from upms._core.support.arena cimport Arena
from upms._core.support.stop_check cimport StopCheck, must_stop


# A job on a kind of machine: its first possible step, its whole steps, and the ticks beyond them.
cdef struct Choice:
    int32_t first, steps
    int64_t rest


@cython.final
cdef class TimePrices:
    """Each of `machines` stands for `copies` equal ones. Time after `steps` × `grain` is free."""

    cdef CostEvaluator costs
    cdef Arena arena
    cdef StopCheck stop
    cdef const int32_t[::1] copies
    cdef Py_ssize_t kinds, width
    cdef Choice* choices
    # By kind and step: the clock when it begins, its price, the sum of the prices before it, how
    # many more jobs use it than the one before, and the way that its price is moving.
    cdef int64_t* clock
    cdef double* price
    cdef double* paid
    cdef double* use
    cdef double* direction
    cdef readonly double bound

    def __init__(
        self, CostEvaluator costs not None, const int32_t[::1] machines, const int32_t[::1] copies,
        int64_t grain, int32_t steps, StopCheck stop not None,
    ):
        cdef const Rules* rules = &costs.rules
        cdef Py_ssize_t kind, step, job, n = rules.shop.jobs
        cdef MachineState state
        self.costs, self.stop, self.copies, self.arena = costs, stop, copies, Arena()
        self.kinds, self.width = machines.shape[0], steps + 1
        cdef Py_ssize_t cells = self.kinds * self.width
        self.clock = <int64_t*> self.arena.take(cells, sizeof(int64_t))
        self.price = <double*> self.arena.take(4 * cells, sizeof(double))
        self.paid, self.use = self.price + cells, self.price + 2 * cells
        self.direction = self.price + 3 * cells
        self.choices = <Choice*> self.arena.take(n * self.kinds, sizeof(Choice))
        with nogil:
            for kind in range(self.kinds):
                state = first_state(rules, machines[kind])
                for step in range(self.width):
                    self.clock[kind * self.width + step] = state.time
                    work_for(rules, &state, machines[kind], grain)
                for job in range(n):
                    self.choices[job * self.kinds + kind] = choice_of(
                        rules, job, machines[kind], grain, steps
                    )

    def improve(self, double ceiling, double stride):
        """Raises `bound` if it can, then takes a subgradient step toward `ceiling`."""
        cdef Py_ssize_t kind, step, job, cell
        cdef double earned = 0, owed = 0, used, excess, norm = 0
        with nogil:
            memset(self.use, 0, self.kinds * self.width * sizeof(double))
            for kind in range(self.kinds):
                for cell in range(kind * self.width + 1, (kind + 1) * self.width):
                    self.paid[cell] = self.paid[cell - 1] + self.price[cell - 1]
                owed += self.copies[kind] * self.paid[(kind + 1) * self.width - 1]
            for job in range(self.costs.rules.shop.jobs):
                earned += self.place(job)
                if must_stop(self.stop, self.kinds * self.width):
                    break
        if self.stop.stopped:
            return
        job = self.costs.rules.shop.jobs
        # `paid` is exact by definition; only the sums over jobs and kinds are rounded.
        self.bound = max(self.bound, earned - owed - (earned + owed) * (8 * job + 64) * 2.3e-16)
        with nogil:
            for kind in range(self.kinds):
                used = 0
                for step in range(self.width - 1):
                    cell = kind * self.width + step
                    used += self.use[cell]
                    excess = used - self.copies[kind]
                    self.direction[cell] += 0.25 * (excess - self.direction[cell])
                    if self.price[cell] > 0 or self.direction[cell] > 0:
                        norm += self.direction[cell] * self.direction[cell]
            stride *= max(ceiling - max(earned - owed, self.bound), 0.01 * ceiling) / max(norm, 1.0)
            for cell in range(self.kinds * self.width):
                self.price[cell] = max(self.price[cell] + stride * self.direction[cell], 0.0)

    cdef double place(self, Py_ssize_t job) noexcept nogil:
        """The job's least cost with its prices. Its steps are added to `use`."""
        cdef const Job* terms = self.costs.rules.jobs + job
        cdef const Choice* choice = self.choices + job * self.kinds
        cdef Py_ssize_t kind, start, end, last, first_used = 0, last_used = 0
        cdef double cost, least = terms.skip
        for kind in range(self.kinds):
            last = (kind + 1) * self.width - 1
            start = kind * self.width + choice[kind].first
            while start <= last:
                end = min(start + choice[kind].steps, last)
                cost = job_cost(terms, self.clock[end] + choice[kind].rest)
                if cost >= least:
                    break
                cost += self.paid[end] - self.paid[start]
                if cost < least:
                    least, first_used, last_used = cost, start, end
                start += 1
        self.use[first_used] += 1
        self.use[last_used] -= 1
        return least


cdef Choice choice_of(
    const Rules* rules, int32_t job, int32_t machine, int64_t grain, int32_t steps
) noexcept nogil:
    """The job's least setup counts as part of it."""
    cdef const Shop* shop = rules.shop
    cdef int64_t time = job_time(shop, job, machine), release = rules.jobs[job].release
    cdef int64_t opening = open_between(rules, machine, rules.ready[machine], release)
    cdef int64_t setup = setup_time(shop, machine, shop.edge, shop.family[job])
    if time == NEVER:
        return Choice(steps + 1, 0, 0)
    setup = min(setup, least_entry(shop, machine, shop.family[job]))
    opening = max(opening - setup * (not rules.setup_needs_job), 0)
    time += setup
    return Choice(min(opening // grain, steps), min(time // grain, steps), time % grain)
