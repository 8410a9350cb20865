"""Unrelated machines without setups: asks HiGHS whether the jobs fit under a makespan."""

import numpy as np

from upms.solvers import _highs as highs
from upms.solvers._bounds.arc_lp import Duals
from upms.solvers._effort import Effort
from upms.solvers._run import Run
from upms.solvers._tables import plan_by_rank

# With whole numbers this small, HiGHS's tolerances cannot hide a tick.
_MOST_TICKS = 50_000
_MOST_CHOICES = 20_000


def suits_mip(run: Run) -> bool:
    return run.instance.exact and run.best.value <= _MOST_TICKS


def finish_by_mip(effort: Effort, duals: Duals) -> None:
    """Leaves out each choice of machine that alone wastes more than the LP can spare."""
    run = effort.run
    n, m = run.problem.n_jobs, run.problem.n_machines
    times = np.array([run.instance.times_on(machine) for machine in range(m)])
    waste = duals.costs[duals.kinds.of] - duals.job_prices
    while effort.allows_highs():
        limit = (int(run.best.bound) + run.best.cutoff) // 2
        worth = limit * float(duals.rates @ duals.kinds.copies)
        spare = worth * (1 + 1e-9) - duals.job_prices.sum()
        machine, job = np.nonzero((waste <= spare) & (times <= limit))
        if len(np.unique(job)) < n:
            run.best.prove(limit + 1)
            continue
        if len(job) > _MOST_CHOICES:
            return
        ones = np.ones(len(job))
        model = highs.Model(
            cost=waste[machine, job] * (len(duals.rates) / duals.rates.sum()),
            lower=0 * ones,
            upper=ones,
            row_lower=np.append(np.ones(n), np.full(m, -np.inf)),
            row_upper=np.append(np.ones(n), np.full(m, limit)),
            starts=np.arange(0, 2 * len(job) + 1, 2),
            indices=np.column_stack([job, n + machine]).ravel(),
            values=np.column_stack([ones, times[machine, job]]).ravel(),
            integer=ones > 0,
        )
        answer = effort.decide(model, limit)
        if answer.solution is not None:
            chosen = answer.solution > 0.5
            machine_of = np.zeros(n, dtype=np.int32)
            machine_of[job[chosen]] = machine[chosen]
            run.submit(plan_by_rank(machine_of, np.arange(n), m))
        if run.best.value > limit and answer.status != "infeasible":
            return
