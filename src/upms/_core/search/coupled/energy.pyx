"""What the list search minimizes: the value, penalties for broken rules, and a price on work."""

cimport cython
from libc.math cimport exp, log

from upms._core.model.instance cimport NEVER, setup_time
from upms._core.model.ticks cimport Time, end_of
from upms._core.search.coupled.delay_prices cimport DelayPrice
from upms._core.search.coupled.job_list cimport Placed, Row, last_in
from upms._core.search.search_data cimport SearchData

# A guess counts the priced gains and losses so many times, and time saved on any machine at this
# part of the mean price.
cdef double GAINS = 1.7, LOSSES = 0.45, SPARE_GAINS = 0.3


@cython.final
cdef class Energy:
    def __init__(self, JobList jobs not None, SearchData data not None, double job_size):
        self.list, self.rules, self.machine_price = jobs, &jobs.rules, data.price
        self.delays = DelayPrices(jobs, job_size)
        self.latest = <int32_t*> self.delays.arena.take(jobs.machines, sizeof(int32_t))

    cdef inline double weigh(self, const MachineState* state, int32_t machine) noexcept nogil:
        cdef const Weights* weights = &self.weights
        return (
            weights.value * state.cost + weights.violation * state.violation
            + weights.load * self.machine_price[machine] * state.load
            + weights.setup * state.setup
        )

    cdef inline double weigh_left_out(self, double skipped, int32_t missing) noexcept nogil:
        return self.weights.value * skipped + self.weights.missing * missing

    cdef double of_trial(self) noexcept nogil:
        """With the smooth maximum of soft_max.pxd for the makespan and lateness."""
        cdef const Rules* rules = self.rules
        cdef const MachineState* state
        cdef double energy = self.weigh_left_out(self.list.skipped, self.list.missing)
        cdef double ends = 0, delays = 0, width = self.weights.width
        cdef double makespan_weight = self.weights.value * rules.makespan_factor
        if self.list.high < self.list.jobs:
            energy, makespan_weight = energy + self.delays.beyond(), 0
        cdef Time makespan = 0, lateness = -NEVER
        cdef int32_t machine
        for machine in range(rules.machines):
            state = &self.list.latest[machine].state
            energy += self.weigh(state, machine)
            makespan, lateness = max(makespan, end_of(rules, state)), max(lateness, state.lateness)
        for machine in range(rules.machines if makespan_weight or rules.lateness_factor else 0):
            state = &self.list.latest[machine].state
            if makespan_weight:
                ends += soft_term((end_of(rules, state) - makespan) / width)
            if rules.lateness_factor:
                delays += soft_term((state.lateness - lateness) / width)
        if makespan_weight:
            energy += makespan_weight * (makespan + width * log(ends))
        if rules.lateness_factor and lateness > rules.no_lateness:
            energy += self.weights.value * rules.lateness_factor * (lateness + width * log(delays))
        return energy + self.weights.makespan * makespan

    cdef void begin_trial(self) noexcept nogil:
        cdef int32_t machine
        self.reached = self.list.first
        for machine in range(self.rules.machines):
            self.latest[machine] = self.list.latest[machine].job

    cdef double likely_change(self, int32_t at) noexcept nogil:
        """A hopeful guess, once the trial has placed the jobs that the plan has before `at`."""
        cdef const DelayPrice* prices = self.delays.prices
        cdef int32_t i, job, machine
        cdef Shifts shifts = Shifts(0, 0, 0, 0, 0)
        cdef double change = self.weigh_left_out(
            self.list.skipped - self.list.prefixes[at].skipped,
            self.list.missing - self.list.prefixes[at].missing,
        )
        if self.rules.waiting.has_precedence:
            # The successors of a job that comes or goes have yet to follow it.
            change = min(change, 0)
        for i in range(self.reached, at):
            if self.list.entries[i].machine >= 0:
                self.latest[self.list.entries[i].machine] = self.list.entries[i].job
        self.reached = at
        for i in range(self.list.first, at):
            job = self.list.entries[i].job
            if prices[job].passed_to >= at and self.list.trial[job].machine >= 0:
                add_shift(
                    &shifts, self.list.trial[job].state.time - self.list.placed[job].state.time,
                    prices[job].passed,
                )
        for machine in range(self.rules.machines):
            change += self.compare_machine(machine, &shifts)
        cdef double overload = shifts.end - self.list.prefixes[self.list.high].end
        overload = max(overload - self.weights.width, 0)
        change += self.weights.value * self.rules.makespan_factor * overload
        change -= SPARE_GAINS * shifts.saved * shifts.price / self.rules.machines
        return change - GAINS * shifts.gain + LOSSES * shifts.loss

    cdef inline double compare_machine(self, int32_t machine, Shifts* shifts) noexcept nogil:
        """Returns the change so far, and adds the shift of the machine's later jobs."""
        cdef const Rules* rules = self.rules
        cdef const Placed* old = self.list.placed + self.latest[machine]
        cdef const MachineState* new = &self.list.latest[machine].state
        cdef const Row* row = self.list.rows + machine
        cdef const Placed* after
        cdef int32_t slot = 0 if old.job == row.head else self.list.slot[old.job] + 1
        cdef double change = self.weigh(new, machine) - self.weigh(&old.state, machine)
        cdef double shift = 0, price = 0
        if slot < row.size:
            after = self.list.placed + row.jobs[slot]
            if new.family != old.state.family:
                shift = setup_time(
                    rules.shop, machine, new.family, after.state.family
                ) - after.setup
                price = self.weights.load + self.weights.setup
                change += shift * (price + self.weights.value * rules.setup_factor)
                if rules.has_forbidden or rules.has_change_costs:
                    # The change to that job may have been dear, or forbidden.
                    change -= self.weigh(&after.state, machine) - self.weigh(&old.state, machine)
            price = self.delays.prices[after.job].after_machine
            shifts.price += self.delays.prices[after.job].total
        elif rules.makespan_factor or self.list.high < self.list.jobs:
            price = self.delays.prices[old.job].total
        shift += new.time - old.state.time
        add_shift(shifts, shift, price)
        shifts.saved += max(-shift, 0)
        shift += last_in(self.list, machine).state.load - old.state.load
        shifts.end = max(shifts.end, old.state.time + shift)
        return change


cdef inline void add_shift(Shifts* shifts, double shift, double price) noexcept nogil:
    shifts.gain += price * max(-shift, 0)
    shifts.loss += price * max(shift, 0)


cdef inline double soft_term(double below_largest) noexcept nogil:
    return exp(below_largest) if below_largest > -12 else 0
