"""Threads that anneal one plan together."""

import math
from concurrent.futures import ThreadPoolExecutor

import pytest
from support.random_problems import random_problem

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
