"""Chooses a grid that the time affords, and takes the bound through its stages."""

import math

import numpy as np

from upms._checks import Floats
from upms._core.bounds.paths.plan_costs import cost_of_changeovers, prices_of_plan
from upms._core.bounds.paths.time_grid import families_of
from upms._core.model.plan import Plan
from upms.objective import WEIGHTED
from upms.solvers._bounds.kinds import Kinds, timed_kinds
from upms.solvers._bounds.paths.duals import (
    Climb,
    FamilyDual,
    Gap,
    GraphDual,
    whole_prices,
)
from upms.solvers._bounds.time_prices import bound_by_time_prices
from upms.solvers._effort import Effort
from upms.solvers._run import Request

_MOST_JOBS = 300
_MOST_MACHINES = 100
_MOST_GRAPH_JOBS = 120
_MOST_BYTES = 48e6
_MOST_STEPS = 16_000
# Rounding costs the bound about a step for each job.
_STEPS_A_JOB = (12, 250)
_COARSE_STEPS_A_JOB = 22
_ARC_SECONDS = 2.5e-9
_GRAPH_PASSES = 250
_GRAPH_SIZES = (100_000, 8_000_000)


def suits_paths(request: Request) -> bool:
    """Jobs must lose by waiting until the grid has ended. Lateness can be below 0, and has no
    bound here if jobs may be left out."""
    uses, needs = request.objective.uses, request.needs
    is_urgent = uses(WEIGHTED) or ("deadlines" in needs and uses(("cost", "setup")))
    return is_urgent and not {"skips", "max_lateness"} <= needs


def bound_by_paths(effort: Effort) -> None:
    run = effort.run
    n, m = run.problem.n_jobs, run.problem.n_machines
    if run.best.value == math.inf or not effort.going():
        return
    plan = Plan(run.instance, run.best.flat)
    # Where changeovers cause most of the cost, only the graph sees them.
    needs_graph = 2 * cost_of_changeovers(run.costs, plan) > run.best.value
    needs_graph &= run.problem.family is not None
    if n <= _MOST_JOBS and m <= _MOST_MACHINES:
        kinds, makespan = timed_kinds(run), run.costs.score(plan)[2]
        horizon = int(makespan * (1.02 + min(1.5 * m / n, 1))) + 1
        for fits_graph in (True, False) if needs_graph and effort.is_thorough else (needs_graph,):
            if grain := _grain(effort, kinds, horizon, fits_graph):
                prove(Gap(effort), kinds, horizon, grain)
                return
    if effort.is_thorough or not needs_graph:
        bound_by_time_prices(effort)


def _grain(effort: Effort, kinds: Kinds, horizon: int, fits_graph: bool) -> int:
    """Ticks to a step, as few as time and memory allow; 0 if too many."""
    run = effort.run
    n, seconds = run.problem.n_jobs, min(effort.seconds_left(), 1e4)
    family, a_machine = families_of(run.costs), max(n / run.problem.n_machines, 1)
    work = memory = arcs = 1.0
    for machine, copies in zip(kinds.machines, kinds.copies, strict=True):
        sizes = np.bincount(family[run.instance.times_on(machine) <= run.instance.horizon])
        jobs, count = int(sizes.sum()), int(np.count_nonzero(sizes))
        work += 10 + 1.5 * jobs + count * (5 + 2 * min(count, 30))
        memory += 8 * jobs + 48 * count
        arcs += copies * (sizes @ sizes / 2 + jobs * (count + 2))
    passes = 100 + n
    steps = min(seconds / (1e-9 * work * passes), _MOST_BYTES / memory, _MOST_STEPS)
    if fits_graph and 2 * len(np.unique(family)) <= n:
        steps = min(steps, _graph_size(effort) / arcs) * (
            n <= _MOST_GRAPH_JOBS or effort.is_thorough
        )
    if steps < min(_STEPS_A_JOB[0] * a_machine, horizon) or seconds < 5e-5 * passes:
        return 0
    return math.ceil(horizon / min(steps, _STEPS_A_JOB[1] * a_machine))


def _graph_size(effort: Effort) -> float:
    return min(effort.seconds_left() / (_ARC_SECONDS * _GRAPH_PASSES), _GRAPH_SIZES[1])


def prove(gap: Gap, kinds: Kinds, horizon: int, grain: int) -> None:
    """Tunes the prices on family paths, and then on a graph of those that may beat the plan."""
    effort, n = gap.effort, gap.run.problem.n_jobs
    has_graph = n <= _MOST_GRAPH_JOBS or effort.is_thorough
    climb = _first_climb(gap, kinds, horizon, grain)
    while climb is not None and gap.going():
        assert isinstance(climb.dual, FamilyDual)
        until = effort.seconds_left() * (0.75 if has_graph else 0.65)
        climb.go(8 * n, lambda: effort.seconds_left() >= until)  # noqa: B023
        if not has_graph or not gap.going():
            return
        graph = climb.dual.graph(climb.prices, _graph_size(effort))
        if graph is None or not _refine(graph, climb.prices) or climb.is_at_top:
            return


def _first_climb(gap: Gap, kinds: Kinds, horizon: int, grain: int) -> Climb | None:
    """Starts from the plan's prices, tuned on a coarser grid if that saves time."""
    run, effort = gap.run, gap.effort
    n = run.problem.n_jobs
    coarse = int(horizon / (_COARSE_STEPS_A_JOB * max(n / run.problem.n_machines, 1)))
    is_coarse = coarse >= 2 * grain
    dual = FamilyDual(
        gap, kinds, horizon, *((coarse, (coarse - 1) // 2) if is_coarse else (grain,))
    )
    if not gap.going():
        return None
    own, delays = gap.scale * prices_of_plan(run.costs, Plan(run.instance, run.best.flat))
    starts = [whole_prices(np.minimum(own + share * delays, dual.caps)) for share in (0, 0.5, 1)]
    value, prices = max(((dual(x)[0], x) for x in starts), key=lambda pair: pair[0])
    if not gap.going():
        return None
    climb = Climb(dual, prices, 0.05 * max(gap.cutoff - value, 0.01 * gap.cutoff))
    if not is_coarse:
        return climb
    until = 0.8 * effort.seconds_left()
    climb.go(60 + n, lambda: effort.seconds_left() >= until)
    step = 0.002 * gap.cutoff + 0.01 * abs(gap.cutoff - climb.value)
    return Climb(FamilyDual(gap, kinds, horizon, grain), climb.prices, step)


def _refine(dual: GraphDual, prices: Floats) -> bool:
    """Returns whether the bound reached the graph's limit."""
    gap, effort, n = dual.gap, dual.gap.effort, len(prices)
    climb = Climb(dual, prices, 0.04 * (dual.limit - gap.bound))
    for _ in range(4):
        climb.go(15 + n // 2)
        if gap.going():
            dual.prune(climb.prices)
    size = min(max(_GRAPH_SIZES[0], dual.graph.size), _graph_size(effort) / 3)
    while gap.going() and gap.bound <= dual.limit:
        if _forbid_repeats(climb, size) or size >= _GRAPH_SIZES[1] / 3:
            break
        size = min(4 * size, _GRAPH_SIZES[1] / 3)
    return gap.bound > dual.limit


def _forbid_repeats(climb: Climb, most_size: float) -> bool:
    """Job by job. The limit falls to keep the graph in size, until the bound meets it. Returns
    whether a larger size would be of no use."""
    dual, gap = climb.dual, climb.dual.gap
    while gap.going() and gap.bound <= dual.limit:
        assert isinstance(dual, GraphDual)
        misuse = np.where(np.isfinite(dual.caps), climb.misuse, 0)
        if not misuse.any() or not climb.has_slope:
            return True
        dual = dual.with_once(int(misuse.argmax()))
        if gap.going():
            dual.prune(climb.prices, most_size)
        climb = Climb(dual, climb.prices, 0.012 * max(dual.limit - climb.value, 0) + 1).go(40)
    return False
