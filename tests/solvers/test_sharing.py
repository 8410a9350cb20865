"""Threads that anneal one plan together."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support.random_problems import random_problem

import upms
from upms import Schedule
from upms._core.search.search_data import SearchData
from upms._core.search.sequences.ruin_recreate import RuinRecreate
from upms._core.search.shared_solution import SharedSolution


@pytest.mark.parametrize("kind", ["ineligible/jobs/whole", "uniform/families/whole"])
def test_threads_on_one_board_keep_a_valid_plan(kind):
    problem = random_problem(kind, 0, jobs=80, machines=5)
    searches = [RuinRecreate(SearchData(problem._instance), 0, stream) for stream in range(4)]
    for search in searches:
        search.start()
    first, shared = searches[0].value, SharedSolution(problem._instance, searches[0].best.flat())
    for search in searches:
        search.join(shared)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda search: search.advance(50_000, math.inf, 0.8, 0), searches))
    for search in searches:
        schedule = Schedule._from_flat(problem, *search.best.flat())
        assert schedule.value() == pytest.approx(search.value * problem._instance.unit)
    assert min(search.value for search in searches) < first


def shop(jobs, machines, **rules):
    random = np.random.default_rng(0)
    return upms.Problem(
        random.integers(1, 50, (jobs, machines)),
        family=random.integers(0, 12, jobs),
        setup=random.integers(0, 30, (12, 12)),
        due=random.integers(0, 10 * jobs // machines, jobs),
        **rules,
    )


SHARED_SEARCHES = {
    "one shared solution": (lambda: upms.generate("vallada-ruiz", 150, 8), "makespan"),
    "a population of plans": (lambda: shop(20, 2), "tardiness"),
    "machines lent from one plan": (lambda: shop(600, 16), "tardiness"),
    "jobs that wait": (
        lambda: shop(40, 4, resources=[{"name": "crew", "capacity": 2}]),
        "makespan",
    ),
}


@pytest.mark.parametrize("search", SHARED_SEARCHES)
def test_threads_of_one_solve_agree_with_its_schedule(search):
    """`.ci/release threads` runs this under ThreadSanitizer."""
    make_problem, objective = SHARED_SEARCHES[search]
    problem = make_problem()
    result = upms.solve(problem, objective, time_limit=0.5, threads=3)
    assert result.value == result.schedule.value(objective) >= result.bound
    assert result.value <= min(value for _, value, _ in result.history) * (1 + 1e-9)
