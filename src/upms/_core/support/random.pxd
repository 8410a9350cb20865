# SplitMix64 (Steele, Lea and Flood 2014): one word of state, the same stream on every platform.

from libc.math cimport log
from libc.stdint cimport int32_t, uint64_t


cdef struct Random:
    uint64_t state


cdef inline uint64_t draw(Random* random) noexcept nogil:
    random.state += 0x9E3779B97F4A7C15ULL
    cdef uint64_t bits = random.state
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return bits ^ (bits >> 31)


cdef inline Random seeded(uint64_t seed, uint64_t stream) noexcept nogil:
    """Mixes both numbers, so that neighbouring seeds and streams share nothing."""
    cdef Random random
    random.state = seed
    random.state = draw(&random) + stream
    random.state = draw(&random)
    return random


cdef inline int32_t below(Random* random, int32_t count) noexcept nogil:
    return <int32_t> (((draw(random) >> 32) * <uint64_t> count) >> 32)


cdef inline double uniform(Random* random) noexcept nogil:
    """From 0 up to, but not including, 1."""
    return <double> <long long> (draw(random) >> 11) * (1.0 / 9007199254740992.0)


cdef inline bint chance(Random* random, double probability) noexcept nogil:
    return uniform(random) < probability


cdef inline int32_t geometric(Random* random, double stop, int32_t count) noexcept nogil:
    """0 with probability `stop`, and so on, wrapping round at `count`."""
    cdef int32_t rank = 0
    while not chance(random, stop):
        rank = rank + 1 if rank + 1 < count else 0
    return rank


cdef inline double tolerance(Random* random, double temperature) noexcept nogil:
    """The largest worsening that the Metropolis rule accepts this time."""
    return -temperature * log(1.0 - uniform(random))


cdef inline void shuffle(Random* random, int32_t* items, int32_t count) noexcept nogil:
    cdef int32_t i, other
    for i in range(count - 1, 0, -1):
        other = below(random, i + 1)
        items[i], items[other] = items[other], items[i]
