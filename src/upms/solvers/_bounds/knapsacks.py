"""The route bound without setups, where a machine's best route is a knapsack.

Prices are tuned on each machine's likely jobs. Only a pass over all jobs raises the bound.
"""

import numpy as np
from numpy.typing import NDArray

from upms._checks import Floats, Indices
from upms._core.bounds.knapsacks import best_loads
from upms.solvers._effort import Effort

_MOST_CELLS, _MOST_PAIRS = 4_000_000, 200_000
_ALL_PRICES = 2**30
_LIKELY = (2.0, 8)
# As shares of the mean price.
_FIRST_STEP, _LAST_STEP = 0.1, 0.003
_MOMENTUM = 0.8
_ROUNDS = (100, 300, 1000)


def bound_by_knapsacks(effort: Effort) -> None:
    run = effort.run
    n, m = run.problem.n_jobs, run.problem.n_machines
    if m == 1 or (n + 1) * run.best.value > _MOST_CELLS or n * m > _MOST_PAIRS:
        return
    knapsacks = _Knapsacks(effort)
    for rounds in _ROUNDS:
        for step in np.geomspace(_FIRST_STEP, _LAST_STEP, rounds):
            if not effort.going():
                return
            knapsacks.move_prices(step)


class _Knapsacks:
    def __init__(self, effort: Effort) -> None:
        self.run = run = effort.run
        n, m, longest = run.problem.n_jobs, run.problem.n_machines, int(run.best.value)
        times = np.array([run.instance.times_on(machine) for machine in range(m)])
        self.times = np.minimum(times, longest + 1).astype(np.int32)
        self.table, self.stop = np.empty((n + 1) * (longest + 1), np.int32), effort.stop_check()
        costs = self.times * run.search_data.prices[:, None]
        least, second = np.partition(costs, 1, axis=0)[:2]
        self.prices: Floats = np.minimum((least + second) / 2, least + least.mean()) + 1e-9
        self.direction = np.zeros(n)
        losses = costs - least
        count = min(int(_LIKELY[0] * n / m) + _LIKELY[1], n - 1)
        self.likely = (losses <= np.partition(losses, count)[:, count, None]) | (losses == 0)
        self.choices = _lists(self.likely)

    def move_prices(self, step: float) -> None:
        """One step of subgradient, with a try to refute the present bound."""
        limit = min(max(int(self.run.best.bound), 0), self.run.best.cutoff)
        whole = (self.prices * (_ALL_PRICES / self.prices.sum())).astype(np.int32)
        refutes, taken = self._fill(self.choices, whole, limit)
        cover = np.bincount(self.choices[0][taken], minlength=len(whole))
        if refutes:
            fitting = self.times <= limit
            refutes, taken = self._fill(_lists(fitting), whole, limit)
            if refutes:
                self.run.best.prove(limit + 1)
            self.likely[fitting] |= taken
            self.choices = _lists(self.likely)
        self.direction += (1 - _MOMENTUM) * (1 - cover - self.direction)
        self.prices = np.maximum(self.prices + step * self.prices.mean() * self.direction, 1e-9)

    def _fill(
        self, choices: tuple[Indices, Indices], prices: Indices, limit: int
    ) -> tuple[bool, NDArray[np.bool_]]:
        """Whether the machines earn less than the jobs cost, and which choices they take."""
        taken = np.zeros(len(choices[0]), np.int32)
        earned = best_loads(self.times, *choices, prices, limit, self.table, taken, self.stop)
        return earned is not None and earned < int(prices.sum(dtype=np.int64)), taken > 0


def _lists(chosen: NDArray[np.bool_]) -> tuple[Indices, Indices]:
    """The machines' jobs one after another, and where each machine's begin."""
    first = np.append(0, chosen.sum(axis=1).cumsum())
    return np.nonzero(chosen)[1].astype(np.int32), first.astype(np.int32)
