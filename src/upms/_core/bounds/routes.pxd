from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from upms._core.bounds.graph cimport Graph, Network
from upms._core.support.arena cimport Arena
from upms._core.support.stop_check cimport StopCheck


# A partial route that the search has been through.
cdef struct Visit:
    uint64_t key
    int64_t left
    int32_t job, parent, size


cdef struct Branch:
    float hope
    int32_t arc


cdef class Router:
    cdef Arena arena
    cdef StopCheck stop
    cdef int32_t jobs
    cdef const float* price
    cdef const Graph* graph
    cdef int64_t grain, limit
    cdef int32_t spare
    # By job and steps left after it: the most that it and a completion with repeats can earn.
    cdef float* table
    cdef Py_ssize_t width
    cdef uint8_t* tabled
    cdef Py_ssize_t* short_arcs
    cdef Py_ssize_t short_capacity
    # The best route found, and what it earns.
    cdef int32_t* route
    cdef int32_t size
    cdef float earned
    # The search: routes that cannot earn more than `floor` are passed over.
    cdef float floor, ceiling, leeway
    cdef int64_t nodes, patience, next_concession
    cdef int32_t* path
    cdef uint8_t* used
    cdef uint64_t* keys
    cdef Branch* branches
    cdef Visit* visits
    cdef int32_t* visit_at
    cdef int32_t visit_count
    cdef list listed
    cdef bint listing

    cdef int prepare(self, Network network, const Graph* graph, int64_t limit) except -1 nogil
    cdef float relaxed(self) noexcept nogil
    cdef float elementary(self, float known, int64_t patience) except? -1 nogil
    cdef list list_routes(self, float least, int64_t most)
    cdef int extend(
        self, int32_t job, int32_t size, int64_t left, float earned, uint64_t key, int32_t parent
    ) except -1 nogil
    cdef int32_t visit(
        self, int32_t job, int32_t size, int64_t left, uint64_t key, int32_t parent
    ) noexcept nogil
