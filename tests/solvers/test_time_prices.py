"""Prices on time. test_paths.py holds their bound to brute force under every rule."""

import math
from contextlib import closing

import numpy as np
import pytest

from upms import Problem, solve
from upms._core.bounds.time_prices import TimePrices
from upms._core.support.stop_check import StopCheck
from upms.objective import Objective
from upms.solvers._bounds.paths import bound_by_paths
from upms.solvers._budget import Budget
from upms.solvers._effort import Effort
from upms.solvers._run import Request, Run


def bound_beside_search(problem, seconds):
    """The share of a short search's tardiness that is proven, and the counted seconds taken."""
    plan = solve(problem, "tardiness", "ruin-recreate", iterations=100_000, threads=1).schedule
    run = Run(Request(problem, Objective.parse("tardiness"), plan), Budget(threads=2))
    with closing(Effort(run, seconds, is_thorough=False, counted=True)) as effort:
        bound_by_paths(effort)
        return max(run.best.bound, 0) / run.best.value, effort.seconds_spent()


@pytest.mark.parametrize("seed", range(20))
def test_a_job_finds_its_cheapest_start(seed):
    rng = np.random.default_rng(seed)
    times, due, release = rng.integers(1, 60, 12), rng.integers(0, 200, 12), rng.integers(0, 50, 12)
    release[0], times[0] = 0, 1
    problem = Problem(times, machines=1, due=due, release=release)
    objective = Objective.parse({"tardiness": 2, "late_jobs": 30, "completion": seed % 2 + 1})
    costs = Run(Request(problem, objective), Budget()).costs
    knots, prices = np.union1d(0, rng.integers(1, 200, 8)), rng.uniform(0, 9, (1, 9))
    prices, one = prices[:, : len(knots)].copy(), np.ones(1, np.int32)
    kernel = TimePrices(costs, 0 * one, one, knots, StopCheck(lambda: True))
    least, used = kernel.place(prices, np.arange(12, dtype=np.int32))
    moments = np.arange(30_000) / 100
    paid = np.append(0, np.cumsum(np.interp(moments + 0.005, knots, prices[0], right=0)) / 100)
    for job, terms in enumerate(costs.jobs):
        starts = np.arange(100 * release[job], 23_000)
        ends = starts / 100 + times[job]
        late = np.maximum(ends - due[job], 0)
        cost = terms["flow"] * ends + terms["tardy"] * late + terms["late"] * (late > 0)
        cost += paid[starts + 100 * times[job]] - paid[starts]
        assert least[job] == pytest.approx(cost.min(), abs=1e-3)
    assert kernel.supply.sum() == pytest.approx(knots[-1])
    assert used.sum() <= times.sum() + 1e-9


def test_a_large_overloaded_shop_gets_a_close_bound():
    rng = np.random.default_rng(0)
    problem = Problem(rng.integers(10, 100, 2000), machines=10, due=rng.uniform(0, 4000, 2000) // 1)
    proven, taken = bound_beside_search(problem, 1)
    assert 0.9 < proven <= 1
    assert taken < 0.35


def test_a_bound_that_says_nothing_gives_its_thread_back():
    rng = np.random.default_rng(0)
    problem = Problem(
        rng.integers(10, 100, 400),
        machines=4,
        family=rng.integers(0, 40, 400),
        setup=200 * (1 - np.eye(40)),
        due=rng.integers(1, 7, 400) * 1100,
    )
    proven, taken = bound_beside_search(problem, 8)
    assert proven < 0.01
    assert taken < 0.16


@pytest.mark.parametrize("seconds", [8, math.inf])
def test_loose_due_dates_converge_and_give_the_thread_back(seconds):
    rng = np.random.default_rng(3)
    times = rng.integers(1, 100, 40)
    due = times.sum() / 10 * rng.uniform(0.55, 0.95, 40) // 1
    problem = Problem(times, machines=10, due=due, weight=rng.integers(1, 11, 40))
    proven, taken = bound_beside_search(problem, seconds)
    assert 0.85 < proven <= 1
    assert taken < 0.8
