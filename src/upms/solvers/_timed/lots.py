"""Coarse to fine: anneals lots of one family as a smaller problem, and then smaller lots.

Where a run has many jobs, single jobs cannot reshape a plan in the time given. The lots' problem
only guides the search, so it may be approximate.
"""

import math
from functools import partial
from typing import Any

import numpy as np

from upms._checks import Floats, Indices, Wholes
from upms._core.search.timed.annealing import TimedSearch
from upms._core.search.timed.lots import lot_starts
from upms._fields import as_arguments
from upms.problem import Problem
from upms.solvers._annealing import anneal
from upms.solvers._budget import Budget
from upms.solvers._run import Request, Run
from upms.solvers._tables import Flat, kept_part, machines_of
from upms.solvers._timed import settings
from upms.solvers._timed.first_plans import offer_dispatched_plans
from upms.solvers._timed.jobs import Jobs, jobs_of
from upms.solvers._timed.runs import moves_runs

# The fields that speak of machines and families alone.
_SAME_FOR_LOTS = (
    *("machines", "speeds", "setup", "first_setup", "ready", "breaks", "setup_needs_job"),
    *("running_cost", "setup_cost", "first_setup_cost", "shifts", "shift_period"),
)
_STEPS_A_SECOND = 4e6
# About the seconds a job that it takes to make lots and to unpack them.
_SETTING_UP = 1.5e-6
# With this many steps for each pair of jobs, single jobs do better.
_ENOUGH_STEPS = 100.0
# The first lots' largest size and spread of dates, in horizons, and the later lots' spread.
_SIZE, _SPREAD, _LATER_SPREAD = 0.11, 0.16, 0.04
# Each level's lots are so much smaller, down to so many jobs, while they are few enough.
_SHRINK, _LEAST_JOBS, _MOST_LOTS = 3.0, 1.8, 0.6
# Lots may take this much longer than their jobs would, each on its cheapest machine.
_MOST_LOSS = 1.03
# The time for the first level and for the jobs, where each other level gets 1.
_FIRST_SHARE, _LAST_SHARE = 0.57, 1.1
# A lot is due later than a job by this part of the work behind that job; and so far from their
# mean toward the earliest.
_BEHIND, _PULL = 0.92, 0.4


def anneal_lots(run: Run) -> None:
    n, budget = run.problem.n_jobs, run.budget
    if run.request.move_cost or not moves_runs(run.request) or not run.going():
        return
    steps = min(budget.time_limit * _STEPS_A_SECOND, run.iterations or math.inf) * budget.threads
    if run.iterations == 0 or steps > _ENOUGH_STEPS * n * n:
        return
    jobs = jobs_of(run)
    kept = kept_part(run.best.flat, run.request.kept, run.problem.n_machines)
    sizes = [_SIZE * jobs.horizon]
    while sizes[-1] / _SHRINK > _LEAST_JOBS * jobs.size.mean():
        sizes.append(sizes[-1] / _SHRINK)
    shares = [_FIRST_SHARE, *[1] * (len(sizes) - 1), _LAST_SHARE]
    plan = None
    for level, size in enumerate(sizes):
        if budget.seconds_left() < _SETTING_UP * n:
            break
        if plan is None:
            order, starts = _by_date(run, jobs, kept, size, _SPREAD * jobs.horizon)
        else:
            order, starts = _by_plan(jobs, plan, kept, size, _LATER_SPREAD * jobs.horizon)
        if len(starts) > _MOST_LOTS * n or not run.going():
            break
        coarse = _run_of_lots(run, order, starts, shares[level] / sum(shares[level:]))
        if plan is None:
            offer_dispatched_plans(coarse, (np.arange(len(kept[0]), dtype=np.int32), kept[1]))
        else:
            offsets = np.searchsorted(starts, plan[1]).astype(np.int32)
            coarse.submit((np.arange(offsets[-1], dtype=np.int32), offsets))
        cooling = settings.FIRST_LOTS if plan is None else settings.LATER_LOTS
        anneal(coarse, partial(settings.search, TimedSearch, coarse, cooling=cooling))
        assert coarse.best.flat is not None
        plan = _unpacked(coarse.best.flat, order, starts)
        run.submit(plan)
        if run.iterations is not None and coarse.iterations is not None:
            run.iterations -= coarse.iterations
        run.is_shaped = True


def _cut(
    jobs: Jobs, order: Indices, group: Wholes, kept: Flat, size: float, apart: float
) -> Indices:
    """Where each lot begins in `order`. A kept job stays alone, and optional jobs stay apart."""
    group = 2 * group + np.isfinite(jobs.terms["skip"])
    group[kept[0]] = -1 - kept[0]
    dates = np.column_stack([jobs.date, jobs.release, jobs.terms["deadline"]])
    return lot_starts(group[order], jobs.size[order], dates[order], size, apart)


def _by_date(
    run: Run, jobs: Jobs, kept: Flat, size: float, apart: float
) -> tuple[Indices, Indices]:
    """The kept jobs come first. Jobs that like different machines do not share a lot."""
    assert jobs.family is not None
    group, order = jobs.family.astype(np.int64), jobs.by_family
    order = np.concatenate([kept[0], order[np.isin(order, kept[0], invert=True)]])
    starts = _cut(jobs, order, group, kept, size, apart)
    if run.problem.processing.ndim == 1:
        return order, starts
    times, prices, cheapest = (
        run.problem.processing,
        run.search_data.prices,
        run.search_data.cheapest,
    )
    apart_total = (times[np.arange(len(times)), cheapest] * prices[cheapest]).sum()
    if (_sums(times, order, starts) * prices).min(axis=1).sum() <= _MOST_LOSS * apart_total:
        return order, starts
    group = group * jobs.machines + cheapest
    free = order[len(kept[0]) :]
    free[:] = free[np.argsort(group[free], kind="stable")]
    return order, _cut(jobs, order, group, kept, size, apart)


def _by_plan(
    jobs: Jobs, plan: Flat, kept: Flat, size: float, apart: float
) -> tuple[Indices, Indices]:
    """The lots of the jobs that are left out come last."""
    assert jobs.family is not None
    machine, order = machines_of(plan, len(jobs.size)), jobs.by_family
    order = np.concatenate([plan[0], order[machine[order] < 0]])
    group = jobs.family.astype(np.int64) * (jobs.machines + 1) + machine + 1
    return order, _cut(jobs, order, group, kept, size, apart)


def _run_of_lots(run: Run, order: Indices, starts: Indices, share: float) -> Run:
    budget = Budget(
        share * run.budget.seconds_left(),
        None if run.iterations is None else int(share * run.iterations),
        run.budget.threads,
    )
    problem = Problem(**_lot_fields(run, order, starts))
    coarse = Run(Request(problem, run.objective, kept=run.request.kept), budget, run.seed)
    budget.report = lambda now: not run.going()
    return coarse


def _lot_fields(run: Run, order: Indices, starts: Indices) -> dict[str, Any]:
    problem, counts = run.problem, np.diff(starts, append=len(order))
    assert problem.family is not None
    fields = {k: x for k, x in as_arguments(problem._fields).items() if k in _SAME_FOR_LOTS}
    family = problem.family[order[starts]]
    processing = _sums(problem.processing, order, starts)
    time = run.search_data.sizes[order] * run.instance.unit
    if problem.setup is not None:
        within = np.atleast_2d(np.diagonal(problem.setup, axis1=-2, axis2=-1))
        within = np.where(np.isfinite(within), within, 0).mean(axis=0)[family]
        processing = (processing.T + within * (counts - 1)).T
        time = time + within.repeat(counts)
    ends = time.cumsum()
    rest = ends[starts + counts - 1].repeat(counts) - ends
    weight = np.ones(len(order)) if problem.weight is None else problem.weight[order]
    fields |= {
        "processing": processing,
        "family": family,
        "weight": np.add.reduceat(weight, starts),
    }
    if problem.due is not None:
        pull = _PULL if run.objective.uses(("tardiness", "late_jobs")) else 1
        fields["due"] = _lot_due(problem.due[order] + _BEHIND * rest, weight, starts, pull)
    if problem.deadline is not None:
        fields["deadline"] = np.minimum.reduceat(problem.deadline[order] + 0.7 * rest, starts)
    if problem.release is not None:
        before = ends - time - (ends - time)[starts].repeat(counts)
        fields["release"] = np.maximum.reduceat(problem.release[order] - before, starts).clip(0)
    if problem.skip_cost is not None:
        fields["skip_cost"] = np.add.reduceat(problem.skip_cost[order], starts)
    return fields


def _sums(times: Floats, order: Indices, starts: Indices) -> Floats:
    """By lot. In pieces, because a sorted copy of the whole table can be huge."""
    edges = np.append(starts, len(order))
    pieces = (edges[k : k + 257] for k in range(0, len(starts), 256))
    return np.concatenate(
        [np.add.reduceat(times[order[x[0] : x[-1]]], x[:-1] - x[0]) for x in pieces]
    )


def _lot_due(due: Floats, weight: Floats, starts: Indices, pull: float) -> Floats:
    """The weighted mean, pulled toward the earliest: a lot is late before its mean job is."""
    earliest, is_due = np.fmin.reduceat(due, starts), np.isfinite(due)
    total = np.add.reduceat(np.where(is_due, due, 0) * weight, starts)
    weights = np.add.reduceat(weight * is_due, starts)
    mean = np.divide(total, weights, out=earliest.copy(), where=weights > 0)
    return np.asarray(earliest if pull == 1 else pull * earliest + (1 - pull) * mean)


def _unpacked(lots: Flat, order: Indices, starts: Indices) -> Flat:
    counts = np.diff(starts, append=len(order))[lots[0]]
    places = np.concatenate([[0], counts.cumsum()])
    at = np.arange(places[-1]) + (starts[lots[0]] - places[:-1]).repeat(counts)
    return order[at], places[lots[1]].astype(np.int32)
