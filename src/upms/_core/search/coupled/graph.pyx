"""A plan as a graph of links and machine arcs, with each job's longest path from either end.

This is a fast path beside the timing step. It holds where there are no resources, setups, closed
times or shop rules, and each job takes some time.
"""

cimport cython

from upms._core.model.instance cimport NEVER, job_time
from upms._core.model.ticks cimport Waiting


@cython.final
cdef class Graph:
    def __init__(self, CostEvaluator costs not None):
        cdef const Waiting* waiting = &costs.rules.waiting
        cdef int32_t job, machine, count, into, out, n = costs.instance.jobs
        cdef Node* node
        self.costs, self.rules, self.arena = costs, &costs.rules, Arena()
        self.jobs, self.machines, self.nothing = n, costs.rules.machines, n + costs.rules.machines
        self.nodes = <Node*> self.arena.take(self.nothing + 1, sizeof(Node))
        self.sequences = <Sequence*> self.arena.take(self.machines, sizeof(Sequence))
        self.order = <int32_t*> self.arena.take(n, sizeof(int32_t))
        self.displaced = <int32_t*> self.arena.take(n + 1, sizeof(int32_t))
        self.is_marked = <uint8_t*> self.arena.take(self.nothing + 1, 1)
        for machine in range(self.machines):
            self.nodes[n + machine].end, count = self.rules.ready[machine], 0
            self.nodes[n + machine].position = -1
            for job in range(n):
                count += job_time(self.rules.shop, job, machine) < NEVER
            self.sequences[machine].jobs = <int32_t*> self.arena.take(count, sizeof(int32_t))
        for job in range(n):
            node, into = self.nodes + job, waiting.first_predecessor[job]
            node.release, out = self.rules.jobs[job].release, waiting.first_successor[job]
            node.predecessor = node.successor = self.nothing
            if into < waiting.first_predecessor[job + 1]:
                node.predecessor = waiting.predecessors[into].job
                node.lag_in = waiting.predecessors[into].lag
            if out < waiting.first_successor[job + 1]:
                node.successor = waiting.successors[out].job
                node.lag_out = waiting.successors[out].lag
            node.has_more_links = (
                waiting.first_predecessor[job + 1] > into + 1
                or waiting.first_successor[job + 1] > out + 1
            )

    cdef void load(self, const Entry* entries) noexcept nogil:
        cdef int32_t at, job
        for at in range(self.machines):
            self.sequences[at].size = 0
        for at in range(self.jobs):
            job = self.order[at] = entries[at].job
            self.nodes[job].position = at
            insert(self, job, entries[at].machine, self.sequences[entries[at].machine].size)
        retime(self, 0, self.jobs)

    cdef void move(self, int32_t job, int32_t machine, int32_t slot) noexcept nogil:
        """`slot` counts without the job. The move must not close a cycle."""
        cdef Node* node = self.nodes + job
        cdef Sequence* sequence = self.sequences + node.machine
        cdef int32_t at, was = node.position
        self.nodes[node.before].after, self.nodes[node.after].before = node.after, node.before
        sequence.size -= 1
        for at in range(node.slot, sequence.size):
            sequence.jobs[at] = sequence.jobs[at + 1]
            self.nodes[sequence.jobs[at]].slot = at
        insert(self, job, machine, slot)
        cdef int32_t first = min(was, self.jobs if node.after == self.nothing else
                                 self.nodes[node.after].position)
        cdef int32_t last = max(was, self.nodes[node.before].position) + 1
        if last > first + 1:
            reorder(self, job, first, last)
        retime(self, first, last)

    cdef void save(self, ListedPlan plan) noexcept nogil:
        cdef int32_t at, job
        for at in range(self.jobs):
            job = self.order[at]
            plan.entries[at] = Entry(job, self.nodes[job].machine)
            plan.setup_start[job] = plan.start[job] = self.nodes[job].end - self.nodes[job].time


cdef inline void insert(Graph graph, int32_t job, int32_t machine, int32_t slot) noexcept nogil:
    cdef Node* node = graph.nodes + job
    cdef Sequence* sequence = graph.sequences + machine
    cdef int32_t at
    node.before = sequence.jobs[slot - 1] if slot else graph.jobs + machine
    node.after = sequence.jobs[slot] if slot < sequence.size else graph.nothing
    node.machine, node.slot, node.time = machine, slot, job_time(graph.rules.shop, job, machine)
    graph.nodes[node.before].after = graph.nodes[node.after].before = job
    for at in range(sequence.size, slot, -1):
        sequence.jobs[at] = sequence.jobs[at - 1]
        graph.nodes[sequence.jobs[at]].slot = at
    sequence.jobs[slot] = job
    sequence.size += 1


cdef void reorder(Graph graph, int32_t moved, int32_t first, int32_t last) noexcept nogil:
    """Within these positions, all that now waits for the job goes after it, and the rest before."""
    cdef const Waiting* waiting = &graph.rules.waiting
    cdef const Node* node
    cdef uint8_t* is_marked = graph.is_marked
    cdef int32_t at, i, job, to = first, count = 1
    cdef uint8_t waits
    is_marked[moved], graph.displaced[0] = True, moved
    for at in range(first, last):
        job = graph.order[at]
        if job == moved:
            continue
        node = graph.nodes + job
        waits = is_marked[node.before] | is_marked[node.predecessor]
        if node.has_more_links:
            for i in range(waiting.first_predecessor[job], waiting.first_predecessor[job + 1]):
                waits |= is_marked[waiting.predecessors[i].job]
        is_marked[job], graph.displaced[count], graph.order[to] = waits, job, job
        graph.nodes[job].position = to
        count += waits
        to += 1 - waits
    for i in range(count):
        job = graph.order[to + i] = graph.displaced[i]
        graph.nodes[job].position, is_marked[job] = to + i, False


cdef void retime(Graph graph, int32_t first, int32_t last) noexcept nogil:
    """The ends from position `first` on, and the tails before `last`."""
    cdef const Waiting* waiting = &graph.rules.waiting
    cdef const Link* link
    cdef const int32_t* order = graph.order
    cdef Node* nodes = graph.nodes
    cdef Node* node
    cdef int32_t at, i, job
    cdef Time length
    for at in range(first, graph.jobs):
        job = order[at]
        node = nodes + job
        length = max(node.release, nodes[node.predecessor].end + node.lag_in)
        if node.has_more_links:
            for i in range(waiting.first_predecessor[job], waiting.first_predecessor[job + 1]):
                link = waiting.predecessors + i
                length = max(length, nodes[link.job].end + link.lag)
        node.ready, node.end = length, max(length, nodes[node.before].end) + node.time
    for at in range(last - 1, -1, -1):
        job = order[at]
        node = nodes + job
        length = nodes[node.successor].tail + node.lag_out
        if node.has_more_links:
            for i in range(waiting.first_successor[job], waiting.first_successor[job + 1]):
                link = waiting.successors + i
                length = max(length, nodes[link.job].tail + link.lag)
        node.rest, node.tail = length, max(length, nodes[node.after].tail) + node.time
    length = 0
    for i in range(graph.machines):
        if graph.sequences[i].size:
            length = max(length, nodes[graph.sequences[i].jobs[graph.sequences[i].size - 1]].end)
    graph.makespan = length
