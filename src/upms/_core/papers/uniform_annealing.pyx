"""Steps 3 to 8 of Senthilkumar and Narayanan's SA1, SA2 and SA3 (2011, section 3.2).

The three differ only in the weights with which machines are drawn for each kind of move.
"""

cimport cython
from libc.math cimport exp
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t

from upms._core.model.moves cimport TopThree, Move, apply_move, find_longest, makespan_after
from upms._core.model.plan cimport Plan
from upms._core.support.random cimport Random, below, chance, seeded, uniform
from upms._core.support.stop_check cimport StopCheck, must_stop

cdef enum:
    NO_MACHINE = -1


@cython.final
cdef class Annealing:
    """Works on `plan` in place. With `keep_best`, it ends on the best schedule that it met."""

    cdef Plan plan, best
    cdef const double[::1] exchange_weights, transfer_weights
    cdef Random random
    cdef TopThree longest
    cdef double temperature, cooling, final_temperature, unit
    cdef int64_t moves_per_temperature, most_moves, best_makespan
    cdef readonly int64_t moves
    cdef bint frozen

    def __init__(
        self, Plan plan not None, solver, exchange_weights, transfer_weights, most_moves,
        uint64_t seed, uint64_t stream,
    ):
        self.plan = plan
        self.exchange_weights, self.transfer_weights = exchange_weights, transfer_weights
        self.temperature, self.cooling = solver.temperature, solver.cooling
        self.final_temperature = solver.final_temperature
        self.unit = plan.instance.unit
        self.moves_per_temperature = int(solver.moves_per_temperature)
        self.most_moves = INT64_MAX if most_moves is None else most_moves
        self.random = seeded(seed, stream)
        self.longest = find_longest(plan)
        self.best = Plan(plan.instance, plan.flat()) if solver.keep_best else None
        self.best_makespan = <int64_t> self.longest.number[0]

    def run(self, going):
        """False if it was cut short."""
        cdef StopCheck stop = StopCheck(going)
        with nogil:
            while not self.frozen and self.moves != self.most_moves and not stop.stopped:
                must_stop(stop, self.step() // 4)
        if self.best is not None and not stop.stopped:
            self.plan.copy_from(self.best)
        return not stop.stopped

    def sample_move(self):
        """(is an exchange, P1, P2) of a move that is drawn but not made; -1: no machine fits."""
        cdef Move move = self.neighbour()
        return move.exchange, move.source, move.target

    cdef int64_t step(self) except -1 nogil:
        """Steps 4 to 8. Returns the work done."""
        cdef int64_t work = 5 * <int64_t> self.plan.machines + 20
        cdef Move move = self.neighbour()
        if move.target != NO_MACHINE and self.accepts(move):
            work += self.plan.lanes[move.source].size // 4
            apply_move(self.plan, move)
            self.longest = find_longest(self.plan)
            if self.best is not None and self.longest.number[0] < self.best_makespan:
                self.best_makespan = <int64_t> self.longest.number[0]
                self.best.copy_from(self.plan)
                work += self.plan.shop.jobs // 4
        self.moves += 1
        if self.moves % self.moves_per_temperature == 0:
            self.temperature *= self.cooling  # 7
            self.frozen = self.temperature <= self.final_temperature  # 8
        return work

    cdef Move neighbour(self) noexcept nogil:
        """Step 4. The target is NO_MACHINE if no move of the drawn kind exists."""
        cdef Move move = Move(chance(&self.random, 0.5), NO_MACHINE, 0, NO_MACHINE, 0)
        cdef const double* weights = (
            &self.exchange_weights[0] if move.exchange else &self.transfer_weights[0]
        )
        move.source = self.draw_machine(weights, 1, NO_MACHINE)
        if move.source == NO_MACHINE:
            return move
        move.at = below(&self.random, self.plan.lanes[move.source].size)
        move.target = self.draw_machine(weights, 1 if move.exchange else 0, move.source)
        if move.target != NO_MACHINE:
            move.to = self.plan.lanes[move.target].size
            if move.exchange:
                move.to = below(&self.random, move.to)
        return move

    cdef int32_t draw_machine(
        self, const double* weights, int32_t least_jobs, int32_t taken
    ) noexcept nogil:
        """In proportion to its weight, among those with `least_jobs` jobs other than `taken`."""
        cdef int32_t machine, chosen = NO_MACHINE
        cdef double left = 0
        for machine in range(self.plan.machines):
            if machine != taken and self.plan.lanes[machine].size >= least_jobs:
                left += weights[machine]
        left *= uniform(&self.random)
        for machine in range(self.plan.machines):
            if machine != taken and self.plan.lanes[machine].size >= least_jobs:
                chosen = machine
                left -= weights[machine]
                if left < 0:
                    break
        return chosen

    cdef bint accepts(self, Move move) noexcept nogil:
        """Steps 5 and 6. The temperature is in the problem's own unit of time."""
        cdef double d = self.longest.number[0] - makespan_after(self.plan, &self.longest, move)
        return d > 0 or uniform(&self.random) < exp(d * self.unit / self.temperature)
