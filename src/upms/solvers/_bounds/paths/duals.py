"""The bound as a function of the jobs' prices, in two relaxations, and the climb to its top.

Costs and prices are whole numbers here, so their sums are exact.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from upms._checks import Floats
from upms._core.bounds.least import least_setup
from upms._core.bounds.paths.ascent import Ascent
from upms._core.bounds.paths.family_paths import FamilyPaths
from upms._core.bounds.paths.graph import PathGraph
from upms._core.bounds.paths.job_arcs import add_machine
from upms._core.bounds.paths.time_grid import TimeGrid, families_of
from upms.solvers._bounds.kinds import Kinds
from upms.solvers._bounds.measures import lower_bound, rounded
from upms.solvers._effort import Effort
from upms.solvers._run import Run
from upms.solvers._tables import plan_by_rank

_COST_BITS = 30
_DEAREST = 2.0**37
_LEAST_STRIDE = 2000
_MEMORY = 0.95
_PYTHON_WORK = 30_000


class Gap:
    """The part of the objective that adds up over jobs, times `scale`. The rest has its quick
    bound."""

    def __init__(self, effort: Effort) -> None:
        self.effort, self.run, self.stop = effort, effort.run, effort.stop_check()
        costs = self.run.costs
        self._rest = []
        if any(costs.factors[1:]) and "skips" not in self.run.request.needs:
            others = lower_bound(costs, self.run.search_data)[1]
            self._rest = [others, -costs.factors[0] * least_setup(costs)]
        size = max(self.run.best.value - sum(self._rest), 1e-200)
        self.scale = 2.0 ** (_COST_BITS - math.frexp(size)[1])
        self.bound = 0.0

    @property
    def cutoff(self) -> float:
        """The highest cost that would be a gain."""
        return math.floor(
            (self.run.best.value - self.run.costs.whole - sum(self._rest)) * self.scale
        )

    def prove(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound
            self.run.best.prove(rounded(self.run.costs, [bound / self.scale, *self._rest]))

    def going(self) -> bool:
        return not self.stop.stopped and self.effort.going() and self.bound <= self.cutoff


class FamilyDual:
    """Paths through (step, last family). With `rounding`, they only suggest prices."""

    def __init__(self, gap: Gap, kinds: Kinds, horizon: int, grain: int, rounding: int = 0) -> None:
        run = gap.run
        self.gap, self.kinds, self.limit = gap, kinds, -math.inf if rounding else math.inf
        jobs, self.caps = run.costs.jobs, np.full(run.problem.n_jobs, _DEAREST / 2)
        keys = (-jobs["tardy"], jobs["due"], families_of(run.costs))
        order = np.lexsort(keys).astype(np.int32)
        self._paths, self._costs = [], np.zeros(len(kinds))
        for machine in kinds.machines:
            if gap.going():
                grid = TimeGrid(
                    run.costs, machine, order, horizon, grain, rounding, gap.scale, gap.stop
                )
                self._paths.append(FamilyPaths(grid, gap.stop))
                self.caps = np.minimum(self.caps, grid.caps)

    def __call__(self, prices: Floats) -> tuple[float, Floats]:
        visits = np.zeros(len(prices))
        for kind, paths in enumerate(self._paths):
            self._costs[kind] = paths.cheapest(prices, visits, self.kinds.copies[kind])
        return owed(prices, self.caps) + self._costs.sum(), (prices < self.caps) - visits

    def graph(self, prices: Floats, most_size: float) -> "GraphDual | None":
        """The paths that may cost at most a limit, which is as high as the size allows."""
        bound = self(prices)[0]
        room = self.gap.cutoff - bound
        while self.gap.going() and bound + room >= self.gap.bound:
            graph, limit = PathGraph(len(prices), self.gap.stop), room
            for kind in self.kinds.of:
                limit += self._costs[kind] / self.kinds.copies[kind]
                if not add_machine(graph, self._paths[kind], limit, most_size):
                    break
            else:
                return GraphDual(self.gap, graph, self.caps, bound + room)
            room = math.ceil(0.7 * room) - 1
        return None


@dataclass
class GraphDual:
    """Paths through a graph that holds a best schedule, if that costs at most `limit`.

    A job that each path runs exactly once has no cap.
    """

    gap: Gap
    graph: PathGraph
    caps: Floats
    limit: float

    def __call__(self, prices: Floats) -> tuple[float, Floats]:
        cost, path = self.graph.cheapest(prices)
        visits = np.bincount(path, minlength=len(prices))[: len(prices)]
        if path and visits.max() <= 1:
            least = cost + prices @ visits + self.caps[visits == 0].sum()
            if least <= self.gap.cutoff:
                submit(self.gap.run, path)
        return owed(prices, self.caps) + cost, (prices < self.caps) - visits.astype(float)

    def prune(self, prices: Floats, most_size: float = math.inf) -> None:
        paid = owed(prices, self.caps)
        limit = min(self.limit, self.gap.cutoff)
        self.limit = paid + self.graph.prune(prices, limit - paid, most_size)

    def with_once(self, job: int) -> "GraphDual":
        caps = self.caps.copy()
        caps[job] = np.inf
        return GraphDual(self.gap, self.graph.with_once(job, self.caps[job]), caps, self.limit)


@dataclass
class Climb:
    """The best `prices` so far and their `value`. `misuse` is how far each job's visits were from
    1 of late."""

    dual: FamilyDual | GraphDual
    prices: Floats
    step: float
    value: float = -math.inf
    is_at_top: bool = False
    has_slope: bool = True
    misuse: Floats = field(init=False)

    def __post_init__(self) -> None:
        self._ascent, self.misuse = Ascent(self.prices, self.step), np.zeros(len(self.prices))

    def go(self, passes: int, going: Callable[[], bool] = lambda: True) -> "Climb":
        gap, limit = self.dual.gap, self.dual.limit
        for _ in range(passes):
            if self.is_at_top or not (gap.going() and going()):
                break
            prices = whole_prices(self._ascent.point)
            value, slope = self.dual(prices)
            if gap.stop.stopped:
                break
            if value > self.value:
                self.value, self.prices = value, prices
                gap.prove(min(value, limit + 1))
            self.misuse = _MEMORY * self.misuse + np.abs(slope)
            self._ascent.advance(slope)
            gap.stop.count(_PYTHON_WORK + len(prices) ** 2)
            self.has_slope = bool(slope.any())
            self.is_at_top = (
                not self.has_slope or self._ascent.stride < _LEAST_STRIDE or gap.bound > limit >= 0
            )
        return self


def whole_prices(prices: Floats) -> Floats:
    return np.asarray(np.rint(prices.clip(-_DEAREST, _DEAREST)))


def owed(prices: Floats, caps: Floats) -> float:
    return float(np.minimum(prices, caps).sum())


def submit(run: Run, path: list[int]) -> None:
    """A job that must run, and is on no machine's path, goes last where it is quickest."""
    n, m = run.problem.n_jobs, run.problem.n_machines
    if run.request.kept is not None:
        return
    nodes = np.array(path)
    places = np.flatnonzero(nodes < n)
    machine_of, rank = np.full(n, m), np.full(n, len(path))
    machine_of[nodes[places]] = np.minimum(np.cumsum(nodes > n)[places], m)
    rank[nodes[places]] = places
    quickest = np.argmin([run.instance.times_on(machine) for machine in range(m)], axis=0)
    is_missing = (machine_of == m) & np.isinf(run.costs.jobs["skip"])
    order, offsets = plan_by_rank(np.where(is_missing, quickest, machine_of), rank, m + 1)
    run.submit((order[: offsets[m]], offsets[:-1]))
