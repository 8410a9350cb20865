"""Shortens one machine by exchanging two adjacent segments: 3-opt without reversal.

A lane is read as a ring through its `edge` slot. Cut i lies just before slot i.
"""

from libc.stdint cimport uint8_t, uint16_t

from upms._core.model.instance cimport BYTES, LONGS, WORDS, Cell, typed_setup
from upms._core.model.plan cimport Slot, relink

# Keeps one call linear on machines with thousands of jobs.
cdef enum:
    MOST_SECOND_CUTS = 24


cdef struct Exchange:
    int64_t gain
    int32_t second, third


cdef inline Exchange best_exchange(
    const Shop* shop, const Cell* setups, const Lane* lane, int32_t machine, int32_t cut,
    int64_t ceiling,
) noexcept nogil:
    cdef const Slot* slots = lane.slots
    cdef int32_t tail = slots[cut - 1].family, head = slots[cut].family, size = lane.size
    cdef int32_t second, third, middle, tried = 0
    cdef int64_t setup, opened, gain
    cdef Exchange best = Exchange(0, 0, 0)
    for second in range(size + 1):
        setup = typed_setup(shop, setups, machine, tail, slots[second].family)
        middle = slots[second - 1].family
        if setup > ceiling or second == cut or middle == slots[second].family:
            continue
        opened = slots[cut].setup - setup + slots[second].setup
        third = second + 1 if second < size else 0
        while third != cut:
            gain = (
                opened + slots[third].setup
                - typed_setup(shop, setups, machine, middle, slots[third].family)
                - typed_setup(shop, setups, machine, slots[third - 1].family, head)
            )
            if gain > best.gain:
                best = Exchange(gain, second, third)
            third = third + 1 if third < size else 0
        tried += 1
        if tried == MOST_SECOND_CUTS:
            break
    return best


cdef inline void reverse(Slot* slots, int32_t first, int32_t last) noexcept nogil:
    last -= 1
    while first < last:
        slots[first], slots[last] = slots[last], slots[first]
        first += 1
        last -= 1


cdef bint undo_setup(
    const Shop* shop, Lane* lane, int32_t machine, int32_t cut, int64_t ceiling
) noexcept nogil:
    """Makes the best exchange that swaps the setup at `cut` for one of at most `ceiling`."""
    cdef Exchange best
    if shop.storage == BYTES:
        best = best_exchange(shop, <const uint8_t*> shop.setups, lane, machine, cut, ceiling)
    elif shop.storage == WORDS:
        best = best_exchange(shop, <const uint16_t*> shop.setups, lane, machine, cut, ceiling)
    elif shop.storage == LONGS:
        best = best_exchange(shop, <const int64_t*> shop.setups, lane, machine, cut, ceiling)
    else:
        best = best_exchange(shop, <const double*> NULL, lane, machine, cut, ceiling)
    if best.gain == 0:
        return False
    cdef int32_t first = min(cut, best.second, best.third), last = max(cut, best.second, best.third)
    cdef int32_t middle = cut + best.second + best.third - first - last
    reverse(lane.slots, first, middle)
    reverse(lane.slots, middle, last)
    reverse(lane.slots, first, last)
    relink(shop, lane, machine, first)
    relink(shop, lane, machine, first + last - middle)
    relink(shop, lane, machine, last)
    return True


cdef void repair(
    const Shop* shop, Lane* lane, int32_t machine, int64_t least, int64_t tolerated
) noexcept nogil:
    """Removes the largest setup while it exceeds `tolerated` and an exchange gains."""
    cdef int32_t at, cut
    cdef int64_t largest, ceiling
    while lane.size > 2:
        cut, largest = 0, -1
        for at in range(lane.size):
            cut = at if lane.slots[at].setup > largest else cut
            largest = max(largest, lane.slots[at].setup)
        ceiling = least + (largest - least) * 3 // 5
        if largest <= tolerated or not undo_setup(shop, lane, machine, cut, ceiling):
            return
