"""The searches for a makespan that depends on the machines' loads alone."""

import math

import numpy as np

from upms._core.model.plan import Plan
from upms._core.search.base import Search
from upms._core.search.loads.ejection import EjectionChains
from upms._core.search.routes.alternation import Alternation
from upms._core.search.routes.priced_routes import PricedRoutes
from upms._core.search.sequences.cut_setups import cut_setups
from upms._core.search.sequences.ruin_recreate import RuinRecreate
from upms._core.support.stop_check import StopCheck
from upms.solvers._bounds.arc_lp import has_families
from upms.solvers._run import Run
from upms.solvers._tables import family_places, plan_by_rank

# In nanoseconds.
_CUTTING_WORK = 10**9
_LONG_RUN = 4
_NEAR_BOUND = 1.05
# Priced routes need this many jobs a machine, and so many steps a job for their first plans.
_JOBS_A_ROUTE = (1.5, 28)
_STEPS_A_JOB, _STEP_SECONDS = 250, 7e-7
_MOST_TOLLS = 2_000_000


def ejection_chains(run: Run, stream: int) -> Search:
    return EjectionChains(run.search_data, run.seed, stream)


def ruin_recreate(run: Run, stream: int) -> Search:
    return RuinRecreate(run.search_data, run.seed, stream)


def sequence_search(run: Run, stream: int) -> Search:
    if not _suits_priced_routes(run):
        return ruin_recreate(run, stream)
    routes = PricedRoutes(run.search_data, run.seed, stream)
    # Under `iterations` a thread must not hear of the others, or the run could not be repeated.
    elsewhere = (lambda: run.best.value) if run.iterations is None else (lambda: math.inf)
    return Alternation(ruin_recreate(run, stream), routes, elsewhere)


def _suits_priced_routes(run: Run) -> bool:
    n, m = run.problem.n_jobs, run.problem.n_machines
    steps = run.budget.time_limit / _STEP_SECONDS if run.iterations is None else run.iterations
    return (
        m > 1
        and _JOBS_A_ROUTE[0] <= n / m <= _JOBS_A_ROUTE[1]
        and steps >= n * (_STEPS_A_JOB + 2 * m)
        and n * m <= _MOST_TOLLS
        and not has_families(run.request)
    )


def offer_cheapest_machines(run: Run) -> None:
    """Large families pay for a setup on each machine, which job-by-job insertion does not see."""
    problem = run.problem
    if problem.family is None or problem.processing.ndim == 1 or not run.instance.has_setups:
        return
    if problem.n_jobs < _LONG_RUN * problem.n_machines * np.count_nonzero(
        np.bincount(problem.family)
    ):
        return
    cheapest = run.search_data.cheapest
    run.submit(plan_by_rank(cheapest, family_places(problem)[problem.family], problem.n_machines))
    # Where machines are alike, the cheapest is a poor guide.
    if run.best.value > _NEAR_BOUND * run.search_data.bound:
        greedy = ruin_recreate(run, 0)
        greedy.start()
        run.submit(greedy.best.flat())


def cut_needless_setups(run: Run) -> None:
    plan = Plan(run.instance, run.best.flat)
    cut_setups(plan, StopCheck(run.budget.last_pass(), _CUTTING_WORK))
    run.settle(plan)
