"""The LP over arcs (Avalos-Rosales, Angel-Bello and Alvarez 2015), by column generation.

An arc runs a job after another, or first, on a kind of machine. Each job is entered once, and left
no more often on that kind. Without setups, what remains is the assignment LP. HiGHS only suggests
duals: the bound is computed from them afresh, and is valid whatever they are.
"""

from dataclasses import dataclass

import numpy as np

from upms._checks import Floats, Wholes
from upms._core.bounds.arc_prices import cheapest_entries
from upms.schedule import Schedule
from upms.solvers import _highs as highs
from upms.solvers._bounds.kinds import Kinds
from upms.solvers._effort import Effort
from upms.solvers._run import Request

_MOST_ROUNDS = 40
_MOST_ROWS = 30_000
_MOST_CELLS = 2_000_000
_KINDS_A_ROUND = 3
_SCALED_VALUE = 1000


@dataclass(frozen=True)
class Duals:
    """`costs` is by kind and job: its cheapest entry, with a tick worth `rates`."""

    kinds: Kinds
    rates: Floats
    costs: Floats

    @property
    def job_prices(self) -> Floats:
        return np.asarray(self.costs.min(axis=0))


def bound_by_lp(effort: Effort) -> Duals | None:
    run = effort.run
    n, has_setups = run.problem.n_jobs, run.instance.has_setups
    if not effort.allows_highs() or n * run.problem.n_machines > _MOST_CELLS:
        return None
    kinds = Kinds(run.problem)
    pricing_seconds = 4e-9 * len(kinds) * n * (n if has_setups else 1)
    if n * (len(kinds) if has_setups else 1) > _MOST_ROWS or has_families(run.request):
        return None
    if 20 * pricing_seconds > effort.seconds_left():
        return None
    limit, stop = run.best.cutoff, effort.stop_check()
    rates, tolls = run.search_data.prices[kinds.machines], np.zeros((len(kinds), n + 1))
    arcs, best, best_bound = _arcs_of_plan(effort, kinds), None, -1
    unit = run.best.value / _SCALED_VALUE
    for _ in range(_MOST_ROUNDS):
        priced = cheapest_entries(
            run.instance, kinds.machines, kinds.copies, rates, tolls, limit, stop
        )
        if priced is None:
            break
        bound, costs, before, ticks = priced
        run.best.prove(bound)
        if bound >= best_bound:
            best, best_bound = Duals(kinds, rates, costs), bound
        kind, job = np.argsort(costs, axis=0)[:_KINDS_A_ROUND], np.arange(n)
        found = np.stack(np.broadcast_arrays(kind, before[kind, job], job, ticks[kind, job]), -1)
        grown = np.unique(np.concatenate([arcs, found[np.isfinite(costs[kind, job])]]), axis=0)
        if len(grown) == len(arcs) or not effort.going():
            break
        arcs = grown
        model = _model(arcs, kinds, n, unit, has_setups)
        answer = highs.optimize(model, effort.going, seconds=effort.seconds_left())
        if answer.duals is None or answer.bound * unit < run.best.bound * (1 + 1e-7):
            break
        prices = np.maximum(-answer.duals[n:], 0)
        rates = prices[: len(kinds)]
        if has_setups:
            tolls = unit * prices[len(kinds) :].reshape(tolls.shape)
    return best if effort.going() else None


def has_families(request: Request) -> bool:
    """Whether most jobs can follow one of their own family, where an LP sees no changeovers."""
    family = request.problem.family
    return (
        request.instance.has_setups
        and family is not None
        and (3 * len(np.unique(family)) < len(family))
    )


def _arcs_of_plan(effort: Effort, kinds: Kinds) -> Wholes:
    """Rows of (kind, before, job, ticks)."""
    run = effort.run
    assert run.best.flat is not None
    order, offsets = flat = run.best.flat
    schedule = Schedule._from_flat(run.problem, *flat)
    before = np.full(len(order), len(order))
    if run.instance.has_setups:
        before[1:] = order[:-1]
        before[offsets[offsets < len(order)]] = len(order)
    ticks = np.rint((schedule.end - schedule.start + schedule.setup) / run.instance.unit)
    columns = [kinds.of[schedule.machine[order]], before, order, ticks[order]]
    return np.column_stack(columns).astype(np.int64)


def _model(arcs: Wholes, kinds: Kinds, n: int, unit: float, has_setups: bool) -> highs.Model:
    """Rows: each job, each kind's load, then each kind's jobs and start. The makespan is last."""
    kind, before, job, ticks = arcs.T
    count, ones = len(kinds), np.ones(len(arcs))
    rows, values = [job, n + kind], [ones, ticks / unit]
    flow = np.zeros((count * has_setups, n + 1))
    if has_setups:
        first_row = n + count + kind * (n + 1)
        rows += [first_row + before, first_row + job]
        values += [ones, -ones]
        flow[:, n] = kinds.copies
    upper = np.concatenate([np.ones(n), np.zeros(count), flow.ravel()])
    entries = len(rows) * len(arcs)
    return highs.Model(
        cost=np.append(0 * ones, 1),
        lower=np.zeros(len(arcs) + 1),
        upper=np.full(len(arcs) + 1, np.inf),
        row_lower=np.where(np.arange(len(upper)) < n, 1, -np.inf),
        row_upper=upper,
        starts=np.append(np.arange(0, entries + 1, len(rows)), entries + count),
        indices=np.append(np.column_stack(rows), n + np.arange(count)),
        values=np.append(np.column_stack(values), -kinds.copies),
    )
