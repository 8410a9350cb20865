"""Where waiting binds little, the searches that ignore it get further: start from their plan."""

import math
from collections.abc import Callable

from upms._core.search.coupled.job_list import JobList
from upms._core.search.coupled.listed_plan import ListedPlan
from upms.solvers._budget import Budget
from upms.solvers._run import Request, Run
from upms.solvers._tables import Flat

Solve = Callable[[Run], None]

# With fewer jobs the list search does as well, and with more links for each job they surely bind.
_LEAST_JOBS, _MOST_LINKS = 32, 0.2
# The shares of the time: to see how much waiting costs; and then if that is next to nothing, or
# not so much as to spoil the plan.
_PROBE, _FREE, _LOOSE = 0.03, 0.95, 0.25
# Next to nothing, as a part of the value.
_NEGLIGIBLE = 0.01


def warm_start(run: Run, solve: Solve) -> None:
    """`solve` is the portfolio, which is given the problem without waiting."""
    problem = run.problem
    is_linked = len(problem.precedence or ()) > _MOST_LINKS * problem.n_jobs
    if run.request.start is not None or problem.n_jobs < _LEAST_JOBS or is_linked:
        return
    dispatched = run.best.rank
    probe = _solved(run, solve, _PROBE)
    if probe is None or probe.best.violation:
        return
    violation, value = _offer(run, probe.best.flat)
    least = probe.best.value * probe.costs.unit + probe.costs.offset - run.costs.offset
    is_free = not violation and value * run.costs.unit - least <= _NEGLIGIBLE * abs(least)
    if probe.best.proven and is_free or not is_free and (violation, value) > dispatched:
        return
    if last := _solved(run, solve, _FREE if is_free else _LOOSE):
        _offer(run, last.best.flat)
    run.is_shaped = True


def _solved(run: Run, solve: Solve, share: float) -> Run | None:
    """Its bound holds with waiting too."""
    if not run.going() or not run.iterations and run.budget.deadline == math.inf:
        return None
    steps = None if run.iterations is None else math.ceil(share * run.iterations)
    budget = Budget(share * run.budget.seconds_left(), steps, run.budget.threads)
    inner = Run(Request(run.problem._without_waiting, run.objective), budget, run.seed)
    budget.report = lambda now: not run.going()
    solve(inner)
    if run.iterations is not None and steps is not None:
        run.iterations -= steps
    scales = {(x.instance.unit, x.costs.unit, x.costs.offset) for x in (run, inner)}
    is_same = len(scales) == 1 and run.costs.whole and inner.costs.whole
    if is_same and inner.best.bound < math.inf:
        run.best.prove(inner.best.bound)
    return inner


def _offer(run: Run, flat: Flat | None) -> tuple[float, float]:
    """Lets the plan's jobs wait, and returns its violation and value then."""
    if flat is None:
        return math.inf, math.inf
    plan = ListedPlan(run.costs)
    plan.load(flat)
    violation, value = JobList(run.costs).time(plan)
    run.best.offer(value, plan.flat(), violation)
    return violation, value
