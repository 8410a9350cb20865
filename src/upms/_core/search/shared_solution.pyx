"""One plan that several threads anneal together.

Nearly every step is rejected or changes nothing, so each thread steps on its own copy, posts the
few machines that it does change, and takes over those that others posted.
"""

cimport cython
from cpython.pythread cimport (
    NOWAIT_LOCK, WAIT_LOCK, PyThread_acquire_lock, PyThread_allocate_lock, PyThread_free_lock,
    PyThread_release_lock
)

from upms._core.model.instance cimport Instance
from upms._core.model.plan cimport copy_lane
from upms._core.search.overload_penalty cimport note_change

cdef enum:
    # The lock is held for far less time than a thread takes to fall asleep.
    SPINS = 2000
    CACHE_LINE = 64


@cython.final
cdef class SharedSolution:
    def __init__(self, Instance instance not None, flat):
        self.plan, self.arena = Plan(instance, flat), Arena()
        self.posted_at = <int64_t*> self.arena.take(self.plan.machines, sizeof(int64_t))
        self.latest = <int*> (<char*> self.arena.take(2, CACHE_LINE) + CACHE_LINE)
        self.lock = PyThread_allocate_lock()
        if self.lock == NULL:
            raise MemoryError()

    def __dealloc__(self):
        if self.lock != NULL:
            PyThread_free_lock(self.lock)

    cdef void enter(self) noexcept nogil:
        cdef int _
        for _ in range(SPINS):
            if PyThread_acquire_lock(self.lock, NOWAIT_LOCK):
                return
        PyThread_acquire_lock(self.lock, WAIT_LOCK)

    cdef int64_t fetch(
        self, OverloadSearch search, int64_t seen, uint8_t* taken
    ) except -1 nogil:
        """Copies and marks the machines posted after `seen`, and returns the last post's number."""
        cdef int32_t machine
        cdef int64_t before
        self.enter()
        try:
            for machine in range(self.plan.machines):
                taken[machine] = self.posted_at[machine] > seen
                if taken[machine]:
                    before = search.lanes[machine].load
                    copy_lane(search.lanes + machine, self.plan.lanes + machine)
                    note_change(search, machine, before, search.lanes[machine].load)
            return self.posts
        finally:
            PyThread_release_lock(self.lock)

    cdef int post(
        self, const Lane* lanes, const int32_t* machines, int32_t count, int64_t* seen
    ) except -1 nogil:
        """Posts the machines' lanes, unless one of them was posted after `seen`."""
        cdef int32_t i
        self.enter()
        try:
            for i in range(count):
                if self.posted_at[machines[i]] > seen[0]:
                    return 0
            seen[0] += seen[0] == self.posts
            self.posts += 1
            for i in range(count):
                copy_lane(self.plan.lanes + machines[i], lanes + machines[i])
                self.posted_at[machines[i]] = self.posts
            write_hint(self.latest, hint_of(self.posts))
            return 1
        finally:
            PyThread_release_lock(self.lock)
