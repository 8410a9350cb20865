import json
from pathlib import Path

import numpy as np
import pytest
from support import brute
from support.random_problems import KINDS, random_problem, random_sequences, rescaled

from upms import Problem, solve

UNDATED = {"processing", "machines", "speeds", "family", "setup", "first_setup"}
CASES = [
    case
    for case in json.loads((Path(__file__).parents[1] / "data/cases.json").read_text())
    if case["objective"] == "makespan" and case["problem"].keys() <= UNDATED
]
SEARCH_PATHS = [
    "identical/none/real",
    "uniform/families/whole",
    "unrelated/none/whole",
    "ineligible/jobs/whole",
    "unrelated/shortcuts/real",
]


@pytest.mark.parametrize("kind", KINDS)
def test_small_problems_are_solved_and_the_bound_holds(kind):
    for seed in range(3):
        problem = random_problem(kind, seed)
        optimum = brute.least_makespan(problem)
        result = solve(problem, solver="ruin-recreate", iterations=10_000, threads=1)
        assert brute.makespan(problem, result.schedule.sequences) == result.value
        assert result.value == pytest.approx(optimum, rel=1e-9, abs=0)
        assert result.bound <= optimum * (1 + 1e-12)
        # A poor schedule cannot mask a bound that is too high.
        start = random_sequences(problem, seed)
        assert solve(problem, iterations=0, start=start).bound <= optimum * (1 + 1e-12)


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        ("ineligible/families/tenths", 7),
        ("ineligible/families/tenths", 10),
        ("uniform/jobs/tenths", 6),
    ],
)
def test_deep_local_optima_are_left(kind, seed):
    problem = random_problem(kind, seed)
    result = solve(problem, iterations=50_000, threads=1)
    assert result.value == pytest.approx(brute.least_makespan(problem))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_known_cases(case):
    result = solve(Problem(**case["problem"]), iterations=5000, threads=1)
    assert result.value == pytest.approx(case["optimum"])
    assert result.bound <= case["optimum"] + 1e-9


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("kind", SEARCH_PATHS)
def test_the_same_seed_gives_the_same_schedule(kind, threads):
    problem = random_problem(kind, 0, jobs=50, machines=6)
    runs = [solve(problem, iterations=3000, threads=threads, seed=7) for _ in range(3)]
    assert runs[0].schedule.sequences == runs[1].schedule.sequences == runs[2].schedule.sequences


def test_another_seed_gives_another_schedule():
    problem = random_problem("unrelated/jobs/whole", 0, jobs=60, machines=6)
    one, other = (solve(problem, iterations=500, threads=1, seed=seed) for seed in (1, 2))
    assert one.schedule.sequences != other.schedule.sequences


@pytest.mark.parametrize("factor", [1440, 0.001, 1 / 60, 1e15, 1e-15])
@pytest.mark.parametrize("kind", [k for k in KINDS if k.endswith(("none/whole", "jobs/whole"))])
def test_the_unit_does_not_matter(kind, factor):
    problem = random_problem(kind, 0, jobs=30, machines=4)
    plain = solve(problem, iterations=1000, threads=1)
    scaled = solve(rescaled(problem, factor), iterations=1000, threads=1)
    assert scaled.schedule.sequences == plain.schedule.sequences
    assert scaled.status == plain.status
    assert scaled.bound / factor == pytest.approx(plain.bound)


@pytest.mark.parametrize("iterations", [0, 1, 200])
@pytest.mark.parametrize("kind", SEARCH_PATHS)
def test_a_start_is_never_made_worse(kind, iterations):
    problem = random_problem(kind, 0, jobs=40, machines=5)
    good = solve(problem, iterations=5000, threads=1)
    assert solve(problem, iterations=iterations, threads=2, start=good.schedule).value <= good.value


def test_a_poor_start_is_improved():
    result = solve(Problem([3, 3, 2, 2, 2], machines=2), iterations=2000, start=[range(5), []])
    assert result.value == 6


def test_setup_is_cut_on_machines_that_do_not_set_the_makespan():
    problem = Problem(
        [100] + [1] * 8, machines=3, family=[2] + [0, 1] * 4, setup=5 * (1 - np.eye(3))
    )
    result = solve(problem, iterations=100)
    assert (result.value, result.schedule.setup.sum()) == (100, 0)
    start = [[0], [1, 2, 3, 4], [5, 6, 7, 8]]
    assert solve(problem, iterations=100, start=start).schedule.sequences == start


def test_equal_families_each_get_a_machine():
    family, setup = np.arange(3000) % 100, 5 * (1 - np.eye(100))
    result = solve(Problem([10] * 3000, machines=100, family=family, setup=setup), iterations=1000)
    assert (result.value, result.status) == (300, "optimal")
