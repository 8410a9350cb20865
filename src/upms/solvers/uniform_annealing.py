"""Senthilkumar and Narayanan's three annealers, and the best of the three."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar, NamedTuple

import numpy as np

from upms import _checks as checks
from upms._checks import Floats
from upms._core.model.plan import Plan
from upms._core.papers.uniform_annealing import Annealing
from upms.errors import InputError
from upms.solvers._run import Run
from upms.solvers.lpt_exchange import Seeding, UniformSolver

_COLDEST = 1e-100


class _Rule(NamedTuple):
    """A row of the paper's Table 2: which moves draw machines by the inverse of their speed."""

    number: int
    exchanges_favour_slow: bool
    transfers_favour_slow: bool


@dataclass(frozen=True, kw_only=True)
class _Annealer(UniformSolver):
    """The defaults are the paper's.

    Args:
        temperature: The paper's T, in the problem's unit of time.
        cooling: Its r, by which the temperature is multiplied.
        final_temperature: Its δ, at or below which the annealing ends.
        moves_per_temperature: The paper makes one.
        keep_best: Go on from the best schedule met, where the paper takes the last.
    """

    temperature: float = 60.0
    cooling: float = 0.85
    final_temperature: float = 0.01
    moves_per_temperature: int = 1
    keep_best: bool = False

    _rules: ClassVar[tuple[_Rule, ...]]

    def __post_init__(self) -> None:
        checks.real("temperature", self.temperature, _COLDEST, checks.LARGEST)
        checks.real("final_temperature", self.final_temperature, _COLDEST, checks.LARGEST)
        if checks.real("cooling", self.cooling, 0, 1) == 1:
            raise InputError("cooling is 1; it must be below 1, or the annealing never ends")
        checks.whole("moves_per_temperature", self.moves_per_temperature, 1)
        checks.flag("keep_best", self.keep_best)

    def _solve(self, run: Run) -> None:
        seeding = Seeding(run)
        seed = seeding.first_plan()
        is_whole = seeding.exchange(seed)
        plans: list[Plan] = []
        for rule in self._rules:
            if is_whole:
                plan = Plan(run.instance, seed.flat())
                annealing = self._annealing(rule, plan, seeding.slowness, run.seed, run.iterations)
                is_whole = annealing.run(partial(seeding.going, plan)) and seeding.exchange(plan)
                plans.append(plan)
        if is_whole:
            # The paper's answer stands even if a better schedule was reported on the way.
            best = min(plans, key=lambda plan: plan.makespan)
            run.best.replace(best.makespan, best.flat())
        else:
            for plan in (seed, *plans):
                run.best.offer(plan.makespan, plan.flat())

    def _annealing(
        self, rule: _Rule, plan: Plan, slowness: Floats, seed: int, most_moves: int | None
    ) -> Annealing:
        equal = np.ones_like(slowness)
        exchange_weights = slowness if rule.exchanges_favour_slow else equal
        transfer_weights = slowness if rule.transfers_favour_slow else equal
        return Annealing(
            plan, self, exchange_weights, transfer_weights, most_moves, seed, rule.number
        )


@dataclass(frozen=True)
class SA1(_Annealer):
    """Annealing that draws all machines alike (Senthilkumar and Narayanan)."""

    name = "sa1"
    _rules = (_Rule(1, exchanges_favour_slow=False, transfers_favour_slow=False),)


@dataclass(frozen=True)
class SA2(_Annealer):
    """As sa1, but exchanges favour slow machines."""

    name = "sa2"
    _rules = (_Rule(2, exchanges_favour_slow=True, transfers_favour_slow=False),)


@dataclass(frozen=True)
class SA3(_Annealer):
    """As sa1, but exchanges and transfers favour slow machines."""

    name = "sa3"
    _rules = (_Rule(3, exchanges_favour_slow=True, transfers_favour_slow=True),)


@dataclass(frozen=True)
class BestOfThree(_Annealer):
    """The best result of sa1, sa2 and sa3."""

    name = "best-of-three"
    _rules = (*SA1._rules, *SA2._rules, *SA3._rules)
