"""The timed search's moves for product families. A run is a stretch of one family on a machine.

A move takes a job, an end of its run, the run, or several runs. That goes beside a mate, a job of
its family with a near due date, or between two runs. Often a span from there goes the other way.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t

from upms._core.model.instance cimport NEVER, Shop, job_time, setup_time
from upms._core.model.plan cimport Lane, Slot, reserve
from upms._core.model.ticks cimport Job
from upms._core.search.search_data cimport SearchData
from upms._core.search.timed.proposer cimport Proposer
from upms._core.search.timed.timeline cimport (
    Edit, Prefix, Span, Timeline, add_span, last_state, position_at, trade_across, trade_within
)
from upms._core.support.random cimport Random, below, chance, uniform

cdef enum:
    MOVES_OF_A_KIND = 16
    # A span has at most this many jobs, and merging sorts this many to each side.
    LONGEST = 48

cdef enum Extent:
    JOB, RUN_START, RUN_END, RUN, TWO_RUNS, THREE_RUNS, FOUR_RUNS


# The choices that shape a move. A kind lasts a while, so that the processor foresees the branches.
cdef struct Kind:
    Extent extent, other_extent
    # Whether the span goes beside a mate; stays on its machine; aims at its due date; trades.
    bint to_mate, stays, to_due, trades
    # Whether the other span is about as long; runs at the same time; takes the place that is freed;
    # or else looks for a run of its own family.
    bint matches, is_simultaneous, fills_hole, seeks_run
    # Whether both take their machine's tail along; take the edge nearby with the least setup; and
    # are sorted into a run that they touch.
    bint tails, saves_setup, merges


# The chances of those choices. settings.py says what each is.
cdef struct Mix:
    double job, part, run, to_mate, stays, to_due, trades, trades_with_mate, matches
    double is_simultaneous, fills_hole, seeks_run, tails, saves_setup, merges
    double time_reach, mate_reach, early, anywhere


@cython.final
cdef class RunMoves(Proposer):
    """`order` lists the jobs by family, and within each in the order that suits a run."""

    cdef const Shop* shop
    cdef const int32_t[::1] order
    cdef int32_t* rank
    # Where each family begins in `order`.
    cdef int32_t* starts
    cdef Kind kind
    cdef int32_t moves_left
    cdef double job_size
    cdef Mix mix

    def __init__(
        self, Timeline timeline not None, SearchData data not None, const int32_t[::1] order, mix
    ):
        cdef int32_t i
        super().__init__(timeline, data)
        self.shop, self.order, self.job_size = data.shop, order, data.job_size
        self.rank = <int32_t*> self.arena.take(self.shop.jobs, sizeof(int32_t))
        self.starts = <int32_t*> self.arena.take(self.shop.edge, sizeof(int32_t))
        for i in range(self.shop.jobs - 1, -1, -1):
            self.rank[order[i]] = self.starts[self.shop.family[order[i]]] = i
        self.mix = mix._asdict()

    cdef Extent draw_extent(self) noexcept nogil:
        cdef Random* random = self.random
        if chance(random, self.mix.job):
            return JOB
        if chance(random, self.mix.part):
            return RUN_START if chance(random, 0.5) else RUN_END
        if chance(random, self.mix.run):
            return RUN
        return TWO_RUNS if chance(random, 0.6) else THREE_RUNS if chance(random, 0.6) else FOUR_RUNS

    cdef void draw_kind(self) noexcept nogil:
        cdef Random* random = self.random
        cdef Kind* kind = &self.kind
        cdef const Mix* mix = &self.mix
        kind.extent, kind.other_extent = self.draw_extent(), self.draw_extent()
        kind.to_mate, kind.stays = chance(random, mix.to_mate), chance(random, mix.stays)
        kind.to_due, kind.matches = chance(random, mix.to_due), chance(random, mix.matches)
        kind.trades = chance(random, mix.trades_with_mate if kind.to_mate else mix.trades)
        kind.is_simultaneous = chance(random, mix.is_simultaneous)
        kind.fills_hole = chance(random, mix.fills_hole)
        kind.seeks_run, kind.merges = chance(random, mix.seeks_run), chance(random, mix.merges)
        kind.tails = not kind.to_mate and chance(random, mix.tails)
        kind.saves_setup = chance(random, mix.saves_setup)
        self.moves_left = MOVES_OF_A_KIND

    cdef int32_t propose(self, Edit* edits, int32_t job) noexcept nogil:
        if self.moves_left == 0:
            self.draw_kind()
        self.moves_left -= 1
        cdef const Kind* kind = &self.kind
        cdef const Lane* lanes = self.timeline.lanes
        cdef const int32_t* kept = self.timeline.rules.kept
        cdef int32_t source = self.timeline.machine_of[job], target = source, near, to, mate
        cdef Span span = self.span_at(source, self.timeline.position[job], kind.extent)
        cdef const Prefix* own = self.timeline.prefixes[source]
        cdef const Prefix* there
        cdef int64_t start = own[span.first].state.time
        cdef int64_t length = own[span.last].state.load - own[span.first].state.load
        cdef double reach = self.mix.time_reach * self.job_size
        if kind.to_mate:
            mate = self.mate(job)
            if mate < 0:
                return 0
            target, near = self.timeline.machine_of[mate], self.timeline.position[mate]
            there = self.timeline.prefixes[target]
            to = there[near].run_last
            if kind.extent == JOB or not kind.merges:
                to = self.place_in_run(target, near, lanes[source].slots[span.first].job)
            if kind.is_simultaneous:
                near = self.slot_near(target, start + 0.2 * length, 0.5 * length)
            elif chance(self.random, 0.5):
                there += near
                near = there.run_last if chance(self.random, 0.5) else there.run_first - 1
        else:
            if not kind.stays:
                target = self.other_machine(job, source)
            if not self.is_open[target]:
                return 0
            if kind.to_due:
                near = self.due_position(target, span)
            else:
                reach += (target == source) * (2 * length + 3 * self.job_size)
                near = self.slot_near(target, start, reach)
            to = near
            if target != source or kind.extent != JOB or not (
                own[span.first].run_first <= near <= own[span.first].run_last
            ):
                to = self.edge_near(target, near)
        to = max(to, kept[target])
        cdef Span other = Span(target, to, to)
        if kind.trades and kept[target] <= near < lanes[target].size:
            other = self.span_at(target, near, kind.other_extent)
            if job_time(self.shop, lanes[target].slots[near].job, source) == NEVER:
                return 0
            if kind.matches and kind.other_extent != JOB:
                self.match(&other, near, length)
            to = to if kind.to_mate else other.first
        if target == source:
            return trade_within(edits, span, other, lanes[source].size)
        if kind.tails:
            span.last, other.last = lanes[source].size, lanes[target].size
        if kind.saves_setup and not kind.to_mate:
            to = self.cheapest_edge(to, span, other)
        self.put(edits, span, self.way_back(span, other), other)
        self.put(edits + 1, other, to, span)
        return 2

    cdef inline void put(self, Edit* edit, Span out, int32_t at, Span new) noexcept nogil:
        at = out.first if out.first < at < out.last else at
        at = max(at, self.timeline.rules.kept[out.machine])
        trade_across(edit, out, at, new, self.timeline.lanes[out.machine].size)

    cdef inline int32_t way_back(self, Span span, Span other) noexcept nogil:
        """Where `other` goes on the machine that `span` leaves."""
        cdef int32_t at = span.first, found
        if other.first == other.last:
            return at
        if not self.kind.fills_hole:
            found = self.find_run(other, span) if self.kind.seeks_run else -1
            if found >= 0:
                return found
            if self.kind.to_due:
                at = self.due_position(span.machine, other)
        return self.cheapest_edge(at, other, span) if self.kind.saves_setup else at

    cdef inline int32_t mate(self, int32_t job) noexcept nogil:
        """A job on an open machine, or -1."""
        cdef int32_t _, at, machine, family = self.shop.family[job]
        cdef int32_t size = self.shop.family_size[family]
        cdef int32_t reach = 1 + <int32_t> (self.mix.mate_reach * size)
        for _ in range(4):
            at = below(self.random, 2 * reach) - reach
            at += self.rank[job] + (at >= 0)
            if 0 <= at - self.starts[family] < size:
                machine = self.timeline.machine_of[self.order[at]]
                if machine < self.shop.machines and self.is_open[machine]:
                    return self.order[at]
        return -1

    cdef inline Span span_at(self, int32_t machine, int32_t at, Extent extent) noexcept nogil:
        cdef const Prefix* prefixes = self.timeline.prefixes[machine]
        cdef int32_t _, first = at, last = at + 1
        if extent != JOB and extent != RUN_END:
            first = max(prefixes[at].run_first, at - LONGEST, self.timeline.rules.kept[machine])
        if extent >= RUN_END:
            last = prefixes[at].run_last
            for _ in range(<int32_t> extent - <int32_t> RUN):
                last = prefixes[last].run_last
        return Span(machine, first, min(last, at + LONGEST))

    cdef inline void match(self, Span* span, int32_t at, int64_t length) noexcept nogil:
        """Makes the span around slot `at` about this long."""
        cdef const Prefix* prefixes = self.timeline.prefixes[span.machine]
        cdef int64_t spare = <int64_t> (0.5 * self.job_size)
        cdef int32_t cut
        if self.kind.other_extent == RUN_END:
            cut = position_at(
                self.timeline, span.machine, prefixes[span.last].state.time - length + spare
            )
            span.first = max(
                min(cut, span.last - 1), prefixes[at].run_first,
                self.timeline.rules.kept[span.machine],
            )
            return
        cut = position_at(
            self.timeline, span.machine, prefixes[span.first].state.time + length + spare
        )
        if self.kind.other_extent == RUN_START:
            span.last = max(min(cut, prefixes[at].run_last), span.first + 1)
        else:
            span.last = min(
                max(self.edge_near(span.machine, cut), prefixes[at].run_last), at + LONGEST
            )

    cdef inline int32_t slot_near(self, int32_t machine, double time, double reach) noexcept nogil:
        time += reach * (2 * uniform(self.random) - 1)
        return position_at(self.timeline, machine, <int64_t> time)

    cdef inline int32_t edge_near(self, int32_t machine, int32_t at) noexcept nogil:
        cdef const Prefix* prefix = self.timeline.prefixes[machine] + at
        return prefix.run_first if 2 * at <= prefix.run_first + prefix.run_last else prefix.run_last

    cdef inline double target_time(self, Span span) noexcept nogil:
        """When the span's first job is due, or else when it runs now."""
        cdef int32_t job = self.timeline.lanes[span.machine].slots[span.first].job
        cdef const Job* terms = self.timeline.rules.jobs + job
        cdef int64_t due = terms.deadline
        if self.timeline.rules.uses_due:
            due = min(due, terms.due)
        if due > self.shop.horizon:
            return self.timeline.prefixes[span.machine][span.last].state.time
        return max(due, terms.release)

    cdef inline int32_t due_position(self, int32_t machine, Span span) noexcept nogil:
        """The edge of a run at which the span would be about on time. Now and then any edge."""
        cdef const Prefix* own = self.timeline.prefixes[span.machine]
        cdef double horizon = last_state(self.timeline, machine).time, share = uniform(self.random)
        cdef double time = self.target_time(span) - share * self.mix.early * horizon
        time -= 0.5 * (own[span.last].state.load - own[span.first].state.load)
        if share < self.mix.anywhere:
            time = 1.2 * horizon * share / self.mix.anywhere
        return self.edge_near(machine, position_at(self.timeline, machine, <int64_t> time))

    cdef inline int32_t place_in_run(self, int32_t machine, int32_t at, int32_t job) noexcept nogil:
        cdef const Prefix* prefix = self.timeline.prefixes[machine] + at
        cdef const Slot* slots = self.timeline.lanes[machine].slots
        cdef int32_t low = prefix.run_first, half, count = prefix.run_last - low + 1
        while count > 1:
            half = count >> 1
            low += half if self.rank[slots[low + half - 1].job] < self.rank[job] else 0
            count -= half
        return low

    cdef inline int32_t find_run(self, Span new, Span out) noexcept nogil:
        """A place for `new` in a run of its family, near its due date, that `out` leaves; or -1."""
        cdef const Prefix* prefixes = self.timeline.prefixes[out.machine]
        cdef const Slot* slots = self.timeline.lanes[out.machine].slots
        cdef Slot first = self.timeline.lanes[new.machine].slots[new.first]
        cdef int32_t _, at = position_at(
            self.timeline, out.machine, <int64_t> self.target_time(new)
        )
        at = prefixes[prefixes[at].run_last].run_first
        for _ in range(LONGEST):
            if slots[at].family == first.family and (
                at < out.first or prefixes[at].run_last > out.last
            ):
                return self.place_in_run(out.machine, at, first.job)
            if at == 0:
                break
            at = prefixes[at - 1].run_first
        return -1

    cdef inline int32_t cheapest_edge(self, int32_t at, Span new, Span out) noexcept nogil:
        """Of slot `at` and the edges of runs to either side: where `new` adds the least setup."""
        cdef const Prefix* prefixes = self.timeline.prefixes[out.machine]
        cdef const Slot* slots = self.timeline.lanes[out.machine].slots
        cdef int32_t head = self.timeline.lanes[new.machine].slots[new.first].family
        cdef int32_t tail = self.timeline.lanes[new.machine].slots[new.last - 1].family
        cdef int32_t i, before, after, best = at
        cdef int32_t[3] edges = [at, prefixes[max(at - 1, 0)].run_first, prefixes[at].run_last]
        cdef int64_t added, least = INT64_MAX
        cdef bint is_hole
        for i in range(3):
            is_hole = <unsigned int> (edges[i] - out.first) <= <unsigned int> (out.last - out.first)
            before = slots[(out.first if is_hole else edges[i]) - 1].family
            after = slots[out.last if is_hole else edges[i]].family
            added = setup_time(self.shop, out.machine, before, head)
            added += setup_time(self.shop, out.machine, tail, after)
            added -= setup_time(self.shop, out.machine, before, after)
            best = edges[i] if added < least else best
            least = min(least, added)
        return best

    cdef int polish(self, Edit* edits, int32_t count) except -1 nogil:
        cdef int32_t i
        self.timeline.lanes[self.shop.machines + 1].size = 0
        for i in range(count * self.kind.merges):
            if self.joins_out_of_order(edits + i):
                self.merge_runs(edits + i)
        return 0

    cdef inline bint joins_out_of_order(self, const Edit* edit) noexcept nogil:
        cdef const Slot* before = self.timeline.lanes[edit.machine].slots + edit.kept - 1
        cdef const Slot* slots
        cdef int32_t i, first
        for i in range(edit.count):
            slots, first = self.timeline.lanes[edit.spans[i].machine].slots, edit.spans[i].first
            if slots[first].family == before.family and (
                self.rank[slots[first].job] < self.rank[before.job]
            ):
                return True
            before = slots + edit.spans[i].last - 1
        return False

    cdef int merge_runs(self, Edit* edit) except -1 nogil:
        """Sorts together the runs that come to touch. The new order stands on a spare lane."""
        cdef const Lane* own = self.timeline.lanes + edit.machine
        cdef int32_t spare = self.shop.machines + 1, i, at, to, last, kept = edit.kept
        cdef Lane* merged = self.timeline.lanes + spare
        cdef int32_t first = merged.size
        cdef const Slot* slots
        cdef Span span = edit.spans[0], tail = Span(edit.machine, 0, 0)
        cdef bint is_touching
        if own.slots[kept - 1].family == self.timeline.lanes[span.machine].slots[span.first].family:
            edit.kept = max(
                self.timeline.prefixes[edit.machine][kept - 1].run_first, kept - LONGEST,
                self.timeline.rules.kept[edit.machine],
            )
        for i in range(-1, edit.count):
            span = edit.spans[i] if i >= 0 else Span(edit.machine, edit.kept, kept)
            slots, last = self.timeline.lanes[span.machine].slots, span.last
            if i == edit.count - 1 and span.machine == edit.machine:
                last = min(
                    self.timeline.prefixes[span.machine][span.first].run_last, span.first + LONGEST,
                    last,
                )
                tail = Span(span.machine, last, span.last)
            reserve(merged, merged.size + last - span.first)
            is_touching = i >= 0
            for at in range(span.first, last):
                is_touching &= slots[at].family == slots[span.first].family
                is_touching &= at < span.first + LONGEST
                to = merged.size
                while is_touching and to > max(first, merged.size - LONGEST) and (
                    merged.slots[to - 1].family == slots[at].family
                    and self.rank[merged.slots[to - 1].job] > self.rank[slots[at].job]
                ):
                    merged.slots[to] = merged.slots[to - 1]
                    to -= 1
                merged.slots[to] = slots[at]
                merged.size += 1
        edit.count = 0
        add_span(edit, spare, first, merged.size)
        add_span(edit, tail.machine, tail.first, tail.last)
        return 0
