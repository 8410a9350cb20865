"""A bound on running costs, moves and jobs left out, from prices on the machines' open time.

Each job picks its cheapest machine, or stays out. It pays a price for its work there for each
deadline that it must meet, and a share of the makespan. This is a Lagrangian dual.
"""

import math

import numpy as np

from upms._checks import Floats
from upms._core.bounds.least import options
from upms._core.model.ticks import CostEvaluator
from upms.solvers._bounds.capacity import open_by

MOST_CELLS = 2_000_000
_ROUNDS = 80
_DEADLINES = 6


class WorkPrices:
    def __init__(self, costs: CostEvaluator) -> None:
        jobs, horizon = costs.jobs, costs.instance.horizon
        _, work, self._cost = options(costs)
        self._work, self._skip = np.where(work < np.inf, work, 0), jobs["skip"]
        # A machine that closes for good limits even the jobs without a deadline.
        ends = np.minimum(jobs["deadline"], horizon)
        dated = np.sort(ends[ends < horizon])[::-1]
        limits = np.unique(np.append(dated[:: len(dated) // _DEADLINES + 1], horizon))
        self._room = open_by(costs, limits)
        self._counts = (ends[:, None] <= limits).astype(float)
        self._rounds = max(min(_ROUNDS, 2 * MOST_CELLS // work.size), 1)

    def bound(self, makespan_factor: float = 0) -> float:
        """The makespan counts from the first moment that any machine is ready."""
        machines = self._work.shape[1]
        dearest = np.maximum(
            self._cost.max(axis=1, initial=0, where=self._cost < np.inf),
            np.where(self._skip < np.inf, self._skip, 0),
        )
        scale = dearest.sum() / max(self._work.max(axis=1).sum(), 1)
        # The last row is the logarithm of each machine's share of the makespan.
        prices, before = np.zeros((2, len(self._room) + 1, machines))
        strides = np.vstack([np.full(self._room.shape, scale / 20), np.full(machines, 0.2)])
        best = 0.0
        for _ in range(self._rounds):
            shares = np.exp(prices[-1] - prices[-1].max())
            bound, loads = self._priced(prices[:-1], makespan_factor * shares / shares.sum())
            best = max(best, bound)
            overload = (loads[-1] - loads[-1].mean()) * (makespan_factor > 0)
            signs = np.sign(np.vstack([loads - self._room, overload]))
            signs[:-1][(prices[:-1] == 0) & (signs[:-1] < 0)] = 0
            if not signs.any():
                break
            # Strides grow while a price keeps its direction, and shrink when it turns.
            strides *= np.choose((signs * before + 1).astype(int), [0.6, 1, 1.15])
            prices += strides * signs
            prices[:-1], before = np.maximum(prices[:-1], 0), signs
        return best

    def _priced(self, prices: Floats, shares: Floats) -> tuple[float, Floats]:
        """The bound under these prices, and each machine's work within each deadline."""
        cost = self._cost + self._work * (self._counts @ prices + shares)
        jobs, choice = np.arange(len(cost)), cost.argmin(axis=1)
        least = cost[jobs, choice]
        used = np.zeros(cost.shape)
        used[jobs, choice] = self._work[jobs, choice] * (least < self._skip)
        earned, owed = np.minimum(least, self._skip).sum(), (prices * self._room).sum()
        noise = (earned + owed) * (sum(cost.shape) + 32) * 2.3e-16 if earned < math.inf else 0
        return float(earned - owed - noise), self._counts.T @ used
