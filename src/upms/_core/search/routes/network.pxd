from libc.stdint cimport int16_t, int32_t, int64_t

from upms._core.model.instance cimport Shop

cdef enum:
    # A set of nodes is one word.
    MOST_NODES = 64
    # Besides those of the route, and those from the start.
    MOST_ARCS = 384
    # The table of best completions is filled this many steps of time at once.
    BLOCK = 8
    # What the jobs of a machine are worth in all, on average. The table counts in 16 bits.
    MEAN_EARNINGS = 12000


# To run the node `to` next: its setup and processing, in ticks and in steps of the table.
cdef struct Arc:
    int64_t ticks
    # From a number of steps left before the arc to the table's cell after it.
    int32_t offset
    int16_t to, steps


# The few jobs and changes that promise most on one machine, and its present route.
cdef struct Network:
    int32_t machine, size, length
    int32_t job[MOST_NODES]
    int32_t route[MOST_NODES]
    # The arcs out of a node are arcs[first[node]:first[node + 1]], fewest steps first.
    # The start of the machine is the node `size`.
    int32_t first[MOST_NODES + 2]
    Arc arcs[MOST_ARCS + 2 * MOST_NODES]
    # What a tick has earned of late.
    float rate


# Routes end by `limit`. A step is `grain` ticks, and a node's row of the table `width` cells.
cdef struct Grid:
    int64_t limit, grain
    int32_t width


cdef void choose_network(
    const Shop* shop, Network* network, const Grid* grid, float* loss, int32_t nodes, int32_t arcs
) noexcept nogil
