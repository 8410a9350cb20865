"""The most that a machine can earn within a makespan, from jobs that have prices.

It picks a set of families, pays for their shortest tour, and fills the time that is left with
their best jobs, the last of them in part. All sets of the most promising families are tried. Each
of the others pays at most the least change into it.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int8_t, int32_t, int64_t
from libc.stdlib cimport qsort

from upms._core.bounds.least_cost cimport most_overrun
from upms._core.model.instance cimport NEVER, Shop, job_time, least_entry, setup_time
from upms._core.model.ticks cimport CostEvaluator, Rules, open_between
from upms._core.support.arena cimport Arena
from upms._core.support.stop_check cimport StopCheck, must_stop

cdef enum:
    WIDEST = 20
    MOST_RATES = 12
    HALVINGS = 24

# A job of no length counts as this long, so that it has a rate.
cdef double INSTANT = 1e-9


# A job, its price for each tick, and the sums over its family's jobs up to and with it.
cdef struct Item:
    double rate, time, times, prices
    int32_t job


# What a family's jobs gain if a tick costs some rate, and the ticks that they take.
cdef struct Gain:
    double amount, time


def least_work(CostEvaluator costs not None, int32_t machine):
    """By job: its time with its least setup after another job. Infinite where it cannot run."""
    cdef const Shop* shop = costs.rules.shop
    cdef int32_t job
    table = np.full(shop.jobs, INFINITY)
    cdef double[::1] work = table
    for job in range(shop.jobs):
        if job_time(shop, job, machine) != NEVER:
            work[job] = job_time(shop, job, machine) + least_entry(shop, machine, shop.family[job])
    return np.maximum(table, INSTANT)


@cython.final
cdef class FamilySets:
    """It is unfinished, and what it returns means nothing, once `stop` has stopped."""

    cdef CostEvaluator costs
    cdef StopCheck stop
    cdef Arena arena
    cdef Item* items
    # Families have numbers of their own here. By family: its rank among those that have jobs,
    # its first item, and whether the machine must run it (1) or must not (-1).
    cdef int32_t[::1] own, first
    cdef int8_t[::1] decided
    cdef int32_t machine, families, all_families, width, tried
    # By family before, or the start, and after: the shortest way, beyond each job's least setup.
    # The start's are `lead` longer, so that no change into a family is shorter than its `entry`.
    cdef double[:, ::1] change
    cdef double[::1] entry
    cdef double lead, usual_change
    # The families, most promising first, and what each pays to join a set: 0 for those `tried`.
    cdef int32_t[::1] ranked
    cdef double[::1] promise, fee
    cdef double[:, ::1] way
    # By set: its tours by last family, the shortest, its gain, and a limit on its earnings.
    cdef double[:, ::1] tours
    cdef double[::1] tour, gains, earnings
    cdef double highest_rate
    # The worth of a tick to the best set.
    cdef readonly double rate

    def __init__(self, CostEvaluator costs not None, int32_t machine, StopCheck stop not None):
        cdef const Shop* shop = costs.rules.shop
        cdef Py_ssize_t at
        self.costs, self.machine, self.stop, self.arena = costs, machine, stop, Arena()
        family, times = np.asarray(<int32_t[:shop.jobs]> shop.family), least_work(costs, machine)
        jobs = np.flatnonzero(times < INFINITY)
        own, sizes = np.unique(family[jobs], return_counts=True)
        used = np.unique(family)
        self.families, self.all_families = len(own), len(used)
        self.own = np.searchsorted(used, own).astype(np.int32)
        self.first = np.append(0, np.cumsum(sizes)).astype(np.int32)
        cdef Py_ssize_t[::1] order = jobs[np.argsort(family[jobs], kind="stable")]
        cdef double[::1] time = times
        self.items = <Item*> self.arena.take(order.shape[0], sizeof(Item))
        for at in range(order.shape[0]):
            self.items[at].job, self.items[at].time = <int32_t> order[at], time[order[at]]
        self.ranked, self.decided = np.arange(len(own), dtype=np.int32), np.zeros(len(own), np.int8)
        self.promise, self.fee = np.zeros((2, len(own)))
        self.find_changes(np.append(own, shop.edge).astype(np.int32))
        self.set_width(0)

    cdef int find_changes(self, const int32_t[::1] own) except -1:
        cdef const Shop* shop = self.costs.rules.shop
        cdef int32_t a, b, by, count = self.families
        change = np.full((count + 1, count), INFINITY)
        self.change, self.way = change, np.zeros((count + 1, count + 1))
        for a in range(count + 1):
            for b in range(count):
                if a != b:
                    self.change[a, b] = setup_time(shop, self.machine, own[a], own[b])
                    self.change[a, b] -= least_entry(shop, self.machine, own[b])
        entry = change[:count].min(axis=0) if count > 1 else np.zeros(count)
        self.entry, self.lead = entry, (entry - change[count]).max(initial=0)
        self.usual_change = np.median(change[:count]) if count > 2 else 0
        change[count] += self.lead
        with nogil:
            for by in range(count):
                for a in range(count + 1):
                    for b in range(count):
                        self.change[a, b] = min(
                            self.change[a, b], self.change[a, by] + self.change[by, b]
                        )
                if must_stop(self.stop, count * count):
                    break
        return 0

    def set_width(self, int32_t width):
        """How many families' sets are tried."""
        self.width = min(max(width, 0), self.families, WIDEST)
        self.tours = np.zeros((1 << self.width, self.width))
        self.tour, self.gains, self.earnings = np.zeros((3, 1 << self.width))

    def decide(self, const int8_t[::1] decided):
        """By family that has jobs: 1 if the machine must run it, and -1 if it must not."""
        cdef int32_t family
        if decided.shape[0] != self.all_families:
            raise ValueError("each family needs a decision")
        for family in range(self.families):
            self.decided[family] = decided[self.own[family]]

    def best(
        self, const double[::1] prices, int64_t limit, double copies, double[::1] shares,
        double[::1] runs,
    ):
        """At least the most that `copies` machines earn by `limit`. It adds to each job's `shares`
        how much of it they run, and 1 to the `runs` of each family that they do."""
        cdef double room = self.room_by(limit), most = 0
        cdef int32_t _, chosen, exact, jobs = self.costs.rules.shop.jobs
        if not prices.shape[0] == shares.shape[0] == jobs or runs.shape[0] != self.all_families:
            raise ValueError("the arrays are for another problem")
        if self.families == 0:
            return 0.0
        with nogil:
            self.sort_items(&prices[0])
            self.rate = self.rank_families(room)
            self.find_tours()
            self.earnings[:] = INFINITY
            # Any rate limits all sets' earnings, and its own rate gives a set's exactly.
            chosen = self.limit_earnings(self.rate, room)
            for _ in range(MOST_RATES):
                if chosen < 0:
                    break
                self.rate = self.rates_of(chosen, room - self.tour[chosen])[1]
                exact, chosen = chosen, self.limit_earnings(self.rate, room)
                if chosen == exact:
                    break
            if chosen >= 0:
                most = self.earnings[chosen]
                self.share_out(chosen, room - self.tour[chosen], copies, &shares[0], &runs[0])
            must_stop(self.stop, 1000 + 6 * self.first[self.families] + 700 * self.families + (
                (10 + self.tried * self.tried // 5) << self.tried
            ))
        return copies * most

    cdef double room_by(self, int64_t limit) noexcept:
        """The machine's open time, and a margin for rounding."""
        cdef const Rules* rules = &self.costs.rules
        cdef double room = open_between(rules, self.machine, rules.ready[self.machine], limit)
        room += self.lead + INSTANT * rules.shop.jobs + most_overrun(rules, limit)
        return room * (1 + 1e-12)

    cdef void sort_items(self, const double* price) noexcept nogil:
        cdef Item* items = self.items
        cdef int32_t family, at, first
        cdef double times, prices
        self.highest_rate = 0
        for family in range(self.families):
            first, times, prices = self.first[family], 0, 0
            for at in range(first, self.first[family + 1]):
                items[at].rate = price[items[at].job] / items[at].time
            sort_by_rate(items + first, self.first[family + 1] - first)
            for at in range(first, self.first[family + 1]):
                times, prices = times + items[at].time, prices + price[items[at].job]
                items[at].times, items[at].prices = times, prices
                if items[at].time > INSTANT:
                    self.highest_rate = max(self.highest_rate, items[at].rate)

    cdef inline int32_t end_of_gainers(self, int32_t family, double rate) noexcept nogil:
        cdef int32_t low = self.first[family], high = self.first[family + 1], middle
        if self.items[low].rate <= rate or self.decided[family] < 0:
            return low
        while low < high:
            middle = (low + high) >> 1
            if self.items[middle].rate > rate:
                low = middle + 1
            else:
                high = middle
        return low

    cdef inline Gain gain(self, int32_t family, double rate) noexcept nogil:
        """After its fee, which it pays only if that is worth it."""
        cdef int32_t end = self.end_of_gainers(family, rate)
        if end == self.first[family]:
            return Gain(0, 0)
        cdef double time = self.items[end - 1].times + self.fee[family]
        cdef double amount = self.items[end - 1].prices - rate * time
        return Gain(amount, time) if amount > 0 else Gain(0, 0)

    cdef inline bint joins(self, int32_t chosen, int32_t rank) noexcept nogil:
        return rank >= self.tried or chosen >> rank & 1

    cdef double time_taken(self, int32_t chosen, double rate) noexcept nogil:
        cdef int32_t rank
        cdef double time = 0
        for rank in range(self.families):
            if self.joins(chosen, rank):
                time += self.gain(self.ranked[rank], rate).time
        return time

    cdef (double, double) rates_of(self, int32_t chosen, double room) noexcept nogil:
        """Just below and above the rate at which the set's jobs fill the room."""
        cdef double low = 0, high = self.highest_rate, middle
        cdef int32_t _
        for _ in range(HALVINGS):
            middle = (low + high) / 2
            low, high = (middle, high) if self.time_taken(chosen, middle) > room else (low, middle)
        return low, high

    cdef double rank_families(self, double room) noexcept nogil:
        """Returns the worth of a tick if each family pays just its entry."""
        cdef int32_t family, rank, to
        self.tried = 0
        self.fee[:] = self.entry
        cdef double rate = self.rates_of(0, room)[1]
        # A family is promising if it would gain once time were cheaper by a change's share of it.
        cdef double cheaper = rate * max(1 - self.usual_change / room, 0.5)
        cheaper *= self.families > self.width
        self.fee[:] = 0
        for rank in range(self.families):
            family, to = self.ranked[rank], rank
            self.promise[family] = self.gain(family, cheaper).amount
            if self.decided[family] > 0:
                self.promise[family] = INFINITY
            self.tried += self.promise[family] > 0 and self.tried < self.width
            while to and self.promise[self.ranked[to - 1]] < self.promise[family]:
                self.ranked[to] = self.ranked[to - 1]
                to -= 1
            self.ranked[to] = family
        for rank in range(self.tried, self.families):
            family = self.ranked[rank]
            self.fee[family] = self.entry[family] if self.promise[family] > 0 else 0
        return rate

    cdef void find_ways(self) noexcept nogil:
        """By rank, with the start last: the changes less the fees, by way of those that pay one."""
        cdef int32_t a, b, by, count = self.tried, start = self.families
        while count < self.families and self.promise[self.ranked[count]] > 0:
            count += 1
        for a in range(count + 1):
            for b in range(count):
                self.way[a, b] = self.change[self.ranked[a] if a < count else start, self.ranked[b]]
                self.way[a, b] -= self.fee[self.ranked[b]]
        for by in range(self.tried, count):
            for a in range(count + 1):
                for b in range(count):
                    self.way[a, b] = min(self.way[a, b], self.way[a, by] + self.way[by, b])
        self.way[start, :] = self.way[count, :]
        self.tour[0] = INFINITY
        for b in range(self.families):
            self.tour[0] = min(self.tour[0], self.change[start, b] - self.fee[b])

    cdef void find_tours(self) noexcept nogil:
        """Held and Karp's table."""
        cdef int32_t chosen, last, i, j, size
        cdef int32_t members[WIDEST + 1]
        cdef const double* before
        cdef double length
        self.find_ways()
        for chosen in range(1, 1 << self.tried):
            size, self.tour[chosen] = 0, INFINITY
            for last in range(self.tried):
                members[size] = last
                size += chosen >> last & 1
            for i in range(size):
                last = members[i]
                before = &self.tours[chosen ^ 1 << last, 0]
                length = self.way[self.families, last] if size == 1 else INFINITY
                for j in range(size):
                    if j != i:
                        length = min(length, before[members[j]] + self.way[members[j], last])
                self.tours[chosen, last] = length
                self.tour[chosen] = min(self.tour[chosen], length)

    cdef int32_t limit_earnings(self, double rate, double room) noexcept nogil:
        """Returns the set that may earn the most, or -1 if none earns anything."""
        cdef int32_t rank, chosen, best = -1, required = 0
        cdef double amount, most = 0
        self.gains[0] = 0
        for rank in range(self.tried, self.families):
            self.gains[0] += self.gain(self.ranked[rank], rate).amount
        for rank in range(self.tried):
            amount = self.gain(self.ranked[rank], rate).amount
            required |= (self.decided[self.ranked[rank]] > 0) << rank
            for chosen in range(1 << rank):
                self.gains[chosen + (1 << rank)] = self.gains[chosen] + amount
        for chosen in range(1 << self.tried):
            if self.tour[chosen] <= room and chosen & required == required:
                amount = self.gains[chosen] + rate * (room - self.tour[chosen])
                self.earnings[chosen] = min(self.earnings[chosen], amount)
                if self.earnings[chosen] > most:
                    most, best = self.earnings[chosen], chosen
        return best

    cdef void share_out(
        self, int32_t chosen, double room, double copies, double* shares, double* runs
    ) noexcept nogil:
        """Mixes the jobs taken just below and just above the set's rate."""
        cdef double rates[2]
        cdef int32_t side, rank, family, at
        rates[0], rates[1] = self.rates_of(chosen, room)
        cdef double more = self.time_taken(chosen, rates[0])
        cdef double less = self.time_taken(chosen, rates[1])
        cdef double part = min(max((room - less) / max(more - less, INSTANT), 0), 1)
        for side in range(2):
            for rank in range(self.families):
                family = self.ranked[rank]
                if self.joins(chosen, rank) and self.gain(family, rates[side]).time:
                    runs[self.own[family]] += side == 0
                    for at in range(self.first[family], self.end_of_gainers(family, rates[side])):
                        shares[self.items[at].job] += copies * (1 - part if side else part)


cdef void sort_by_rate(Item* items, int32_t count) noexcept nogil:
    """By insertion, unless the order has changed much since the last call."""
    cdef int32_t at, to
    cdef int64_t moves = 0
    cdef Item item
    for at in range(1, count):
        item, to = items[at], at
        while to and items[to - 1].rate < item.rate:
            items[to] = items[to - 1]
            to -= 1
        items[to], moves = item, moves + at - to
        if moves > 32 * <int64_t> count:
            qsort(items, count, sizeof(Item), by_rate)
            return


cdef int by_rate(const void* one, const void* other) noexcept nogil:
    cdef const Item* a = <const Item*> one
    cdef const Item* b = <const Item*> other
    return a.job - b.job if a.rate == b.rate else 1 if a.rate < b.rate else -1
