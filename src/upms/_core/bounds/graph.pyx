"""One machine's possible sequences as a graph: in full, and a small core of promising arcs."""

cimport cython
from libc.math cimport INFINITY
from libc.stdlib cimport free, realloc
from libc.string cimport memset

from upms._core.model.instance cimport Instance, job_time, setup_time

cdef enum:
    BUCKETS = 2048


@cython.final
cdef class Network:
    """Holds every arc of a sequence of at most `longest` ticks on `copies` equal machines."""

    def __init__(
        self, Instance instance not None, int32_t machine, int32_t copies, int64_t longest,
        int64_t grain,
    ):
        cdef int32_t job, n = instance.shop.jobs
        self.shop, self.arena = &instance.shop, Arena()
        self.machine, self.copies, self.grain = machine, copies, grain
        self.time = <int64_t*> self.arena.take(n + 1, sizeof(int64_t))
        self.full.first = <int32_t*> self.arena.take(4 * (n + 2), sizeof(int32_t))
        self.full.nodes = self.full.first + n + 2
        self.core.first = self.full.nodes + n + 2
        self.core.nodes = self.core.first + n + 2
        for job in range(n):
            self.time[job] = job_time(self.shop, job, machine)
            if self.time[job] <= longest:
                self.full.nodes[self.full.size] = job
                self.full.size += 1
        self.full.arcs = <Arc*> self.arena.take((self.full.size + 1) * self.full.size, sizeof(Arc))
        cdef Arc* row = <Arc*> self.arena.take(n, sizeof(Arc))
        cdef uint8_t* instant = <uint8_t*> self.arena.take(n, 1)
        with nogil:
            for job in range(n + 1):
                self.full.first[job + 1] = self.full.first[job] + sort_arcs(
                    row, list_arcs(self, job, longest, row, instant),
                    self.full.arcs + self.full.first[job],
                )
            for job in range(n):
                self.spare += instant[job]
        self.pinned = <uint8_t*> self.arena.take(self.full.first[n + 1], 1)

    def __dealloc__(self):
        free(self.core.arcs)

    cdef void pin(self, const int32_t* route, int32_t size) noexcept nogil:
        """Keeps the route's arcs in every later core."""
        cdef int32_t i, arc
        for i in range(1, size):
            for arc in range(self.full.first[route[i - 1]], self.full.first[route[i - 1] + 1]):
                self.pinned[arc] |= self.full.arcs[arc].job == route[i]

    cdef int choose_core(self, const float* price, double rate) except -1 nogil:
        """Takes the arcs that lose least when a tick costs `rate` and a job earns its price."""
        cdef int32_t histogram[BUCKETS]
        cdef int32_t job, arc, bucket = 0, count = 0, n = self.shop.jobs
        cdef double loss, least = INFINITY, most = -INFINITY, scale
        cdef const Graph* full = &self.full
        for job in range(n):
            for arc in range(full.first[job], full.first[job + 1]):
                loss = arc_loss(self, price, rate, job, full.arcs + arc)
                least, most = min(least, loss), max(most, loss)
                count += self.pinned[arc]
        scale = (BUCKETS - 1) / max(most - least, 1.0)
        memset(histogram, 0, sizeof(histogram))
        for job in range(n):
            for arc in range(full.first[job], full.first[job + 1]):
                loss = arc_loss(self, price, rate, job, full.arcs + arc)
                histogram[<int32_t> ((loss - least) * scale)] += 1
        arc = 0
        while bucket < BUCKETS and arc < self.core_size:
            arc += histogram[bucket]
            bucket += 1
        # Twice the count, in case the loss is rounded differently below.
        reserve_core(self, 2 * (count + arc) + n)
        count = self.core.size = 0
        memset(self.core.nodes, 0, n * sizeof(int32_t))
        for job in range(n):
            self.core.first[job] = count
            for arc in range(full.first[job], full.first[job + 1]):
                loss = arc_loss(self, price, rate, job, full.arcs + arc)
                if (self.pinned[arc] or (loss - least) * scale < bucket) and (
                    count + n < self.core_capacity
                ):
                    self.core.arcs[count] = full.arcs[arc]
                    self.core.nodes[job] = self.core.nodes[full.arcs[arc].job] = True
                    count += 1
        # Every job may run first, so that none is left without a place.
        self.core.first[n] = count
        for arc in range(full.first[n], full.first[n + 1]):
            self.core.arcs[count] = full.arcs[arc]
            count += 1
        self.core.first[n + 1] = count
        for job in range(n):
            if self.core.nodes[job]:
                self.core.nodes[self.core.size] = job
                self.core.size += 1
        return 0


cdef inline double arc_loss(
    Network network, const float* price, double rate, int32_t job, const Arc* arc
) noexcept nogil:
    """The setup counts in full, and each end's job by half."""
    cdef double ticks = arc.ticks + 0.5 * (network.time[job] - network.time[arc.job])
    return rate * ticks - 0.5 * (price[job] + price[arc.job])


cdef int reserve_core(Network network, int32_t count) except -1 nogil:
    cdef Arc* arcs
    if count > network.core_capacity:
        arcs = <Arc*> realloc(network.core.arcs, count * sizeof(Arc))
        if arcs == NULL:
            with gil:
                raise MemoryError()
        network.core.arcs, network.core_capacity = arcs, count
    return 0


cdef int32_t list_arcs(
    Network network, int32_t job, int64_t longest, Arc* arcs, uint8_t* instant
) noexcept nogil:
    cdef const Shop* shop = network.shop
    cdef bint is_start = job == shop.jobs
    cdef int32_t i, after, count = 0, family = shop.edge if is_start else shop.family[job]
    cdef int64_t ticks
    for i in range(network.full.size if network.time[job] <= longest else 0):
        after = network.full.nodes[i]
        # Without setups, one order of each set is enough.
        if after == job or (after < job and not is_start and not shop.has_setups):
            continue
        ticks = setup_time(shop, network.machine, family, shop.family[after]) + network.time[after]
        if network.time[job] + ticks <= longest:
            arcs[count] = Arc(ticks, after, <int32_t> (ticks // network.grain))
            if arcs[count].steps == 0 and not is_start:
                arcs[count].steps = instant[after] = 1
            count += 1
    return count


cdef int32_t sort_arcs(Arc* arcs, int32_t count, Arc* result) noexcept nogil:
    """By steps, which are below 65,536, a byte at a time. `arcs` is overwritten."""
    cdef int32_t i
    sort_by_byte(arcs, count, result, 0)
    sort_by_byte(result, count, arcs, 8)
    for i in range(count):
        result[i] = arcs[i]
    return count


cdef void sort_by_byte(const Arc* arcs, int32_t count, Arc* result, int32_t shift) noexcept nogil:
    cdef int32_t starts[257]
    cdef int32_t i, byte
    memset(starts, 0, sizeof(starts))
    for i in range(count):
        starts[(arcs[i].steps >> shift & 255) + 1] += 1
    for i in range(256):
        starts[i + 1] += starts[i]
    for i in range(count):
        byte = arcs[i].steps >> shift & 255
        result[starts[byte]] = arcs[i]
        starts[byte] += 1
