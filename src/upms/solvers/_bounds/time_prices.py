"""Drives the bound from prices on time."""

import numpy as np

from upms._core.bounds.time_prices import TimePrices
from upms._core.model.plan import Plan
from upms.objective import WEIGHTED
from upms.solvers._bounds.kinds import timed_kinds
from upms.solvers._bounds.measures import lower_bound, rounded
from upms.solvers._effort import Effort

_ROUNDS = (150, 1500)
_CELL_SECONDS = 1e-9
_MOST_STEPS = 20_000
_MOST_CELLS = 1_000_000
# With fewer steps to a job, rounding takes away what the prices gain.
_LEAST_STEPS_A_JOB = 6
_STRIDES = (0.15, 0.008)


def bound_by_time_prices(effort: Effort) -> None:
    run, costs = effort.run, effort.run.costs
    n, m = run.problem.n_jobs, run.problem.n_machines
    if n * m > _MOST_CELLS or not run.objective.uses(WEIGHTED):
        return
    kinds = timed_kinds(run)
    machines, copies = kinds.machines, kinds.copies
    horizon = costs.score(Plan(run.instance, run.best.flat))[2] * 6 // 5 + 1
    affordable = min(effort.seconds_left(), 60) / (_CELL_SECONDS * n * len(machines))
    steps = int(min(affordable / _ROUNDS[0], horizon, _MOST_STEPS, _MOST_CELLS // len(machines)))
    if steps < max(min(_LEAST_STEPS_A_JOB * n / m, horizon), 1):
        return
    # The part of the objective that does not add up over the jobs' ends.
    other_terms = 0 if "skips" in run.request.needs else lower_bound(costs, run.search_data)[1]
    grain = -(-horizon // steps)
    prices = TimePrices(costs, machines, copies, grain, -(-horizon // grain), effort.stop_check())
    for stride in np.geomspace(*_STRIDES, int(min(affordable / steps, _ROUNDS[1], 30 * n))):
        if not effort.going():
            break
        prices.improve(run.best.value - other_terms, stride)
        run.best.prove(rounded(costs, [prices.bound, other_terms]))
