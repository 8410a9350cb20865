"""Solves small problems outright."""

from upms._core.bounds.subsets import least_makespan
from upms._core.support.stop_check import StopCheck
from upms.solvers._run import Run

_MOST_JOBS = 16
_MOST_SECONDS = 0.03


def solve_by_subsets(run: Run) -> bool:
    """Whether the problem was small enough, and the time long enough."""
    n, m = run.problem.n_jobs, run.problem.n_machines
    if n > _MOST_JOBS:
        return False
    ordering = m * 2**n * (n * n * run.instance.has_setups + 8)
    seconds = 0.7e-9 * (ordering + 2 * max(m - 2, 0) * 3**n)
    # Without setups, the search and the other proofs are quicker on all but the smallest.
    most = _MOST_SECONDS if run.instance.has_setups else _MOST_SECONDS / 10
    if seconds > min(most, max(run.budget.seconds_left() / 2, 0.001)):
        return False
    plan = least_makespan(
        run.instance, int(min(run.best.value, run.instance.horizon)), StopCheck(run.going)
    )
    if plan is None:
        return False
    run.best.replace(plan.makespan, plan.flat())
    run.best.prove(plan.makespan)
    return True
