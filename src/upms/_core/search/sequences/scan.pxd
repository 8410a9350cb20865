# The hot loop of the search with setups: where on a machine a family adds the least setup.

from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t, uint16_t

from upms._core.model.instance cimport BYTES, LONGS, WORDS, Cell, Shop, typed_setup
from upms._core.model.plan cimport Lane, Slot


cdef struct Gap:
    int64_t added
    int32_t at


cdef inline Gap typed_cheapest_gap(
    const Shop* shop, const Cell* setups, const Lane* lane, int32_t machine, int32_t family
) noexcept nogil:
    cdef const Slot* slots = lane.slots
    cdef Py_ssize_t at, step = shop.into_step
    cdef int64_t added, least = INT64_MAX
    cdef int32_t best = 0
    cdef const Cell* into
    cdef const Cell* onward
    if Cell is not double:
        into = <const Cell*> shop.into + machine * shop.machine_stride + family * shop.into_row
        onward = setups + machine * shop.machine_stride + <Py_ssize_t> family * (shop.edge + 1)
    if Cell is uint8_t or Cell is uint16_t:
        # Cost and place share one integer, so that the loop has no branch.
        for at in range(lane.size + 1):
            added = into[slots[at - 1].family * step] + onward[slots[at].family] - slots[at].setup
            least = min(least, added * 4294967296LL + at)
        return Gap(least >> 32, <int32_t> (least & 0x7FFFFFFF))
    else:
        for at in range(lane.size + 1):
            if Cell is double:
                added = typed_setup(shop, setups, machine, slots[at - 1].family, family)
                added += typed_setup(shop, setups, machine, family, slots[at].family)
            else:
                added = into[slots[at - 1].family * step] + onward[slots[at].family]
            added -= slots[at].setup
            best = <int32_t> at if added < least else best
            least = min(least, added)
        return Gap(least, best)


cdef inline Gap cheapest_gap(
    const Shop* shop, const Lane* lane, int32_t machine, int32_t family
) noexcept nogil:
    if shop.storage == BYTES:
        return typed_cheapest_gap(shop, <const uint8_t*> shop.setups, lane, machine, family)
    if shop.storage == WORDS:
        return typed_cheapest_gap(shop, <const uint16_t*> shop.setups, lane, machine, family)
    if shop.storage == LONGS:
        return typed_cheapest_gap(shop, <const int64_t*> shop.setups, lane, machine, family)
    return typed_cheapest_gap(shop, <const double*> NULL, lane, machine, family)
