"""Drives the bound from prices on time."""

import numpy as np

from upms._core.plan import Plan
from upms._core.timed.goal import Goal
from upms._core.timed.time_prices import TimePrices
from upms.solvers._effort import Effort
from upms.solvers._proofs.kinds import Kinds
from upms.solvers._timed.bounds import rounded

_ROUNDS = (150, 1500)
_CELL_SECONDS = 1e-9
_MOST_STEPS = 20_000
_MOST_CELLS = 1_000_000
# With fewer steps to a job, rounding takes away what the prices gain.
_LEAST_STEPS_A_JOB = 6
_STRIDES = (0.15, 0.008)


def bound_by_time_prices(goal: Goal, other_terms: float, effort: Effort) -> None:
    """`other_terms` bounds the part of the objective that does not add up over jobs' ends."""
    run = effort.run
    n, m = run.problem.n_jobs, run.problem.n_machines
    if n * m > _MOST_CELLS or not (goal.flow.any() or goal.tardy.any() or goal.late.any()):
        return
    machines = np.arange(m, dtype=np.int32)
    copies = np.ones(m, dtype=np.int32)
    if run.problem.breaks is None and goal.ready.min() == goal.ready.max():
        kinds = Kinds(run.problem)
        machines, copies = kinds.machines, kinds.copies
    horizon = goal.score(Plan(run.instance, run.flat))[2] * 6 // 5 + 1
    affordable = min(effort.seconds_left(), 60) / (_CELL_SECONDS * n * len(machines))
    steps = int(min(affordable / _ROUNDS[0], horizon, _MOST_STEPS, _MOST_CELLS // len(machines)))
    if steps < max(min(_LEAST_STEPS_A_JOB * n / m, horizon), 1):
        return
    grain = -(-horizon // steps)
    prices = TimePrices(goal, machines, copies, grain, -(-horizon // grain), effort.watch())
    for stride in np.geomspace(*_STRIDES, int(min(affordable / steps, _ROUNDS[1], 30 * n))):
        if not effort.going():
            break
        prices.improve(run.value - other_terms, stride)
        run.prove(rounded(goal, [prices.bound, other_terms]))
    effort.close()
