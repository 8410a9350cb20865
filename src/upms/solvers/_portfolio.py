"""Runs the searches and bounds that the registry has for a request."""

from enum import Enum
from functools import partial
from typing import ClassVar

from upms._features import unmodelled
from upms.objective import MEASURES
from upms.solvers._annealing import Prover, anneal
from upms.solvers._least_change import LEAST_CHANGE_SHARE, change_least
from upms.solvers._registry import (
    BOUNDS,
    EXACT_METHODS,
    QUICK_BOUNDS,
    REFUTATIONS,
    RESTATEMENTS,
    SEARCHES,
    choices,
)
from upms.solvers._run import Request, Run
from upms.solvers._timed import even_out_ends
from upms.solvers.base import Solver


class Proof(Enum):
    """How much of the time may go to bounds and exact methods."""

    NONE, BESIDE, FIRST = range(3)


class Portfolio(Solver):
    objectives = MEASURES
    features = frozenset().union(*(search.models for search in SEARCHES)).difference(MEASURES)
    _proof: ClassVar[Proof]

    def _default_seconds(self, request: Request) -> float:
        most, search = super()._default_seconds(request), next(choices(SEARCHES, request), None)
        if self._proof is Proof.FIRST or search is None:
            return most
        return min(search.least_seconds + (request.problem.n_jobs / 40) ** 2, most)

    def _unmodelled(self, request: Request) -> str | None:
        if any(choices(SEARCHES, request)) or any(choices(EXACT_METHODS, request)):
            return None
        nearest = min(SEARCHES, key=lambda search: len(request.needs - search.models))
        return unmodelled(request.needs, nearest.models)

    def _solve(self, run: Run) -> None:
        request, proves = run.request, self._proof is not Proof.NONE
        for method in choices(REFUTATIONS, request):
            method.solve(run)
        for method in choices(EXACT_METHODS, request) if proves else ():
            if method.solve(run):
                if request.start is not None and not method.changes_least:
                    change_least(run)
                return
        if restatement := next(choices(RESTATEMENTS, request), None):
            with run.budget.holding_back(0 if request.start is None else LEAST_CHANGE_SHARE):
                restatement.solve(run, self._solve)
            if request.start is not None:
                change_least(run)
            return
        search = next(choices(SEARCHES, request))
        search.prepare(run)
        if quick := next(choices(QUICK_BOUNDS, request), None):
            run.best.prove(quick.value(run))
        prover, is_thorough = None, self._proof is Proof.FIRST
        if bound := next(choices(BOUNDS, request), None) if proves else None:
            prover = Prover(bound.work, *bound.shares[is_thorough], is_thorough)
        is_replan = request.start is not None
        with run.budget.holding_back(LEAST_CHANGE_SHARE if is_replan else search.closing_share):
            search.warm_start(run, self._solve)
            search.coarse(run)
            if run.best.flat is None or run.going():
                anneal(run, partial(search.make, run), prover)
        (change_least if is_replan else search.break_ties)(run)
        if bound and run.best.proven:
            bound.break_ties(run)
        if not is_replan:
            even_out_ends(run)
