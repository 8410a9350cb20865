"""Tunes the prices on time: on few knots and then on more, and for all machines and then each."""

import math

import numpy as np

from upms._checks import Floats, Indices, Wholes
from upms._core.bounds.paths.ascent import Ascent
from upms._core.bounds.time_prices import TimePrices
from upms._core.model.plan import Plan
from upms.objective import WEIGHTED
from upms.solvers._bounds.kinds import timed_kinds
from upms.solvers._bounds.measures import lower_bound, rounded
from upms.solvers._effort import Effort

_SPANS = (6, 14, 28, 56, 112, 224)
_MOST_PRICES = 400
_MOST_ROUNDS = 10
# Prices are tuned on as many jobs as allow this many passes, at this time for a job on a kind.
_PASSES, _TRY_SECONDS = 1500, 2e-7
_LEAST_SAMPLE = 200
# The share of the value that a stage must add for the next to be tried, once it takes long.
_LEAST_GAIN, _LONG_SHARE = 0.004, 0.02
_PYTHON_WORK = 20_000


def bound_by_time_prices(effort: Effort, share: float = 1) -> Floats | None:
    """Returns what each job costs and pays at the best prices."""
    run, seconds = effort.run, share * min(effort.seconds_for_large(), 60)
    n, m = run.problem.n_jobs, run.problem.n_machines
    if not run.objective.uses(WEIGHTED) or run.best.value == math.inf:
        return None
    kinds = m if run.problem.processing.ndim == 2 else len(timed_kinds(run))
    sample = min(int(seconds / (_PASSES * _TRY_SECONDS * kinds)), n)
    if 25 * sample < min(_LEAST_SAMPLE, n) or 5 * _TRY_SECONDS * n * kinds > seconds:
        return None
    began = effort.seconds_spent()
    # Only a last pass over all the jobs makes a bound of the prices.
    end = began + 0.9 * seconds - 2 * _TRY_SECONDS * n * kinds
    dual = Dual(effort, max(sample, min(_LEAST_SAMPLE, n)), end)
    for spans in _SPANS:
        before = dual.bound
        dual.refine(spans)
        kind, knot = np.indices(dual.prices.shape)
        dual.climb(knot, dual.rates)
        if len(dual.kinds) > 1 and dual.estimate > 0:
            dual.climb(kind, dual.prices)
            if dual.prices.size <= _MOST_PRICES and dual.is_whole:
                dual.climb(np.arange(kind.size).reshape(kind.shape), dual.rates)
        dual.prove()
        is_long = effort.seconds_spent() - began > _LONG_SHARE * seconds
        is_slow = dual.bound - before < _LEAST_GAIN * dual.ceiling and not effort.is_thorough
        if not dual.going() or (is_long and is_slow) or spans > 2 * n / m:
            break
    return dual.job_prices


class Dual:
    """`estimate` is what `prices` give on the sample of jobs, and `bound` the best on all."""

    def __init__(self, effort: Effort, sample: int, end: float) -> None:
        self.effort, self._end, self._stop = effort, end, effort.stop_check()
        run = self._run = effort.run
        n, costs, self.kinds = run.problem.n_jobs, run.costs, timed_kinds(run)
        # The part of the objective that does not add up over the jobs' ends.
        has_rest = any(costs.factors) and "skips" not in run.request.needs
        self._rest = lower_bound(costs, run.search_data)[1] if has_rest else 0
        self.ceiling = max(run.best.value - self._rest, 1e-200)
        self._horizon = int(1.05 * costs.score(Plan(run.instance, run.best.flat))[2]) + 1
        self._jobs = np.argsort(costs.jobs["due"], kind="stable").astype(np.int32)
        self._sample = self._jobs[((np.arange(sample) + 0.5) * n / sample).astype(int)]
        self.is_whole = sample == n
        self.rates = run.search_data.prices[self.kinds.machines, None]
        self._knots, self.prices = np.zeros(1, np.int64), np.zeros((len(self.kinds), 1))
        self.bound = self.estimate = 0.0
        self.job_prices: Floats | None = None

    def going(self) -> bool:
        effort = self.effort
        return not self._stop.stopped and effort.going() and effort.seconds_spent() < self._end

    def refine(self, spans: int) -> None:
        """Adds knots where the prices change most. They begin to fall at a shared due date."""
        if len(self._knots) == 1:
            dues = np.unique(self._run.costs.jobs["due"].clip(0, self._horizon))
            more = dues if 1 < len(dues) <= 2 * spans else np.linspace(0, self._horizon, spans + 1)
            more = np.append(more, self._horizon)
        else:
            change = np.sqrt(np.abs(np.diff(self.prices)).sum(axis=0) * np.diff(self._knots))
            weight = change + 0.2 * change.mean() + 1e-200
            pieces = 1 + np.rint(max(spans - len(weight), 0) * weight / weight.sum()).astype(int)
            places = [at + np.arange(count) / count for at, count in enumerate(pieces)]
            more = np.interp(np.concatenate(places), np.arange(len(self._knots)), self._knots)
        knots = np.union1d(self._knots, more.astype(np.int64))
        self.prices = np.array([np.interp(knots, self._knots, row) for row in self.prices])
        self._knots, kinds = knots, self.kinds
        self._kernel = TimePrices(self._run.costs, kinds.machines, kinds.copies, knots, self._stop)

    def climb(self, group: Wholes, direction: Floats) -> None:
        """Moves the prices of each group together, until a round gains little."""
        base, supply = self.prices, self._kernel.supply
        # A unit of each coordinate is worth a unit of cost over its supply.
        worth = np.bincount(group.ravel(), (direction * supply).ravel())
        direction = direction / np.where(worth > 0, worth, np.inf)[group]
        step = (0.05 * np.vdot(base, supply) or self.ceiling) / math.sqrt(len(worth))
        ascent, best = Ascent(np.zeros(len(worth)), step), -math.inf
        for _ in range(_MOST_ROUNDS):
            before = best
            for _ in range(15 + len(worth)):
                prices = base + direction * ascent.point[group]
                if not self.going():
                    return
                value, slope = self._value(np.maximum(prices, 0), self._sample)[:2]
                if value > best and not self._stop.stopped:
                    best, self.estimate, self.prices = value, value, np.maximum(prices, 0)
                slope = direction * np.where(prices < 0, supply, slope)
                ascent.advance(np.bincount(group.ravel(), slope.ravel()).astype(float))
                self._stop.count(_PYTHON_WORK + len(worth) ** 2)
            if self.is_whole:
                self.prove()
            if best - before < _LEAST_GAIN / 4 * self.ceiling:
                return

    def prove(self) -> None:
        value, _, least = self._value(self.prices, self._jobs)
        if self.bound < value < math.inf and not self._stop.stopped:
            self.bound, self.job_prices = value, least[np.argsort(self._jobs)]
            self._run.best.prove(rounded(self._run.costs, [value, self._rest]))

    def _value(self, prices: Floats, jobs: Indices) -> tuple[float, Floats, Floats]:
        """With its slope, and each job's part in it."""
        least, used = self._kernel.place(prices, jobs)
        n, supply = len(self._jobs), self._kernel.supply
        earned, owed = n / len(jobs) * least.sum(), (prices * supply).sum()
        noise = 1e-15 * (n + 32) * (len(self._knots) + 32) * (abs(earned) + owed)
        return earned - owed - noise, n / len(jobs) * used - supply, least
