"""The makespan search without setups. Order is irrelevant, so only loads are kept.

A step moves one job, then lets each machine that received a job pass on another, until the
chain as a whole is acceptable or hopeless.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t

from upms._core.model.instance cimport job_time
from upms._core.model.plan cimport Lane, append_job, position_of
from upms._core.search.loads.packing cimport pack_longest_first
from upms._core.search.overload_penalty cimport OverloadSearch, added_cost, note_change
from upms._core.search.prices cimport Option
from upms._core.search.search_data cimport SearchData
from upms._core.support.random cimport below, chance, geometric, tolerance

cdef enum:
    LONGEST_CHAIN = 6
    # How many of a machine's jobs are tried as the one to pass on.
    WINDOW = 48

# The share of an overload that counts when the machine may still pass a job on.
cdef double HOPE = 0.1


cdef struct Link:
    double cost
    int32_t job, source, at, target


@cython.final
cdef class EjectionChains(OverloadSearch):
    cdef Link chain[LONGEST_CHAIN]
    cdef int32_t length, longest

    def __init__(self, SearchData data not None, uint64_t seed, uint64_t stream):
        super().__init__(data, seed, stream)
        cdef double per_machine = max(<double> self.shop.jobs / self.shop.machines, 1.0)
        cdef double heat = max(data.regret, 0.1 * data.job_size / per_machine, 0.5)
        self.hot, self.cold = 1.5 * heat, 0.2 * heat
        self.longest = LONGEST_CHAIN
        if self.shop.time == NULL:
            self.hot = max(0.3 * data.job_size / per_machine, 1.0)
            self.cold = max(1e-4 * self.hot, 0.2)
            self.longest = LONGEST_CHAIN // 2
        self.stride = <int64_t> max(self.cold, 1.0)
        self.mean_penalty = min(max(40 / per_machine, 1.6), 4.0)
        self.growth, self.pull = 0.04, 0.005

    cdef int construct(self) except -1 nogil:
        return pack_longest_first(self.plan, self.data)

    cdef int step(self) except -1 nogil:
        cdef Link closing, opening
        if self.steps >= self.next_adaptation:
            self.adapt()
        cdef double room = tolerance(&self.random, self.temperature)
        self.length = 0
        if not self.first_link(&opening):
            return 0
        room -= self.extend(&opening)
        while room < 0:
            closing.cost = opening.cost = INFINITY
            if self.length < self.longest and room + self.relief() >= 0:
                self.next_links(&closing, &opening)
            if closing.cost == INFINITY:
                self.retract()
                return 0
            room -= self.extend(&closing if closing.cost <= room else &opening)
        self.retract()
        return self.commit()

    cdef inline bint first_link(self, Link* link) noexcept nogil:
        cdef int32_t _, at, job, target, source = below(&self.random, self.shop.machines)
        cdef const Option* options
        cdef double cost
        if chance(&self.random, 0.5):
            source = self.overloaded_machine()
        cdef const Lane* lane = self.lanes + source
        if lane.size == 0 or self.shop.machines == 1:
            return False
        if self.shop.time == NULL:
            at = below(&self.random, lane.size)
            link[0] = Link(0, lane.slots[at].job, source, at, self.other_machine(source))
            return True
        # Most jobs have no second machine worth trying, so take the best of a few.
        link.cost = INFINITY
        for _ in range(1 + below(&self.random, 1 + min(3 * lane.size // 10, WINDOW))):
            at = below(&self.random, lane.size)
            job = lane.slots[at].job
            if self.data.choices[job] == 1:
                continue
            options = self.data.options + <Py_ssize_t> job * self.data.width
            target = geometric(&self.random, 0.6, self.data.choices[job] - 1)
            if options[target].machine == source:
                target = self.data.choices[job] - 1 if target else 1
            cost = options[target].cost - self.price[source] * job_time(self.shop, job, source)
            if cost < link.cost:
                link[0] = Link(cost, job, source, at, options[target].machine)
        return link.cost < INFINITY

    cdef inline int32_t other_machine(self, int32_t machine) noexcept nogil:
        cdef int32_t other = below(&self.random, self.shop.machines - 1)
        return other + (other >= machine)

    cdef inline double relief(self) noexcept nogil:
        """What the last machine would save by getting back under the target."""
        cdef int32_t machine = self.chain[self.length - 1].target
        cdef int64_t excess = max(self.lanes[machine].load - self.target, 0)
        return self.penalty[machine] * excess + self.temperature

    cdef inline void next_links(self, Link* closing, Link* opening) noexcept nogil:
        """The cheapest job to pass on; and the cheapest if its next machine may pass one on too."""
        cdef int32_t source = self.chain[self.length - 1].target
        cdef const Lane* lane = self.lanes + source
        cdef int32_t _, rank, spare = self.other_machine(source)
        cdef const Option* options
        cdef Link link = Link(0, 0, source, below(&self.random, lane.size), 0)
        for _ in range(min(lane.size, WINDOW)):
            link.at = link.at + 1 if link.at + 1 < lane.size else 0
            link.job = lane.slots[link.at].job
            link.cost = added_cost(self, source, lane.load, -job_time(self.shop, link.job, source))
            if self.shop.time == NULL:
                link.target = self.chain[self.length - 1].source
                self.offer(link, job_time(self.shop, link.job, link.target), closing, opening)
                link.target = spare
                self.offer(link, job_time(self.shop, link.job, spare), closing, opening)
                continue
            options = self.data.options + <Py_ssize_t> link.job * self.data.width
            for rank in range(self.data.choices[link.job]):
                if link.cost + options[rank].cost >= closing.cost:
                    break
                link.target = options[rank].machine
                if link.target != source:
                    self.offer(link, options[rank].time, closing, opening)

    cdef inline void offer(
        self, Link link, int64_t time, Link* closing, Link* opening
    ) noexcept nogil:
        cdef int32_t i
        cdef double plain = link.cost + self.price[link.target] * time
        link.cost += added_cost(self, link.target, self.lanes[link.target].load, time)
        cdef double hopeful = plain + HOPE * (link.cost - plain)
        if link.cost >= closing.cost and hopeful >= opening.cost:
            return
        for i in range(self.length):
            if self.chain[i].job == link.job:
                return
        if link.cost < closing.cost:
            closing[0] = link
        if hopeful < opening.cost:
            opening[0] = link
            opening.cost = hopeful

    cdef inline double extend(self, const Link* link) noexcept nogil:
        """Changes the loads only, and returns the cost. The jobs move in `commit`."""
        cdef Lane* source = self.lanes + link.source
        cdef Lane* target = self.lanes + link.target
        cdef int64_t left = job_time(self.shop, link.job, link.source)
        cdef int64_t taken = job_time(self.shop, link.job, link.target)
        cdef double cost = added_cost(self, link.source, source.load, -left)
        cost += added_cost(self, link.target, target.load, taken)
        source.load -= left
        target.load += taken
        self.chain[self.length] = link[0]
        self.length += 1
        return cost

    cdef inline void retract(self) noexcept nogil:
        cdef int32_t i
        cdef const Link* link
        for i in range(self.length):
            link = self.chain + i
            self.lanes[link.source].load += job_time(self.shop, link.job, link.source)
            self.lanes[link.target].load -= job_time(self.shop, link.job, link.target)

    cdef inline int commit(self) except -1 nogil:
        cdef int32_t i, at
        cdef int64_t before
        cdef const Link* link
        cdef Lane* lane
        for i in range(self.length):
            link = self.chain + i
            lane = self.lanes + link.source
            at = link.at
            if at >= lane.size or lane.slots[at].job != link.job:
                at = position_of(lane, link.job)
            lane.size -= 1
            lane.slots[at] = lane.slots[lane.size]
            lane.slots[lane.size] = lane.slots[lane.size + 1]
            before = lane.load
            lane.load -= job_time(self.shop, link.job, link.source)
            note_change(self, link.source, before, lane.load)
            lane = self.lanes + link.target
            before = lane.load
            append_job(self.shop, lane, link.target, link.job)
            note_change(self, link.target, before, lane.load)
        return self.record() if self.blocking == 0 else 0
