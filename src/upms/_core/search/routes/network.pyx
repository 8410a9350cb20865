"""Cuts a machine's possible sequences down to the jobs and changes with the least reduced cost."""

from libc.math cimport INFINITY

from upms._core.model.instance cimport job_time, setup_time

# A job that is far better than it needs to be would otherwise draw all the arcs.
cdef float SHARE_OF_LEAD = 0.6


cdef void choose_network(
    const Shop* shop, Network* network, const Grid* grid, float* loss, int32_t nodes, int32_t arcs
) noexcept nogil:
    """Takes the route and about so many nodes and arcs. It overwrites `loss`, which is by job."""
    cdef float node_loss[MOST_NODES]
    cdef float usual = cut_off(loss, shop.jobs, shop.jobs // shop.machines)
    cdef float cut = cut_off(loss, shop.jobs, nodes)
    cdef int32_t job, node, size = network.length
    for node in range(size):
        job = network.job[node] = network.route[node]
        node_loss[node], loss[job] = loss[job], INFINITY
    for job in range(shop.jobs):
        if loss[job] < cut and size < MOST_NODES:
            network.job[size], node_loss[size] = job, loss[job]
            size += job_time(shop, job, network.machine) <= grid.limit
    for node in range(size):
        node_loss[node] += (1 - SHARE_OF_LEAD) * max(usual - node_loss[node], 0)
    network.size = size
    choose_arcs(shop, network, grid, node_loss, min(arcs, MOST_ARCS))


cdef void choose_arcs(
    const Shop* shop, Network* network, const Grid* grid, const float* node_loss, int32_t arcs
) noexcept nogil:
    """An arc loses its setup, and half of what each of its ends loses."""
    cdef float loss[MOST_NODES * MOST_NODES]
    cdef int32_t family[MOST_NODES + 1]
    cdef int32_t a, b, size = network.size, machine = network.machine
    cdef int64_t ticks
    for a in range(size):
        family[a] = shop.family[network.job[a]]
    family[size] = shop.edge
    for a in range(size):
        for b in range(size):
            ticks = setup_time(shop, machine, family[a], family[b])
            loss[a * size + b] = network.rate * ticks + <float> 0.5 * (node_loss[a] + node_loss[b])
        loss[a * size + a] = INFINITY
    cdef float cut = cut_off(loss, size * size, arcs)
    for a in range(1, network.length):
        loss[(a - 1) * size + a] = -INFINITY
    for a in range(size + 1):
        network.first[a + 1] = network.first[a]
        for b in range(size):
            if a == size or loss[a * size + b] < cut:
                ticks = setup_time(shop, machine, family[a], family[b])
                add_arc(network, grid, a, b, ticks + job_time(shop, network.job[b], machine))


cdef inline void add_arc(
    Network* network, const Grid* grid, int32_t node, int32_t to, int64_t ticks
) noexcept nogil:
    if ticks > grid.limit:
        return
    cdef int32_t at = network.first[node + 1], steps = <int32_t> max(ticks // grid.grain, 1)
    network.first[node + 1] += 1
    # The start's many arcs are never read in order.
    while node < network.size and at > network.first[node] and network.arcs[at - 1].steps > steps:
        network.arcs[at] = network.arcs[at - 1]
        at -= 1
    network.arcs[at] = Arc(ticks, to * grid.width - steps, <int16_t> to, <int16_t> steps)


cdef float cut_off(const float* losses, int32_t count, int32_t wanted) noexcept nogil:
    """A loss that nearly `wanted` of them are below, and never more. It is found by bisection."""
    cdef float low = INFINITY, high, middle
    cdef int32_t _, i, below
    for i in range(count):
        low = min(low, losses[i])
    high = low + MEAN_EARNINGS
    for _ in range(14):
        middle, below = <float> 0.5 * (low + high), 0
        for i in range(count):
            below += losses[i] < middle
        if below > wanted:
            high = middle
            continue
        low = middle
        if below >= wanted - wanted // 32:
            break
    return low
