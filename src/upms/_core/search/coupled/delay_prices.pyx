"""The marginal cost of delaying each job, passed back along what each job waited for.

These are estimates. They only decide which moves are worth placing to the end.
"""

cimport cython
from libc.math cimport exp, fabs

from upms._core.model.instance cimport NEVER
from upms._core.model.ticks cimport Job, Link, Rules, Time, end_of
from upms._core.search.coupled.job_list cimport Placed, Row, last_in


@cython.final
cdef class DelayPrices:
    def __init__(self, JobList plan not None, double job_size):
        self.plan, self.arena, self.job_size = plan, Arena(), job_size
        self.prices = <DelayPrice*> self.arena.take(plan.jobs + plan.machines, sizeof(DelayPrice))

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
        if rules.makespan_factor:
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
