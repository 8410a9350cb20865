"""Bounds the makespan by the choice of machines alone, with a row for each bottleneck."""

import math
from collections.abc import Callable

import numpy as np

from upms._checks import Floats
from upms.solvers import _highs as highs
from upms.solvers._bounds.waiting.bottlenecks import Bottleneck
from upms.solvers._bounds.waiting.clock import Clock
from upms.solvers._bounds.waiting.limits import BOTH, PROCESSING, SETUP, Limits
from upms.solvers._bounds.waiting.one_machine import crowd, safe
from upms.solvers._effort import Effort

_MOST_ENTRIES = 3_000_000
_MOST_MIP_CHOICES = 6000
# With whole numbers this small, HiGHS's tolerances cannot hide a tick.
_MOST_TICKS = 50_000
_ROUNDS = 12


class Assignment:
    """Row r says that `constants[r]` and the work in `rows[r]` fit in the makespan.

    Its columns are the choices of a machine for the jobs that must run. `bound` is the best so far.
    """

    def __init__(self, limits: Limits, others: list[Bottleneck], bound: float) -> None:
        n, m = limits.time.shape
        self.limits, self.bound = limits, bound
        self.job, self.machine = np.nonzero(limits.able & limits.must_run[:, None])
        self._firsts = np.flatnonzero(np.diff(self.job, prepend=-1))
        self.bottlenecks: list[Bottleneck] = []
        self.rows, self.constants = np.empty((0, len(self.job))), np.empty(0)
        durings = [PROCESSING, BOTH] if limits.setup.any() else [PROCESSING]
        if limits.has_machines and 0 < len(self.job) * m * len(durings) <= _MOST_ENTRIES:
            for machine, shares in enumerate(np.eye(m)):
                jobs = np.flatnonzero(limits.able[:, machine])
                shares = np.broadcast_to(shares, (len(jobs), m))
                self.bottlenecks += [Bottleneck(jobs, shares, during) for during in durings]
            self.bottlenecks += others[: _MOST_ENTRIES // len(self.job)]
        self._heads, self._tails = np.zeros((2, len(self.bottlenecks), n))
        rows, table = [], np.zeros((n, m))
        for r, bottleneck in enumerate(self.bottlenecks):
            table[:], jobs = 0, bottleneck.jobs
            table[jobs] = bottleneck.options(limits)
            rows.append(table[self.job, self.machine])
            self._heads[r, jobs] = bottleneck.heads(limits)
            self._tails[r, jobs] = limits.tail[jobs] + bottleneck.lead(limits)
        if rows:
            self.rows = np.array(rows)
            ends = (self._heads[:, self.job], self._tails[:, self.job])
            least = sum(x.min(axis=1, initial=np.inf, where=self.rows > 0) for x in ends)
            # A row may end up with no job, so its constant alone must be a bound too.
            self.constants = np.minimum(least, bound)
        self.prices = np.full(len(rows), 1 / max(len(rows), 1))

    def ascend(self, work: float, going: Callable[[], bool]) -> None:
        """Tunes the rows' prices by multiplicative steps, for about this many nanoseconds."""
        steps = min(int(work / (30_000 + self.rows.size + 15 * len(self.job))), 600)
        prices, best, mean = self.prices, -math.inf, np.zeros(len(self.prices))
        for step in range(steps if self.rows.size else 0):
            if not going():
                return
            value, chosen = self._priced(prices)
            if value > best:
                best, self.prices = value, prices
            loads = self.rows[:, chosen].sum(axis=1) + self.constants
            # Averaging tames the zigzag between choices that nearly tie.
            mean = 0.5 * mean + 0.5 * (loads - value) / max(loads.max(), 1)
            pace = 0.02 ** (step / steps)
            prices = prices * np.exp(pace * mean) + 1e-9
            prices /= prices.sum()

    def _priced(self, prices: Floats) -> tuple[float, np.ndarray]:
        """Raises the bound by prices that add up to 1. Also gives each job's cheapest choice."""
        costs = prices @ self.rows
        least = np.minimum.reduceat(costs, self._firsts)
        cheapest = np.flatnonzero(
            costs == np.repeat(least, np.diff(self._firsts, append=len(costs)))
        )
        value = float(least.sum() + prices @ self.constants)
        self.bound = max(self.bound, math.ceil(value * safe(len(least) + 2 * len(prices))))
        return value, cheapest[np.diff(self.job[cheapest], prepend=-1) > 0]

    def mixed(self) -> list[Bottleneck]:
        """The bottlenecks as one, at their prices."""
        shares = np.zeros(self.limits.time.shape)
        for price, bottleneck in zip(self.prices, self.bottlenecks, strict=False):
            if bottleneck.during != SETUP:
                shares[bottleneck.jobs] += price * bottleneck.shares
        mix = Bottleneck(np.arange(len(shares)), shares * safe(len(self.prices)), PROCESSING)
        return [mix] if self.bottlenecks else []

    def solve(self, effort: Effort, share: float, raised: Callable[[float], None]) -> bool:
        """As an LP and then a MIP. A crowd that overruns in the MIP's answer becomes a new row.

        Returns whether the MIP was solved.
        """
        until = (1 - share) * effort.seconds_left()
        if not self.rows.size or not effort.allows_highs():
            return False
        is_whole = self.limits.run.instance.exact and self.bound <= _MOST_TICKS
        scale = 1 if is_whole else 1000 / max(self.bound, 1)
        answer = highs.optimize(
            self._model(scale), effort.going, seconds=effort.seconds_left() - until
        )
        if answer.duals is not None:
            prices = np.abs(answer.duals[len(self._firsts) :])
            if (
                prices.any()
                and self._priced(prices / prices.sum())[0] >= self._priced(self.prices)[0]
            ):
                self.prices = prices / prices.sum()
        raised(self.bound)

        def on_news(news: highs.Answer) -> None:
            bound = highs.safe_bound(news.bound, abs(news.bound), whole=False) / scale
            if math.isfinite(bound) and math.ceil(bound) > self.bound:
                self.bound = math.ceil(bound)
                raised(self.bound)

        is_solved = False
        for _ in range(_ROUNDS if len(self.job) <= _MOST_MIP_CHOICES else 0):
            answer = highs.optimize(
                self._model(scale, is_mip=True, is_whole=is_whole),
                effort.going,
                seconds=effort.seconds_left() - until,
                on_news=on_news,
            )
            on_news(answer)
            if answer.status != "optimal" or answer.solution is None:
                return is_solved
            is_solved = True
            if not self._add_crowds(answer.solution[:-1] > 0.5):
                break
        return is_solved

    def _add_crowds(self, chosen: np.ndarray) -> bool:
        count, jobs = len(self.rows), self.job[chosen]
        for r, (heads, tails) in enumerate(zip(self._heads, self._tails, strict=True)):
            value, head, tail = crowd(Clock(), self.rows[r, chosen], heads[jobs], tails[jobs])
            if value > self.bound:
                is_in = (heads[self.job] >= head) & (tails[self.job] >= tail)
                self.rows = np.vstack([self.rows, self.rows[r] * is_in])
                self.constants = np.append(self.constants, min(head + tail, self.bound))
        return len(self.rows) > count

    def _model(self, scale: float, is_mip: bool = False, is_whole: bool = False) -> highs.Model:
        """The last column is the makespan. The first rows give each job one machine."""
        choices, jobs, count = len(self.job), len(self._firsts), len(self.rows)
        table = np.column_stack([self.rows * scale, np.full(count, -1)])
        rows, columns = np.nonzero(table)
        return highs.Model(
            cost=np.append(np.zeros(choices), 1),
            lower=np.append(np.zeros(choices), self.bound * scale * is_mip),
            upper=np.append(np.ones(choices), np.inf),
            row_lower=np.append(np.ones(jobs), np.full(count, -np.inf)),
            row_upper=np.append(np.ones(jobs), -self.constants * scale),
            starts=np.append(self._firsts, choices + np.searchsorted(rows, np.arange(count + 1))),
            indices=np.append(np.arange(choices), columns),
            values=np.append(np.ones(choices), table[rows, columns]),
            integer=np.append(np.full(choices, is_mip), is_whole),
            by_rows=True,
        )
