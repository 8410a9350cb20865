from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy, memmove

from upms._core.model.instance cimport Instance, Shop, job_time, setup_time


cdef struct Slot:
    int32_t job, family
    # The setup before this job.
    int64_t setup


# One machine's jobs. slots[-1] and slots[size] are its start and end: no job, family `edge`.
cdef struct Lane:
    Slot* slots
    int32_t size, capacity
    int64_t load


cdef class Plan:
    cdef Instance instance
    cdef const Shop* shop
    cdef Lane* lanes
    cdef int32_t machines

    cdef int64_t longest(self) noexcept nogil
    cdef int copy_from(self, Plan other) except -1 nogil
    cdef void clear(self) noexcept nogil


cdef int grow(Lane* lane, int32_t size) except -1 nogil
cdef void retime(const Shop* shop, Lane* lane, int32_t machine) noexcept nogil


cdef inline int reserve(Lane* lane, int32_t size) except -1 nogil:
    return grow(lane, size) if size > lane.capacity else 0


cdef inline int copy_lane(Lane* lane, const Lane* source) except -1 nogil:
    reserve(lane, source.size)
    memcpy(lane.slots, source.slots, (source.size + 1) * sizeof(Slot))
    lane.size = source.size
    lane.load = source.load
    return 0


cdef inline void relink(const Shop* shop, Lane* lane, int32_t machine, int32_t at) noexcept nogil:
    """Renews the setup before slot `at`, after either side of it changed."""
    cdef Slot* slot = lane.slots + at
    cdef int64_t setup = setup_time(shop, machine, (slot - 1).family, slot.family)
    lane.load += setup - slot.setup
    slot.setup = setup


cdef inline int insert_jobs(
    const Shop* shop, Lane* lane, int32_t machine, int32_t at, const int32_t* jobs, int32_t count
) except -1 nogil:
    cdef int32_t i
    reserve(lane, lane.size + count)
    memmove(lane.slots + at + count, lane.slots + at, (lane.size + 1 - at) * sizeof(Slot))
    lane.size += count
    for i in range(count):
        lane.slots[at + i] = Slot(jobs[i], shop.family[jobs[i]], 0)
        lane.load += job_time(shop, jobs[i], machine)
        relink(shop, lane, machine, at + i)
    relink(shop, lane, machine, at + count)
    return 0


cdef inline int append_job(
    const Shop* shop, Lane* lane, int32_t machine, int32_t job
) except -1 nogil:
    return insert_jobs(shop, lane, machine, lane.size, &job, 1)


cdef inline void remove_jobs(
    const Shop* shop, Lane* lane, int32_t machine, int32_t at, int32_t count
) noexcept nogil:
    cdef int32_t i
    for i in range(at, at + count):
        lane.load -= lane.slots[i].setup + job_time(shop, lane.slots[i].job, machine)
    lane.size -= count
    memmove(lane.slots + at, lane.slots + at + count, (lane.size + 1 - at) * sizeof(Slot))
    relink(shop, lane, machine, at)


cdef inline void replace_job(
    const Shop* shop, Lane* lane, int32_t machine, int32_t at, int32_t job
) noexcept nogil:
    cdef Slot* slot = lane.slots + at
    lane.load += job_time(shop, job, machine) - job_time(shop, slot.job, machine)
    slot.job = job
    slot.family = shop.family[job]
    relink(shop, lane, machine, at)
    relink(shop, lane, machine, at + 1)


cdef inline int32_t position_of(const Lane* lane, int32_t job) noexcept nogil:
    """The lane must hold the job."""
    cdef int32_t at = 0
    while lane.slots[at].job != job:
        at += 1
    return at
