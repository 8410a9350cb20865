"""The search for all problems with waiting: annealing over a list of jobs and their machines.

It passes through plans that break deadlines or forbidden changes, at a penalty that adapts. A long
list is searched in a window that sweeps along it, so that a step's work does not grow with it.
"""

cimport cython
from libc.math cimport INFINITY, exp, floor, pow
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from upms._core.model.ticks cimport CostEvaluator
from upms._core.search.base cimport Search
from upms._core.search.coupled.delay_prices cimport Weights
from upms._core.search.coupled.energy cimport Energy
from upms._core.search.coupled.job_list cimport JobList, Placed, Score, is_better
from upms._core.search.coupled.listed_plan cimport Entry, ListedPlan
from upms._core.search.coupled.moves cimport Moves
from upms._core.search.coupled.screen cimport Screen, class_of, learn, passes
from upms._core.search.search_data cimport SearchData
from upms._core.support.random cimport below, tolerance

cdef enum:
    STEPS_PER_ADAPTATION = 256
    # The steps for each job between two mirrorings, and the changes between two pricings of delays.
    MIRROR_STEPS = 50
    CHANGES_PER_PRICING = 4
    # A trial is first looked at where its changes end, next this much later, and then ever rarer.
    FIRST_GAP = 8

# The part of an anneal before the quench.
cdef double QUENCH = 0.95
# The driver tells the time only so often that more anneals would each have too few temperatures.
cdef double MOST_ROUNDS = 20


# See `Cooling` in solvers/_coupled/settings.py.
cdef struct Cooling:
    double hot, cold, steps_to_melt, enough_steps, load_price, area_price, width, screening
    double window_steps, window_tolerance


@cython.final
cdef class ListSearch(Search):
    """With `settings.breaks_ties`, it cuts setup and makespan, and the value may not rise."""

    cdef JobList list
    cdef Moves moves
    cdef Energy energy
    cdef Screen screen
    cdef Cooling cooling
    cdef double scale, job_size, heat, strictness, round_steps, last_cooled, progress
    cdef bint mirrors, breaks_ties
    # Of the current plan, and of the whole plan before the window opened, which `plan` holds.
    cdef double current, saved
    cdef Score score, best_score
    cdef int32_t window, sweep
    cdef int64_t began, changes, next_adaptation, next_sort, next_mirror, next_window

    def __init__(
        self, CostEvaluator costs not None, SearchData data not None, settings, start,
        uint64_t seed, uint64_t stream,
    ):
        super().__init__(costs.instance, seed, stream)
        self.plan, self.best = ListedPlan(costs), ListedPlan(costs)
        self.list = JobList(costs, start)
        self.scale, self.job_size, self.window = settings.scale, settings.job_size, settings.window
        self.mirrors, self.breaks_ties = settings.mirrors, settings.breaks_ties
        self.cooling = settings.cooling._asdict()
        self.hot, self.cold = self.cooling.hot, self.cooling.cold
        self.energy = Energy(self.list, data, self.job_size)
        self.moves = Moves(self.list, data, settings)
        self.moves.random = self.moves.edit.random = &self.random
        self.moves.weights, self.moves.prices = &self.energy.weights, self.energy.delays.prices

    def start(self, flat=None):
        """Forgets all plans, and goes on from `flat`, listed in the better of two ways."""
        cdef ListedPlan plan = self.plan
        self.best_score.violation, self.strictness = INFINITY, 10
        self.round_steps = 300.0 * self.shop.jobs
        if self.list.is_mirrored:
            self.list.open_window(0, self.shop.jobs)
            self.list.mirror()
        for by_setup in range(1 + self.shop.has_setups):
            plan.load(flat, by_setup)
            self.list.load(plan.entries)
            self.record(self.list.score())
        self.list.load((<ListedPlan> self.best).entries)
        self.next_adaptation = self.next_window = self.began = self.steps
        self.progress = self.last_cooled = 0

    cdef void record(self, Score score) noexcept nogil:
        self.score = score
        if self.list.high == self.list.jobs and is_better(&score, &self.best_score):
            self.best_score, self.violation, self.any_value = score, score.violation, score.value
            self.value = INFINITY if score.violation else score.value
            self.list.save(<ListedPlan> self.best, score.makespan)

    cdef void adapt(self) noexcept nogil:
        self.next_adaptation = self.steps + STEPS_PER_ADAPTATION
        if self.steps >= self.next_window and self.list.high - self.list.low < self.list.jobs:
            self.close_window()
        if self.steps >= self.next_window:
            self.adapt_heat()
            self.adapt_strictness()
            self.adapt_weights()
            if self.mirrors and self.steps >= self.next_mirror and self.list.missing == 0:
                self.next_mirror = self.steps + MIRROR_STEPS * <int64_t> self.shop.jobs
                self.list.mirror()
            self.reweigh()
            if self.window < self.list.jobs:
                self.open_window()
        learn(&self.screen, self.cooling.screening)

    cdef void reweigh(self) noexcept nogil:
        self.list.rewind(self.list.high, self.list.high)
        self.current = self.energy.of_trial()
        self.record(self.list.score())
        self.energy.delays.renew(&self.energy.weights)
        self.extra_work += 32

    cdef void adapt_heat(self) noexcept nogil:
        """With few steps for each job, a plan that melts is never made good again. With very many,
        several anneals find more than one."""
        if self.cooled < self.last_cooled:
            self.began, self.progress, self.last_cooled = self.steps, 0, 0
        cdef double steps = (self.steps - self.began) / (self.cooled + 0.005) / self.shop.jobs
        cdef double left = 1 - self.progress, time_left = max(1 - self.last_cooled, 1e-9)
        cdef double rounds = min(steps / (self.cooling.enough_steps * self.shop.jobs), MOST_ROUNDS)
        rounds = left + floor(max(rounds * time_left - left + 0.3, 0.0))
        self.progress += (self.cooled - self.last_cooled) / time_left * rounds
        self.progress = min(self.progress, 1.0) if rounds == left else self.progress % 1
        self.last_cooled = self.cooled
        cdef double hot = self.hot * min(max(steps / self.cooling.steps_to_melt, 0.01), 1.0)
        self.heat = hot * pow(min(self.cold / hot, 0.3), self.progress)
        self.heat *= self.job_size if self.breaks_ties else self.scale
        self.heat *= pow(0.02, max(self.progress - QUENCH, 0.0) / (1 - QUENCH))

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

    cdef void adapt_weights(self) noexcept nogil:
        cdef Weights* weights = &self.energy.weights
        cdef double tick = self.heat / self.job_size
        cdef double rate = self.list.rules.makespan_factor + self.list.rules.lateness_factor
        weights.value, weights.violation = self.violation == 0, self.strictness * tick
        weights.missing = 1e3 * self.strictness * self.heat
        weights.load = tick * self.cooling.load_price
        weights.area = tick * self.cooling.area_price
        weights.width = min(self.cooling.width * self.heat / rate, self.job_size) if rate else 1
        if self.breaks_ties:
            weights.value, weights.violation = 10 * self.job_size / self.scale, 100
            weights.setup, weights.makespan, weights.width = 1, 0.05, 1e-6

    cdef void open_window(self) noexcept nogil:
        """Each overlaps the last by half."""
        cdef int32_t n = self.list.jobs, size = self.window
        self.sweep += size // 2
        if self.sweep + size // 2 >= n:
            self.sweep = -below(&self.random, size // 2)
        self.saved = self.current
        memcpy((<ListedPlan> self.plan).entries, self.list.entries, n * sizeof(Entry))
        self.energy.delays.open_window(
            &self.energy.weights, min(max(self.sweep, 0), n - size), min(self.sweep + size, n)
        )
        self.reweigh()
        self.next_window = self.steps + <int64_t> (self.cooling.window_steps * size)

    cdef void close_window(self) noexcept nogil:
        """Undoes its changes if the jobs beyond it take them much worse than was priced."""
        self.list.open_window(0, self.list.jobs)
        self.record(self.list.score())
        if self.energy.of_trial() > self.saved + self.cooling.window_tolerance * self.heat:
            self.list.load((<ListedPlan> self.plan).entries)

    cdef int step(self) except -1 nogil:
        if self.steps >= self.next_adaptation:
            self.adapt()
        cdef int32_t first, last, kind, n = self.list.high - self.list.low
        if self.steps >= self.next_sort:
            # Moves go by time, and the list drifts from that order as jobs are delayed.
            self.next_sort = self.steps + 8 + n // 8
            first = self.list.sort_by_start(&last)
            if first < last:
                self.begin_trial(first, last)
                self.finish_trial(last, tolerance(&self.random, self.heat))
            return 0
        if not self.moves.propose(self.list.entries[self.list.low + below(&self.random, n)].job):
            return 0
        cdef double allowed = tolerance(&self.random, self.heat), before = self.current
        kind = class_of(
            (self.moves.estimate - allowed) / self.heat, self.moves.added_load / self.job_size,
            self.moves.shape,
        )
        if not passes(&self.screen, kind) or not self.moves.write():
            return 0
        if self.energy.weights.area:
            allowed -= self.energy.weights.area * self.moves.added_area()
        first, last = self.moves.edit.first, self.moves.edit.last
        self.begin_trial(first, last)
        if not keeps_times(self.list, first, last) and self.finish_trial(last, allowed):
            self.screen.accepted[kind] += 1 if self.current != before else 0.1
        return 0

    cdef inline void begin_trial(self, int32_t first, int32_t last) noexcept nogil:
        self.extra_work += (self.list.high - first) >> 3
        self.list.rewind(first, last)
        self.energy.begin_trial()
        self.list.place(self.list.trial_entries, first, last)

    cdef bint finish_trial(self, int32_t last, double allowed) noexcept nogil:
        """Commits it, unless it raises the energy by more than is allowed, or looks like it."""
        cdef int32_t stop, at = last, gap = FIRST_GAP, high = self.list.high
        while at < high:
            if high - at > self.shop.machines and self.energy.likely_change(at) > allowed:
                return False
            stop, gap = min(at + gap, high), 2 * gap
            self.list.place(self.list.entries, at, stop)
            at = stop
        cdef double energy = self.energy.of_trial()
        if energy > self.current + allowed:
            return False
        cdef Score score = self.list.score()
        if self.breaks_ties and high == self.list.jobs and (
            score.violation > self.violation or score.value > self.any_value
        ):
            return False
        self.list.commit(last)
        self.current = energy
        self.record(score)
        self.changes += 1
        if self.changes % CHANGES_PER_PRICING == 0:
            self.energy.delays.renew(&self.energy.weights)
        return True


cdef inline bint keeps_times(JobList jobs, int32_t first, int32_t last) noexcept nogil:
    """Whether the trial has changed no more than the order of jobs that are in no one's way."""
    cdef const Placed* old
    cdef const Placed* new
    cdef int32_t at
    for at in range(first, last):
        old = jobs.placed + jobs.entries[at].job
        new = jobs.trial + old.job
        if new.machine != old.machine or new.state.time != old.state.time:
            return False
        if new.machine >= 0 and (new.setup_start != old.setup_start or new.start == new.state.time):
            return False
    return True
