"""The mutable schedule on which every solver works."""

import numpy as np

from libc.stdlib cimport calloc, free, realloc

from upms._core.model.instance cimport NEVER

cdef enum:
    # A search may use these, after the machines' own, for jobs that are on no machine.
    SPARE_LANES = 2


cdef int grow(Lane* lane, int32_t size) except -1 nogil:
    cdef int32_t capacity = size + size // 4 + 2
    cdef Slot* block = NULL if lane.slots == NULL else lane.slots - 1
    block = <Slot*> realloc(block, (<size_t> capacity + 2) * sizeof(Slot))
    if block == NULL:
        with gil:
            raise MemoryError()
    lane.slots = block + 1
    lane.capacity = capacity
    return 0


cdef void retime(const Shop* shop, Lane* lane, int32_t machine) noexcept nogil:
    """Full evaluation: recomputes all that follows from the lane's jobs."""
    cdef int32_t at
    cdef Slot* slot
    lane.load = 0
    (lane.slots - 1)[0] = lane.slots[lane.size] = Slot(-1, shop.edge, 0)
    for at in range(lane.size):
        slot = lane.slots + at
        slot.family = shop.family[slot.job]
        slot.setup = setup_time(shop, machine, (slot - 1).family, slot.family)
        lane.load += slot.setup + job_time(shop, slot.job, machine)


cdef class Plan:
    """Starts empty, or from `flat`: (order, offsets), as a valid Schedule holds them."""

    def __init__(self, Instance instance not None, flat=None):
        cdef int32_t machine
        self.instance = instance
        self.shop = &instance.shop
        self.lanes = <Lane*> calloc(self.shop.machines + SPARE_LANES, sizeof(Lane))
        if self.lanes == NULL:
            raise MemoryError()
        self.machines = self.shop.machines
        for machine in range(self.machines):
            grow(self.lanes + machine, self.shop.jobs // self.machines)
        for machine in range(self.machines, self.machines + SPARE_LANES):
            grow(self.lanes + machine, 0)
        self.clear()
        if flat is not None:
            self.load(flat)

    def __dealloc__(self):
        for machine in range(0 if self.lanes == NULL else self.machines + SPARE_LANES):
            if self.lanes[machine].slots != NULL:
                free(self.lanes[machine].slots - 1)
        free(self.lanes)

    def load(self, flat):
        cdef const int32_t[::1] order = flat[0], offsets = flat[1]
        cdef int32_t machine, at, job
        cdef Lane* lane
        if offsets.shape[0] != self.machines + 1:
            raise ValueError("the plan is for another problem")
        for machine in range(self.machines):
            if not 0 <= offsets[machine] <= offsets[machine + 1] <= order.shape[0]:
                raise ValueError("the plan is for another problem")
            lane = self.lanes + machine
            reserve(lane, offsets[machine + 1] - offsets[machine])
            lane.size = offsets[machine + 1] - offsets[machine]
            for at in range(lane.size):
                job = order[offsets[machine] + at]
                if not 0 <= job < self.shop.jobs or job_time(self.shop, job, machine) == NEVER:
                    raise ValueError("the plan is for another problem")
                lane.slots[at].job = job
            retime(self.shop, lane, machine)

    def flat(self):
        cdef int32_t machine, at
        offsets = np.zeros(self.machines + 1, dtype=np.int32)
        cdef int32_t[::1] first = offsets
        for machine in range(self.machines):
            first[machine + 1] = first[machine] + self.lanes[machine].size
        order = np.empty(first[self.machines], dtype=np.int32)
        cdef int32_t[::1] jobs = order
        for machine in range(self.machines):
            for at in range(self.lanes[machine].size):
                jobs[first[machine] + at] = self.lanes[machine].slots[at].job
        return order, offsets

    @property
    def makespan(self):
        return self.longest()

    cdef int64_t longest(self) noexcept nogil:
        cdef int64_t longest = 0
        cdef int32_t machine
        for machine in range(self.machines):
            longest = max(longest, self.lanes[machine].load)
        return longest

    cdef int copy_from(self, Plan other) except -1 nogil:
        cdef int32_t machine
        for machine in range(self.machines):
            copy_lane(self.lanes + machine, other.lanes + machine)
        return 0

    cdef void clear(self) noexcept nogil:
        cdef int32_t machine
        for machine in range(self.machines):
            self.lanes[machine].size = 0
            retime(self.shop, self.lanes + machine, machine)
