"""Prices each machine's time, and bounds the makespan with those prices.

For any prices, the makespan is at least the priced mean of the loads, and each job adds at least
its cheapest priced time to that. The best prices are the duals of the assignment LP.
"""

from libc.math cimport INFINITY, exp, pow
from libc.string cimport memcpy, memset

from upms._core.arena cimport Arena
from upms._core.instance cimport NEVER, job_time, least_entry, round_bound, setup_time
from upms._core.random cimport Random, below, seeded

cdef enum:
    # The prices are tuned on each job's few cheapest machines, chosen anew each round.
    SHORTLIST = 5
    ROUNDS = 3


cdef int64_t price_machines(const Shop* shop, double* price) except -1:
    """Fills `price` with prices for the search, and returns a lower bound."""
    cdef Arena arena = Arena()
    cdef int32_t machine
    cdef int64_t bound
    cdef double trust
    if shop.time == NULL:
        for machine in range(shop.machines):
            price[machine] = shop.pace[0] / shop.pace[machine]
        normalize(price, shop.machines)
        return max(priced_bound(shop, price), longest_job(shop))
    cdef double* dual = <double*> arena.take(shop.machines, sizeof(double))
    with nogil:
        price_by_mean_time(shop, price)
    memcpy(dual, price, shop.machines * sizeof(double))
    ascend(shop, dual)
    bound = max(priced_bound(shop, dual), longest_job(shop))
    # With few jobs a machine the duals say little about whole jobs.
    trust = shop.jobs / (shop.jobs + 8.0 * shop.machines)
    for machine in range(shop.machines):
        price[machine] *= pow(dual[machine] / price[machine], trust)
    normalize(price, shop.machines)
    return bound


cdef void normalize(double* price, int32_t machines) noexcept nogil:
    cdef double total = 0
    cdef int32_t machine
    for machine in range(machines):
        total += price[machine]
    for machine in range(machines):
        price[machine] = max(price[machine] * machines / total, 1e-18)


cdef void price_by_mean_time(const Shop* shop, double* price) noexcept nogil:
    """A first guess, which is right for machines that differ only in speed."""
    cdef int32_t job, machine, count, stride = 1 + shop.jobs // 2000
    cdef double total
    cdef int64_t time
    for machine in range(shop.machines):
        total, count, job = 1e-9, 0, 0
        while job < shop.jobs:
            time = job_time(shop, job, machine)
            if time < NEVER:
                total += pow(time + 1.0 + least_entry(shop, machine, shop.family[job]), -0.25)
                count += 1
            job += stride
        # A mean of negative powers, so that huge times which mean "never" count for little.
        price[machine] = pow(total / max(count, 1), 4)
    normalize(price, shop.machines)


cdef int ascend(const Shop* shop, double* best) except -1:
    """Subgradient ascent: raises the price of machines that the cheapest choices overload."""
    cdef Arena arena = Arena()
    cdef int32_t width = min(shop.machines, SHORTLIST), m = shop.machines
    cdef Option* options = <Option*> arena.take(shop.jobs, width * sizeof(Option))
    cdef int32_t* choices = <int32_t*> arena.take(shop.jobs, sizeof(int32_t))
    cdef double* price = <double*> arena.take(m, sizeof(double))
    cdef double* load = <double*> arena.take(m, sizeof(double))
    cdef int32_t steps = min(40 if shop.has_setups else 250, 400_000 // max(shop.jobs, m))
    cdef int32_t attempt, step, machine
    cdef double mean, highest, rate
    if steps < 4 or m == 1:
        return 0
    with nogil:
        for attempt in range(ROUNDS):
            rank_options(shop, best, True, width, options, choices)
            memcpy(price, best, m * sizeof(double))
            highest = 0
            for step in range(steps):
                mean = cheapest_loads(shop, price, width, options, choices, load) / m
                if mean == 0:
                    break
                if mean > highest:
                    highest = mean
                    memcpy(best, price, m * sizeof(double))
                rate = 0.2 * pow(0.3, attempt) * pow(0.03, <double> step / steps)
                for machine in range(m):
                    price[machine] *= exp(rate * min(load[machine] / mean - 1, 2.0))
                normalize(price, m)
    return 0


cdef double cheapest_loads(
    const Shop* shop, const double* price, int32_t width, const Option* options,
    const int32_t* choices, double* load,
) noexcept nogil:
    cdef int32_t job, rank, chosen
    cdef double cost, least, total = 0
    memset(load, 0, shop.machines * sizeof(double))
    for job in range(shop.jobs):
        least, chosen = INFINITY, 0
        for rank in range(choices[job]):
            cost = price[options[rank].machine] * options[rank].time
            chosen = rank if cost < least else chosen
            least = min(least, cost)
        load[options[chosen].machine] += options[chosen].time
        total += least
        options += width
    return total


cdef void rank_options(
    const Shop* shop, const double* price, bint with_entry, int32_t width, Option* options,
    int32_t* choices,
) noexcept nogil:
    """Lists each job's `width` cheapest machines, ties in no fixed order."""
    cdef Random random = seeded(0, 0)
    cdef int32_t job, machine, _, rank, count
    cdef Option option
    for job in range(shop.jobs):
        count = 0
        machine = below(&random, shop.machines)
        for _ in range(shop.machines):
            machine = machine + 1 if machine + 1 < shop.machines else 0
            option.time = job_time(shop, job, machine)
            if option.time == NEVER:
                continue
            if with_entry:
                option.time += least_entry(shop, machine, shop.family[job])
            option.machine = machine
            option.cost = <float> (price[machine] * option.time)
            if count == width and option.cost >= options[width - 1].cost:
                continue
            count = min(count + 1, width)
            rank = count - 1
            while rank > 0 and option.cost < options[rank - 1].cost:
                options[rank] = options[rank - 1]
                rank -= 1
            options[rank] = option
        choices[job] = count
        options += width


cdef int64_t priced_bound(const Shop* shop, const double* price) noexcept nogil:
    cdef int32_t job, machine, family, columns = shop.machines
    cdef int64_t time, saving
    cdef double least, total = 0, refund = 0, prices = 0, cheapest = INFINITY
    for machine in range(shop.machines):
        prices += price[machine]
        cheapest = min(cheapest, price[machine])
    if shop.time != NULL:
        for job in range(shop.jobs):
            least = INFINITY
            for machine in range(shop.machines):
                time = job_time(shop, job, machine)
                if time < NEVER:
                    time += least_entry(shop, machine, shop.family[job])
                    least = min(least, price[machine] * time)
            total += least
    else:
        for job in range(shop.jobs):
            total += shop.work[job] * shop.pace[0] * price[0]
        for family in range(shop.edge if shop.has_setups else 0):
            least = cheapest * least_entry(shop, 0, family) if shop.tables == 1 else INFINITY
            for machine in range(columns if shop.tables > 1 else 0):
                least = min(least, price[machine] * least_entry(shop, machine, family))
            total += least * shop.family_size[family]
    # A machine's first job pays its first setup in place of the entry counted above.
    saving = 0
    for machine in range(shop.machines if shop.has_setups else 0):
        if machine < shop.tables:
            saving = 0
            for family in range(shop.edge):
                if shop.family_size[family]:
                    time = setup_time(shop, machine, shop.edge, family)
                    saving = max(saving, least_entry(shop, machine, family) - time)
        refund += price[machine] * saving
    return round_bound(shop, (total - refund) / prices, (total + refund) / prices)


cdef int64_t longest_job(const Shop* shop) noexcept nogil:
    cdef int32_t job, machine, family, fastest = 0
    cdef int64_t least, setup, bound = 0
    cdef bint alike = shop.time == NULL and shop.tables == 1
    for machine in range(shop.machines if alike else 0):
        if shop.pace[machine] < shop.pace[fastest]:
            fastest = machine
    for job in range(shop.jobs):
        least, family = NEVER, shop.family[job]
        for machine in range(fastest, fastest + 1 if alike else shop.machines):
            setup = setup_time(shop, machine, shop.edge, family)
            setup = min(setup, least_entry(shop, machine, family))
            least = min(least, job_time(shop, job, machine) + setup)
            if least <= bound:
                break
        bound = max(bound, least)
    return bound
