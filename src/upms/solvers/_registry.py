"""The searches and bounds that a portfolio picks from, each with what it models.

Each list is in order of preference.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import TypeVar

from upms._core.search.base import Search
from upms._core.search.timed.annealing import TimedSearch
from upms._core.search.timed.kicks import KickedSearch
from upms._features import DATES, MACHINES, RULES, TIMED, WAITING
from upms.solvers import _coupled as coupled
from upms.solvers import _head_starts as head_starts
from upms.solvers import _makespan as makespan
from upms.solvers import _timed as timed
from upms.solvers._bounds import (
    bins,
    causes,
    family_sets,
    labels,
    measures,
    paths,
    routes,
    subsets,
    waiting,
)
from upms.solvers._effort import Effort
from upms.solvers._run import Request, Run
from upms.solvers.assignment import Assignment


@dataclass(frozen=True)
class Method:
    """It is given only requests whose needs it `models`, or, as a bound, safely `relaxes`.

    `suits` says whether it is worth running on one of those.
    """

    name: str
    models: frozenset[str]
    _: KW_ONLY
    relaxes: frozenset[str] = frozenset()
    suits: Callable[[Request], bool] = lambda request: True


@dataclass(frozen=True)
class SearchMethod(Method):
    """`make` takes a stream of random numbers. `coarse` may shape the plan before that search.

    So may `warm_start`, which is given the portfolio for an easier problem.
    `break_ties` gets `closing_share` of the time.
    """

    make: Callable[[Run, int], Search]
    prepare: Callable[[Run], None] = lambda run: None
    coarse: Callable[[Run], None] = lambda run: None
    warm_start: Callable[[Run, Callable[[Run], None]], None] = lambda run, solve: None
    break_ties: Callable[[Run], None] = lambda run: None
    closing_share: float = 0
    least_seconds: float = 0.02


@dataclass(frozen=True)
class ExactMethod(Method):
    """`solve` runs before the search, and says whether nothing is left to do, ties included.

    Only one that `changes_least` breaks ties in favour of `start`.
    """

    solve: Callable[[Run], bool | None]
    changes_least: bool = False


@dataclass(frozen=True)
class Restatement(Method):
    """`solve` makes a run of an equivalent problem, and hands it to the given function."""

    solve: Callable[[Run, Callable[[Run], None]], None]


@dataclass(frozen=True)
class QuickBound(Method):
    value: Callable[[Run], float]


@dataclass(frozen=True)
class Bound(Method):
    """`shares` of the time on one thread and on several: for `auto`, and for `exact`."""

    work: Callable[[Effort], None]
    shares: tuple[tuple[float, float], tuple[float, float]] = ((0.12, 0.7), (1, 1))
    break_ties: Callable[[Run], object] = lambda run: None


_LOADS = MACHINES | {"makespan"}
_SEQUENCES = _LOADS | {"setups"}
_TIMED = TIMED | {"keep"}
_RULED = TIMED | RULES | {"move_cost"}
_WAITING = _RULED | WAITING | {"keep"}
_timed_search = partial(
    SearchMethod,
    models=_TIMED,
    prepare=timed.offer_dispatched_plans,
    break_ties=timed.break_ties,
    closing_share=0.03,
    least_seconds=0.25,
)
_coupled_search = partial(
    SearchMethod,
    prepare=coupled.offer_dispatched_plans,
    break_ties=coupled.break_ties,
    closing_share=0.02,
    least_seconds=0.25,
)


def _may_have_no_plan(request: Request) -> bool:
    return not request.needs.isdisjoint(RULES - {"cost", "skips"})


def _prove_waiting(effort: Effort) -> None:
    waiting.prove(lambda request: next((x.work for x in choices(BOUNDS, request)), None), effort)


_waiting_bound = partial(Bound, "waiting", _WAITING, _prove_waiting)

SEARCHES = [
    SearchMethod("ejection chains", _LOADS, makespan.ejection_chains),
    SearchMethod(
        "ruin and recreate",
        _SEQUENCES,
        makespan.sequence_search,
        prepare=makespan.offer_cheapest_machines,
        break_ties=makespan.cut_needless_setups,
    ),
    _timed_search("kicks", make=partial(timed.search, KickedSearch), suits=timed.suits_kicks),
    _timed_search(
        "timed annealing",
        models=_RULED | {"keep"},
        make=partial(timed.search, TimedSearch),
        coarse=timed.anneal_lots,
    ),
    _coupled_search(
        "tabu search",
        _LOADS | {"precedence", "release", "ready"},
        coupled.tabu_search,
        suits=coupled.takes_time,
    ),
    _coupled_search(
        "exclusive resources",
        _LOADS | {"resources"},
        coupled.exclusive_search,
        suits=coupled.suits_exclusive,
    ),
    _coupled_search(
        "list annealing",
        _RULED | WAITING | {"keep"},
        coupled.list_search,
        warm_start=coupled.warm_start,
    ),
]
REFUTATIONS = [
    ExactMethod(
        "causes",
        _RULED,
        causes.refute,
        relaxes=WAITING | {"keep"},
        suits=_may_have_no_plan,
    ),
    ExactMethod(
        "causes of waiting",
        _RULED | WAITING,
        waiting.refute,
        relaxes=frozenset({"keep"}),
        suits=lambda request: request.problem._waits and _may_have_no_plan(request),
    ),
]
EXACT_METHODS = [
    ExactMethod(
        "subsets",
        _SEQUENCES,
        subsets.solve_by_subsets,
        suits=lambda x: x.start is None or not labels.is_tiny(x),
    ),
    ExactMethod(
        "labels", _RULED | {"keep"}, labels.solve_at_once, changes_least=True, suits=labels.is_tiny
    ),
    ExactMethod("assignment", MACHINES | {"completion"}, Assignment()._solve),
    ExactMethod("events", _WAITING, waiting.solve_at_once, suits=waiting.is_tiny),
]
RESTATEMENTS = [
    Restatement(
        "head starts",
        _SEQUENCES | {"ready", "keep"},
        head_starts.solve_with_head_starts,
        suits=head_starts.suits,
    )
]
QUICK_BOUNDS = [
    QuickBound("priced loads", _SEQUENCES, lambda run: run.search_data.bound),
    QuickBound("measures", _RULED, measures.quick_bound, relaxes=frozenset({"keep"})),
    QuickBound("bottlenecks", _RULED | WAITING, waiting.quick_bound, relaxes=frozenset({"keep"})),
]
BOUNDS = [
    Bound("bins", _LOADS, bins.prove_by_bins, suits=lambda x: x.problem.processing.ndim == 1),
    Bound(
        "family sets and routes",
        _SEQUENCES,
        family_sets.prove_with_routes,
        ((0.05, 0.7), (1, 1)),
        suits=family_sets.suits_family_sets,
    ),
    Bound("routes", _SEQUENCES, routes.prove_makespan),
    Bound(
        "labels",
        _RULED | {"keep"},
        labels.prove_by_labels,
        ((0.7, 1), (1, 1)),
        labels.break_ties,
        suits=labels.is_small,
    ),
    Bound(
        "paths",
        TIMED | RULES - {"no_pause"} | {"move_cost"},
        paths.bound_by_paths,
        ((0.05, 0.8), (0.8, 1)),
        relaxes=frozenset({"keep", "no_pause"}),
        suits=paths.suits_paths,
    ),
    Bound(
        "family sets",
        _SEQUENCES | {"ready", "breaks", "shifts", "endless_breaks"},
        family_sets.bound_by_family_sets,
        ((0.05, 0.7), (0.8, 1)),
        relaxes=DATES | {"keep", "move_cost", "no_pause", "deadlines", "forbidden"},
        suits=family_sets.suits_family_sets,
    ),
    _waiting_bound(
        shares=((0.6, 1), (0.9, 1)), break_ties=waiting.break_ties, suits=waiting.is_small
    ),
    _waiting_bound(shares=((0.2, 0.6), (0.8, 1)), suits=waiting.is_within_reach),
    _waiting_bound(shares=((0.06, 0.3), (0.8, 1)), suits=lambda request: request.problem._waits),
]

M = TypeVar("M", bound=Method)


def choices(methods: Iterable[M], request: Request) -> Iterator[M]:
    # The core counts from the first moment that anything can start, which may leave no dates.
    needs = request.needs if request.instance.has_dates else request.needs - DATES
    return (x for x in methods if needs - x.models <= x.relaxes and x.suits(request))
