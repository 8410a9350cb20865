"""Solves small problems under any objective."""

import math

import numpy as np

from upms._core.bounds.labels import Labels
from upms._core.model.plan import Plan
from upms._core.search.timed.dispatch import dispatch
from upms._core.support.stop_check import StopCheck
from upms._features import RULES
from upms.solvers._bounds.time_prices import bound_by_time_prices
from upms.solvers._effort import Effort
from upms.solvers._run import Request, Run
from upms.solvers._timed import even_out_ends

_MOST_JOBS = 16
# Labels solve this many jobs faster than a search could start.
_FEW_JOBS = 7


def is_small(request: Request) -> bool:
    return request.movable_jobs <= _MOST_JOBS


def is_tiny(request: Request) -> bool:
    return request.movable_jobs <= _FEW_JOBS


def solve_at_once(run: Run) -> bool:
    if run.best.flat is None:
        plan, due = Plan(run.instance), run.costs.jobs["due"]
        dispatch(run.costs, plan, np.argsort(due, kind="stable").astype(np.int32))
        run.settle(plan)
    is_solved, request = break_ties(run), run.request
    if is_solved and request.needs.isdisjoint(RULES) and request.start is None:
        even_out_ends(run)
    return is_solved


def prove_by_labels(effort: Effort) -> None:
    if effort.run.request.needs.isdisjoint(RULES):
        bound_by_time_prices(effort)
    _solve(effort.run, effort.stop_check(), breaks_ties=False)


def break_ties(run: Run) -> bool:
    """Or, if no plan keeps every rule, finds the closest."""
    stop = StopCheck(run.budget.has_time)
    if run.best.bound < math.inf and not _solve(run, stop, breaks_ties=True):
        return False
    if run.best.closest is not None:
        known = Plan(run.instance, run.best.closest)
        run.settle(Labels(run.costs, known, False, stop, is_lenient=True).solve() or known)
    return True


def _solve(run: Run, stop: StopCheck, breaks_ties: bool) -> bool:
    request, known = run.request, Plan(run.instance, run.best.flat)
    if breaks_ties and request.homes is not None:
        costs, reordered = request.costs(counts_moves=True), request.reordered(known.flat())
        plan = Labels(costs, known, True, stop, False, request.places, reordered).solve()
    else:
        plan = Labels(run.costs, known, breaks_ties, stop).solve()
    if plan is not None:
        run.settle(plan)
        run.best.prove(run.best.value)
    return plan is not None
