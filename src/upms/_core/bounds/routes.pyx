"""The route of one machine whose jobs have the highest total price within a time limit.

A table over (job, time left) allows repeats, and so bounds every completion. A depth-first search
pruned by that table finds the best route without repeats. Prices are whole numbers, which floats
add exactly below 2^24; the caller must treat a larger total as unbounded.
"""

cimport cython
from libc.math cimport ceilf
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy, memset

from upms._core.bounds.graph cimport BLOCK, Arc
from upms._core.support.random cimport Random, draw, seeded
from upms._core.support.stop_check cimport must_stop

cdef enum:
    VISITS = 1 << 16


cdef inline const float* row_of(Router router, int32_t job) noexcept nogil:
    """Each row has BLOCK zeros before it, so that an arc which does not fit earns nothing."""
    return router.table + job * router.width + BLOCK


cdef inline float hope_of(Router router, int32_t job, int64_t left) noexcept nogil:
    if not router.tabled[job]:
        return router.price[job]
    return row_of(router, job)[(left if router.grain == 1 else left // router.grain) + router.spare]


@cython.final
cdef class Router:
    def __init__(self, int32_t jobs, int64_t most_steps, StopCheck stop not None):
        cdef Random random = seeded(0, 0)
        cdef int32_t job
        self.arena, self.stop, self.jobs = Arena(), stop, jobs
        self.table = <float*> self.arena.take(jobs, (most_steps + 3 * BLOCK) * sizeof(float))
        self.tabled = <uint8_t*> self.arena.take(jobs, 1)
        self.route = <int32_t*> self.arena.take(most_steps + jobs + 2, sizeof(int32_t))
        self.path = <int32_t*> self.arena.take(jobs, sizeof(int32_t))
        self.used = <uint8_t*> self.arena.take(jobs, 1)
        self.keys = <uint64_t*> self.arena.take(jobs, sizeof(uint64_t))
        self.branches = <Branch*> self.arena.take(jobs + 1, jobs * sizeof(Branch))
        self.visits = <Visit*> self.arena.take(VISITS, sizeof(Visit))
        self.visit_at = <int32_t*> self.arena.take(VISITS, sizeof(int32_t))
        for job in range(jobs):
            self.keys[job] = draw(&random)

    def __dealloc__(self):
        free(self.short_arcs)

    cdef int prepare(self, Network network, const Graph* graph, int64_t limit) except -1 nogil:
        """Fills the table for `graph`, one of the network's two. 0 if stopped."""
        cdef Py_ssize_t steps = limit // network.grain + network.spare, at, first = 0, shorts, i, _
        cdef float* table = self.table + BLOCK
        cdef const Py_ssize_t* short_arc
        cdef int64_t work
        cdef float hope
        self.graph, self.grain, self.spare, self.limit = graph, network.grain, network.spare, limit
        self.width = (steps // BLOCK + 2) * BLOCK
        memset(self.tabled, 0, self.jobs)
        for i in range(graph.size):
            self.tabled[graph.nodes[i]] = True
            memset(self.table + graph.nodes[i] * self.width, 0, BLOCK * sizeof(float))
        shorts = list_short_arcs(self)
        while first <= steps:
            work = shorts * BLOCK
            for i in range(graph.size):
                work += fill_block(self, graph.nodes[i], first)
            for at in range(first, first + BLOCK):
                short_arc = self.short_arcs
                for _ in range(shorts):
                    hope = self.price[short_arc[2]] + table[short_arc[1] + at]
                    table[short_arc[0] + at] = max(table[short_arc[0] + at], hope)
                    short_arc += 3
            first += BLOCK
            if must_stop(self.stop, work):
                return 0
        return 1

    cdef float relaxed(self) noexcept nogil:
        """The best total with repeats allowed. Its route is left in `route`."""
        cdef const Arc* arc
        cdef int32_t i, job = self.jobs
        cdef int64_t steps = self.limit // self.grain + self.spare, taken = 0
        cdef float hope, best
        self.size = 0
        self.earned = 0
        while True:
            best, arc = 0, self.graph.arcs + self.graph.first[job]
            for i in range(self.graph.first[job + 1] - self.graph.first[job]):
                if arc[i].steps > steps:
                    break
                hope = self.price[arc[i].job]
                if self.tabled[arc[i].job]:
                    hope = row_of(self, arc[i].job)[steps - arc[i].steps]
                if hope > best:
                    best, taken = hope, arc[i].steps
                    self.route[self.size] = arc[i].job
            if best == 0:
                return self.earned
            self.earned = max(self.earned, best)
            job = self.route[self.size]
            steps -= taken
            self.size += 1

    cdef float elementary(self, float known, int64_t patience) except? -1 nogil:
        """At least the best total without repeats, given that a route earns `known`.

        It is exact unless the search takes over `patience` nodes; then `leeway` says by how much
        it may be too high. `size` is 0 unless a better route than the known one was found.
        """
        self.ceiling = self.relaxed()
        self.earned = self.floor = known
        self.leeway = 0
        self.size = self.nodes = self.visit_count = 0
        self.patience = self.next_concession = patience
        self.extend(self.jobs, 0, self.limit, 0, 0, -1)
        return max(min(self.floor, self.ceiling), self.earned)

    cdef list list_routes(self, float least, int64_t most):
        """(ticks left, jobs) for every set of jobs that earns `least`; None if over `most`."""
        self.floor, self.listed, self.listing = least - 1, [], True
        self.nodes = self.visit_count = 0
        self.patience, self.next_concession = most, 100 * most
        cdef int complete
        with nogil:
            complete = self.extend(self.jobs, 0, self.limit, 0, 0, -1)
        listed, self.listed, self.listing = self.listed, None, False
        return listed if complete else None

    cdef int extend(
        self, int32_t job, int32_t size, int64_t left, float earned, uint64_t key, int32_t parent
    ) except -1 nogil:
        """Searches on from `path[:size]`, which ends in `job`. 0 if it gave up."""
        cdef const Arc* arcs = self.graph.arcs + self.graph.first[job]
        cdef int32_t i, count = 0, best, after, visit, going = 1
        cdef int32_t degree = self.graph.first[job + 1] - self.graph.first[job]
        cdef int64_t steps = (left if self.grain == 1 else left // self.grain) + 1
        cdef Branch* branches = self.branches + <Py_ssize_t> size * self.jobs
        cdef float hope
        if not note_route(self, size, left, earned):
            return 0
        i = 0
        while i < degree and arcs[i].steps <= steps:
            if arcs[i].ticks <= left and not self.used[arcs[i].job]:
                hope = earned + hope_of(self, arcs[i].job, left - arcs[i].ticks)
                branches[count] = Branch(hope, i)
                count += hope > self.floor
            i += 1
        if must_stop(self.stop, 30 + 2 * i):
            return 0
        while count and going:
            best = 0
            for i in range(1, count):
                best = i if branches[i].hope > branches[best].hope else best
            if branches[best].hope <= self.floor:
                break
            i = branches[best].arc
            count -= 1
            branches[best] = branches[count]
            after = self.path[size] = arcs[i].job
            self.used[after] = True
            visit = self.visit(
                after, size + 1, left - arcs[i].ticks, key ^ self.keys[after], parent
            )
            if visit != -2:
                going = self.extend(
                    after, size + 1, left - arcs[i].ticks, earned + self.price[after],
                    key ^ self.keys[after], visit,
                )
            self.used[after] = False
        return going

    cdef int32_t visit(
        self, int32_t job, int32_t size, int64_t left, uint64_t key, int32_t parent
    ) noexcept nogil:
        """Records the path and returns its number; -1 if there is no room for it, or -2 if the
        same jobs were already tried in an order that ends alike and no later."""
        cdef int32_t* slot = self.visit_at + ((key + <uint64_t> job * 40503) & (VISITS - 1))
        cdef const Visit* seen = self.visits + slot[0]
        cdef int32_t earlier
        if (
            slot[0] < self.visit_count and seen.key == key and seen.job == job
            and seen.size == size and seen.left >= left
        ):
            # Equal keys are no proof, so compare the jobs too.
            earlier = slot[0]
            while earlier >= 0 and self.used[self.visits[earlier].job]:
                earlier = self.visits[earlier].parent
            if earlier < 0:
                return -2
        if self.visit_count == VISITS:
            return -1
        slot[0] = self.visit_count
        self.visits[self.visit_count] = Visit(key, left, job, parent, size)
        self.visit_count += 1
        return slot[0]


cdef inline int note_route(Router router, int32_t size, int64_t left, float earned) except -1 nogil:
    router.nodes += 1
    if router.listing:
        if earned > router.floor and size:
            with gil:
                router.listed.append((left, [router.path[i] for i in range(size)]))
            router.patience -= 1
        return router.patience >= 0 and router.nodes < router.next_concession
    if earned > router.earned:
        router.earned, router.size = earned, size
        memcpy(router.route, router.path, size * sizeof(int32_t))
    if router.nodes > router.next_concession:
        router.next_concession += router.patience // 4
        router.leeway = ceilf(1.5 * router.leeway + 0.03 * (router.ceiling - router.earned) + 1)
    router.floor = max(router.floor, router.earned + router.leeway)
    return 1


cdef inline int64_t fill_block(Router router, int32_t job, Py_ssize_t first) noexcept nogil:
    """Uses the arcs long enough to reach only earlier blocks, and returns the work done."""
    cdef const Arc* arcs = router.graph.arcs + router.graph.first[job]
    cdef Py_ssize_t lane, i = 0, degree = router.graph.first[job + 1] - router.graph.first[job]
    cdef const float* table = router.table + BLOCK + first
    cdef const float* source
    cdef Py_ssize_t width = router.width
    cdef float best[BLOCK]
    cdef float price = router.price[job]
    for lane in range(BLOCK):
        best[lane] = 0
    while i < degree and arcs[i].steps < BLOCK:
        i += 1
    while i < degree and arcs[i].steps < first + BLOCK:
        source = table + arcs[i].job * width - arcs[i].steps
        raise_block(best, source)
        i += 1
    for lane in range(BLOCK):
        (<float*> table)[job * width + lane] = price + best[lane]
    return 5 + i


cdef extern from *:
    """
    #if defined(__SSE2__) || defined(_M_X64)
    #include <xmmintrin.h>
    static CYTHON_INLINE void raise_block(float* best, const float* other) {
        _mm_storeu_ps(best, _mm_max_ps(_mm_loadu_ps(best), _mm_loadu_ps(other)));
        _mm_storeu_ps(best + 4, _mm_max_ps(_mm_loadu_ps(best + 4), _mm_loadu_ps(other + 4)));
    }
    #else
    static CYTHON_INLINE void raise_block(float* best, const float* other) {
        for (int i = 0; i < 8; i++) best[i] = other[i] > best[i] ? other[i] : best[i];
    }
    #endif
    """
    # Compilers unroll this loop before they try to vectorize it, so it is spelt out.
    void raise_block(float* best, const float* other) noexcept nogil


cdef Py_ssize_t list_short_arcs(Router router) except -1 nogil:
    """For each arc shorter than a block: where it writes, where it reads, and its job."""
    cdef const Graph* graph = router.graph
    cdef Py_ssize_t i, arc, job, count = 0
    cdef Py_ssize_t* entry
    for i in range(graph.size):
        job = graph.nodes[i]
        for arc in range(graph.first[job], graph.first[job + 1]):
            if graph.arcs[arc].steps >= BLOCK:
                break
            if count == router.short_capacity:
                entry = <Py_ssize_t*> realloc(
                    router.short_arcs, 3 * (2 * count + 100) * sizeof(Py_ssize_t)
                )
                if entry == NULL:
                    with gil:
                        raise MemoryError()
                router.short_arcs, router.short_capacity = entry, 2 * count + 100
            entry = router.short_arcs + 3 * count
            entry[0] = job * router.width
            entry[1] = graph.arcs[arc].job * router.width - graph.arcs[arc].steps
            entry[2] = job
            count += 1
    return count
