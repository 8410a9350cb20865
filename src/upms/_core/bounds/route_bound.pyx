"""A bound from routes.

Give each job a price. If the machines' best routes within a limit earn less in all than the jobs
cost, no schedule ends by that limit. Prices are tuned by subgradient on the machines' cores, which
is quick but proves nothing. Only a pass over the full graphs raises the bound.
"""

cimport cython
from libc.math cimport INFINITY, floor
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy, memset

from upms._core.bounds.graph cimport Network
from upms._core.bounds.routes cimport Router
from upms._core.model.instance cimport Instance, Shop, setup_time
from upms._core.support.arena cimport Arena
from upms._core.support.stop_check cimport StopCheck

# What a machine earns on average, and from where on floats no longer add exactly.
cdef double MEAN_EARNINGS = 2.0 ** 20
cdef double MOST_EARNINGS = 2.0 ** 24


cdef struct Machine:
    # The machine's last best route without repeats.
    int32_t* route
    int32_t size
    # Whether repeats are allowed here, because the search without them took too long.
    bint relaxed
    float earned, core_earned


@cython.final
cdef class RouteBound:
    """`networks` must hold every route of up to `longest` ticks. `prices` are a first guess."""

    cdef const Shop* shop
    cdef Arena arena
    cdef StopCheck stop
    cdef Router router
    cdef list networks
    cdef Machine* machines
    cdef double* price
    cdef double* direction
    cdef double* cover
    cdef float* whole_price
    cdef float* best_price
    cdef double cost, earnings
    cdef int64_t limit, candidate, patience
    cdef readonly int64_t bound
    cdef public double step

    def __init__(
        self, Instance instance not None, list networks, prices, int64_t bound, int64_t longest,
        StopCheck stop not None,
    ):
        cdef int32_t k, job, n = instance.shop.jobs
        cdef Network network
        self.shop, self.arena, self.stop, self.networks = &instance.shop, Arena(), stop, networks
        steps = max([longest // network.grain + network.spare for network in networks])
        self.router = Router(n, steps, stop)
        self.price = <double*> self.arena.take(3 * n, sizeof(double))
        self.direction, self.cover = self.price + n, self.price + 2 * n
        self.router.price = self.whole_price = <float*> self.arena.take(2 * n, sizeof(float))
        self.best_price = self.whole_price + n
        self.machines = <Machine*> self.arena.take(len(networks), sizeof(Machine))
        for job in range(n):
            self.price[job] = prices[job]
        self.bound = self.limit = bound
        self.round_prices()
        memcpy(self.best_price, self.whole_price, n * sizeof(float))
        for k, network in enumerate(networks):
            self.machines[k].route = <int32_t*> self.arena.take(n, sizeof(int32_t))
            network.core_size = 40 + 8 * n * network.copies // self.shop.machines
            with nogil:
                network.choose_core(self.whole_price, MEAN_EARNINGS / max(longest, 1))

    def pin(self, int32_t k, const int32_t[::1] route):
        if route.shape[0]:
            (<Network> self.networks[k]).pin(&route[0], route.shape[0])

    def raise_to(self, int64_t bound):
        self.bound, self.limit = max(self.bound, bound), max(self.limit, bound)

    def set_patience(self, int64_t nodes):
        """How long a search without repeats may take on a core. 0 allows repeats everywhere."""
        self.patience = nodes
        for k in range(len(self.networks)):
            self.machines[k].relaxed = nodes == 0

    def tune(self, int64_t work, int64_t highest, double decay, double least_step):
        """Moves the prices for about `work`, raising the limit as the cores refute it."""
        cdef int64_t last_work = self.stop.work + work
        cdef double best_ratio = INFINITY
        self.candidate = -1
        while self.stop.work < last_work and self.step >= least_step:
            self.limit = min(self.limit, highest)
            self.step *= decay
            self.round_prices()
            if not self.evaluate(self.limit, False):
                return
            if self.earnings < self.cost:
                self.candidate = self.limit
                memcpy(self.best_price, self.whole_price, self.shop.jobs * sizeof(float))
                if self.limit == highest:
                    return
                self.limit += max(<int64_t> (0.8 * self.limit * (1 - self.earnings / self.cost)), 1)
            elif self.candidate < self.bound and self.earnings < best_ratio * self.cost:
                best_ratio = self.earnings / self.cost
                memcpy(self.best_price, self.whole_price, self.shop.jobs * sizeof(float))
            self.move_prices()

    def verify(self, int64_t highest):
        """Tries the best prices on the full graphs, and renews the cores from them."""
        cdef int64_t limit = min(max(self.candidate, self.bound), highest), back
        cdef Network network
        self.restore_prices()
        if not (self.evaluate(limit, False) and self.evaluate(limit, True)):
            return
        for k, network in enumerate(self.networks):
            if self.machines[k].earned > 1.002 * self.machines[k].core_earned:
                network.core_size = <int32_t> min(1.2 * network.core_size, 1e7)
        rates = [self.machines[k].earned / max(limit, 1) for k in range(len(self.networks))]
        for _ in range(2):
            if self.earnings < self.cost or limit <= self.bound:
                break
            back = 1 + <int64_t> (limit * (1 - self.cost / self.earnings))
            self.limit = limit = max(limit - back, self.bound)
            if not self.evaluate(limit, True):
                return
        if self.earnings < self.cost:
            self.bound = max(self.bound, limit + 1)
            self.limit = self.bound
        cdef double rate
        for network, rate in zip(self.networks, rates):
            with nogil:
                network.choose_core(self.whole_price, rate)
            self.stop.work += 6 * network.full.first[self.shop.jobs]

    def routes_within(self, int64_t limit, int64_t most):
        """For each network, all routes that a schedule ending by `limit` could use.

        Each is (ticks left, jobs). None if there are more than `most` in all.
        """
        cdef Network network
        self.restore_prices()
        if not self.evaluate(limit, True) or self.earnings == INFINITY:
            return None
        # Every machine must come within this of its best.
        cdef double slack = self.earnings - self.cost
        listed = []
        for k, network in enumerate(self.networks):
            if not self.router.prepare(network, &network.full, limit):
                return None
            routes = self.router.list_routes(max(self.machines[k].earned - slack, 0), most)
            if routes is None:
                return None
            listed.append(routes)
            most -= len(routes)
        return listed

    cdef void restore_prices(self) noexcept:
        cdef int32_t job
        self.cost = 0
        for job in range(self.shop.jobs):
            self.whole_price[job] = self.best_price[job]
            self.cost += self.whole_price[job]

    cdef void round_prices(self) noexcept:
        cdef int32_t job
        cdef double total = 0
        for job in range(self.shop.jobs):
            self.price[job] = max(self.price[job], 1e-9)
            total += self.price[job]
        self.cost = 0
        for job in range(self.shop.jobs):
            self.price[job] *= MEAN_EARNINGS * min(self.shop.machines, self.shop.jobs) / total
            self.whole_price[job] = <float> floor(min(self.price[job], MOST_EARNINGS / 2))
            self.cost += self.whole_price[job]

    cdef void move_prices(self) noexcept:
        cdef int32_t job
        cdef double mean = self.cost / self.shop.jobs, missing
        for job in range(self.shop.jobs):
            missing = max(1 - self.cover[job], -4.0 * self.shop.machines)
            self.direction[job] += 0.2 * (missing - self.direction[job])
            self.price[job] += self.step * mean * self.direction[job]

    cdef int evaluate(self, int64_t limit, bint in_full) except -1:
        """Sets `earnings` and `cover` from each machine's best route. 0 if stopped."""
        cdef Network network
        cdef Machine* machine = self.machines
        self.earnings = 0
        memset(self.cover, 0, self.shop.jobs * sizeof(double))
        for network in self.networks:
            with nogil:
                self.best_route(network, machine, limit, in_full)
            if self.stop.stopped:
                return 0
            self.earnings += network.copies * (
                <double> machine.earned if machine.earned < MOST_EARNINGS else INFINITY
            )
            machine += 1
        return 1

    cdef int best_route(
        self, Network network, Machine* machine, int64_t limit, bint in_full
    ) except -1 nogil:
        cdef const int32_t* route = self.router.route
        cdef int32_t i, size
        if not self.router.prepare(network, &network.full if in_full else &network.core, limit):
            return 0
        if not machine.relaxed:
            machine.earned = self.router.elementary(
                self.earnings_of(network, machine, limit), self.patience * (20 if in_full else 1)
            )
            machine.relaxed = self.router.leeway > 0.02 * machine.earned and not in_full
            if self.router.size:
                machine.size = self.router.size
                memcpy(machine.route, route, machine.size * sizeof(int32_t))
            route, size = machine.route, machine.size
        else:
            machine.earned = self.router.relaxed()
            size = self.router.size
        if in_full:
            network.pin(route, size)
        else:
            machine.core_earned = machine.earned
        for i in range(size):
            self.cover[route[i]] += network.copies
        return 0

    cdef float earnings_of(self, Network network, Machine* machine, int64_t limit) noexcept nogil:
        """Cuts the last route to the limit, and prices it."""
        cdef int32_t i, job, family = self.shop.edge
        cdef float earned = 0
        for i in range(machine.size):
            job = machine.route[i]
            limit -= setup_time(self.shop, network.machine, family, self.shop.family[job])
            limit -= network.time[job]
            if limit < 0:
                machine.size = i
                break
            earned += self.whole_price[job]
            family = self.shop.family[job]
        return earned
