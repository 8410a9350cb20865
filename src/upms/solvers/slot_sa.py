"""The annealing of Cruz-Chávez, Juárez-Pérez, Ávila-Melgar and Martínez-Oropeza."""

import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass

from upms import _checks as checks
from upms._core.papers.slot_annealing import SlotAnnealing
from upms.errors import InputError
from upms.solvers._run import Run
from upms.solvers._tables import plan_of_slots, slots_from_end
from upms.solvers.base import Solver

_MOST_SLOTS = 100_000_000
_CHUNK_MOVES = 100_000
# Scoring a plan takes a sort, so it waits for this many moves a job.
_MOVES_PER_SCORED_JOB = 200


@dataclass(frozen=True)
class SlotSA(Solver):
    """Cruz-Chávez et al.'s annealing on an array of slots, for total completion time.

    Args:
        temperature: The first temperature, T, in the problem's unit of time.
        cooling: The factor r from one temperature to the next.
        frozen: The run ends once the temperature is this low.
        chain: Moves at each temperature (MCS), as a multiple of the neighbourhood's size.
    """

    name = "slot-sa"
    objectives = ("completion",)
    features = frozenset({"uniform", "unrelated"})

    temperature: float = 25.0
    cooling: float = 0.985
    frozen: float = 0.985
    chain: float = 6.0

    def __post_init__(self) -> None:
        for name in ("temperature", "cooling", "frozen", "chain"):
            if checks.real(name, getattr(self, name), 0, checks.LARGEST) < sys.float_info.min:
                raise InputError(f"{name} is 0; it must be above 0")
        if self.cooling >= 1:
            raise InputError(f"cooling is {self.cooling}; it must be below 1")

    def _solve(self, run: Run) -> None:
        jobs, machines = run.problem.n_jobs, run.problem.n_machines
        if jobs * machines > _MOST_SLOTS:
            raise InputError(
                f"the solver 'slot-sa' needs {jobs * machines:,} slots here, and holds "
                f"{_MOST_SLOTS:,} at most; the solver 'assignment' fits"
            )
        start = None if run.best.flat is None else slots_from_end(run.best.flat)
        annealing = SlotAnnealing(run.instance, run.seed, start)
        run.submit(plan_of_slots(annealing.best_slots(), machines))
        if jobs * machines < 2:
            return
        unscored = 0
        for moves, temperature in self._chunks(jobs * (jobs * machines - 1), run.iterations):
            if not run.going():
                break
            annealing.advance(moves, temperature / run.instance.unit)
            unscored += moves
            if unscored >= max(_MOVES_PER_SCORED_JOB * jobs, _CHUNK_MOVES):
                run.submit(plan_of_slots(annealing.best_slots(), machines))
                unscored = 0
        run.submit(plan_of_slots(annealing.best_slots(), machines))

    def _chunks(self, neighbours: int, most_moves: int | None) -> Iterator[tuple[int, float]]:
        """The cooling schedule, as (moves, temperature) in pieces of a few milliseconds."""
        temperature = float(self.temperature)
        left = sys.maxsize if most_moves is None else most_moves
        while left:
            chain = min(math.ceil(self.chain * neighbours), left)
            for done in range(0, chain, _CHUNK_MOVES):
                yield min(_CHUNK_MOVES, chain - done), temperature
            left -= chain
            temperature *= float(self.cooling)
            if temperature <= self.frozen:
                return
