"""The makespan bound from sets of families."""

import os
from contextlib import closing

import numpy as np
import pytest
from support import rules
from support.bounds import assert_at_most, optimum_of, replan, run_from_worse_plan

import upms
from upms import Problem, solve
from upms.solvers._bounds import family_sets
from upms.solvers._budget import Budget
from upms.solvers._effort import Effort
from upms.solvers._run import Run

SEEDS = int(os.environ.get("UPMS_SEEDS", 25))
RULES = ("shifts", "can_pause", "endless", "deadline", "forbidden")


def bound_of(run):
    with closing(Effort(run, 0.012, is_thorough=True, counted=True)) as effort:
        family_sets.bound_by_family_sets(effort)
    return run.best.bound * run.costs.unit + run.costs.offset


def family_shop(seed, jobs, machines, families):
    """Changeovers that break the triangle inequality, in numbers that may have no common step."""
    rng = np.random.default_rng([seed, 13])
    setup = rng.choice([0, 1, 4, 9, 30], (machines, families, families)[rng.integers(2) :])
    setup[..., range(families), range(families)] = rng.integers(2)
    times = rng.integers(rng.random() < 0.8, 12, (jobs, machines)) * rng.choice([1, 1, np.pi])
    times[:, 1:][rng.random((jobs, machines - 1)) < 0.2] = np.inf
    return Problem(
        times if seed % 4 else times[:, 0],
        machines=machines,
        family=rng.integers(0, families, jobs),
        setup=setup,
        first_setup=rng.integers(0, 20, families) * rng.integers(2),
    )


@pytest.mark.parametrize("batch", range(2))
def test_any_rules_against_brute_force(batch):
    checked = 0
    for seed in range(batch * SEEDS, (batch + 1) * SEEDS):
        ruled = rules.ruled_problem(seed, 5, 1 + seed % 2, RULES, share=0.3)[0]._arguments()
        shop = family_shop(seed, 5, 1 + seed % 2, 3)._arguments()
        if "family" not in ruled:
            size = np.max(ruled["processing"], initial=0, where=ruled["processing"] < np.inf) / 20
            ruled |= {"family": shop["family"]}
            ruled |= {name: size * shop[name] for name in ("setup", "first_setup")}
        problem = Problem(**ruled)
        if best := rules.best_rank(problem, {"makespan": 1}):
            bound = bound_of(
                run_from_worse_plan(problem, "makespan", solve(problem).schedule, seed)
            )
            assert_at_most(bound, best[0], problem, seed)
            checked += bound > 0
    assert checked > SEEDS // 3


@pytest.mark.parametrize("widths", [(0,), (1, 2), (3,), (9,)])
def test_any_width_against_subsets(widths, monkeypatch):
    monkeypatch.setattr(family_sets, "_WIDTHS", widths)
    shares = []
    for seed in range(2 * SEEDS):
        problem = family_shop(seed, 11, 1 + seed % 3, 2 + seed % 7)
        best = solve(problem, time_limit=30)
        assert best.status == "optimal"
        bound = bound_of(run_from_worse_plan(problem, "makespan", best.schedule, seed))
        assert_at_most(bound, best.value, problem, seed)
        shares.append(bound / best.value)
    assert np.mean(shares) > (0.88 if widths == (9,) else 0.7)


def test_replanning_against_labels():
    for seed in range(SEEDS):
        problem = family_shop(seed, 7, 2 + seed % 2, 3)
        request = replan(problem, "makespan", seed)
        assert_at_most(bound_of(Run(request, Budget())), optimum_of(request), problem, seed)


def test_each_machine_pays_for_its_tour():
    """Families come in three near pairs, so both machines must change between pairs."""
    cluster = np.arange(6) // 2
    setup = np.where(cluster[:, None] == cluster, 2, 50) * (1 - np.eye(6))
    problem = Problem([10] * 60, machines=2, family=np.arange(60) % 6, setup=setup)
    result = solve(problem, iterations=200_000, threads=1)
    assert result.value == 300 + 50 + 2
    assert result.bound >= 350


def test_shifts_count_on_each_machine():
    setup = 30 * (1 - np.eye(3))
    shifts = [[(0, 100)], [(0, 50)]]
    problem = Problem(
        [10] * 90,
        machines=2,
        family=np.arange(90) % 3,
        setup=setup,
        shifts=shifts,
        shift_period=200,
    )
    # Six periods hold the jobs, and then the changeovers need 15 more on each machine.
    assert 1215 <= upms.lower_bound(problem, time_limit=1) <= 1230
