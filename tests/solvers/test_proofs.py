"""Each bound on its own, from a poor plan, so that no good schedule can mask a false proof."""

import os

import numpy as np
import pytest
from support import brute
from support.random_problems import KINDS, random_problem, random_sequences

import upms
from upms._core.bounds.subsets import least_makespan
from upms._core.search.search_data import SearchData
from upms._core.support.stop_check import StopCheck
from upms.objective import Objective
from upms.solvers._bounds import arc_lp, bins, loads_mip, routes
from upms.solvers._budget import Budget
from upms.solvers._effort import Effort
from upms.solvers._run import Request, Run

# UPMS_SEEDS=200 makes a long soak test of these.
SEEDS = int(os.environ.get("UPMS_SEEDS", 18))


def by_prices(effort):
    effort.run.best.prove(effort.run.search_data.bound)


def by_lp(effort):
    duals = arc_lp.bound_by_lp(effort)
    if duals and not effort.run.instance.has_setups and loads_mip.suits_mip(effort.run):
        loads_mip.finish_by_mip(effort, duals)


def by_routes(effort):
    routes.prove_by_routes(effort, None, True)


def by_bins(effort):
    if effort.run.problem.processing.ndim == 1 and not effort.run.instance.has_setups:
        bins.prove_by_bins(effort)


def check(method, problem, optimum, seed):
    start = upms.Schedule(problem, random_sequences(problem, seed))
    run = Run(Request(problem, Objective.parse("makespan"), start), Budget())
    run.best.prove(0)
    if not run.best.proven:
        method(Effort(run, 20, False))
    assert run.best.bound * run.instance.unit <= optimum * (1 + 1e-12), (method.__name__, seed)
    result = run.result("")
    if result.status == "optimal":
        assert result.value == pytest.approx(optimum, rel=1e-9, abs=0)
    return result


@pytest.mark.parametrize("kind", KINDS)
def test_no_bound_passes_the_brute_force_optimum(kind):
    for seed in range(SEEDS):
        problem = random_problem(kind, seed, jobs=2 + seed % 4, machines=1 + seed % 5 % 4)
        optimum = brute.least_makespan(problem)
        for method in (by_prices, by_bins, (by_lp, by_routes, by_prices)[seed % 3]):
            check(method, problem, optimum, seed)
        result = upms.solve(problem)
        assert (result.value, result.status) == (pytest.approx(optimum, rel=1e-9), "optimal")


@pytest.mark.parametrize("kind", KINDS)
def test_larger_problems_agree_with_the_subset_program(kind):
    for seed in range(SEEDS // 18):
        problem = random_problem(kind, seed, jobs=9 + seed % 3, machines=3 + seed % 3)
        instance = problem._instance
        plan = least_makespan(instance, instance.horizon, StopCheck(lambda: True))
        optimum = upms.Schedule._from_flat(problem, *plan.flat()).value()
        check(by_prices, problem, optimum, seed)
        check(by_lp, problem, optimum, seed)
        assert check(by_routes, problem, optimum, seed).status == "optimal"


@pytest.mark.parametrize("kind", [kind for kind in KINDS if "/none/" in kind and "l/n" in kind])
@pytest.mark.parametrize("machines", ["identical", "uniform"])
def test_bins_are_searched_to_the_end(kind, machines):
    for seed in range(SEEDS):
        problem = random_problem(kind.replace("identical", machines), seed, 11, 2 + seed % 5)
        plan = least_makespan(problem._instance, problem._instance.horizon, StopCheck(lambda: True))
        optimum = upms.Schedule._from_flat(problem, *plan.flat()).value()
        assert check(by_bins, problem, optimum, seed).status == "optimal"


def test_each_family_counts_one_changeover():
    problem = upms.Problem(
        [1] * 600, machines=2, family=np.arange(600) % 6, setup=50 - 50 * np.eye(6)
    )
    assert upms.solve(problem, iterations=0).bound == (600 + 4 * 50) / 2


def test_the_arc_lp_sees_that_one_job_cannot_precede_all():
    setup = np.full((40, 40), 9)
    setup[0] = 0
    problem = upms.Problem([1] * 40, machines=1, setup=setup)
    assert SearchData(problem._instance).bound < 50
    assert check(by_lp, problem, 40 + 38 * 9, seed=0).bound == 40 + 38 * 9


def test_among_the_shortest_plans_the_least_setup_wins():
    setup = [[0, 1, 7], [5, 0, 7], [7, 7, 0]]
    result = upms.solve(upms.Problem([1, 1, 50], machines=2, setup=setup))
    assert sorted(result.schedule.sequences) == [[0, 1], [2]]


@pytest.mark.parametrize("forbidden", [1e9, 1e18, 1e99])
def test_a_huge_time_does_not_blur_the_others(forbidden):
    for seed in range(5):
        arguments = random_problem("unrelated/jobs/tenths", seed, 5, 2)._arguments()
        arguments = {name: np.array(given) for name, given in arguments.items()}
        arguments["processing"][0, 0] = arguments["setup"][..., 1, 2] = forbidden
        problem = upms.Problem(**{**arguments, "machines": 2})
        result = upms.solve(problem)
        assert result.value == pytest.approx(brute.least_makespan(problem))
        assert result.status == "optimal"


def test_exact_and_lower_bound_close_a_problem_too_large_for_subsets():
    problem = upms.generate("vallada-ruiz", 24, 8)
    result = upms.solve(problem, solver="exact", time_limit=60)
    assert result.status == "optimal"
    assert upms.lower_bound(problem, time_limit=60) == result.value
