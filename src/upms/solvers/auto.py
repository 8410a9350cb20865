"""The default solver."""

from dataclasses import dataclass
from functools import partial

from upms._core.guide import Guide
from upms.objective import Objective
from upms.problem import Problem
from upms.solvers._annealing import Prover
from upms.solvers._proofs import prove_makespan
from upms.solvers._proofs.subsets import solve_by_subsets
from upms.solvers._run import Run
from upms.solvers._timed import FEW_JOBS, solve_timed
from upms.solvers.assignment import Assignment
from upms.solvers.base import Solver
from upms.solvers.ruin_recreate import RuinRecreate, search_makespan


@dataclass(frozen=True)
class Auto(RuinRecreate):
    """Picks the best methods for the problem's shape."""

    name = "auto"
    _is_thorough = False

    def _solve(self, run: Run) -> None:
        if run.goal is not None:
            is_free = run.kept is None and run.problem.n_jobs > FEW_JOBS
            if is_free and not Assignment()._unmodelled(run.problem, run.objective):
                Assignment()._solve(run)
            solve_timed(run, run.goal, proof_share=1.0 if self._is_thorough else 0.7)
        elif not solve_by_subsets(run):
            guide = Guide(run.instance)
            work = partial(prove_makespan, guide, self._is_thorough)
            shares = (1.0, 1.0) if self._is_thorough else (0.12, 0.7)
            search_makespan(run, guide, Prover(work, *shares))


@dataclass(frozen=True)
class Exact(Auto):
    """Like auto, but gives the proof all the time that it can use."""

    name = "exact"
    _is_thorough = True

    def _default_seconds(self, problem: Problem, objective: Objective) -> float:
        return Solver._default_seconds(self, problem, objective)
