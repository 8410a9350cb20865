"""Drives compiled searches in short chunks, so that limits, callbacks and Ctrl-C get their turn."""

import math
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import partial

from upms._core.search.base import Search
from upms.solvers._effort import Effort
from upms.solvers._run import Run

_LONGEST_CHUNK = 0.005
_TEMPERATURES = 200
# Up to this many threads search together, if the search has something to share.
_TEAM = 4
# About the seconds a job that it takes to start a search.
_SETTING_UP = 5e-7
_ENDLESS = 2**62
# Without a time limit, anneals start this long and double.
_FIRST_ANNEAL = 1.0
# What a step counts for, when a proof's budget comes from `iterations`.
_STEP_SECONDS = 1e-6


@dataclass(frozen=True)
class Prover:
    """`work` raises the bound. It may take these shares of the time on one thread or on several."""

    work: Callable[[Effort], None]
    share_alone: float
    share_beside: float
    is_thorough: bool

    def __call__(self, run: Run, seconds: float, counted: bool = False) -> None:
        with closing(Effort(run, seconds, self.is_thorough, counted)) as effort:
            self.work(effort)


def anneal(run: Run, make_search: Callable[[int], Search], prover: Prover | None = None) -> None:
    """Search on all of the run's threads until its budget is spent or its bound is reached."""
    if run.best.flat is not None and run.budget.seconds_left() < _SETTING_UP * run.problem.n_jobs:
        return
    first = make_search(0)
    first.start(run.best.flat)
    _publish(run, first)
    if prover is not None and run.iterations is None:
        # Proofs start from a good plan, and a short anneal often finds the best.
        jobs = run.problem.n_jobs
        _cool(run, first, min(run.budget.seconds_left() / 30, 2e-5 * jobs + 4e-6 * jobs**2, 2.0))
    if not run.going():
        return
    # Each thread holds its own plans, so huge problems get fewer threads.
    threads = min(run.budget.threads, max(2, 2_000_000 // run.problem.n_jobs))
    searches = [first, *map(make_search, range(1, threads))]
    if run.iterations is None:
        _anneal_by_clock(run, searches, prover)
        return
    for search in searches[1:]:
        search.start(run.best.flat)
    last_step = [run.iterations]
    run.budget.in_parallel([partial(_by_steps, run, search, last_step) for search in searches])
    # Chosen by steps, not by which thread happened to be first.
    winner = min(searches, key=lambda search: (*_rank(search), search.steps))
    run.best.replace(_rank(winner)[1], winner.best.flat(), winner.violation)
    if prover is not None and run.going():
        prover(run, _STEP_SECONDS * run.iterations * prover.share_beside, counted=True)


def _anneal_by_clock(run: Run, searches: list[Search], prover: Prover | None) -> None:
    """The last thread works on the proof first."""
    began = time.perf_counter()
    teams = (len(searches) + _TEAM - 1) // _TEAM
    is_shared = len(searches) > 1 and run.budget.deadline < math.inf
    shared = [
        searches[0].share(len(searches[k::teams])) if is_shared else None for k in range(teams)
    ]

    def work(search: Search, place: int) -> None:
        if prover is not None and search is searches[-1]:
            share = prover.share_alone if len(searches) == 1 else prover.share_beside
            prover(run, share * run.budget.seconds_left())
        if not run.going():
            return
        if search.steps == 0 or run.best.rank < _rank(search):
            search.start(run.best.flat)
        if shared[place % teams] is None:
            _by_clock(run, search)
        else:
            search.join(shared[place % teams])
            _cool(run, search, run.budget.deadline - began, began)

    run.budget.in_parallel([partial(work, search, place) for place, search in enumerate(searches)])


def _rank(search: Search) -> tuple[float, float]:
    return search.violation, search.any_value if search.violation else search.value


def _publish(run: Run, search: Search) -> None:
    if _rank(search) < run.best.rank:
        run.best.offer(_rank(search)[1], search.best.flat(), search.violation)


def _by_clock(run: Run, search: Search) -> None:
    if run.budget.deadline < math.inf:
        _cool(run, search, run.budget.seconds_left())
        return
    seconds = _FIRST_ANNEAL
    while run.going():
        _cool(run, search, seconds)
        seconds *= 2


def _cool(run: Run, search: Search, seconds: float, began: float | None = None) -> None:
    began = time.perf_counter() if began is None else began
    chunk = min(seconds / _TEMPERATURES, _LONGEST_CHUNK)
    while run.going() and (spent := time.perf_counter() - began) < seconds:
        search.advance(_ENDLESS, chunk, spent / seconds, run.best.bound)
        _publish(run, search)


def _by_steps(run: Run, search: Search, last_step: list[int]) -> None:
    """The path depends on the seed alone. `last_step` grows when a thread reaches the bound."""
    steps = last_step[0]
    stage = -(-steps // _TEMPERATURES)
    while search.steps < min(last_step) and run.budget.has_time():
        done = search.steps - search.steps % stage
        cooled = done / steps
        # A time limit that will clearly come first sets the pace instead.
        hurried = (time.perf_counter() - run.budget.began) / run.budget.time_limit
        if hurried > cooled + 0.25:
            cooled = min(hurried, 1.0)
        count = min(done + stage, *last_step) - search.steps
        search.advance(count, _LONGEST_CHUNK, cooled, run.best.bound)
        _publish(run, search)
        if search.value <= run.best.bound:
            last_step.append(search.steps)
