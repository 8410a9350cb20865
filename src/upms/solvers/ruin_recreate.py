"""The main search."""

from dataclasses import dataclass
from functools import partial

from upms._core.ejection import EjectionChains
from upms._core.guide import Guide
from upms._core.plan import Plan
from upms._core.ruin_recreate import RuinRecreate as Ruins
from upms._core.tidy import cut_setups
from upms.objective import MEASURES, Objective
from upms.problem import Problem
from upms.solvers._annealing import Prover, anneal
from upms.solvers._run import Run, is_plain_makespan
from upms.solvers._timed import solve_timed
from upms.solvers.base import Solver

# In slots scanned: about a second.
_TIDY_WORK = 300_000_000


@dataclass(frozen=True)
class RuinRecreate(Solver):
    """The search alone: ruin and recreate for makespan, annealing over spans for the rest."""

    name = "ruin-recreate"
    objectives = MEASURES
    _keeps_jobs = True

    def _default_seconds(self, problem: Problem, objective: Objective) -> float:
        least = 0.02 if is_plain_makespan(problem, objective) else 0.25
        return min(least + (problem.n_jobs / 40) ** 2, super()._default_seconds(problem, objective))

    def _unmodelled(self, problem: Problem, objective: Objective) -> str | None:
        return None

    def _solve(self, run: Run) -> None:
        if run.goal is None:
            search_makespan(run, Guide(run.instance))
        else:
            solve_timed(run, run.goal, proof_share=0)


def search_makespan(run: Run, guide: Guide, prover: Prover | None = None) -> None:
    instance = run.instance
    run.prove(guide.bound)
    anneal(run, partial(Ruins if instance.has_setups else EjectionChains, guide, run.seed), prover)
    if instance.has_setups:
        plan = Plan(instance, run.flat)
        cut_setups(plan, run.closing_seconds(), _TIDY_WORK)
        run.replace(plan.makespan, plan.flat())
