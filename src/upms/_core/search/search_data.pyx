"""What the searches learn from a problem before they start. Threads share it, read-only."""

import numpy as np

cimport cython

from upms._core.model.instance cimport job_time, setup_time
from upms._core.search.prices cimport price_machines, rank_options
from upms._core.support.random cimport below, chance, geometric, seeded

cdef enum:
    MOST_OPTIONS = 32
    SETUP_SAMPLE = 1024


@cython.final
cdef class SearchData:
    def __init__(self, Instance instance not None):
        cdef const Shop* shop = &instance.shop
        self.instance = instance
        self.shop = shop
        self.arena = Arena()
        self.price = <double*> self.arena.take(shop.machines, sizeof(double))
        self.bound = price_machines(shop, self.price)
        if shop.time != NULL:
            self.width = min(shop.machines, MOST_OPTIONS if shop.has_setups else MOST_OPTIONS // 2)
            self.options = <Option*> self.arena.take(shop.jobs, self.width * sizeof(Option))
            self.choices = <int32_t*> self.arena.take(shop.jobs, sizeof(int32_t))
            with nogil:
                rank_options(shop, self.price, self.width, self.options, self.choices)
        if shop.jobs:
            self.order_jobs()
        if shop.has_setups:
            self.measure_setups()
            if shop.given.has_setup and (shop.time == NULL or shop.tables == 1):
                self.find_near_families()

    @property
    def prices(self):
        return np.array(<double[:self.shop.machines]> self.price)

    cdef int measure_setups(self) except -1:
        cdef const Shop* shop = self.shop
        cdef Random random = seeded(0, 0)
        cdef int32_t i, job, other
        sample = np.empty(SETUP_SAMPLE)
        cdef double[::1] setups = sample
        cdef int32_t machine
        for i in range(SETUP_SAMPLE):
            job = below(&random, shop.jobs)
            other = shop.family[(job + 1 + below(&random, shop.jobs - 1)) % shop.jobs]
            if not shop.given.has_setup and i % 2:
                other = shop.edge
            machine = below(&random, shop.machines)
            setups[i] = self.price[machine] * setup_time(shop, machine, other, shop.family[job])
        sample.sort()
        self.low_setup = setups[0]
        # Quantiles, because huge setups often stand for "forbidden" and would swamp a variance.
        # For evenly drawn setups this is their standard deviation.
        i = int(sample.searchsorted(self.low_setup, "right"))
        if i < SETUP_SAMPLE:
            self.spread = (setups[i + (SETUP_SAMPLE - i) // 3] - self.low_setup) * 0.866
        if shop.grouped:
            self.low_setup = 0
        return 0

    cdef int order_jobs(self) except -1:
        cdef const Shop* shop = self.shop
        cdef int32_t i, job
        cdef const Option* options
        sizes, regrets = np.empty(shop.jobs), np.zeros(shop.jobs)
        cdef double[::1] size = sizes, regret = regrets
        self.cheapest = np.zeros(shop.jobs, np.int32)
        cdef int32_t[::1] cheapest = self.cheapest
        for job in range(shop.jobs):
            if shop.time == NULL:
                size[job] = self.price[0] * job_time(shop, job, 0)
                continue
            options = self.options + <Py_ssize_t> job * self.width
            size[job], cheapest[job] = options[0].cost, options[0].machine
            if self.choices[job] > 1:
                regret[job] = options[1].cost - options[0].cost
        self.sizes, self.job_size = sizes, sizes.mean()
        if shop.time != NULL:
            regrets.sort()
            self.regret = regrets[:4 * shop.machines].mean()
        order = np.argsort(-sizes, kind="stable")
        if shop.grouped:
            family = np.asarray(<int32_t[:shop.jobs]> shop.family)[order]
            totals = np.bincount(family, sizes[order])
            order = order[np.lexsort((family, -totals[family]))]
        cdef Py_ssize_t[::1] jobs = order
        self.order = <int32_t*> self.arena.take(shop.jobs, sizeof(int32_t))
        self.family_start = <int32_t*> self.arena.take(shop.edge, sizeof(int32_t))
        for i in range(shop.jobs - 1, -1, -1):
            self.order[i] = <int32_t> jobs[i]
            self.family_start[shop.family[jobs[i]]] = i
        return 0

    cdef int find_near_families(self) except -1:
        cdef const Shop* shop = self.shop
        cdef int32_t family, other, rank
        cdef int64_t distance
        cdef int64_t distances[NEAR_FAMILIES]
        cdef int32_t* near
        self.near = <int32_t*> self.arena.take(shop.edge, NEAR_FAMILIES * sizeof(int32_t))
        with nogil:
            for family in range(shop.edge):
                near = self.near + <Py_ssize_t> family * NEAR_FAMILIES
                for rank in range(NEAR_FAMILIES):
                    near[rank], distances[rank] = family, shop.horizon
                for other in range(shop.edge):
                    distance = setup_time(shop, 0, family, other)
                    if other == family or shop.family_size[other] == 0:
                        continue
                    rank = NEAR_FAMILIES - 1
                    while rank >= 0 and distance < distances[rank]:
                        if rank + 1 < NEAR_FAMILIES:
                            near[rank + 1], distances[rank + 1] = near[rank], distances[rank]
                        near[rank], distances[rank] = other, distance
                        rank -= 1
        return 0

    cdef int32_t mate(self, Random* random, int32_t job) noexcept nogil:
        """A job that would run well beside this one: of its family, or of a near one."""
        cdef int32_t family = self.shop.family[job]
        if self.near != NULL and (self.shop.family_size[family] == 1 or chance(random, 0.3)):
            family = self.near[
                <Py_ssize_t> family * NEAR_FAMILIES + geometric(random, 0.25, NEAR_FAMILIES)
            ]
        return self.order[self.family_start[family] + below(random, self.shop.family_size[family])]
