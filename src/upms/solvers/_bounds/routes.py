"""Drives the route bound through stages of growing effort, and tries to finish after each."""

from itertools import count, pairwise

import numpy as np

from upms._checks import Floats
from upms._core.bounds.graph import Network
from upms._core.bounds.route_bound import RouteBound
from upms._core.support.stop_check import StopCheck
from upms.solvers._bounds.arc_lp import bound_by_lp, has_families
from upms.solvers._bounds.kinds import Kinds
from upms.solvers._bounds.knapsacks import bound_by_knapsacks
from upms.solvers._bounds.loads_mip import finish_by_mip, suits_mip
from upms.solvers._bounds.partition import finish_by_partition
from upms.solvers._effort import Effort
from upms.solvers._run import Request

_MOST_ARCS = 5_000_000
_MOST_JOBS = 1000
_MOST_STEPS = 16_000
# Rounding costs the bound half a step for each job.
_STEPS_A_JOB = (20, 200)
_PASSES_NEEDED = 12
_LAST_STAGE = 7
_MOST_ROUTES = 400_000
# From this many jobs a machine on, the arc LP is nearly as tight as routes, and far quicker.
_MANY_JOBS = 30


def prove_makespan(effort: Effort) -> None:
    problem, has_setups = effort.run.problem, effort.run.instance.has_setups
    duals, is_crowded = None, problem.n_jobs >= _MANY_JOBS * problem.n_machines
    if not has_setups:
        bound_by_knapsacks(effort)
    if not has_setups or is_crowded or not route_grain(effort):
        duals = bound_by_lp(effort)
    by_mip = not has_setups and duals is not None and suits_mip(effort.run)
    prove_by_routes(effort, duals.job_prices if duals else None, effort.is_thorough and not by_mip)
    if duals is not None and by_mip:
        finish_by_mip(effort, duals)


def suits_routes(request: Request) -> bool:
    """A long route can repeat the jobs of one family in place of changing over."""
    problem = request.problem
    return problem.n_jobs <= max(8 * problem.n_machines, 40) or not has_families(request)


def route_grain(effort: Effort) -> int:
    """Ticks to a step of the table, as fine as the time allows; 0 if routes are out of reach."""
    run = effort.run
    n, m = run.problem.n_jobs, run.problem.n_machines
    if n > _MOST_JOBS or not effort.going() or not suits_routes(run.request):
        return 0
    machines = Kinds(run.problem).machines
    if len(machines) * n > _MOST_ARCS // 10:
        return 0
    sizes = [np.count_nonzero(run.instance.times_on(k) <= run.best.cutoff) for k in machines]
    arcs = 1 + sum(size * size for size in sizes) // (1 if run.instance.has_setups else 2)
    seconds = min(effort.seconds_left(), 60) / _PASSES_NEEDED - 1.5e-8 * arcs
    steps = min(seconds / (5e-11 * arcs), _MOST_STEPS, _STEPS_A_JOB[1] * max(n / m, 1))
    if arcs > _MOST_ARCS or steps < min(_STEPS_A_JOB[0] * max(n / m, 1), run.best.value):
        return 0
    return int(run.best.value // steps) + 1


def prove_by_routes(effort: Effort, prices: Floats | None, is_thorough: bool) -> None:
    run, data = effort.run, effort.run.search_data
    if not (grain := route_grain(effort)):
        return
    kinds, longest, stop = Kinds(run.problem), run.best.cutoff, effort.stop_check()
    networks = []
    for machine, copies in zip(kinds.machines, kinds.copies, strict=True):
        networks.append(Network(run.instance, machine, copies, longest, grain))
        if not effort.going():
            return
    times = np.array([run.instance.times_on(machine) for machine in kinds.machines])
    costs = np.where(times <= run.best.value, times * data.prices[kinds.machines, None], np.inf)
    costs = costs.min(axis=0)
    span = run.best.value * min(run.problem.n_machines / run.problem.n_jobs, 1)
    if prices is None:
        prices = costs + max(span - costs.mean(), 0)
    # Where all jobs take about as long, prices differ little, and so must the steps.
    variety = max(1 - (costs.min() + data.low_setup) / span, 0.01) ** 0.5
    bound = RouteBound(run.instance, networks, prices, int(run.best.bound), longest, stop)
    assert run.best.flat is not None
    order, offsets = run.best.flat
    for kind, (first, last) in zip(kinds.of, pairwise(offsets), strict=True):
        bound.pin(kind, order[first:last])
    for stage in count():
        before = run.best.bound
        _tune(effort, bound, stop, min(stage, _LAST_STAGE), variety)
        most_routes = min(2000 * 4**stage, _MOST_ROUTES)
        is_slow = stage > 0 and not finish_by_partition(effort, bound, kinds, most_routes)
        is_stuck = stage >= (_LAST_STAGE if is_thorough else 2) and before == run.best.bound
        if is_stuck or (is_slow and not is_thorough) or not effort.going():
            return


def _tune(effort: Effort, bound: RouteBound, stop: StopCheck, stage: int, variety: float) -> None:
    """Stage 0 allows repeats. Each later one searches longer, and cools the steps more slowly."""
    run = effort.run
    bound.set_patience(1000 * 3**stage if stage else 0)
    first, last = (0.1, 0.005) if stage == 0 else (0.03 if stage % 2 else 0.08, 0.002 / stage)
    decay = (last / first) ** (1 / (120 * 2.5**stage))
    bound.step, last = first * variety, last * variety
    pass_work = 0
    while bound.step >= last and effort.going():
        bound.raise_to(int(run.best.bound))
        bound.tune(max(2 * pass_work, 1_000_000), run.best.cutoff, decay, last)
        began = stop.work
        bound.verify(run.best.cutoff)
        pass_work = stop.work - began
        run.best.prove(bound.bound)
