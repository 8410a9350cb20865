"""The bounds from priced paths and from prices on time."""

import os
from contextlib import closing

import numpy as np
import pytest
from support import rules, timed
from support.bounds import assert_at_most, optimum_of, replan, run_from_worse_plan

from upms import NoScheduleError, Problem, solve
from upms._core.model.plan import Plan
from upms.objective import Objective
from upms.solvers._bounds.kinds import timed_kinds
from upms.solvers._bounds.paths import stages
from upms.solvers._bounds.paths.duals import Gap
from upms.solvers._bounds.time_prices import bound_by_time_prices
from upms.solvers._budget import Budget
from upms.solvers._effort import Effort
from upms.solvers._run import Request, Run

SEEDS = int(os.environ.get("UPMS_SEEDS", 20))


def is_suited(problem, objective):
    return stages.suits_paths(Request(problem, Objective.parse(objective)))


def bound_on_some_grid(run, seed):
    """The grid may be coarse, and may end before or after the best plan does."""
    makespan = run.costs.score(Plan(run.instance, run.best.flat))[2]
    horizon = int(makespan * (1.3, 2, 0.7, 1.1, 3)[seed % 5]) + 1
    grain = horizon // (400, 400, 60, 9)[seed % 4] + 1
    with closing(Effort(run, 0.02, is_thorough=True, counted=True)) as effort:
        stages.prove(Gap(effort), timed_kinds(run), horizon, grain)
    return run.best.bound * run.costs.unit + run.costs.offset


def bound_by_time(run):
    with closing(Effort(run, 0.007, is_thorough=True, counted=True)) as effort:
        bound_by_time_prices(effort)
    return run.best.bound * run.costs.unit + run.costs.offset


def family_shop(seed, jobs, machines, measure=None):
    """Small whole numbers, so that ties are many and the grid is exact."""
    rng = np.random.default_rng([seed, 12])
    count, reach = rng.choice([1, 2, 3, jobs]), 6 * jobs // machines
    setup = rng.integers(0, 12, (count, count))
    np.fill_diagonal(setup, rng.integers(0, 2))
    extras = {
        "setup": setup,
        "first_setup": rng.integers(0, 6, count),
        "release": rng.integers(0, reach // 2, jobs),
        "weight": rng.integers(0, 4, jobs),
        "setup_needs_job": True,
        "breaks": [[(x, x + 5)] for x in rng.integers(0, reach, machines)],
    }
    problem = Problem(
        rng.integers(rng.random() < 0.8, 10, (jobs, machines)[: rng.integers(1, 3)]),
        machines=machines,
        family=rng.permutation(jobs) % count,
        due=rng.integers(0, reach // 4, jobs) * 4,
        **{name: x for name, x in extras.items() if rng.random() < (0.7 if x is setup else 0.35)},
    )
    measure = measure or rng.choice(["tardiness", "tardiness", "late_jobs", "completion"]).item()
    return problem, {measure: 1} | ({"setup": 1} if rng.random() < 0.25 else {})


@pytest.mark.parametrize("batch", range(6))
@pytest.mark.parametrize("draw", [timed.dated_problem, rules.ruled_problem])
def test_any_mix_against_brute_force(draw, batch):
    for seed in range(batch * SEEDS, (batch + 1) * SEEDS):
        problem, objective = draw(seed, 2 + seed // 3 % 4, 1 + seed % 3)
        if not is_suited(problem, objective) or not (best := rules.best_rank(problem, objective)):
            continue
        plan = solve(problem, objective).schedule
        run = run_from_worse_plan(problem, objective, plan, seed)
        assert_at_most(bound_on_some_grid(run, seed), best[0], problem, seed)
        run = run_from_worse_plan(problem, objective, plan, seed)
        assert_at_most(bound_by_time(run), best[0], problem, seed)


@pytest.mark.parametrize("batch", range(6))
@pytest.mark.parametrize("draw", [timed.dated_problem, rules.ruled_problem, family_shop])
def test_any_mix_against_labels(draw, batch, monkeypatch):
    # So small that the limit must fall for the graph to fit.
    monkeypatch.setattr(stages, "_GRAPH_SIZES", (100, (1500, 1e6)[batch % 2]))
    for seed in range(batch * SEEDS, (batch + 1) * SEEDS):
        problem, objective = draw(seed, 7, 1 + seed % 3)
        if not is_suited(problem, objective):
            continue
        try:
            best = solve(problem, objective)
        except NoScheduleError:
            continue
        run = run_from_worse_plan(problem, objective, best.schedule, seed)
        assert_at_most(bound_on_some_grid(run, seed), best.value, problem, seed)
        run = run_from_worse_plan(problem, objective, best.schedule, seed)
        assert_at_most(bound_by_time(run), best.value, problem, seed)


@pytest.mark.parametrize("draw", [rules.ruled_problem, family_shop])
def test_replanning_against_labels(draw):
    checked = 0
    for seed in range(3 * SEEDS):
        problem, objective = draw(seed, 7, 2 + seed % 2)
        if not is_suited(problem, objective) or not (request := replan(problem, objective, seed)):
            continue
        optimum = optimum_of(request)
        for bound in (lambda run: bound_on_some_grid(run, seed), bound_by_time):  # noqa: B023
            assert_at_most(bound(Run(request, Budget(threads=2))), optimum, problem, seed)
        checked += 1
    assert checked > SEEDS // 3


@pytest.mark.parametrize("batch", range(5))
def test_an_exact_grid_finds_and_proves_the_optimum(batch):
    for seed in range(batch * SEEDS // 2, (batch + 1) * SEEDS // 2):
        problem, objective = family_shop(seed, 10, 1 + seed % 3)
        best = solve(problem, objective, time_limit=30)
        run = run_from_worse_plan(problem, objective, best.schedule, seed)
        with closing(Effort(run, 5, is_thorough=True, counted=True)) as effort:
            stages.prove(Gap(effort), timed_kinds(run), run.instance.horizon, 1)
        value, bound = (
            x * run.costs.unit + run.costs.offset for x in (run.best.value, run.best.bound)
        )
        assert bound <= best.value, seed
        # The grid leaves out jobs of no length, and knows only a waiting or late job's least setup.
        if problem.processing.min() > 0 and not problem.setup_needs_job and len(objective) == 1:
            assert value == bound == best.value, seed
