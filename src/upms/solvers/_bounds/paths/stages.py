"""Chooses a grid that the time affords, and takes the bound through its stages."""

import math

import numpy as np

from upms._checks import Floats
from upms._core.bounds.paths.plan_costs import cost_unseen, prices_of_plan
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
from upms.solvers._effort import Effort, GainCheck
from upms.solvers._run import Request, Run

_MOST_JOBS = 300
_MOST_MACHINES = 100
_MOST_GRAPH_JOBS = 120
# Shares of the plan's cost that changeovers cause, and that rounding to the grain may hide.
_FEW_CHANGEOVERS = _MOST_LOST = 0.12
# Shares of it that must be proven for paths without a graph to be tried, and to be tried first.
_PROMISING, _NEAR = 0.4, 0.8
_MOST_ROUNDS = 8
_SHARE_TO_PROVE = 0.1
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
    if n > _MOST_JOBS or m > _MOST_MACHINES:
        bound_by_time_prices(effort)
        return
    plan, value = Plan(run.instance, run.best.flat), abs(run.best.value)
    # A path can repeat a family's jobs in place of changing over. Only the graph forbids that.
    by_changeovers = cost_unseen(run.costs, plan, 1, False)
    needs_graph = run.problem.family is not None and by_changeovers > _FEW_CHANGEOVERS * value
    kinds, makespan = timed_kinds(run), run.costs.score(plan)[2]
    horizon = int(makespan * (1.02 + min(1.5 * m / n, 1))) + 1
    has_graph = n <= _MOST_GRAPH_JOBS or effort.is_thorough
    if has_graph and (
        finest := _finest_grain(effort, kinds, horizon, needs_graph, effort.seconds_left())
    ):
        lost, grain = _best_grain(run, plan, finest)
        if not needs_graph or effort.is_thorough or lost <= _MOST_LOST * value:
            start = bound_by_time_prices(effort, 0.1) if n > _MOST_GRAPH_JOBS else None
            prove(Gap(effort), kinds, horizon, grain, start)
            return
    finest = _finest_grain(effort, kinds, horizon, False, effort.seconds_for_large())
    start = None
    if not finest or run.best.bound < _NEAR * value:
        start = bound_by_time_prices(effort, 0.4 if finest else 1)
    if finest and effort.going() and (run.best.bound > _PROMISING * value or effort.is_thorough):
        grain, gap = _best_grain(run, plan, finest)[1], Gap(effort)
        end = effort.seconds_spent() + effort.seconds_for_large() * (1 if start is None else 0.6)
        if climb := _first_climb(gap, kinds, horizon, grain, start):
            _climb_until(climb, end)


def _finest_grain(
    effort: Effort, kinds: Kinds, horizon: int, fits_graph: bool, seconds: float
) -> int:
    """Ticks to a step, as few as time and memory allow; 0 if too many."""
    run = effort.run
    n, seconds = run.problem.n_jobs, min(seconds, 1e4)
    family, a_machine = families_of(run.costs), max(n / run.problem.n_machines, 1)
    work = memory = arcs = 1.0
    for machine, copies in zip(kinds.machines, kinds.copies, strict=True):
        sizes = np.bincount(family[run.instance.times_on(machine) <= run.instance.horizon])
        jobs, count = int(sizes.sum()), int(np.count_nonzero(sizes))
        work += 10 + 1.5 * jobs + count * (5 + 2 * min(count, 30))
        memory += 8 * jobs + 48 * count
        arcs += copies * (sizes @ sizes / 2 + jobs * (count + 2))
    # Where the quick bound is near, so are the plan's prices.
    passes = 50 if run.best.bound > _NEAR * run.best.value and n > _MOST_GRAPH_JOBS else 100 + n
    steps = min(seconds / (1e-9 * work * passes), _MOST_BYTES / memory, _MOST_STEPS)
    if fits_graph and 2 * len(np.unique(family)) <= n:
        steps = min(steps, _graph_size(effort) / arcs)
    if steps < min(_STEPS_A_JOB[0] * a_machine, horizon) or seconds < 5e-5 * passes:
        return 0
    return math.ceil(horizon / min(steps, _STEPS_A_JOB[1] * a_machine))


def _best_grain(run: Run, plan: Plan, finest: int) -> tuple[float, int]:
    """The plan's cost that is lost to a grain, and that grain. One that divides most times loses
    less than a finer one."""
    grains = range(finest, finest + min(finest // 2, 10) + 1)
    return min((cost_unseen(run.costs, plan, grain, True), grain) for grain in grains)


def _graph_size(effort: Effort) -> float:
    """Without setups the graph adds little to the bound, and is only worth a quick proof."""
    share = 1 if effort.is_thorough or families_of(effort.run.costs).any() else _SHARE_TO_PROVE
    return min(share * effort.seconds_left() / (_ARC_SECONDS * _GRAPH_PASSES), _GRAPH_SIZES[1])


def prove(gap: Gap, kinds: Kinds, horizon: int, grain: int, start: Floats | None = None) -> None:
    """Tunes the prices on family paths, and then on a graph of those that may beat the plan."""
    effort, share = gap.effort, 0.25 if families_of(gap.run.costs).any() else 1
    climb = _first_climb(gap, kinds, horizon, grain, start)
    while climb is not None and gap.going():
        assert isinstance(climb.dual, FamilyDual)
        has_stalled = _climb_until(climb, effort.seconds_spent() + share * effort.seconds_left())
        if not gap.going():
            return
        graph = climb.dual.graph(climb.prices, _graph_size(effort))
        if graph is None or not _refine(graph, climb.prices) or has_stalled:
            return


def _climb_until(climb: Climb, end: float) -> bool:
    """Returns whether it stalled before the effort's seconds came to `end`."""
    gap, before = climb.dual.gap, -math.inf
    for _ in range(_MOST_ROUNDS):
        climb.go(2 * len(climb.prices) + 20, lambda: gap.effort.seconds_spent() < end)
        if not gap.going() or gap.effort.seconds_spent() >= end:
            return False
        if climb.value - before < min(1e-3 * gap.cutoff, 0.02 * (gap.cutoff - climb.value)):
            break
        before = climb.value
    return True


def _first_climb(
    gap: Gap, kinds: Kinds, horizon: int, grain: int, start: Floats | None
) -> Climb | None:
    """Starts from the plan's prices or those given, tuned on a coarser grid if that saves time."""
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
    starts += [] if start is None else [whole_prices(np.minimum(gap.scale * start, dual.caps))]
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
    is_gaining = GainCheck(effort)
    while gap.going() and gap.bound <= dual.limit and is_gaining():
        if _forbid_repeats(climb, size, is_gaining) or size >= _GRAPH_SIZES[1] / 3:
            break
        size = min(4 * size, _GRAPH_SIZES[1] / 3)
    return gap.bound > dual.limit


def _forbid_repeats(climb: Climb, most_size: float, is_gaining: GainCheck) -> bool:
    """Job by job. The limit falls to keep the graph in size, until the bound meets it. Returns
    whether a larger size would be of no use."""
    dual, gap = climb.dual, climb.dual.gap
    while gap.going() and gap.bound <= dual.limit and is_gaining():
        assert isinstance(dual, GraphDual)
        misuse = np.where(np.isfinite(dual.caps), climb.misuse, 0)
        if not misuse.any() or not climb.has_slope:
            return True
        dual = dual.with_once(int(misuse.argmax()))
        if gap.going():
            dual.prune(climb.prices, most_size)
        climb = Climb(dual, climb.prices, 0.012 * max(dual.limit - climb.value, 0) + 1).go(40)
    return False
