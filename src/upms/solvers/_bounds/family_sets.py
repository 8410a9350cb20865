"""Bounds the makespan of a shop with families: tunes the jobs' prices, and then branches.

If the machines earn less by a limit than all the jobs cost, no schedule ends by then.
"""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from upms._checks import Floats, Wholes
from upms._core.bounds.family_sets import FamilySets, least_work
from upms._core.bounds.paths.ascent import Ascent
from upms.solvers._bounds import labels, routes
from upms.solvers._bounds.arc_lp import has_families
from upms.solvers._bounds.kinds import Kinds, timed_kinds
from upms.solvers._bounds.measures import rounded
from upms.solvers._effort import Effort, GainCheck
from upms.solvers._run import Request

_MOST_CELLS = 1_000_000
_MOST_BYTES = 16e6
_WIDTHS = (6, 9, 12, 15)
# What one width must add to the bound for the next to be tried.
_LEAST_GAIN = 0.001
# Up to this many jobs each have a price of their own, under `auto` and under `exact`.
_MOST_PRICES = (300, 1000)
_FEW_JOBS = 100
_MOST_NODES = 10_000
_LEAST_PASSES, _ROUND = 20, 20
_MEMORY = 0.9
_PYTHON_WORK = 20_000


@dataclass(order=True)
class Node:
    """No schedule that keeps `decided`, by kind and family, ends before `bound`."""

    bound: int
    prices: Floats = field(compare=False)
    decided: NDArray[np.int8] = field(compare=False)
    # The kind and family that were run most nearly half of the time, of late.
    doubt: tuple[int, int] | None = field(default=None, compare=False)


def suits_family_sets(request: Request) -> bool:
    return has_families(request) and not labels.is_small(request)


def prove_with_routes(effort: Effort) -> None:
    """Where routes are short, only they see whole jobs and can finish a proof."""
    has_routes = routes.suits_routes(effort.run.request)
    bound_by_family_sets(effort, 0.3 if has_routes else 1)
    if has_routes and effort.going():
        routes.prove_makespan(effort)


def bound_by_family_sets(effort: Effort, share: float = 1) -> None:
    run, problem = effort.run, effort.run.problem
    assert problem.family is not None
    n, families = problem.n_jobs, np.unique(problem.family, return_inverse=True)[1]
    is_near = run.best.bound >= (1 - _LEAST_GAIN) * run.best.value and not effort.is_thorough
    if run.best.value == math.inf or problem.processing.size > _MOST_CELLS or is_near:
        return
    kinds, count = timed_kinds(run), int(families.max()) + 1
    seconds = share * (effort.seconds_for_large() if n > _FEW_JOBS else effort.seconds_left())
    work = len(kinds) * (1e5 + 150 * n + count**3 + _LEAST_PASSES * (6 * n + 700 * count))
    if max(len(kinds) * n, len(kinds) * count**2) > _MOST_CELLS or 1e-9 * work > seconds:
        return
    end = effort.seconds_spent() + seconds
    dual = Dual(effort, kinds, count, lambda: effort.going() and effort.seconds_spent() < end)
    root = dual.root()
    for width in _WIDTHS:
        if width > _WIDTHS[0] and 8 * (width + 3) * len(kinds) * 2**width > _MOST_BYTES:
            break
        before = root.bound
        for sets in dual.sets:
            sets.set_width(width)
        dual.climb(root, families, 0.02 if width == _WIDTHS[0] else 0.004, dual.prove)
        is_slow = root.bound - before < _LEAST_GAIN * root.bound and not effort.is_thorough
        if width >= count or (width > _WIDTHS[0] and is_slow):
            break
    if n <= _MOST_PRICES[effort.is_thorough]:
        dual.climb(root, np.arange(n), 0.004, dual.prove)
    if n <= _MOST_PRICES[0]:
        _branch(dual, root)


def _branch(dual: "Dual", root: Node) -> None:
    """On whether a machine runs a family, always at the node with the lowest bound."""
    nodes, jobs, is_gaining = [root], np.arange(len(root.prices)), GainCheck(dual.effort)
    while nodes[0].doubt and len(nodes) < _MOST_NODES and dual.going() and is_gaining():
        parent = heapq.heappop(nodes)
        for decision in (1, -1):
            node = Node(parent.bound, parent.prices, parent.decided.copy())
            node.decided[parent.doubt] = decision
            dual.climb(node, jobs, 0.01)
            heapq.heappush(nodes, node)
        dual.prove(nodes[0])


class Dual:
    def __init__(
        self, effort: Effort, kinds: Kinds, families: int, going: Callable[[], bool]
    ) -> None:
        self.effort, self.run, self.kinds, self.going = effort, effort.run, kinds, going
        self.stop, self.factor = effort.stop_check(), effort.run.costs.factors[1]
        self.sets = [FamilySets(self.run.costs, k, self.stop) for k in kinds.machines if going()]
        self.stop.count(len(kinds) * (100_000 + 150 * self.run.problem.n_jobs))
        self._runs = np.zeros((len(kinds), families))
        # The relative error of the machines' sums over jobs.
        self._noise = 1e-15 * self.run.problem.n_machines * (self.run.problem.n_jobs + 32)

    def root(self) -> Node:
        run = self.run
        prices = np.full(run.problem.n_jobs, np.inf)
        for machine, rate in zip(
            self.kinds.machines, run.search_data.prices[self.kinds.machines], strict=True
        ):
            prices = np.minimum(prices, rate * least_work(run.costs, machine))
        bound = int(max(run.best.bound, 0) / self.factor * (1 - 1e-15))
        return Node(bound, prices, np.zeros(self._runs.shape, np.int8))

    def gap(self, node: Node) -> int:
        return math.ceil(self.run.best.value / self.factor) - node.bound

    def prove(self, node: Node) -> None:
        self.run.best.prove(rounded(self.run.costs, [self.factor * node.bound]))

    def climb(
        self, node: Node, group: Wholes, step: float, on_gain: Callable[[Node], None] | None = None
    ) -> None:
        """Scales each group's prices by a factor, at a constant sum, until a round gains little."""
        if not self.going():
            return
        for sets, decided in zip(self.sets, node.decided, strict=True):
            sets.decide(decided)
        base = np.maximum(node.prices, 1e-3 * node.prices.mean())
        size = np.sqrt(np.bincount(group, base))
        ascent, along = Ascent(size, step * math.sqrt(base.sum())), size / base.sum()
        best, passes, self._runs[:] = -math.inf, 0, 0
        while self.going() and self.gap(node) > 0:
            before = best
            for _ in range(_ROUND + (len(size) if on_gain else 0) // 2):
                prices = base * np.maximum(ascent.point / size, 1e-3)[group]
                self._runs *= _MEMORY
                reach, shares = self._reach(prices, node.bound, self._runs)
                if not self.going():
                    break
                if node.bound + reach > best:
                    best, node.prices = node.bound + reach, prices
                slope = np.bincount(group, base * (1 - shares)) / size
                ascent.advance(slope - along * (size @ slope))
                self.stop.count(len(size) ** 2)
                passes += 1
                if passes % _ROUND == 0 and best > node.bound:
                    best = self._raise(node, best)
                    if on_gain:
                        on_gain(node)
            if best - before < 0.02 * self.gap(node):
                break
        runs = self._runs * (1 - _MEMORY) / (1 - _MEMORY ** max(passes, 1))
        doubts = (
            np.minimum(runs, 1 - runs) * (node.decided == 0) * (self.kinds.copies == 1)[:, None]
        )
        kind, family = divmod(int(doubts.argmax()), doubts.shape[1])
        node.doubt = (kind, family) if doubts[kind, family] > 0.01 else None

    def _raise(self, node: Node, estimate: float) -> float:
        """Tries limits near an estimate of what the node's prices prove, and corrects that."""
        refuted, too_far = node.bound - 1, node.bound + self.gap(node)
        for _ in range(5):
            limit = int(estimate * (1 - 1e-9)) if estimate < too_far else too_far - 1
            if limit <= refuted < node.bound:
                limit = (node.bound + too_far - 1) // 2
            if limit <= refuted or not self.going():
                break
            reach = self._reach(node.prices, limit, np.zeros_like(self._runs))[0]
            refuted, too_far = (limit, too_far) if reach > 0 else (refuted, limit)
            estimate = limit + reach
        node.bound = refuted + 1
        return min(estimate, too_far)

    def _reach(self, prices: Floats, limit: int, runs: Floats) -> tuple[float, Floats]:
        """About how many more ticks the machines need, which is above 0 only if no schedule ends
        by the limit, and how much of each job they run."""
        shares, earned, rate = np.zeros(len(prices)), 0.0, 1e-12
        for sets, copies, row in zip(self.sets, self.kinds.copies.tolist(), runs, strict=True):
            earned += sets.best(prices, limit, copies, shares, row)
            rate += copies * sets.rate
            if self.stop.stopped:
                return -math.inf, shares
        self.stop.count(_PYTHON_WORK + 10 * len(prices))
        return float(prices.sum() - earned - self._noise * np.abs(prices).sum()) / rate, shares
