"""The timed search for long machines with a setup for each pair of jobs.

There a single move nearly always adds a bad setup, and annealing crawls. So most of each round is
iterated descent instead: kick one machine, descend around the cuts, and then accept or undo it all.
Passing over moves that add much setup follows Subramanian and Farias (2017).
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t

from upms._core.model.instance cimport BYTES, LONGS, WORDS, Shop
from upms._core.model.plan cimport Lane, Plan, copy_lane
from upms._core.model.ticks cimport MachineState
from upms._core.search.timed.annealing cimport TimedSearch, change_in_cost
from upms._core.search.timed.neighbours cimport MOST_NEIGHBOURS, Neighbour, list_neighbours
from upms._core.search.timed.timeline cimport (
    Edit, Span, estimate, evaluate, penalized, trade_within
)
from upms._core.support.random cimport below, tolerance, uniform

cdef enum:
    LONGEST_DESCENT = 300


# settings.py says what each is.
cdef struct Kicks:
    double longest, reach, allowance, single_moves


@cython.final
cdef class KickedSearch(TimedSearch):
    cdef Kicks kicks
    cdef Plan saved
    cdef Neighbour* neighbours
    # The jobs whose setup has changed since the descent last looked there.
    cdef int32_t* waiting
    cdef uint8_t* is_waiting
    cdef int32_t waiting_count
    cdef int64_t next_kick

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.saved, self.kicks = Plan(self.plan.instance), self.settings.kicks._asdict()
        self.neighbours = <Neighbour*> self.arena.take(MOST_NEIGHBOURS + 1, sizeof(Neighbour))
        self.waiting = <int32_t*> self.arena.take(self.shop.jobs, sizeof(int32_t))
        self.is_waiting = <uint8_t*> self.arena.take(self.shop.jobs, 1)

    cdef int step(self) except -1 nogil:
        if self.steps < self.next_kick or self.steps >= self.next_adaptation:
            return TimedSearch.step(self)
        if self.proposer.job_count == 0:
            return 0
        cdef int32_t job = self.proposer.jobs[below(&self.random, self.proposer.job_count)]
        cdef int32_t machine = self.timeline.machine_of[job]
        cdef int64_t began = self.steps
        cdef Edit edit
        cdef MachineState state
        cdef Span one = self.random_span(machine, self.timeline.position[job])
        cdef int32_t at = one.last + <int32_t> (self.kicks.reach * uniform(&self.random) ** 2)
        if at >= self.lanes[machine].size or not trade_within(
            &edit, one, self.random_span(machine, at), self.lanes[machine].size
        ):
            return 0
        copy_lane(self.saved.lanes + machine, self.lanes + machine)
        evaluate(self.timeline, &edit, &state, INFINITY)
        cdef double change = change_in_cost(self, &edit, &state, 1)
        self.make(&edit)
        change += self.descend(machine)
        if change > tolerance(&self.random, self.heat):
            copy_lane(self.lanes + machine, self.saved.lanes + machine)
            self.timeline.retime(machine, 0)
            self.note(machine)
        # Single moves take their turn too: only they pass jobs between machines.
        cdef double share = 1 if self.shop.machines > 1 else self.kicks.single_moves
        self.next_kick = self.steps + <int64_t> ((self.steps - began) * share)
        return self.record()

    cdef Span random_span(self, int32_t machine, int32_t first) noexcept nogil:
        cdef int32_t length = 1 + <int32_t> (self.kicks.longest * uniform(&self.random))
        return Span(machine, first, min(first + length, self.lanes[machine].size))

    cdef int make(self, const Edit* edit) except -1 nogil:
        cdef int32_t i, job
        for i in range(edit.count):
            job = self.lanes[edit.machine].slots[edit.spans[i].first].job
            if not self.is_waiting[job]:
                self.is_waiting[job], self.waiting[self.waiting_count] = True, job
                self.waiting_count += 1
        self.timeline.apply(edit, 1)
        self.note(edit.machine)
        return 0

    cdef double descend(self, int32_t machine) except? 1 nogil:
        cdef int32_t _, i, job, count, size = self.lanes[machine].size
        cdef int64_t allowed = <int64_t> (
            uniform(&self.random) * self.kicks.allowance * self.setup_size
        )
        cdef Span block
        cdef double gain, change, best, total = 0
        cdef const Neighbour* move
        cdef Edit edit, best_edit
        cdef MachineState state
        # On a poor plan a descent could go on for ever.
        for _ in range(LONGEST_DESCENT):
            if self.waiting_count == 0:
                break
            i = below(&self.random, self.waiting_count)
            self.waiting_count -= 1
            job, self.waiting[i] = self.waiting[i], self.waiting[self.waiting_count]
            self.is_waiting[job] = False
            count = self.list_at(machine, self.timeline.position[job], allowed)
            self.steps += 8 + count // 4
            best = -1e-6 * self.scale
            best_edit.count = 0
            for i in range(count):
                move = self.neighbours + i
                block = Span(machine, move.first, move.last)
                trade_within(&edit, block, Span(machine, move.to, move.end), size)
                estimate(self.timeline, &edit, &state)
                gain = best - change_in_cost(self, &edit, &state, 1)
                if gain > 0 and evaluate(
                    self.timeline, &edit, &state, penalized(self.timeline, &state) + gain
                ):
                    change = change_in_cost(self, &edit, &state, 1)
                    if change < best:
                        best, best_edit = change, edit
            if best_edit.count:
                total += best
                self.make(&best_edit)
        while self.waiting_count:
            self.waiting_count -= 1
            self.is_waiting[self.waiting[self.waiting_count]] = False
        return total

    cdef int32_t list_at(self, int32_t machine, int32_t cut, int64_t allowed) noexcept nogil:
        cdef const Shop* shop = self.shop
        cdef const Lane* lane = self.lanes + machine
        cdef int32_t kept = self.rules.kept[machine]
        cdef Neighbour* found = self.neighbours
        cdef const uint8_t* bytes = <const uint8_t*> shop.setups
        cdef const uint16_t* words = <const uint16_t*> shop.setups
        cdef const int64_t* longs = <const int64_t*> shop.setups
        if shop.storage == BYTES:
            return list_neighbours(shop, bytes, lane, machine, kept, cut, allowed, found)
        if shop.storage == WORDS:
            return list_neighbours(shop, words, lane, machine, kept, cut, allowed, found)
        if shop.storage == LONGS:
            return list_neighbours(shop, longs, lane, machine, kept, cut, allowed, found)
        return list_neighbours(shop, <const double*> NULL, lane, machine, kept, cut, allowed, found)
