import math

import numpy as np
import pytest
from support import brute
from support.plans import sequences_of
from support.random_problems import KINDS, random_problem, rescaled

from upms import Problem, generate, solve
from upms._core.search.routes.priced_routes import PricedRoutes
from upms._core.search.search_data import SearchData
from upms._core.search.sequences.ruin_recreate import RuinRecreate
from upms.objective import Objective


def searched(kind, problem, steps):
    """From the greedy plan: its value, and the search after so many steps."""
    data = SearchData(Objective.parse("makespan").instance(problem))
    greedy, search = RuinRecreate(data, 0, 0), kind(data, 0, 0)
    greedy.start()
    search.start(greedy.best.flat())
    for stage in range(20):
        search.advance(steps // 20, math.inf, stage / 20, data.bound)
    return greedy.value, search


def assert_whole(problem, search):
    sequences = sequences_of(problem, search.best)
    assert sorted(job for jobs in sequences for job in jobs) == list(range(problem.n_jobs))
    unit = Objective.parse("makespan").instance(problem).unit
    assert brute.makespan(problem, sequences) == pytest.approx(search.value * unit)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if "/none/" not in kind])
def test_each_job_runs_once_and_the_value_is_true(kind):
    for jobs, machines in [(3, 2), (9, 6), (40, 5), (150, 2)]:
        problem = random_problem(kind, 0, jobs=jobs, machines=machines)
        first, search = searched(PricedRoutes, problem, 8000)
        assert search.value <= first
        assert_whole(problem, search)


@pytest.mark.parametrize("longest", [1, 2, 10**4, 10**8])
def test_times_of_any_range_are_safe(longest):
    rng = np.random.default_rng(longest)
    times, setups = (rng.integers(0, longest + 1, shape) for shape in [(60, 6), (6, 60, 60)])
    for problem in (
        Problem(times, setup=setups),
        Problem(times % 7, setup=setups),
        Problem(np.vstack([times[:1] + 1, times[1:] % 3]), setup=setups % 5),
    ):
        assert_whole(problem, searched(PricedRoutes, problem, 20_000)[1])


def test_routes_beat_the_anneal_where_each_job_has_few_good_places():
    problems = [generate("vallada-ruiz", 120, 12, seed) for seed in range(3)]
    routes, anneal = (
        sum(searched(kind, problem, 150_000)[1].value for problem in problems)
        for kind in (PricedRoutes, RuinRecreate)
    )
    assert routes < anneal


@pytest.mark.parametrize("threads", [1, 2])
def test_the_same_seed_gives_the_same_schedule_in_any_unit(threads):
    problem = generate("vallada-ruiz", 60, 6)
    one, again, scaled = (
        solve(x, solver="ruin-recreate", iterations=40_000, threads=threads).schedule.sequences
        for x in (problem, problem, rescaled(problem, 1 / 60))
    )
    assert one == again == scaled
