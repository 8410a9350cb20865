# The moves within one machine that cut it at a given slot and add little setup.

from libc.stdint cimport int32_t, int64_t

from upms._core.model.instance cimport Cell, Shop, typed_setup
from upms._core.model.plan cimport Lane, Slot

cdef enum:
    LONGEST_BLOCK = 13
    # How far a block may travel.
    REACH = 64
    MOST_NEIGHBOURS = (2 * LONGEST_BLOCK + 2) * (2 * REACH + 2)


# Slots first to last trade places with slots `to` to `end`, which may be none.
cdef struct Neighbour:
    int32_t first, last, to, end


cdef inline int32_t list_neighbours(
    const Shop* shop, const Cell* setups, const Lane* lane, int32_t machine, int32_t kept,
    int32_t cut, int64_t allowed, Neighbour* found,
) noexcept nogil:
    cdef const Slot* slots = lane.slots
    cdef int32_t low = max(cut - REACH, kept), high = min(cut + REACH, lane.size)
    cdef int32_t length, first, last, to, head, tail, count = 0
    cdef int64_t room, largest = 0
    for to in range(low, high + 1):
        largest = max(largest, slots[to].setup)
    for length in range(-LONGEST_BLOCK, LONGEST_BLOCK + 1):
        first, last = min(cut, cut + length), max(cut, cut + length)
        if length == 0 or first < kept or last > lane.size:
            continue
        room = allowed + slots[first].setup + slots[last].setup
        room -= typed_setup(shop, setups, machine, slots[first - 1].family, slots[last].family)
        head, tail = slots[first].family, slots[last - 1].family
        for to in range(low, high + 1 if room + largest // 2 >= 0 else low):
            found[count] = Neighbour(first, last, to, to)
            count += (
                typed_setup(shop, setups, machine, slots[to - 1].family, head)
                + typed_setup(shop, setups, machine, tail, slots[to].family) - slots[to].setup
                <= room
            ) & (<unsigned int> (to - first) > <unsigned int> (last - first))
    head = slots[cut].family
    room = allowed + slots[cut].setup + (slots[cut + 1].setup if cut < lane.size else 0)
    for to in range(low, high if kept <= cut < lane.size else low):
        tail = slots[to].family
        found[count] = Neighbour(cut, cut + 1, to, to + 1)
        count += (
            typed_setup(shop, setups, machine, slots[cut - 1].family, tail)
            + typed_setup(shop, setups, machine, tail, slots[cut + 1].family)
            + typed_setup(shop, setups, machine, slots[to - 1].family, head)
            + typed_setup(shop, setups, machine, head, slots[to + 1].family)
            - slots[to].setup - slots[to + 1].setup <= room
        ) & (<unsigned int> (to - cut + 1) > 2)
    return count
