"""The route that earns most in a small network. It proves nothing, so it may cut corners.

A table over (node, time left) allows repeats, and guides a depth-first search that does not.
Tolls keep the table from repeats: it pays them at each visit, and is given each back once.
"""

from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from upms._core.search.routes.network cimport BLOCK, MOST_ARCS, Arc

cdef extern from *:
    """
    #if defined(__SSE2__) || defined(_M_X64)
    #include <emmintrin.h>
    typedef __m128i upms_block;
    #define upms_load(cells) _mm_loadu_si128((const __m128i*) (cells))
    #define upms_store(cells, block) _mm_storeu_si128((__m128i*) (cells), block)
    #define upms_larger(a, b) _mm_max_epi16(a, b)
    #define upms_plus(block, price) _mm_adds_epi16(block, _mm_set1_epi16((short) (price)))
    #else
    #include <stdint.h>
    #include <string.h>
    typedef struct { int16_t cell[8]; } upms_block;
    static CYTHON_INLINE upms_block upms_load(const int16_t* cells) {
        upms_block block;
        memcpy(&block, cells, sizeof block);
        return block;
    }
    static CYTHON_INLINE void upms_store(int16_t* cells, upms_block block) {
        memcpy(cells, &block, sizeof block);
    }
    static CYTHON_INLINE upms_block upms_larger(upms_block a, upms_block b) {
        for (int i = 0; i < 8; i++) a.cell[i] = a.cell[i] > b.cell[i] ? a.cell[i] : b.cell[i];
        return a;
    }
    static CYTHON_INLINE upms_block upms_plus(upms_block block, int32_t price) {
        for (int i = 0; i < 8; i++) {
            int32_t sum = block.cell[i] + price;
            block.cell[i] = (int16_t) (sum > 32767 ? 32767 : sum < -32768 ? -32768 : sum);
        }
        return block;
    }
    #endif
    """
    ctypedef struct Block "upms_block":
        pass
    Block load "upms_load"(const int16_t* cells) noexcept nogil
    void store "upms_store"(int16_t* cells, Block block) noexcept nogil
    Block larger "upms_larger"(Block a, Block b) noexcept nogil
    # The sum stops at the ends of the range.
    Block plus "upms_plus"(Block block, int32_t price) noexcept nogil


cdef struct ShortArc:
    int32_t node, offset


cdef int64_t find_route(Pricing* pricing, int32_t known, int32_t patience) noexcept nogil:
    """Leaves a `length` of 0 unless a route earns more than `known`. Returns about the nanoseconds.

    After `patience` paths, it looks only for ever larger gains.
    """
    cdef int32_t node
    cdef int64_t work = fill_table(pricing)
    pricing.all_tolls = 0
    for node in range(pricing.network.size):
        pricing.all_tolls += pricing.toll[node]
    pricing.ceiling = count_visits(pricing) + pricing.all_tolls
    pricing.earned, pricing.floor = known, known - pricing.all_tolls
    pricing.length = pricing.paths = pricing.leeway = 0
    pricing.patience = pricing.next_concession = patience
    pricing.steps_per_tick = 1.0 / pricing.grid.grain
    extend(pricing, pricing.network.size, 0, pricing.grid.limit, 0, 0, 0)
    return work + 40 * pricing.paths


cdef int64_t fill_table(Pricing* pricing) noexcept nogil:
    """Each row has BLOCK zeros before it. Of arcs within a block, only short chains count."""
    cdef Network* network = pricing.network
    cdef const Arc* arcs = network.arcs
    cdef int32_t _, i, node, first = 0, shorts = 0, width = pricing.grid.width
    cdef int32_t steps = <int32_t> (pricing.grid.limit // pricing.grid.grain)
    cdef float idle = pricing.idle * pricing.grid.grain
    # By node: the arcs that reach back to an earlier block.
    cdef int32_t first_long[MOST_NODES]
    cdef int32_t last_long[MOST_NODES]
    cdef ShortArc short_arcs[MOST_ARCS + MOST_NODES]
    cdef int16_t ending[BLOCK]
    cdef int16_t* table = pricing.table
    cdef Block best
    for node in range(network.size):
        i = network.first[node]
        while i < network.first[node + 1] and arcs[i].steps < BLOCK:
            short_arcs[shorts] = ShortArc(node, arcs[i].offset)
            shorts += 1
            i += 1
        first_long[node] = last_long[node] = i
    while first <= steps:
        for i in range(BLOCK):
            ending[i] = <int16_t> min((first + i) * idle, <float> MOST_PRICE)
        for node in range(network.size):
            while (
                last_long[node] < network.first[node + 1]
                and arcs[last_long[node]].steps < first + BLOCK
            ):
                last_long[node] += 1
            best = load(ending)
            for i in range(first_long[node], last_long[node]):
                best = larger(best, load(table + arcs[i].offset))
            store(table + node * width, plus(best, pricing.price[node]))
        for _ in range(2):
            for i in range(shorts):
                node = short_arcs[i].node
                best = plus(load(table + short_arcs[i].offset), pricing.price[node])
                store(table + node * width, larger(best, load(table + node * width)))
        first += BLOCK
        table += BLOCK
    return first // BLOCK * (network.first[network.size + 1] + 3 * shorts)


cdef int32_t count_visits(Pricing* pricing) noexcept nogil:
    """Follows the table's best route, and returns what it earns."""
    cdef Network* network = pricing.network
    cdef const Arc* taken
    cdef const Arc* arc
    cdef int32_t i, best, most = 0, node = network.size
    cdef int32_t steps = <int32_t> (pricing.grid.limit // pricing.grid.grain)
    for i in range(network.size):
        pricing.visits[i] = 0
    while True:
        best, taken = <int32_t> (pricing.idle * steps * pricing.grid.grain), NULL
        for i in range(network.first[node], network.first[node + 1]):
            arc = network.arcs + i
            if arc.steps <= steps and pricing.table[arc.offset + steps] > best:
                best, taken = pricing.table[arc.offset + steps], arc
        most = max(most, best)
        if taken == NULL:
            return most
        node, steps = taken.to, steps - taken.steps
        pricing.visits[node] += 1


cdef void extend(
    Pricing* pricing, int32_t node, int32_t length, int64_t left, int32_t prices, int32_t tolls,
    uint64_t used,
) noexcept nogil:
    """Searches on from `path[:length]`, which ends in `node`, the most hopeful arc first."""
    cdef int32_t hopes[MOST_NODES + 1]
    cdef const Arc* branches[MOST_NODES + 1]
    cdef Network* network = pricing.network
    cdef const Arc* arc
    cdef int32_t i, best, count = 0, steps = <int32_t> (left * pricing.steps_per_tick)
    note_path(pricing, length, prices + tolls + <int32_t> (pricing.idle * left))
    for i in range(network.first[node], network.first[node + 1]):
        arc = branches[count] = network.arcs + i
        hopes[count] = prices + pricing.table[max(arc.offset + steps, 0)]
        count += (hopes[count] > pricing.floor) & (arc.ticks <= left) & <int> (~used >> arc.to & 1)
    while count:
        best = 0
        for i in range(1, count):
            best = i if hopes[i] > hopes[best] else best
        if hopes[best] <= pricing.floor:
            return
        arc = branches[best]
        count -= 1
        hopes[best], branches[best] = hopes[count], branches[count]
        pricing.path[length] = arc.to
        extend(
            pricing, arc.to, length + 1, left - arc.ticks, prices + pricing.price[arc.to],
            tolls + pricing.toll[arc.to], used | <uint64_t> 1 << arc.to,
        )


cdef inline void note_path(Pricing* pricing, int32_t length, int32_t earned) noexcept nogil:
    pricing.paths += 1
    if earned > pricing.earned:
        pricing.earned, pricing.length = earned, length
        memcpy(pricing.route, pricing.path, length * sizeof(int32_t))
    if pricing.paths > pricing.next_concession:
        pricing.next_concession += pricing.patience // 4
        pricing.leeway += pricing.leeway // 2 + max(pricing.ceiling - pricing.earned, 0) // 16 + 1
    pricing.floor = pricing.earned + pricing.leeway - pricing.all_tolls
