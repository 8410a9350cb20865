"""Drives compiled searches in short chunks, so that limits, callbacks and Ctrl-C get their turn."""

import math
import time
from collections.abc import Callable
from functools import partial

from upms._core.search import Search
from upms.solvers._run import Run

_LONGEST_CHUNK = 0.005
_TEMPERATURES = 200
_ENDLESS = 2**62
# Without a time limit, anneals start this long and double.
_FIRST_ANNEAL = 1.0


def anneal(run: Run, make_search: Callable[[int], Search]) -> None:
    """Search on all of the run's threads until its budget is spent or its bound is reached."""
    first = make_search(0)
    first.start(run.flat)
    _publish(run, first)
    if not run.going():
        return
    searches = [first]
    # Each thread holds its own plans, so huge problems get fewer threads.
    for stream in range(1, min(run.threads, max(2, 2_000_000 // run.problem.n_jobs))):
        searches.append(make_search(stream))
        searches[-1].start(run.flat)
    if run.iterations is None:
        run.in_parallel([partial(_by_clock, run, search) for search in searches])
        return
    last_step = [run.iterations]
    run.in_parallel([partial(_by_steps, run, search, last_step) for search in searches])
    # Chosen by steps, not by which thread happened to be first.
    winner = min(searches, key=lambda search: (search.value, search.steps))
    run.replace(winner.value, winner.best.flat())


def _publish(run: Run, search: Search) -> None:
    if search.value < run.value:
        run.offer(search.value, search.best.flat())


def _by_clock(run: Run, search: Search) -> None:
    if run.deadline < math.inf:
        _cool(run, search, run.seconds_left())
        return
    seconds = _FIRST_ANNEAL
    while run.going():
        _cool(run, search, seconds)
        seconds *= 2


def _cool(run: Run, search: Search, seconds: float) -> None:
    began = time.perf_counter()
    chunk = min(seconds / _TEMPERATURES, _LONGEST_CHUNK)
    while run.going() and (spent := time.perf_counter() - began) < seconds:
        search.advance(_ENDLESS, chunk, spent / seconds, run.bound)
        _publish(run, search)


def _by_steps(run: Run, search: Search, last_step: list[int]) -> None:
    """The path depends on the seed alone. `last_step` grows when a thread reaches the bound."""
    steps = last_step[0]
    stage = -(-steps // _TEMPERATURES)
    while search.steps < min(last_step) and not run.interrupted():
        done = search.steps - search.steps % stage
        cooled = done / steps
        # A time limit that will clearly come first sets the pace instead.
        hurried = (time.perf_counter() - run.began) / run.time_limit
        if hurried > cooled + 0.25:
            cooled = min(hurried, 1.0)
        count = min(done + stage, *last_step) - search.steps
        search.advance(count, _LONGEST_CHUNK, cooled, run.bound)
        _publish(run, search)
        if search.value <= run.bound:
            last_step.append(search.steps)
