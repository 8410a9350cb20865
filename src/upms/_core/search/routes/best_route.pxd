from libc.stdint cimport int16_t, int32_t, int64_t

from upms._core.search.routes.network cimport MOST_NODES, Grid, Network

cdef enum:
    MOST_PRICE = 24000


# The search for one machine's route. All arrays are by node.
cdef struct Pricing:
    Network* network
    const Grid* grid
    # A node earns its price and its toll, and each tick left over earns `idle`.
    int32_t price[MOST_NODES]
    int32_t toll[MOST_NODES]
    float idle
    # By node and steps left after it: the most in prices, and idle time, from there on.
    int16_t* table
    # How often the table's best route, which may repeat nodes, visits each.
    int32_t visits[MOST_NODES]
    # The best route found, and what it earns.
    int32_t route[MOST_NODES]
    int32_t length, earned
    int32_t path[MOST_NODES]
    # A path is passed over unless it may earn more than `floor` in prices.
    int32_t floor, ceiling, leeway, all_tolls, patience, next_concession, paths
    double steps_per_tick


cdef int64_t find_route(Pricing* pricing, int32_t known, int32_t patience) noexcept nogil
