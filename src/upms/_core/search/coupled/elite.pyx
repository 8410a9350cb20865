"""The best plans of earlier tabu searches, kept apart from each other, and paths between them."""

cimport cython
from libc.math cimport INFINITY

from upms._core.model.instance cimport NEVER, job_time
from upms._core.model.ticks cimport Link, Waiting
from upms._core.search.coupled.graph cimport Node
from upms._core.search.coupled.listed_plan cimport Entry, Keyed
from upms._core.support.random cimport below, chance, uniform

cdef enum:
    # A path between two plans has this many stations.
    STATIONS = 16


@cython.final
cdef class Elite:
    def __init__(self, Graph graph not None, int32_t capacity):
        cdef int32_t i
        self.graph, self.arena, self.capacity = graph, Arena(), capacity
        self.members = <Member*> self.arena.take(capacity + 1, sizeof(Member))
        for i in range(capacity + 1):
            self.members[i].genes = <Gene*> self.arena.take(graph.jobs, sizeof(Gene))
        self.plan = ListedPlan(graph.costs)
        self.loads = <double*> self.arena.take(graph.machines, sizeof(double))

    cdef void note(self, double value) noexcept nogil:
        """The graph is the best of its search so far."""
        cdef Member* member = self.members + self.size
        cdef const Node* node
        cdef int32_t job
        member.value = value
        for job in range(self.graph.jobs):
            node = self.graph.nodes + job
            member.genes[job] = Gene(node.end - node.time, node.machine, node.before)

    cdef void admit(self, bint grows, double closeness) noexcept nogil:
        """The noted plan joins, or replaces the worst. But of two that are closer than this share
        of the first members' distance, only the better stays."""
        cdef Member* new = self.members + self.size
        cdef int32_t i, nearest = 0, worst = 0
        cdef double apart, least = INFINITY
        for i in range(self.size):
            apart = distance(new.genes, self.members[i].genes, self.graph.jobs)
            if apart < least:
                nearest, least = i, apart
            worst = i if self.members[i].value > self.members[worst].value else worst
        if self.size < 2 or grows and self.size < self.capacity:
            self.spread = least if self.size else 0
            self.size += 1
            return
        i = nearest if least <= closeness * self.spread else worst
        if new.value <= self.members[i].value:
            new[0], self.members[i] = self.members[i], new[0]

    cdef void load_random(self) noexcept nogil:
        """Orders begin at random times, and each job goes where it adds least to a priced load."""
        cdef const Waiting* waiting = &self.graph.rules.waiting
        cdef const Link* link
        cdef int32_t at, i, job, machine, best
        cdef Time time, start
        cdef double cost, least
        for machine in range(self.graph.machines):
            self.loads[machine] = 0
        for at in range(self.graph.jobs):
            job, least, best = waiting.order[at], INFINITY, 0
            for machine in range(self.graph.machines):
                time = job_time(self.graph.rules.shop, job, machine)
                cost = self.loads[machine] + time * self.price[machine] * (6 + uniform(self.random))
                if time < NEVER and cost < least:
                    least, best = cost, machine
            self.loads[best] += job_time(self.graph.rules.shop, job, best)
            start = self.graph.nodes[job].release
            if waiting.first_predecessor[job] == waiting.first_predecessor[job + 1]:
                start += <Time> (0.7 * uniform(self.random) * self.members[0].value)
            for i in range(waiting.first_predecessor[job], waiting.first_predecessor[job + 1]):
                link = waiting.predecessors + i
                time = job_time(
                    self.graph.rules.shop, link.job, self.plan.keyed[link.job].entry.machine
                )
                start = max(start, self.plan.keyed[link.job].key + time + link.lag)
            self.plan.keyed[job] = Keyed(start, Entry(job, best))
        self.plan.list_keyed()
        self.graph.load(self.plan.entries)

    cdef void load_between(self) noexcept nogil:
        """A plan part of the way from one member to another. Weighing their starts keeps every
        order of two jobs that both have, and so every link. Or it has the one's jobs up to some
        moment, and the rest as in the other."""
        cdef int32_t job, machine, first = below(self.random, self.size)
        cdef const Gene* one = self.members[first].genes
        cdef const Gene* other = self.members[
            (first + 1 + below(self.random, self.size - 1)) % self.size
        ].genes
        cdef int32_t station = STATIONS // 4 + below(self.random, STATIONS // 4 + 1)
        cdef bint by_time = chance(self.random, 0.6), is_other
        cdef double turn = self.members[first].value * (0.2 + 0.6 * uniform(self.random))
        cdef Time key
        for job in range(self.graph.jobs):
            if by_time:
                is_other = one[job].start > turn
                key = other[job].start + NEVER if is_other else one[job].start
            else:
                is_other = below(self.random, STATIONS) < station
                key = (STATIONS - station) * one[job].start + station * other[job].start
            machine = other[job].machine if is_other else one[job].machine
            self.plan.keyed[job] = Keyed(key, Entry(job, machine))
        self.plan.list_keyed()
        self.graph.load(self.plan.entries)


cdef inline double distance(const Gene* one, const Gene* other, int32_t jobs) noexcept nogil:
    cdef int32_t job, count = 0
    for job in range(jobs):
        count += <int32_t> (one[job].machine != other[job].machine)
        count += <int32_t> (one[job].before != other[job].before)
    return count
