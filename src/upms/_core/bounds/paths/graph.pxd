from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from upms._core.support.stop_check cimport StopCheck


# A job that ends at some step, or a junction. With n jobs, `job` is n where a run ends and n + 1
# where a machine does. The node's arcs in are those from the previous node's `last_arc` to its own.
cdef struct Node:
    double cost
    int32_t job, last_arc


cdef struct Arc:
    int32_t tail, cost


# The cheapest path to or from a node, which has `neighbour` for its next job, and the cheapest
# with any other. `job` is the node's own.
cdef struct Label:
    double best, second
    int32_t neighbour, job


cdef class PathGraph:
    cdef StopCheck stop
    cdef Node* node
    cdef Arc* arc
    cdef Label* to
    cdef int32_t jobs, node_room, arc_room
    cdef readonly int32_t nodes, arcs

    cdef int reserve(self, int32_t nodes, int32_t arcs) except -1 nogil
    cdef int label_forward(self, const double* price) except -1 nogil
    cdef int label_backward(self, const double* price, Label* onward) except -1 nogil
    cdef int32_t came_from(self, int32_t head, int32_t barred) noexcept nogil


cdef inline Label no_path(int32_t job) noexcept nogil:
    return Label(INFINITY, INFINITY, -2, job)


cdef inline double without(const Label* label, int32_t job) noexcept nogil:
    """The cheapest path whose next job is not `job`, which is -1 for a junction."""
    return label.second if label.neighbour == job else label.best


cdef inline void offer(Label* label, double cost, int32_t neighbour) noexcept nogil:
    if cost < label.second:
        if cost < label.best:
            if neighbour != label.neighbour:
                label.second = label.best
            label.best, label.neighbour = cost, neighbour
        elif neighbour != label.neighbour:
            label.second = cost


cdef inline int32_t bar(int32_t job, int32_t jobs) noexcept nogil:
    return job if job < jobs else -1


cdef inline void add_arc(PathGraph graph, int32_t tail, int32_t cost) noexcept nogil:
    """Into the node that is added next. There is none from node -1."""
    if tail >= 0:
        graph.arc[graph.arcs] = Arc(tail, cost)
        graph.arcs += 1


cdef inline int32_t add_node(PathGraph graph, double cost, int32_t job) noexcept nogil:
    """Returns the node, or -1 if no arc leads to it."""
    if graph.arcs == graph.node[graph.nodes - 1].last_arc:
        return -1
    graph.node[graph.nodes] = Node(cost, job, graph.arcs)
    graph.nodes += 1
    return graph.nodes - 1


cdef inline void add_sink(PathGraph graph) noexcept nogil:
    graph.node[graph.nodes] = Node(0, graph.jobs + 1, graph.arcs)
    graph.nodes += 1
