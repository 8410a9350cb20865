"""The search for all problems with waiting: annealing over a list of jobs and their machines.

It passes through plans that break deadlines or forbidden changes, at a penalty that adapts.
"""

cimport cython
from libc.math cimport INFINITY, exp, log, pow
from libc.stdint cimport int32_t, int64_t, uint64_t

from upms._core.model.instance cimport NEVER, setup_time
from upms._core.model.ticks cimport CostEvaluator, MachineState, Rules, Time, end_of
from upms._core.search.base cimport Search
from upms._core.search.coupled.delay_prices cimport DelayPrice, DelayPrices, Weights
from upms._core.search.coupled.job_list cimport JobList, Placed, Row, Score, is_better, last_in
from upms._core.search.coupled.listed_plan cimport ListedPlan
from upms._core.search.coupled.moves cimport Moves
from upms._core.search.coupled.screen cimport Screen, class_of, learn, passes
from upms._core.search.search_data cimport SearchData
from upms._core.support.random cimport below, tolerance

TUNE = {}

cdef enum:
    STEPS_PER_ADAPTATION = 256

# The part of a run before the quench.
cdef double QUENCH = 0.95

cdef struct Tuning:
    double strict, gain, loss, mean, gap, flip, sort, width, renew


@cython.final
cdef class ListSearch(Search):
    """With `settings.breaks_ties`, it cuts setup and makespan, and the value may not rise."""

    cdef JobList list
    cdef const Rules* rules
    cdef Moves moves
    cdef DelayPrices delays
    cdef Screen screen
    cdef Weights weights
    cdef const double* machine_price
    cdef double scale, job_size, heat, strictness, first_load_price, last_load_price, area_price
    cdef bint mirrors, breaks_ties
    cdef double energy, round_steps
    cdef Score score, best_score
    cdef int64_t next_adaptation, next_sort, next_mirror
    # Scratch, by machine: its last job in the current plan, as far as the trial has come.
    cdef int32_t* passed
    cdef Tuning p
    cdef public int64_t tried, finished, taken, placed_jobs

    def __init__(
        self, CostEvaluator costs not None, SearchData data not None, settings, start,
        uint64_t seed, uint64_t stream,
    ):
        super().__init__(costs.instance, seed, stream)
        self.plan, self.best = ListedPlan(costs), ListedPlan(costs)
        self.list = JobList(costs, start)
        self.rules, self.machine_price = &self.list.rules, data.price
        self.scale, self.job_size = settings.scale, settings.job_size
        self.mirrors, self.breaks_ties = settings.mirrors, settings.breaks_ties
        self.hot, self.cold, self.first_load_price, self.last_load_price, self.area_price = (
            settings.cooling
        )
        self.delays = DelayPrices(self.list, self.job_size)
        self.moves = Moves(self.list, data, settings)
        self.moves.random = self.moves.edit.random = &self.random
        self.moves.weights, self.moves.prices = &self.weights, self.delays.prices
        self.passed = <int32_t*> self.arena.take(self.shop.machines, sizeof(int32_t))
        self.p = dict(
            strict=0.3, gain=4.0, loss=0.1, mean=0.3, gap=8, flip=100, sort=2, width=2, renew=1
        ) | TUNE

    def start(self, flat=None):
        """Forgets all plans, and goes on from `flat`, listed in the better of two ways."""
        cdef ListedPlan plan = self.plan
        cdef bint by_setup
        self.best_score.violation, self.strictness = INFINITY, 10
        self.round_steps = 300.0 * self.shop.jobs
        if self.list.is_mirrored:
            self.list.mirror()
        for by_setup in range(1 + self.shop.has_setups):
            plan.load(flat, by_setup)
            self.list.load(plan.entries)
            self.record(self.list.score())
        self.list.load((<ListedPlan> self.best).entries)
        self.next_adaptation = self.steps

    cdef void record(self, Score score) noexcept nogil:
        self.score = score
        if is_better(&score, &self.best_score):
            self.best_score, self.violation, self.any_value = score, score.violation, score.value
            self.value = INFINITY if score.violation else score.value
            self.list.save(<ListedPlan> self.best, score.makespan)

    cdef void adapt(self) noexcept nogil:
        cdef Weights* weights = &self.weights
        cdef int32_t n = self.list.high - self.list.low
        self.next_adaptation = self.steps + STEPS_PER_ADAPTATION
        self.heat = (self.job_size if self.breaks_ties else self.scale) * self.temperature
        self.heat *= pow(0.02, max(self.cooled - QUENCH, 0.0) / (1 - QUENCH))
        cdef double tick = self.heat / self.job_size
        self.adapt_strictness()
        weights.value, weights.violation = self.violation == 0, self.strictness * tick
        weights.load = tick * self.first_load_price
        weights.load *= pow(self.last_load_price / self.first_load_price, self.cooled)
        weights.area = weights.load * self.area_price
        weights.width = self.job_size
        if self.rules.makespan_factor + self.rules.lateness_factor:
            weights.width = self.heat / (self.rules.makespan_factor + self.rules.lateness_factor)
            weights.width = min(self.p.width * weights.width, self.job_size)
        if self.breaks_ties:
            weights[0] = Weights(10 * self.job_size / self.scale, 100, 0, 0, 1, 0.05, 0, 1e-6)
        learn(&self.screen, self.p.strict)
        if self.mirrors and self.steps >= self.next_mirror and self.list.missing == 0:
            self.next_mirror = self.steps + <int64_t> (self.p.flip * n)
            self.list.mirror()
        self.list.rewind(self.list.high, self.list.high)
        self.energy = self.weigh_trial()
        self.record(self.list.score())
        self.delays.renew(weights)
        self.extra_work += n // 4

    cdef void adapt_strictness(self) noexcept nogil:
        if self.violation == 0:
            # This settles where about a third of the plans keep every rule.
            self.strictness *= 1.02 if self.score.violation else 0.96
            self.strictness = min(max(self.strictness, 1.0), 1e7)
            return
        # Until then the violation alone is annealed, in ever longer rounds.
        self.strictness *= exp(min(4.0 * STEPS_PER_ADAPTATION / self.round_steps, 0.5))
        if self.strictness > 100:
            self.strictness, self.round_steps = 2, 2 * self.round_steps

    cdef int step(self) except -1 nogil:
        cdef int32_t first, last, kind, n = self.list.high - self.list.low
        if self.steps >= self.next_adaptation:
            self.adapt()
        if self.steps >= self.next_sort:
            self.next_sort = self.steps + <int64_t> (self.p.sort * n)
            first = self.list.sort_by_start(&last)
            if first < last:
                self.try_list(first, last, tolerance(&self.random, self.heat))
            return 0
        if not self.moves.propose(self.list.entries[self.list.low + below(&self.random, n)].job):
            return 0
        cdef double allowed = tolerance(&self.random, self.heat), energy = self.energy
        kind = class_of(
            (self.moves.estimate - allowed) / self.heat, self.moves.added_load / self.job_size,
            self.moves.shape,
        )
        if not passes(&self.screen, kind) or not self.moves.write():
            return 0
        if self.weights.area:
            allowed -= self.weights.area * self.moves.added_area()
        if self.try_list(self.moves.edit.first, self.moves.edit.last, allowed):
            self.screen.accepted[kind] += 1 if self.energy != energy else 0.1
        return 0

    cdef bint try_list(self, int32_t first, int32_t last, double allowed) noexcept nogil:
        """Commits the trial entries, unless they raise the energy by more than is allowed."""
        cdef int32_t machine, stop, at = last, since = first, high = self.list.high
        cdef int32_t gap = <int32_t> self.p.gap
        self.tried += 1
        self.list.rewind(first, last)
        for machine in range(self.shop.machines):
            self.passed[machine] = self.list.latest[machine].job
        self.list.place(self.list.trial_entries, first, last)
        self.extra_work += (high - first) >> 3
        self.placed_jobs += last - first
        while at < high:
            if high - at > self.shop.machines:
                if self.likely_change(since, at) > allowed:
                    return False
                since = at
            stop, gap = min(at + gap, high), 2 * gap
            self.list.place(self.list.entries, at, stop)
            self.placed_jobs += stop - at
            at = stop
        self.finished += 1
        cdef double energy = self.weigh_trial()
        if energy > self.energy + allowed:
            return False
        cdef Score score = self.list.score()
        if self.breaks_ties and (score.violation > self.violation or score.value > self.any_value):
            return False
        self.taken += 1
        self.list.commit(last)
        self.energy = energy
        self.record(score)
        if self.taken % <int64_t> self.p.renew == 0:
            self.delays.renew(&self.weights)
        return True

    cdef inline double weigh(self, const MachineState* state, int32_t machine) noexcept nogil:
        cdef const Weights* weights = &self.weights
        return (
            weights.value * state.cost + weights.violation * state.violation
            + weights.load * self.machine_price[machine] * state.load
            + weights.setup * state.setup + weights.moved * state.moved
        )

    cdef inline double weigh_left_out(self, double skipped, int32_t missing) noexcept nogil:
        return self.weights.value * skipped + 1e3 * self.heat * missing * self.strictness

    cdef double weigh_trial(self) noexcept nogil:
        """Its energy, with the smooth maximum of soft_max.pxd for the makespan and lateness."""
        cdef const Rules* rules = self.rules
        cdef const MachineState* state
        cdef double energy = self.weigh_left_out(self.list.skipped, self.list.missing)
        cdef double ends = 0, delays = 0, width = self.weights.width
        cdef double makespan_weight = self.weights.value * rules.makespan_factor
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

    cdef double likely_change(self, int32_t since, int32_t at) noexcept nogil:
        """A hopeful guess at the change in energy, once the trial has placed the same jobs as the
        current plan has before position `at`."""
        cdef const DelayPrice* prices = self.delays.prices
        cdef const Placed* old
        cdef const Placed* new
        cdef const Row* row
        cdef int32_t i, job, machine, slot
        cdef double shift, price, gain = 0, loss = 0, mean = 0, saved = 0, overload = 0
        cdef double change = self.weigh_left_out(
            self.list.skipped - self.list.prefixes[at].skipped,
            self.list.missing - self.list.prefixes[at].missing,
        )
        if self.rules.has_skips and self.rules.waiting.has_precedence and change:
            # The successors of a job that comes or goes have yet to follow it.
            change = min(change, 0)
        for i in range(since, at):
            if self.list.entries[i].machine >= 0:
                self.passed[self.list.entries[i].machine] = self.list.entries[i].job
        for i in range(self.list.first, at):
            job = self.list.entries[i].job
            if prices[job].passed_to >= at and self.list.trial[job].machine >= 0:
                shift = self.list.trial[job].state.time - self.list.placed[job].state.time
                gain += prices[job].passed * max(-shift, 0)
                loss += prices[job].passed * max(shift, 0)
        for machine in range(self.shop.machines):
            old, new = self.list.placed + self.passed[machine], self.list.latest[machine]
            change += self.weigh(&new.state, machine) - self.weigh(&old.state, machine)
            row = self.list.rows + machine
            slot = 0 if old.job == row.head else self.list.slot[old.job] + 1
            shift = 0
            if slot < row.size:
                job = row.jobs[slot]
                if new.state.family != old.state.family and self.shop.has_setups:
                    shift = setup_time(self.shop, machine, new.state.family, self.shop.family[job])
                    shift -= self.list.placed[job].setup
                    if self.rules.has_rules:
                        # That change may have been dear or forbidden.
                        gain += self.weigh(&self.list.placed[job].state, machine)
                        gain -= self.weigh(&old.state, machine)
                    price = self.weights.load + self.weights.setup
                    change += shift * (price + self.weights.value * self.rules.setup_factor)
                price = prices[job].after_machine
                mean += prices[job].total
            else:
                price = prices[old.job].total if self.rules.makespan_factor else 0
            shift += new.state.time - old.state.time
            gain, loss = gain + price * max(-shift, 0), loss + price * max(shift, 0)
            saved += max(-shift, 0)
            overload = max(
                overload,
                old.state.time + shift + last_in(self.list, machine).state.load - old.state.load,
            )
        gain = self.p.gain * gain + self.p.mean * saved * mean / self.shop.machines
        overload -= self.score.makespan + self.weights.width
        if overload > 0:
            change += self.weights.value * self.rules.makespan_factor * overload
        return change - gain + self.p.loss * loss


cdef inline double soft_term(double below_largest) noexcept nogil:
    return exp(below_largest) if below_largest > -12 else 0
