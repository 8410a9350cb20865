"""The main search."""

from dataclasses import dataclass
from functools import partial

from upms._core.ejection import EjectionChains
from upms._core.guide import Guide
from upms._core.plan import Plan
from upms._core.ruin_recreate import RuinRecreate as Ruins
from upms._core.tidy import cut_setups
from upms.problem import Problem
from upms.solvers._annealing import Prover, anneal
from upms.solvers._run import Run
from upms.solvers.base import Solver

# In slots scanned: about a second.
_TIDY_WORK = 300_000_000


@dataclass(frozen=True)
class RuinRecreate(Solver):
    """Ruin and recreate under annealing; ejection chains where there are no setups."""

    name = "ruin-recreate"

    def _default_seconds(self, problem: Problem) -> float:
        return min(0.02 + (problem.n_jobs / 40) ** 2, super()._default_seconds(problem))

    def _solve(self, run: Run) -> None:
        search_makespan(run, Guide(run.instance))


def search_makespan(run: Run, guide: Guide, prover: Prover | None = None) -> None:
    instance = run.instance
    run.prove(guide.bound)
    anneal(run, partial(Ruins if instance.has_setups else EjectionChains, guide, run.seed), prover)
    if instance.has_setups:
        plan = Plan(instance, run.flat)
        cut_setups(plan, run.closing_seconds(), _TIDY_WORK)
        run.replace(plan.makespan, plan.flat())
