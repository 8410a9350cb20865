"""The search for the makespan of routings: tabu search on a critical path, with path relinking.

A critical job goes to its best place on another machine (Mastrolilli and Gambardella 2000), or
across its block on its own (Balas and Vazacopoulos 1998). Moves are priced from heads and tails.
When a search stalls, the next starts between two of the best plans (Ding et al. 2019).
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from upms._core.model.instance cimport NEVER, job_time
from upms._core.model.ticks cimport CostEvaluator, Link, Time, Waiting
from upms._core.search.base cimport Search
from upms._core.search.coupled.elite cimport Elite
from upms._core.search.coupled.graph cimport Graph, Node, Sequence
from upms._core.search.coupled.listed_plan cimport ListedPlan
from upms._core.search.prices cimport Option
from upms._core.search.search_data cimport SearchData
from upms._core.support.random cimport below, uniform

cdef enum:
    TABU_BITS = 14
    # A job crosses at most this many others, and tries at most this many like machines.
    FURTHEST = 40
    MOST_MACHINES = 12
    MOST_MEMBERS = 40

# A move is forbidden to be undone for about this many steps, and so many for each critical job.
cdef double TENURE = 7, TENURE_PER_JOB = 0.2
# A move's score counts the priced work that it adds, and the excess of the path that it leaves
# behind, about so many times. Noise, in job sizes, lets near ties go either way.
cdef double WORK = 0.45, LEFT_BEHIND = 0.5, NOISE = 0.1
# How much the machines' prices count, against their all being 1; and a plan's work in its value.
cdef double PRICED = 0.3, WORK_IN_VALUE = 0.1
# A search ends after this many steps for each job without a gain, or this part of all steps.
cdef double PATIENCE = 3.5, LONG_PATIENCE = 0.0015
# The part of the time in which the elite grows, and how close its members may be at first.
cdef double GROWTH = 0.15, CLOSENESS = 0.4


cdef struct Move:
    double score
    int32_t job, machine, slot


# What the job's links allow. A job that ends before `first_end`, or whose tail is above
# `longest_tail`, waits for none of its successors; and likewise for its predecessors.
cdef struct Limits:
    Time first_end, longest_tail, last_end, shortest_tail


@cython.final
cdef class TabuSearch(Search):
    cdef Graph graph
    cdef Elite elite
    cdef SearchData data
    cdef double factor, job_size, load_price, last_cooled
    cdef double* price
    cdef int32_t* path
    cdef int32_t length
    # Until which step an order of two jobs, or a job on a machine, is forbidden. It is a hash
    # table in which a collision does no harm.
    cdef int64_t* tabu
    # The best allowed move, and the best forbidden one.
    cdef Move chosen, fallback
    cdef double load, run_value
    cdef Time run_makespan
    cdef int64_t began, patience, run_ends

    def __init__(
        self, CostEvaluator costs not None, SearchData data not None, uint64_t seed, uint64_t stream
    ):
        super().__init__(costs.instance, seed, stream)
        cdef int32_t machine, n = self.shop.jobs
        self.plan, self.best = ListedPlan(costs), ListedPlan(costs)
        self.graph, self.data, self.hot, self.cold = Graph(costs), data, 1, 1
        self.factor, self.job_size = costs.rules.makespan_factor, data.job_size
        self.price = <double*> self.arena.take(self.shop.machines, sizeof(double))
        for machine in range(self.shop.machines):
            self.price[machine] = 1 + PRICED * (data.price[machine] - 1)
        self.elite = Elite(self.graph, min(MOST_MEMBERS, 2 + 200_000 // n))
        self.elite.random, self.elite.price = &self.random, self.price
        self.path = <int32_t*> self.arena.take(n, sizeof(int32_t))
        self.tabu = <int64_t*> self.arena.take(1 << TABU_BITS, sizeof(int64_t))

    def start(self, flat=None):
        """Forgets all plans, and goes on from `flat`, which has every job."""
        if len(flat[0]) != self.shop.jobs:
            raise ValueError("the plan lacks jobs")
        self.plan.load(flat)
        self.value, self.elite.size, self.began = INFINITY, 0, self.steps
        self.graph.load((<ListedPlan> self.plan).entries)
        self.begin_run()

    cdef void begin_run(self) noexcept nogil:
        cdef int32_t job
        self.load, self.run_value, self.run_makespan = 0, INFINITY, NEVER
        cdef double steps = (self.steps - self.began) / (self.cooled + 0.005)
        self.patience = <int64_t> max(PATIENCE * self.shop.jobs, LONG_PATIENCE * steps)
        self.load_price = WORK * (0.25 + 1.5 * uniform(&self.random))
        for job in range(self.shop.jobs):
            self.load += self.price[self.graph.nodes[job].machine] * self.graph.nodes[job].time
        self.record()

    cdef inline void record(self) noexcept nogil:
        """Among plans of one makespan, those with less work have more room to improve."""
        cdef Time makespan = self.graph.makespan
        if makespan > self.run_makespan:
            return
        cdef double value = makespan + WORK_IN_VALUE * self.load / self.shop.machines
        if makespan == self.run_makespan and value >= self.run_value * (1 - 1e-12):
            return
        self.run_makespan, self.run_value = makespan, value
        self.run_ends = self.steps + self.patience
        self.elite.note(value)
        if self.factor * makespan < self.value:
            self.value = self.any_value = self.factor * makespan
            self.graph.save(<ListedPlan> self.best)

    cdef void next_run(self) noexcept nogil:
        if self.cooled < self.last_cooled:
            self.began = self.steps
        self.last_cooled = self.cooled
        cdef bint grows = self.cooled < GROWTH
        self.elite.admit(grows, CLOSENESS * (1 - self.cooled))
        if self.elite.size < 2 or grows and self.elite.size < self.elite.capacity:
            self.elite.load_random()
        else:
            self.elite.load_between()
        self.extra_work += 32
        self.begin_run()

    cdef int step(self) except -1 nogil:
        cdef int32_t at, first = 0
        cdef const Node* nodes = self.graph.nodes
        if self.steps >= self.run_ends:
            self.next_run()
        self.find_path()
        self.extra_work += self.shop.jobs >> 7
        self.chosen = self.fallback = Move(INFINITY, -1, 0, 0)
        for at in range(self.length):
            if at + 1 == self.length or nodes[self.path[at]].before != self.path[at + 1]:
                self.try_block(self.path[at], self.path[first], at + 1 == self.length, first == 0)
                first = at + 1
        for at in range(self.length):
            self.try_machines(self.path[at])
        if self.chosen.job >= 0 or self.fallback.job >= 0:
            self.make(self.chosen if self.chosen.job >= 0 else self.fallback)
        else:
            self.run_ends = self.steps
        return 0

    cdef void find_path(self) noexcept nogil:
        """One of the longest at random, from its last job back."""
        cdef const Waiting* waiting = &self.graph.rules.waiting
        cdef const Node* nodes = self.graph.nodes
        cdef const Sequence* sequence
        cdef const Link* link
        cdef int32_t i, cause, job = -1, count = 0
        cdef Time start
        for i in range(self.shop.machines):
            sequence = self.graph.sequences + i
            if sequence.size and nodes[sequence.jobs[sequence.size - 1]].end == self.graph.makespan:
                count += 1
                job = sequence.jobs[sequence.size - 1] if below(&self.random, count) == 0 else job
        self.length = 0
        while job < self.shop.jobs:
            self.path[self.length] = job
            self.length += 1
            start, cause = nodes[job].end - nodes[job].time, nodes[job].before
            count = nodes[cause].end == start
            cause = cause if count else self.shop.jobs
            if nodes[job].ready == start:
                for i in range(waiting.first_predecessor[job], waiting.first_predecessor[job + 1]):
                    link = waiting.predecessors + i
                    if nodes[link.job].end + link.lag == start:
                        count += 1
                        cause = link.job if below(&self.random, count) == 0 else cause
            job = cause

    cdef inline int64_t* tabu_until(self, int32_t one, int32_t other) noexcept nogil:
        cdef uint32_t mixed = <uint32_t> one * 0x9E3779B1U + <uint32_t> other * 0x85EBCA6BU
        return self.tabu + (<uint32_t> ((mixed ^ mixed >> 15) * 0x2C1B3C6DU) >> (32 - TABU_BITS))

    cdef inline void offer(self, Move move, Time length, bint is_tabu) noexcept nogil:
        move.score += NOISE * self.job_size * uniform(&self.random)
        if is_tabu and length >= self.run_makespan:
            self.fallback = move if move.score < self.fallback.score else self.fallback
        elif move.score < self.chosen.score:
            self.chosen = move

    cdef void try_block(
        self, int32_t first, int32_t last, bint begins_path, bint ends_path
    ) noexcept nogil:
        """Only a new first or last job can shorten the path through a block."""
        cdef const Node* nodes = self.graph.nodes
        cdef const Sequence* sequence = self.graph.sequences + nodes[first].machine
        cdef int32_t slot, low = nodes[first].slot, high = nodes[last].slot
        if not begins_path or nodes[first].ready > nodes[nodes[first].before].end:
            for slot in range(low + 1, min(high, low + FURTHEST) + 1):
                self.try_earlier(sequence, slot, low)
                if slot > low + 1:
                    self.try_later(sequence, low, slot)
        if not ends_path:
            for slot in range(max(low + (not begins_path), high - FURTHEST), high):
                self.try_later(sequence, slot, high)
                if slot < high - 1:
                    self.try_earlier(sequence, high, slot)

    cdef inline void try_later(
        self, const Sequence* sequence, int32_t slot, int32_t to
    ) noexcept nogil:
        cdef const Node* nodes = self.graph.nodes
        cdef int32_t at, job = sequence.jobs[slot]
        cdef const Node* node = nodes + job
        cdef const Node* other = nodes + sequence.jobs[to]
        cdef Limits limits = limits_of(self.graph, job)
        if other.end >= limits.first_end and other.tail <= limits.longest_tail:
            return
        cdef Time time = nodes[node.before].end, length = 0
        cdef Time tail = max(nodes[other.after].tail, node.rest) + node.time
        cdef bint is_tabu = False
        for at in range(slot + 1, to + 1):
            other = nodes + sequence.jobs[at]
            time = max(time, other.ready) + other.time
            length = max(length, time + other.rest)
        length = max(length, max(time, node.ready) + tail)
        if length < self.chosen.score:
            for at in range(slot + 1, to + 1):
                is_tabu |= self.tabu_until(sequence.jobs[at], job)[0] > self.steps
            self.offer(Move(length, job, node.machine, to), length, is_tabu)

    cdef inline void try_earlier(
        self, const Sequence* sequence, int32_t slot, int32_t to
    ) noexcept nogil:
        cdef const Node* nodes = self.graph.nodes
        cdef int32_t at, job = sequence.jobs[slot]
        cdef const Node* node = nodes + job
        cdef const Node* other = nodes + sequence.jobs[to]
        cdef Limits limits = limits_of(self.graph, job)
        if other.end <= limits.last_end and other.tail >= limits.shortest_tail:
            return
        cdef Time tail = nodes[node.after].tail, length = 0
        cdef Time end = max(nodes[other.before].end, node.ready) + node.time
        cdef bint is_tabu = False
        for at in range(slot - 1, to - 1, -1):
            other = nodes + sequence.jobs[at]
            tail = max(tail, other.rest) + other.time
            length = max(length, other.ready + tail)
        length = max(length, end + max(tail, node.rest))
        if length < self.chosen.score:
            for at in range(to, slot):
                is_tabu |= self.tabu_until(job, sequence.jobs[at])[0] > self.steps
            self.offer(Move(length, job, node.machine, to), length, is_tabu)

    cdef inline void try_machines(self, int32_t job) noexcept nogil:
        cdef const Node* node = self.graph.nodes + job
        cdef const Option* option
        cdef int32_t _, i, machine, m = self.shop.machines
        if self.data.options != NULL:
            for i in range(self.data.choices[job]):
                option = self.data.options + <Py_ssize_t> job * self.data.width + i
                if option.machine != node.machine:
                    self.try_machine(job, option.machine, option.time)
            return
        machine = below(&self.random, m)
        for _ in range(min(m, MOST_MACHINES)):
            machine = machine + 1 if machine + 1 < m else 0
            if machine != node.machine:
                self.try_machine(job, machine, job_time(self.shop, job, machine))

    cdef inline void try_machine(self, int32_t job, int32_t machine, Time time) noexcept nogil:
        cdef const Node* nodes = self.graph.nodes
        cdef const Node* node = nodes + job
        cdef double extra = self.price[machine] * time - self.price[node.machine] * node.time
        extra *= self.load_price
        if node.ready + time + node.rest + extra >= self.chosen.score:
            return
        cdef const Sequence* sequence = self.graph.sequences + machine
        cdef const Node* before
        cdef const Node* after
        cdef Limits limits = limits_of(self.graph, job)
        cdef int32_t half, slot = 0, count = sequence.size + 1, best = -1
        cdef Time length, least = NEVER
        # The jobs that end before it is ready may as well stay ahead of it.
        while count > 1:
            half = count >> 1
            slot += half if nodes[sequence.jobs[slot + half - 1]].end <= node.ready else 0
            count -= half
        before = nodes + (sequence.jobs[slot - 1] if slot else self.shop.jobs + machine)
        while True:
            after = nodes + (sequence.jobs[slot] if slot < sequence.size else self.graph.nothing)
            length = max(before.end, node.ready) + max(after.tail, node.rest)
            if length < least:
                least, best = length, slot
            if after.tail <= node.rest or (
                after.end >= limits.first_end and after.tail <= limits.longest_tail
            ):
                break
            before, slot = after, slot + 1
        least += time
        length = nodes[node.before].end + nodes[node.after].tail
        extra += LEFT_BEHIND * max(length - least, 0)
        if least + extra < self.chosen.score:
            self.offer(
                Move(least + extra, job, machine, best), max(least, length),
                self.tabu_until(job, self.shop.jobs + machine)[0] > self.steps,
            )

    cdef void make(self, Move move) noexcept nogil:
        cdef const Node* node = self.graph.nodes + move.job
        cdef const int32_t* jobs = self.graph.sequences[node.machine].jobs
        cdef int32_t at
        cdef double tenure = 2 * uniform(&self.random) * (TENURE + TENURE_PER_JOB * self.length)
        cdef int64_t until = self.steps + 2 + <int64_t> tenure
        if move.machine != node.machine:
            self.tabu_until(move.job, self.shop.jobs + node.machine)[0] = until
        else:
            for at in range(node.slot + 1, move.slot + 1):
                self.tabu_until(move.job, jobs[at])[0] = until
            for at in range(move.slot, node.slot):
                self.tabu_until(jobs[at], move.job)[0] = until
        self.load -= self.price[node.machine] * node.time
        self.graph.move(move.job, move.machine, move.slot)
        self.load += self.price[node.machine] * node.time
        self.record()


cdef inline Limits limits_of(Graph graph, int32_t job) noexcept nogil:
    cdef const Waiting* waiting = &graph.rules.waiting
    cdef const Node* node = graph.nodes + job
    cdef const Node* other
    cdef Limits limits = Limits(
        graph.nodes[node.successor].end, graph.nodes[node.successor].tail,
        graph.nodes[node.predecessor].end, graph.nodes[node.predecessor].tail,
    )
    cdef int32_t i
    if node.has_more_links:
        for i in range(waiting.first_successor[job], waiting.first_successor[job + 1]):
            other = graph.nodes + waiting.successors[i].job
            limits.first_end = min(limits.first_end, other.end)
            limits.longest_tail = max(limits.longest_tail, other.tail)
        for i in range(waiting.first_predecessor[job], waiting.first_predecessor[job + 1]):
            other = graph.nodes + waiting.predecessors[i].job
            limits.last_end = max(limits.last_end, other.end)
            limits.shortest_tail = min(limits.shortest_tail, other.tail)
    return limits
