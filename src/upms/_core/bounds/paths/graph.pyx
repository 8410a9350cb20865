"""The schedules that may cost no more than a limit, as paths through one machine after another.

This is the successive sublimation of Tanaka, Fujikuma and Araki (2009): drop the arcs that prices
show to be too dear, and use the room to make every path run one more job exactly once. Nodes are
in the order of the paths, from the source to the sink.
"""

import numpy as np

cimport cython
from libc.stdlib cimport free, realloc

from upms._core.support.stop_check cimport must_stop

cdef enum:
    NODE_WORK = 8
    ARC_WORK = 2
    BINS = 256


@cython.final
cdef class PathGraph:
    """After `stop` has stopped, the graph and all that its methods return mean nothing."""

    def __init__(self, int32_t jobs, StopCheck stop not None):
        self.jobs, self.stop = jobs, stop
        self.reserve(1, 1)
        self.node[0], self.to[0], self.nodes = Node(0, jobs, 0), Label(0, 0, -2, jobs), 1

    def __dealloc__(self):
        free(self.node)
        free(self.arc)
        free(self.to)

    cdef int reserve(self, int32_t nodes, int32_t arcs) except -1 nogil:
        """Makes room for this many more."""
        if self.nodes + nodes > self.node_room:
            self.node_room = self.nodes + nodes + self.nodes // 4
            self.node = <Node*> resized(self.node, self.node_room * sizeof(Node))
            self.to = <Label*> resized(self.to, self.node_room * sizeof(Label))
        if self.arcs + arcs > self.arc_room:
            self.arc_room = self.arcs + arcs + self.arcs // 4
            self.arc = <Arc*> resized(self.arc, self.arc_room * sizeof(Arc))
        return 0

    @property
    def size(self):
        """The work of a pass, in arcs."""
        return self.arcs + self.nodes * (NODE_WORK // ARC_WORK)

    def cheapest(self, prices):
        """The least cost of a path less its jobs' prices, and its nodes' jobs."""
        cdef const double[::1] price = padded(prices, self.jobs)
        cdef int32_t head = self.nodes - 1, barred = -1
        cdef bint is_stopped
        with nogil:
            is_stopped = self.label_forward(&price[0])
        if is_stopped:
            return -INFINITY, []
        path = []
        while head and self.to[self.nodes - 1].best < INFINITY:
            path.append(self.node[head].job)
            head, barred = self.came_from(head, barred), bar(self.node[head].job, self.jobs)
        return self.to[self.nodes - 1].best, path[::-1]

    cdef int label_forward(self, const double* price) except -1 nogil:
        cdef int32_t head, at, barred, first = 0
        cdef const Arc* arc = self.arc
        cdef Label* to = self.to
        cdef const Label* tail
        cdef Label label
        cdef Node node
        for head in range(1, self.nodes):
            node = self.node[head]
            label, barred = no_path(node.job), bar(node.job, self.jobs)
            for at in range(first, node.last_arc):
                tail = to + arc[at].tail
                offer(&label, without(tail, barred) + arc[at].cost, tail.job)
            label.best += node.cost - price[node.job]
            label.second += node.cost - price[node.job]
            to[head] = label
            if must_stop(self.stop, NODE_WORK + ARC_WORK * (node.last_arc - first)):
                return True
            first = node.last_arc
        return False

    cdef int label_backward(self, const double* price, Label* onward) except -1 nogil:
        """Like those forward, these labels hold their node's own cost."""
        cdef int32_t head, at, first
        cdef Label* tail
        cdef Label label
        for head in range(self.nodes):
            onward[head] = no_path(self.node[head].job)
        onward[self.nodes - 1].best = 0
        for head in range(self.nodes - 1, 0, -1):
            onward[head].best += self.node[head].cost - price[onward[head].job]
            onward[head].second += self.node[head].cost - price[onward[head].job]
            label, first = onward[head], self.node[head - 1].last_arc
            for at in range(first, self.node[head].last_arc):
                tail = onward + self.arc[at].tail
                offer(
                    tail, without(&label, bar(tail.job, self.jobs)) + self.arc[at].cost, label.job
                )
            if must_stop(
                self.stop, 2 * (NODE_WORK + ARC_WORK * (self.node[head].last_arc - first))
            ):
                return True
        return False

    cdef int32_t came_from(self, int32_t head, int32_t barred) noexcept nogil:
        cdef int32_t at, chosen = 0, job = bar(self.node[head].job, self.jobs)
        cdef double cost, least = INFINITY
        for at in range(self.node[head - 1].last_arc, self.node[head].last_arc):
            cost = without(self.to + self.arc[at].tail, job) + self.arc[at].cost
            if cost < least and self.to[self.arc[at].tail].job != barred:
                least, chosen = cost, self.arc[at].tail
        return chosen

    def prune(self, prices, double limit, double most_size):
        """Drops the arcs that no path of a priced cost up to `limit` uses. It first lowers the
        limit, if that would leave more than about `most_size`, and returns it."""
        cdef const double[::1] price = padded(prices, self.jobs)
        cdef int32_t[::1] renumbered = np.empty(self.nodes, dtype=np.int32)
        cdef Label* onward = <Label*> resized(NULL, self.nodes * sizeof(Label))
        cdef bint is_large = self.size > most_size
        try:
            with nogil:
                if not (self.label_forward(&price[0]) or self.label_backward(&price[0], onward)):
                    if is_large:
                        limit = limit_for_size(self, onward, limit, most_size)
                    drop_arcs(self, onward, limit, &renumbered[0])
        finally:
            free(onward)
        return limit

    def with_once(self, int32_t job, double cap):
        """The graph whose paths either run the job once, or pay its cap at their end."""
        cdef PathGraph graph = PathGraph(self.jobs, self.stop)
        # By node: its copies for before and after the job has run, or -1.
        cdef int32_t[:, ::1] copy = np.empty((self.nodes, 2), dtype=np.int32)
        cdef int32_t head, at, done, tail, sink = self.nodes - 1
        cdef bint is_job
        copy[0, 0], copy[0, 1] = 0, -1
        with nogil:
            graph.reserve(2 * self.nodes + 2, 2 * self.arcs + 3)
            for head in range(1, self.nodes):
                is_job, copy[head, 0] = self.node[head].job == job, -1
                for done in range(is_job, 2):
                    for at in range(self.node[head - 1].last_arc, self.node[head].last_arc):
                        tail = copy[self.arc[at].tail, done - is_job]
                        add_arc(graph, tail, self.arc[at].cost)
                    copy[head, done] = add_node(graph, self.node[head].cost, self.node[head].job)
                at = self.node[head].last_arc - self.node[head - 1].last_arc
                if must_stop(self.stop, 3 * (NODE_WORK + ARC_WORK * at)):
                    break
        if self.stop.stopped:
            return graph
        add_arc(graph, copy[sink, 0], 0)
        add_arc(graph, add_node(graph, cap, job), 0)
        add_arc(graph, copy[sink, 1], 0)
        add_sink(graph)
        return graph


cdef void* resized(void* block, size_t size) except NULL nogil:
    block = realloc(block, size)
    if block == NULL:
        with gil:
            raise MemoryError()
    return block


cdef padded(prices, int32_t jobs):
    """Junctions earn nothing."""
    if len(prices) != jobs:
        raise ValueError("each job needs a price")
    return np.append(prices, (0.0, 0.0))


cdef inline double cost_through(
    PathGraph graph, const Label* onward, const Arc* arc
) noexcept nogil:
    cdef const Label* tail = graph.to + arc.tail
    cdef double cost = without(tail, bar(onward.job, graph.jobs)) + arc.cost
    return cost + without(onward, bar(tail.job, graph.jobs))


cdef double limit_for_size(
    PathGraph graph, const Label* onward, double limit, double most_size
) except? -1 nogil:
    cdef double sizes[BINS]
    cdef double least = graph.to[graph.nodes - 1].best, cost, cheapest, size = 0
    cdef double width = (limit + 1 - least) / BINS
    cdef int32_t head, at, first
    if not least < limit:
        return limit
    for at in range(BINS):
        sizes[at] = 0
    for head in range(1, graph.nodes):
        cheapest, first = INFINITY, graph.node[head - 1].last_arc
        for at in range(first, graph.node[head].last_arc):
            cost = cost_through(graph, onward + head, graph.arc + at)
            cheapest = min(cheapest, cost)
            if cost <= limit:
                sizes[min(<int> ((cost - least) / width), BINS - 1)] += 1
        if cheapest <= limit:
            sizes[min(<int> ((cheapest - least) / width), BINS - 1)] += NODE_WORK // ARC_WORK
        if must_stop(graph.stop, NODE_WORK + 2 * ARC_WORK * (graph.node[head].last_arc - first)):
            break
    for at in range(BINS):
        size += sizes[at]
        if size > most_size:
            return least + <long long> (at * width) - 1
    return limit


cdef int drop_arcs(
    PathGraph graph, const Label* onward, double limit, int32_t* renumbered
) except -1 nogil:
    """Works in place: no node or arc moves up. Labels keep their old places until the next pass."""
    cdef int32_t head, at, first = 0, nodes = graph.nodes
    cdef Node node
    graph.nodes, graph.arcs, renumbered[0] = 1, 0, 0
    for head in range(1, nodes):
        node = graph.node[head]
        for at in range(first, node.last_arc):
            if cost_through(graph, onward + head, graph.arc + at) <= limit:
                add_arc(graph, renumbered[graph.arc[at].tail], graph.arc[at].cost)
        if head == nodes - 1:
            add_sink(graph)
        else:
            renumbered[head] = add_node(graph, node.cost, node.job)
        if must_stop(graph.stop, NODE_WORK + 2 * ARC_WORK * (node.last_arc - first)):
            break
        first = node.last_arc
    return 0
