"""Greedy plans for problems without setups."""

from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport free, malloc

from upms._core.model.instance cimport NEVER, Shop, job_time
from upms._core.model.plan cimport append_job
from upms._core.search.prices cimport Option


cdef struct Room:
    double work
    int32_t machine


cdef int pack_longest_first(Plan plan, SearchData data) except -1 nogil:
    """Each job takes its cheapest machine with room under the bound, else where it ends first."""
    cdef const Shop* shop = plan.shop
    cdef int32_t i, rank, job, machine, chosen
    cdef int64_t end, earliest
    cdef const Option* options
    if shop.time == NULL and <int64_t> shop.jobs * shop.machines > 1_000_000:
        return pack_by_room(plan, data)
    for i in range(shop.jobs):
        job = data.order[i]
        earliest, chosen = NEVER, 0
        for rank in range(shop.machines if shop.time == NULL else data.choices[job]):
            machine = rank
            if shop.time != NULL:
                options = data.options + <Py_ssize_t> job * data.width
                machine = options[rank].machine
            end = plan.lanes[machine].load + job_time(shop, job, machine)
            if end < earliest:
                earliest, chosen = end, machine
            if shop.time != NULL and end <= data.bound:
                break
        append_job(shop, plan.lanes + chosen, chosen, job)
    return 0


cdef int pack_by_room(Plan plan, SearchData data) except -1 nogil:
    """Each job goes where most work still fits under the bound. A heap finds that machine."""
    cdef const Shop* shop = plan.shop
    cdef int32_t i, job, machine
    cdef Room* heap = <Room*> malloc(shop.machines * sizeof(Room))
    if heap == NULL:
        with gil:
            raise MemoryError()
    try:
        for machine in range(shop.machines - 1, -1, -1):
            heap[machine] = Room(data.bound / shop.pace[machine], machine)
            sink(heap, shop.machines, machine)
        for i in range(shop.jobs):
            job, machine = data.order[i], heap[0].machine
            append_job(shop, plan.lanes + machine, machine, job)
            heap[0].work -= shop.work[job]
            sink(heap, shop.machines, 0)
    finally:
        free(heap)
    return 0


cdef inline void sink(Room* heap, int32_t size, int32_t at) noexcept nogil:
    cdef Room room = heap[at]
    cdef int32_t child = 2 * at + 1
    while child < size:
        if child + 1 < size:
            child += heap[child + 1].work > heap[child].work
        if heap[child].work <= room.work:
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
    heap[at] = room
