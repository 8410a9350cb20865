"""Under makespan, the ties that remain after setup go to the plan with the most even ends."""

from itertools import product

import numpy as np
import pytest

from upms import Problem, Schedule, solve


def ends(schedule):
    return sorted((schedule.end[jobs].max(initial=0) for jobs in schedule.sequences), reverse=True)


@pytest.mark.parametrize("solver", ["auto", "exact", "ruin-recreate"])
@pytest.mark.parametrize("dates", [{}, {"release": [0, 0.5, 0, 0]}])
def test_no_machine_stays_empty(solver, dates):
    result = solve(Problem([1, 1, 1, 10], machines=3, **dates), solver=solver)
    assert ends(result.schedule)[1:] == [2, 1]


@pytest.mark.parametrize("seed", range(20))
def test_small_problems_get_the_most_even_plan(seed):
    random, m = np.random.default_rng(seed), 3 + seed % 2
    times = random.integers(1, 20, (6, m) if seed % 3 else 6)
    times[0] += 100
    problem = Problem(times, machines=m)
    plans = (
        Schedule(problem, [np.flatnonzero(np.equal(places, k)) for k in range(m)])
        for places in product(range(m), repeat=6)
    )
    assert ends(solve(problem).schedule) == min(map(ends, plans))


@pytest.mark.parametrize("seed", range(10))
def test_larger_problems_are_even_behind_one_long_job(seed):
    times = np.random.default_rng(seed).integers(10, 50, (40, 5))
    times[0] = 2000
    found = ends(solve(Problem(times), threads=1).schedule)
    assert found[0] == 2000
    assert found[1] - found[-1] < 30


def test_less_setup_comes_first():
    problem = Problem([1, 1, 1, 10], machines=3, family=[0, 0, 0, 1], first_setup=[1, 0])
    assert ends(solve(problem).schedule) == [10, 4, 0]
