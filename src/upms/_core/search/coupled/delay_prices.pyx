"""The marginal cost of delaying each job, passed back along what each job waited for.

These are estimates. They only decide which moves are worth placing to the end.
"""

cimport cython
from libc.math cimport exp, fabs

from upms._core.model.instance cimport NEVER, setup_time
from upms._core.model.ticks cimport Job, Link, MachineState, Rules, Time, end_of, open_between
from upms._core.search.coupled.job_list cimport Placed, Row, last_in

# Beyond a window a delay spreads to other machines, and most of a gain is lost in waiting.
cdef double DELAYS = 1.5, GAINS = 0.3
# What a forbidden change to a job beyond it counts for, in jobs.
cdef double FORBIDDEN = 6


@cython.final
cdef class DelayPrices:
    def __init__(self, JobList plan not None, double job_size):
        self.plan, self.arena, self.job_size = plan, Arena(), job_size
        self.prices = <DelayPrice*> self.arena.take(plan.jobs + plan.machines, sizeof(DelayPrice))
        self.outlets = <Outlet*> self.arena.take(plan.machines, sizeof(Outlet))

    cdef void open_window(self, const Weights* weights, int32_t low, int32_t high) noexcept nogil:
        """Narrows the whole list, whose prices must be current, to these positions."""
        cdef int32_t at, job, machine, m = self.plan.machines
        cdef Outlet* outlet
        cdef double mean = 0
        for machine in range(m):
            self.outlets[machine] = Outlet(0, 0, -1)
        for at in range(self.plan.jobs - 1, high - 1, -1):
            job, machine = self.plan.entries[at].job, self.plan.entries[at].machine
            if machine >= 0:
                self.outlets[machine] = Outlet(0, self.prices[job].total, job)
        for machine in range(m):
            mean += self.outlets[machine].price / m
        self.plan.open_window(low, high)
        for machine in range(m):
            # Which machine a chain of delays runs through changes quickly.
            outlet = self.outlets + machine
            outlet.price = 0.5 * (outlet.price + mean) + weights.load
            outlet.time = free_from(self, machine)

    cdef double beyond(self) noexcept nogil:
        """What the trial costs the jobs after the window, by freeing their machines later."""
        cdef int32_t machine
        cdef double shift, cost = 0
        for machine in range(self.plan.machines):
            shift = free_from(self, machine) - self.outlets[machine].time
            cost += self.outlets[machine].price * shift * (DELAYS if shift > 0 else GAINS)
        return cost

    cdef void renew(self, const Weights* weights) noexcept nogil:
        cdef const Rules* rules = &self.plan.rules
        cdef const Placed* placed
        cdef const Row* row
        cdef const Job* terms
        cdef DelayPrice* price
        cdef int32_t at, job, slot, before, cause
        cdef Time lateness = -NEVER
        for at in range(self.plan.low, self.plan.high):
            self.prices[self.plan.entries[at].job] = DelayPrice(0, 0, 0, -1)
        if self.plan.high < self.plan.jobs:
            for at in range(self.plan.machines):
                self.prices[last_in(self.plan, at).job].total = self.outlets[at].price
        elif rules.makespan_factor:
            price_ends(self, weights)
        for at in range(self.plan.machines if rules.lateness_factor else 0):
            lateness = max(lateness, last_in(self.plan, at).state.lateness)
        for at in range(self.plan.high - 1, self.plan.low - 1, -1):
            job = self.plan.entries[at].job
            placed, terms, price = self.plan.placed + job, rules.jobs + job, self.prices + job
            if placed.machine < 0:
                continue
            price.total += weights.violation * (placed.state.time > terms.deadline)
            price.total += weights.value * (
                terms.flow + terms.tardy * (placed.state.time > terms.due)
                + terms.late * (fabs(placed.state.time - terms.due) < self.job_size) / self.job_size
                + rules.lateness_factor * (placed.state.time - terms.due == lateness)
            )
            if price.total == 0:
                continue
            row, slot = self.plan.rows + placed.machine, self.plan.slot[job]
            before = row.jobs[slot - 1] if slot else row.head
            cause = waited_for(self.plan, at, before)
            if cause == before:
                price.after_machine = price.total
            elif cause >= 0:
                self.prices[cause].passed += price.total
                self.prices[cause].passed_to = max(self.prices[cause].passed_to, at)
            if cause >= 0:
                self.prices[cause].total += price.total


cdef inline double free_from(DelayPrices prices, int32_t machine) noexcept nogil:
    cdef const Rules* rules = &prices.plan.rules
    cdef const MachineState* state = &prices.plan.latest[machine].state
    cdef int32_t job = prices.outlets[machine].job
    cdef double time = open_between(rules, machine, 0, state.time)
    if job < 0:
        return time
    cdef Time setup = setup_time(rules.shop, machine, state.family, rules.shop.family[job])
    return time + (FORBIDDEN * prices.job_size if setup == rules.forbidden else setup)


cdef void price_ends(DelayPrices prices, const Weights* weights) noexcept nogil:
    """Shares the makespan's price among the last jobs of the machines that end about then."""
    cdef const Rules* rules = &prices.plan.rules
    cdef const Placed* last
    cdef Time makespan = prices.plan.prefixes[prices.plan.high].end
    cdef int32_t machine
    cdef double total = 1e-9
    for machine in range(rules.machines):
        last = last_in(prices.plan, machine)
        prices.prices[last.job].total = exp(
            max((end_of(rules, &last.state) - makespan) / weights.width, -40.0)
        )
        total += prices.prices[last.job].total
    for machine in range(rules.machines):
        last = last_in(prices.plan, machine)
        prices.prices[last.job].total *= weights.value * rules.makespan_factor / total


cdef inline int32_t waited_for(JobList plan, int32_t at, int32_t before) noexcept nogil:
    """The job that most likely held up the one at this position, or -1."""
    cdef const Rules* rules = &plan.rules
    cdef int32_t i, job = plan.entries[at].job, cause = -1
    cdef const Placed* placed = plan.placed + job
    cdef const Placed* other
    cdef const Link* link
    cdef Time ready = plan.placed[before].state.time + placed.setup
    cdef Time release = rules.jobs[job].release
    if placed.start <= ready:
        return before
    for i in range(rules.waiting.first_predecessor[job], rules.waiting.first_predecessor[job + 1]):
        link = rules.waiting.predecessors + i
        if plan.placed[link.job].state.time + link.lag > release:
            release, cause = plan.placed[link.job].state.time + link.lag, link.job
    if release >= (placed.setup_start if rules.setup_needs_job else placed.start):
        return cause
    if rules.waiting.first_demand[job] < rules.waiting.first_demand[job + 1]:
        for i in range(at - 1, max(at - 3 * min(plan.machines, 20), 0) - 1, -1):
            other = plan.placed + plan.entries[i].job
            if other.state.time == placed.start or other.state.time == placed.setup_start or (
                other.setup > 0 and other.setup_start + other.setup == placed.setup_start
            ):
                return other.job
    return cause if release > ready else before
