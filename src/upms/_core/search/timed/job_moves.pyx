"""The timed search's moves where no families form runs: a span goes elsewhere, or trades."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from upms._core.model.instance cimport Shop, job_time, setup_time
from upms._core.model.plan cimport Lane, Slot
from upms._core.model.ticks cimport Job
from upms._core.search.search_data cimport SearchData
from upms._core.search.timed.proposer cimport Proposer
from upms._core.search.timed.timeline cimport (
    Edit, Span, Timeline, position_at, trade_across, trade_within
)
from upms._core.support.random cimport below, draw

cdef enum:
    MOVES_OF_A_KIND = 32
    # A thrifty move tries this many spans, and this many places for the last of them.
    TRIES = 4
    SCAN = 24

# Chances in 256, of a move that: stays on its machine; goes beside a like job; trades; takes a
# single job; goes to any place, or to where it is just on time; lands a little off the freed place;
# trades the machines' tails; is chosen by its setups.
cdef enum:
    SAME = 48
    MATE = 100
    TRADE = 160
    SINGLE = 128
    ANYWHERE = 16
    DUE = 80
    JITTER = 100
    TAILS = 24
    LOW_SETUP = 100

cdef uint64_t FRESH_BYTES = 0xFF0000FF00000000ULL


@cython.final
cdef class JobMoves(Proposer):
    # Whether the best order on a machine is known: by weight per time (Smith's rule).
    cdef bint by_ratio
    cdef bint by_due
    cdef int32_t longest
    cdef double allowance
    cdef uint64_t count, kind, span_kind

    def __init__(self, Timeline timeline not None, SearchData data not None):
        jobs = timeline.costs.jobs
        super().__init__(timeline, data)
        self.by_ratio = jobs["flow"].any() and not (
            data.shop.has_setups or timeline.rules.has_deadlines or timeline.rules.has_breaks
            or timeline.rules.lateness_factor
            or jobs["tardy"].any() or jobs["late"].any() or jobs["release"].any()
        )
        self.by_due = timeline.rules.uses_due or timeline.rules.has_deadlines
        self.longest = 16 if data.shop.has_setups else 2
        self.allowance = data.spread / 256

    cdef int32_t propose(self, Edit* edits, int32_t job) noexcept nogil:
        cdef const Shop* shop = self.data.shop
        cdef const int32_t* kept = self.timeline.rules.kept
        cdef const Lane* lanes = self.timeline.lanes
        # A byte for each choice. A kind of move lasts a while, so that branches are foreseen.
        self.count += 1
        if self.count % MOVES_OF_A_KIND == 1:
            self.kind, self.span_kind = draw(self.random), draw(self.random)
        cdef uint64_t bits = self.kind & ~FRESH_BYTES | draw(self.random) & FRESH_BYTES
        cdef int32_t source = self.timeline.machine_of[job], at = self.timeline.position[job]
        cdef int32_t target, to, back, step
        if shop.has_setups and byte(self.span_kind, 3) < LOW_SETUP:
            target = source if byte(bits, 2) < SAME else self.other_machine(job, source)
            return self.is_open[target] and self.low_setup_move(edits, source, at, target)
        cdef Span span = self.span_at(source, at, self.span_kind), other
        cdef bint trades = byte(bits, 0) < TRADE, to_mate = byte(bits, 1) < MATE
        if to_mate and self.data.near != NULL:
            job = self.data.mate(self.random, lanes[source].slots[span.last - 1].job)
            target, to = self.timeline.machine_of[job], self.timeline.position[job]
            if target == shop.machines or to < kept[target]:
                return 0
            other = Span(target, to, to)
            if trades and to > kept[target]:
                other.first = max(to - span_length(self), kept[target])
        else:
            target = source
            if byte(bits, 2) >= (8 if self.by_ratio else SAME):
                target = self.other_machine(job, source)
            if self.by_due and byte(bits, 3) >= 256 - DUE:
                to = self.due_position(target, job)
                to += target == source and to > at and not trades
            elif byte(bits, 3) < ANYWHERE or (target == source and byte(bits, 3) < 128):
                to = below(self.random, lanes[target].size + 1)
            elif target == source:
                step = 1 + below(self.random, 1 + (byte(bits, 4) & 7))
                to = span.first - step if byte(bits, 4) & 8 else span.last + step - trades
            else:
                to = position_at(
                    self.timeline, target, self.timeline.prefixes[source][at].state.time
                )
                to += (byte(bits, 4) & 1) + (byte(bits, 4) >> 1 & 1) - (byte(bits, 4) < 64)
            to = min(max(to, kept[target]), lanes[target].size)
            other = Span(target, to, to)
            if trades and to < lanes[target].size:
                other = self.span_at(target, to, self.span_kind >> 32)
        if not self.is_open[target]:
            return 0
        if target == source:
            return trade_within(edits, span, other, lanes[source].size)
        if byte(bits, 5) < TAILS:
            span.last, other.last = lanes[source].size, lanes[target].size
        to, back = other.first, span.first
        if self.by_ratio and byte(bits, 5) >= TAILS:
            to = self.ratio_position(target, lanes[source].slots[span.first].job)
            if other.first < other.last:
                back = self.ratio_position(source, lanes[target].slots[other.first].job)
        elif self.by_due and other.first < other.last and byte(bits, 6) >= 256 - DUE:
            if byte(bits, 7) & 3:
                back = self.due_position(source, lanes[target].slots[other.first].job)
            if byte(bits, 7) & 12:
                to = self.due_position(target, lanes[source].slots[span.first].job)
        elif trades and byte(bits, 6) < JITTER:
            if byte(bits, 7) & 1:
                to = nudged(other, byte(bits, 7) >> 1, lanes[target].size)
            else:
                back = nudged(span, byte(bits, 7) >> 1, lanes[source].size)
        trade_across(edits, span, max(back, kept[source]), other, lanes[source].size)
        trade_across(edits + 1, other, max(to, kept[target]), span, lanes[target].size)
        return 2

    cdef int32_t low_setup_move(
        self, Edit* edits, int32_t source, int32_t at, int32_t target
    ) noexcept nogil:
        """Looks for a span and a place for it that add little setup. Most random ones add much."""
        cdef const Shop* shop = self.data.shop
        cdef const int32_t* kept = self.timeline.rules.kept
        cdef const Lane* lane = self.timeline.lanes + source
        cdef const Lane* other = self.timeline.lanes + target
        cdef const Slot* slots = lane.slots
        cdef int64_t allowed = <int64_t> (self.allowance * byte(self.span_kind, 7)), saved = 0
        cdef int32_t _, to, length, first = at, last = at + 1
        cdef uint64_t bits
        for _ in range(TRIES):
            bits = draw(self.random)
            length = 1 + (byte(bits, 0) * byte(bits, 1) * self.longest >> 16)
            first = max(at - (length - 1) * (byte(bits, 2) & 1), kept[source])
            last = min(first + length, lane.size)
            saved = slots[first].setup + slots[last].setup
            saved -= setup_time(shop, source, slots[first - 1].family, slots[last].family)
            if saved + allowed >= 0:
                break
        cdef int32_t head = slots[first].family, tail = slots[last - 1].family, middle = at
        if target != source:
            middle = position_at(
                self.timeline, target, self.timeline.prefixes[source][first].state.time
            )
        cdef int32_t reach = 3 << (byte(self.span_kind, 7) & 3) * 2
        cdef int32_t low = max((first if target == source else middle) - reach, kept[target])
        cdef int32_t high = min((last if target == source else middle) + reach, other.size)
        cdef int32_t count = max(high - low, 0) + 1
        cdef Span span = Span(source, first, last), gap
        to = below(self.random, count)
        slots = other.slots + low
        for _ in range(min(count, SCAN)):
            to = to + 1 if to + 1 < count else 0
            if (
                setup_time(shop, target, slots[to - 1].family, head)
                + setup_time(shop, target, tail, slots[to].family) - slots[to].setup
                <= saved + allowed
            ) and (target != source or not first <= low + to <= last):
                gap = Span(target, low + to, low + to)
                if target == source:
                    return trade_within(edits, span, gap, lane.size)
                trade_across(edits, span, first, gap, lane.size)
                trade_across(edits + 1, gap, gap.first, span, other.size)
                return 2
        return 0

    cdef Span span_at(self, int32_t machine, int32_t at, uint64_t bits) noexcept nogil:
        cdef int32_t length = 1 if byte(bits, 0) < SINGLE else span_length(self)
        return Span(machine, at, min(at + length, self.timeline.lanes[machine].size))

    cdef int32_t due_position(self, int32_t machine, int32_t job) noexcept nogil:
        """The last slot in which the job would be on time."""
        cdef const Job* terms = self.timeline.rules.jobs + job
        cdef int64_t time = job_time(self.data.shop, job, machine)
        return position_at(self.timeline, machine, min(terms.due, terms.deadline) - time)

    cdef int32_t ratio_position(self, int32_t machine, int32_t job) noexcept nogil:
        cdef const Shop* shop = self.data.shop
        cdef const Job* jobs = self.timeline.rules.jobs
        cdef const Lane* lane = self.timeline.lanes + machine
        cdef double time = job_time(shop, job, machine)
        cdef int32_t low = 0, half, other, count = lane.size + 1
        while count > 1:
            half = count >> 1
            other = lane.slots[low + half - 1].job
            if jobs[other].flow * time >= jobs[job].flow * job_time(shop, other, machine):
                low += half
            count -= half
        return low


cdef inline int32_t byte(uint64_t bits, int32_t which) noexcept nogil:
    return bits >> (8 * which) & 255


cdef inline int32_t span_length(JobMoves proposer) noexcept nogil:
    return 1 + below(proposer.random, 1 + below(proposer.random, proposer.longest))


cdef inline int32_t nudged(Span span, int32_t bits, int32_t size) noexcept nogil:
    cdef int32_t step = 1 + (bits >> 1 & 1) * (bits >> 2 & 3)
    return max(span.first - step, 0) if bits & 1 else min(span.last + step, size)
