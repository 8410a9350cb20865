"""Looks for a plan within a limit by an augmented Lagrangian.

Each machine in turn takes the route whose jobs earn most, whatever the other machines run. A job
earns its price, with a bonus if no other machine has it, and less that bonus if one does. Prices
rise on jobs that no machine runs, and fall on those that several do, until each runs once.
"""

cimport cython
from libc.math cimport fabs, pow
from libc.stdint cimport int16_t, int32_t, int64_t, uint64_t

from upms._core.model.instance cimport job_time, setup_time
from upms._core.model.plan cimport append_job
from upms._core.search.base cimport Search
from upms._core.search.prices cimport Option
from upms._core.search.routes.best_route cimport MOST_PRICE, Pricing, find_route
from upms._core.search.routes.network cimport (
    BLOCK, MEAN_EARNINGS, MOST_NODES, Grid, Network, choose_network
)
from upms._core.search.search_data cimport SearchData
from upms._core.support.random cimport chance, uniform

cdef enum:
    # A step of any search counts for about this long.
    NANOSECONDS_A_STEP = 700
    # A sweep visits each machine. The first ones find the prices roughly.
    OPENING_SWEEPS = 25
    SWEEPS_A_NETWORK = 12
    PATIENCE = 130
    TABLE_STEPS_A_JOB = 56

# In units of the difference between good choices, for ten jobs a machine.
cdef double OPENING_BONUS = 0.5, LOW_BONUS = 4.0, HIGH_BONUS = 8.3
cdef double OPENING_PRICE_STEP = 2.3, PRICE_STEP = 0.5, TOLL_STEP = 0.37, NETWORK_NOISE = 1.35
# In bonuses: the toll on a job that no other machine has, and its pull into a network.
cdef double FREE_TOLL = 0.33, FREE_PULL = 2.3
cdef double FIRST_ROUND = 110, ROUND_GROWTH = 1.2, LAST_PROGRESS = 1.2
# What a better plan leaves of the round's progress, and of the stride.
cdef double PROGRESS_KEPT = 0.75, STRIDE_KEPT = 0.65
cdef double IDLE_GAIN = 0.75
# The chance to pass over a machine whose network has no job in conflict.
cdef double SKIP = 0.9


@cython.final
cdef class PricedRoutes(Search):
    """`start` must be given a plan. It only sets the value to beat."""

    cdef SearchData data
    cdef Network* networks
    cdef Grid grid
    cdef Pricing pricing
    # By job: its price, how many machines run it, and room for its reduced cost.
    cdef float* price
    cdef int32_t* cover
    cdef float* loss
    # By machine and job.
    cdef float* toll
    cdef int32_t machine, most_steps
    cdef readonly int64_t sweeps
    # Until this sweep, every machine is routed, and gets a new network.
    cdef int64_t unsettled
    cdef double per_machine
    # The ticks by which good choices differ, and what so many ticks earn.
    cdef double unit_ticks, unit
    cdef const double[::1] sizes
    cdef double usual_step
    cdef float bonus, price_step, toll_decay
    # What an idle tick earns, as a share of a mean busy one.
    cdef double idle_share
    # The bonus grows over a round. `progress` runs from 0 to 1 in `round_sweeps`.
    cdef double progress, round_sweeps
    # The limit lies this share below the value to beat.
    cdef double stride, to_beat

    def __init__(self, SearchData data not None, uint64_t seed, uint64_t stream):
        super().__init__(data.instance, seed, stream)
        cdef int32_t machine, n = self.shop.jobs, m = self.shop.machines
        self.data, self.per_machine = data, max(<double> n / m, 1.0)
        self.most_steps = <int32_t> (TABLE_STEPS_A_JOB * min(self.per_machine, MOST_NODES)) + 64
        self.grid.width = (self.most_steps // BLOCK + 3) * BLOCK
        self.pricing.grid = &self.grid
        self.pricing.table = BLOCK + <int16_t*> self.arena.take(
            (MOST_NODES + 1) * self.grid.width, sizeof(int16_t)
        )
        self.networks = <Network*> self.arena.take(m, sizeof(Network))
        for machine in range(m):
            self.networks[machine].machine = machine
        self.price = <float*> self.arena.take(n, sizeof(float))
        self.loss = <float*> self.arena.take(n, sizeof(float))
        self.cover = <int32_t*> self.arena.take(n, sizeof(int32_t))
        self.toll = <float*> self.arena.take(n, m * sizeof(float))
        self.sizes = data.sizes
        self.round_sweeps, self.stride = FIRST_ROUND, min(0.3 / self.per_machine, 0.06)
        cdef double shortness = 10 / self.per_machine
        self.unit_ticks = (0.062 * mean_regret(data) + 0.026 * data.spread) * pow(shortness, 0.25)
        self.usual_step = PRICE_STEP * pow(min(shortness, 2), 0.7)
        self.toll_decay = <float> pow(min(shortness, 2), 0.4)

    cdef int begin(self) except -1 nogil:
        self.value = self.to_beat = self.plan.longest()
        return 0

    def beat(self, double value):
        """Another search has a plan of this value."""
        self.to_beat = min(self.to_beat, value)

    cdef int step(self) except -1 nogil:
        if self.machine == 0:
            self.begin_sweep()
        cdef Network* network = self.networks + self.machine
        cdef int32_t job, conflicts = 0
        cdef int64_t work = self.shop.jobs
        cdef bint renews = (
            self.sweeps <= self.unsettled or (self.sweeps + self.machine) % SWEEPS_A_NETWORK == 0
        )
        if renews or self.has_conflict(network) or not chance(&self.random, SKIP):
            work += self.reroute(network, renews)
        for job in range(self.shop.jobs):
            conflicts += self.cover[job] != 1
            self.price[job] += self.price_step * (1 - self.cover[job])
        self.steps += work // NANOSECONDS_A_STEP
        self.machine = (self.machine + 1) % self.shop.machines
        return self.record() if conflicts == 0 else 0

    cdef void begin_sweep(self) noexcept nogil:
        cdef int32_t job, excess = 0, n = self.shop.jobs
        cdef double total = 1e-9, warmed, bonus, step
        self.sweeps += 1
        if self.progress > LAST_PROGRESS:
            self.progress, self.stride = 0, self.stride / 2
            self.round_sweeps *= ROUND_GROWTH
        self.set_limit()
        if self.sweeps == 1:
            self.guess_prices()
        for job in range(n):
            total += fabs(self.price[job])
            excess += self.cover[job] - 1
        for job in range(n):
            self.price[job] *= <float> (MEAN_EARNINGS / total * self.shop.machines)
        # Under a loose limit the machines take too many jobs, unless idle time earns too.
        if self.sweeps > 4:
            self.idle_share += IDLE_GAIN * min(max(<double> excess / n, -0.1), 0.1)
            self.idle_share = min(max(self.idle_share, 0), 1)
        warmed = <double> self.sweeps / OPENING_SWEEPS
        if warmed < 1:
            bonus = OPENING_BONUS * pow(LOW_BONUS / OPENING_BONUS, warmed)
            step = OPENING_PRICE_STEP * pow(self.usual_step / OPENING_PRICE_STEP, warmed)
        else:
            self.progress += 1 / self.round_sweeps
            bonus, step = LOW_BONUS * pow(HIGH_BONUS / LOW_BONUS, self.progress), self.usual_step
        self.bonus = <float> (bonus * self.unit)
        self.price_step = <float> (step * self.unit / self.shop.machines)

    cdef void set_limit(self) noexcept nogil:
        cdef int64_t stride = <int64_t> max(max(self.stride, 3e-4) * self.to_beat, 1.0)
        cdef int64_t limit = max(<int64_t> self.to_beat - stride, self.data.bound, 1)
        if limit == self.grid.limit:
            return
        self.grid.limit, self.grid.grain = limit, limit // self.most_steps + 1
        self.unit = min(max(self.unit_ticks / limit, 1e-4), 0.05) * MEAN_EARNINGS
        self.unsettled = max(self.sweeps, 10)

    cdef void guess_prices(self) noexcept nogil:
        """A job's least time, and an even share of the rest."""
        cdef int32_t job, machine
        cdef double rest = max(self.grid.limit / self.per_machine - self.data.job_size, 0)
        for job in range(self.shop.jobs):
            self.price[job] = <float> (self.sizes[job] + rest)
        for machine in range(self.shop.machines):
            self.networks[machine].rate = <float> self.tick_on(machine)

    cdef inline double tick_on(self, int32_t machine) noexcept nogil:
        return self.data.price[machine] * MEAN_EARNINGS / self.grid.limit

    cdef bint has_conflict(self, const Network* network) noexcept nogil:
        cdef int32_t node
        for node in range(network.size):
            if self.cover[network.job[node]] != 1:
                return True
        return False

    cdef inline int32_t earnings_of(self, int32_t job) noexcept nogil:
        cdef float price = self.price[job] + (-self.bonus if self.cover[job] else self.bonus)
        return <int32_t> min(max(price, -MEAN_EARNINGS), MOST_PRICE)

    cdef int64_t reroute(self, Network* network, bint renews) noexcept nogil:
        """Gives the machine its best route, and returns about the nanoseconds that it took."""
        cdef Pricing* pricing = &self.pricing
        cdef float* toll = self.toll + <Py_ssize_t> network.machine * self.shop.jobs
        cdef float free_toll = <float> FREE_TOLL * self.bonus, change
        cdef int32_t i, node, job
        pricing.network = network
        pricing.idle = <float> (self.idle_share * self.tick_on(network.machine))
        cdef int32_t known = self.release(network)
        cdef int64_t work = self.renew(network) if renews else 0
        for node in range(network.size):
            job = network.job[node]
            change = toll[job] + (0 if self.cover[job] else free_toll)
            pricing.toll[node] = <int32_t> min(max(change, 0), MEAN_EARNINGS)
            pricing.price[node] = self.earnings_of(job) - pricing.toll[node]
        work += find_route(pricing, known, PATIENCE)
        for node in range(network.size):
            job = network.job[node]
            change = min(pricing.visits[node] - 1, 2) if pricing.visits[node] else -self.toll_decay
            toll[job] += <float> (TOLL_STEP * self.unit) * change
            toll[job] = max(toll[job], 0 if self.cover[job] else -free_toll)
        if pricing.earned > known:
            network.length = pricing.length
            for i in range(pricing.length):
                network.route[i] = network.job[pricing.route[i]]
        for i in range(network.length):
            self.cover[network.route[i]] += 1
        return work

    cdef int32_t release(self, Network* network) noexcept nogil:
        """Frees the route's jobs, cuts it to the limit, and returns what it would earn."""
        cdef int32_t i, job, earned = 0, family = self.shop.edge, machine = network.machine
        cdef int64_t ticks, left = self.grid.limit
        cdef float prices = 0
        for i in range(network.length):
            self.cover[network.route[i]] -= 1
        for i in range(network.length):
            job = network.route[i]
            ticks = setup_time(self.shop, machine, family, self.shop.family[job])
            ticks += job_time(self.shop, job, machine)
            if ticks > left:
                network.length = i
                break
            left, family = left - ticks, self.shop.family[job]
            prices += self.price[job]
            earned += self.earnings_of(job)
        if network.length:
            prices += self.pricing.idle * left
            network.rate += <float> 0.05 * (max(prices, 1) / self.grid.limit - network.rate)
        return earned + <int32_t> (self.pricing.idle * left)

    cdef int64_t renew(self, Network* network) noexcept nogil:
        cdef int32_t job, nodes = <int32_t> min(8 + 2.3 * self.per_machine, MOST_NODES - 4)
        cdef int32_t arcs = <int32_t> (30 + 8.5 * self.per_machine)
        for job in range(self.shop.jobs):
            self.loss[job] = <float> (
                network.rate * job_time(self.shop, job, network.machine) - self.price[job]
                - (0 if self.cover[job] else FREE_PULL * self.bonus)
                + NETWORK_NOISE * self.unit * uniform(&self.random)
            )
        choose_network(self.shop, network, &self.grid, self.loss, nodes, arcs)
        return 10 * self.shop.jobs + 6 * network.size * network.size

    cdef int record(self) except -1 nogil:
        """Each job runs once, though some routes may date from a higher limit."""
        cdef int32_t machine, i
        self.plan.clear()
        for machine in range(self.shop.machines):
            for i in range(self.networks[machine].length):
                append_job(
                    self.shop, self.lanes + machine, machine, self.networks[machine].route[i]
                )
        if self.plan.longest() < self.to_beat:
            self.best.copy_from(self.plan)
            self.begin()
            self.progress *= PROGRESS_KEPT
            self.stride *= STRIDE_KEPT
            self.machine = 0
        return 0


cdef double mean_regret(SearchData data) noexcept:
    """What a job's second machine costs more than its first."""
    cdef int32_t job
    cdef const Option* options
    cdef double total = 0
    for job in range(data.shop.jobs if data.options != NULL else 0):
        options = data.options + <Py_ssize_t> job * data.width
        if data.choices[job] > 1:
            total += min(options[1].cost - options[0].cost, 3 * data.job_size)
    return total / max(data.shop.jobs, 1)
