"""The exact finish: list the routes that the prices leave possible, and pick one per machine."""

from itertools import chain

import numpy as np

from upms._core.bounds.route_bound import RouteBound
from upms.solvers import _highs as highs
from upms.solvers._bounds.kinds import Kinds
from upms.solvers._effort import Effort

# (kind of machine, jobs in order)
Route = tuple[int, list[int]]


def finish_by_partition(effort: Effort, bound: RouteBound, kinds: Kinds, most_routes: int) -> bool:
    """Works upward from the bound, where the routes are fewest. False if HiGHS ran out of time."""
    run = effort.run
    least_reach = reach = (
        (run.best.cutoff - int(run.best.bound)) // 8 if run.best.value > 1000 else 0
    )
    while effort.allows_highs():
        limit = min(int(run.best.bound) + reach, run.best.cutoff)
        listed = bound.routes_within(limit, most_routes)
        if listed is None:
            if reach <= least_reach:
                return True
            reach //= 2
            continue
        routes = _shortest_of_each_set(listed)
        if len(set(chain.from_iterable(jobs for _, jobs in routes))) < run.problem.n_jobs:
            run.best.prove(limit + 1)
        else:
            answer = effort.decide(_model(routes, kinds, run.problem.n_jobs), limit, share=0.5)
            if answer.solution is not None:
                _submit(effort, kinds, [routes[i] for i in np.flatnonzero(answer.solution > 0.5)])
            if run.best.value > limit and answer.status != "infeasible":
                return False
        if 10 * len(routes) < most_routes:
            reach = 2 * reach + 1
    return True


def _shortest_of_each_set(listed: list[list[tuple[int, list[int]]]]) -> list[Route]:
    by_set = {
        (kind, frozenset(jobs)): (kind, jobs)
        for kind, routes in enumerate(listed)
        for _, jobs in sorted(routes)
    }
    return list(by_set.values())


def _model(routes: list[Route], kinds: Kinds, n: int) -> highs.Model:
    rows = np.fromiter(chain.from_iterable([*jobs, n + kind] for kind, jobs in routes), np.int32)
    ones = np.ones(len(routes))
    return highs.Model(
        cost=0 * ones,
        lower=0 * ones,
        upper=ones,
        row_lower=np.append(np.ones(n), np.zeros(len(kinds))),
        row_upper=np.append(np.ones(n), kinds.copies),
        starts=np.cumsum([0, *(len(jobs) + 1 for _, jobs in routes)]),
        indices=rows,
        values=np.ones(len(rows)),
        integer=ones > 0,
    )


def _submit(effort: Effort, kinds: Kinds, routes: list[Route]) -> None:
    waiting: list[list[list[int]]] = [[] for _ in range(len(kinds))]
    for kind, jobs in routes:
        waiting[kind].append(jobs)
    sequences: list[list[int]] = [waiting[kind].pop() if waiting[kind] else [] for kind in kinds.of]
    order = np.fromiter(chain.from_iterable(sequences), np.int32)
    if sorted(order) == list(range(effort.run.problem.n_jobs)):
        effort.run.submit((order, np.cumsum([0, *map(len, sequences)], dtype=np.int32)))
