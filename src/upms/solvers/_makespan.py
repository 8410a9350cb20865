"""The searches for a makespan that depends on the machines' loads alone."""

import numpy as np

from upms._core.model.plan import Plan
from upms._core.search.base import Search
from upms._core.search.loads.ejection import EjectionChains
from upms._core.search.sequences.cut_setups import cut_setups
from upms._core.search.sequences.ruin_recreate import RuinRecreate
from upms._core.support.stop_check import StopCheck
from upms.solvers._run import Run
from upms.solvers._tables import family_places, plan_by_rank

# In nanoseconds.
_CUTTING_WORK = 10**9
_LONG_RUN = 4
_NEAR_BOUND = 1.05


def ejection_chains(run: Run, stream: int) -> Search:
    return EjectionChains(run.search_data, run.seed, stream)


def ruin_recreate(run: Run, stream: int) -> Search:
    return RuinRecreate(run.search_data, run.seed, stream)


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
