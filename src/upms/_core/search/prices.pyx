"""Prices each machine's time. The best prices are the duals of the assignment LP."""

from libc.math cimport exp, log, pow
from libc.string cimport memcpy

from upms._core.bounds.priced cimport longest_job, priced_bound
from upms._core.model.instance cimport NEVER, job_time, least_entry
from upms._core.support.arena cimport Arena
from upms._core.support.random cimport Random, below, seeded

cdef enum:
    SHARPEST = 11
    MOST_CELLS = 2_000_000


cdef struct Shares:
    # By job and machine; both are 0 where the job cannot run.
    float* time
    float* speed
    # By machine. `give` is how much of the load leaves as the price rises.
    float* share
    float* cheapness
    float* load
    float* give


cdef int64_t price_machines(const Shop* shop, double* price) except -1:
    """Fills `price` with prices for the search, and returns a lower bound."""
    cdef Arena arena = Arena()
    cdef int32_t machine
    cdef int64_t bound
    cdef double doubt, most, change
    if shop.time == NULL:
        for machine in range(shop.machines):
            price[machine] = 1 if shop.given.speeds == NULL else shop.given.speeds[machine]
        normalize(price, shop.machines)
        return max(priced_bound(shop, price), longest_job(shop))
    cdef double* dual = <double*> arena.take(shop.machines, sizeof(double))
    with nogil:
        price_by_mean_time(shop, price)
    memcpy(dual, price, shop.machines * sizeof(double))
    balance(shop, dual)
    bound = max(priced_bound(shop, dual), longest_job(shop))
    # With few jobs a machine the duals say little about whole jobs.
    doubt = 8.0 * shop.machines / (shop.jobs + 8.0 * shop.machines)
    most = (20 if shop.has_setups else 4) * pow(shop.machines / (shop.jobs + 1.0), 2)
    for machine in range(shop.machines):
        change = doubt * log(price[machine] / dual[machine])
        price[machine] = dual[machine] * exp(min(max(change, -most), most))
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


cdef int balance(const Shop* shop, double* best) except -1:
    """Shares each job among the machines, and moves the prices until the loads are level.

    A share falls with the cost to the power 2^sharpness. Blunt shares find the prices roughly but
    from afar, sharp ones exactly.
    """
    cdef int32_t m = shop.machines, job, machine, sharpness, _
    if m == 1 or not 0 < <double> shop.jobs * m <= MOST_CELLS:
        return 0
    cdef Arena arena = Arena()
    cdef Shares split
    split.time = <float*> arena.take(shop.jobs, m * sizeof(float))
    split.speed = <float*> arena.take(shop.jobs, m * sizeof(float))
    split.share = <float*> arena.take(4 * m, sizeof(float))
    split.cheapness, split.load = split.share + m, split.share + 2 * m
    split.give = split.share + 3 * m
    cdef double* price = <double*> arena.take(m, sizeof(double))
    cdef int32_t steps = min(5 if shop.has_setups else 12, 3 + 250_000 // (shop.jobs * m))
    cdef double cheapest, highest = 0, level, change
    cdef int64_t time
    memcpy(price, best, m * sizeof(double))
    with nogil:
        for job in range(shop.jobs):
            for machine in range(m):
                time = job_time(shop, job, machine)
                if time < NEVER:
                    time += least_entry(shop, machine, shop.family[job])
                    split.time[job * m + machine] = <float> time
                    split.speed[job * m + machine] = <float> (1 / max(<double> time, 1e-3))
        for sharpness in range(2, SHARPEST + 1):
            for _ in range(steps):
                cheapest = share_jobs(shop, &split, price, sharpness)
                if cheapest > highest:
                    highest = cheapest
                    memcpy(best, price, m * sizeof(double))
                level = 1e-9
                for machine in range(m):
                    level += price[machine] * split.load[machine] / m
                for machine in range(m):
                    # A damped Newton step for this machine alone.
                    change = (split.load[machine] - level) / (split.give[machine] + 1e-6 * level)
                    price[machine] *= exp(min(max(0.7 * change, -1.5), 1.5) / (1 << sharpness))
                normalize(price, m)
    return 0


cdef double share_jobs(
    const Shop* shop, Shares* split, const double* price, int32_t sharpness
) noexcept nogil:
    """Fills the loads, and returns the sum of the jobs' cheapest costs."""
    cdef Py_ssize_t job, machine, _, m = shop.machines
    cdef float most, shares, load
    # Keeps the shares clear of subnormal numbers, which are slow.
    cdef float tiny = 1e-15
    cdef float* share = split.share
    cdef double total = 0
    for machine in range(m):
        split.cheapness[machine] = <float> (1 / price[machine])
        split.load[machine] = split.give[machine] = 0
    for job in range(shop.jobs):
        most = shares = 0
        for machine in range(m):
            share[machine] = split.speed[job * m + machine] * split.cheapness[machine]
            most = max(most, share[machine])
        most = 1 / most
        total += most
        for machine in range(m):
            share[machine] *= most
        for _ in range(sharpness):
            for machine in range(m):
                share[machine] = share[machine] * share[machine] + tiny
        for machine in range(m):
            shares += share[machine]
        shares = 1 / shares
        for machine in range(m):
            load = share[machine] * shares * split.time[job * m + machine]
            split.load[machine] += load
            split.give[machine] += load - load * share[machine] * shares
    return total


cdef void rank_options(
    const Shop* shop, const double* price, int32_t width, Option* options, int32_t* choices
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
