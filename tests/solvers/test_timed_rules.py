"""The timed search under shop rules, with families and in lots."""

import math

import numpy as np
import pytest
from support import rules

from upms import NoScheduleError, Problem, Schedule, solve
from upms._core.model.plan import Plan
from upms._core.search.timed.annealing import TimedSearch
from upms.objective import Objective
from upms.solvers._budget import Budget
from upms.solvers._run import Request, Run
from upms.solvers._timed import anneal_lots, offer_dispatched_plans, settings


def in_families(seed, jobs, machines):
    """A random mix of rules, on four families with changeovers."""
    problem, objective = rules.ruled_problem(seed, jobs, machines, share=0.35)
    rng, arguments = np.random.default_rng(seed), problem._arguments()
    size = problem.processing.max(initial=0, where=problem.processing < math.inf)
    setup = rng.integers(1, 5, (4, 4)) * size / 4 * (1 - np.eye(4) * rng.choice([1, 0.5]))
    if "forbidden" in problem._features:
        setup[rng.integers(4), rng.integers(4)] = math.inf
    for name in ("first_setup", "setup_cost", "first_setup_cost", "display"):
        arguments.pop(name, None)
    arguments |= {"family": np.arange(jobs) % 4, "setup": setup}
    return Problem(**arguments, setup_cost=rng.integers(0, 9, (4, 4)) * size), objective


def started(problem, objective, seed, iterations=None, threads=1):
    request = Request(problem, Objective(objective))
    run = Run(request, Budget(iterations=iterations, threads=threads), seed)
    offer_dispatched_plans(run)
    return run


@pytest.mark.parametrize("draw", [rules.ruled_problem, in_families])
@pytest.mark.parametrize("batch", range(6))
def test_the_search_knows_the_value_and_violation_of_its_best_plan(batch, draw):
    for seed in range(10 * batch, 10 * batch + 10):
        problem, objective = draw(seed, 30, 1 + seed % 5)
        run = started(problem, objective, seed)
        search = settings.search(TimedSearch, run, 0)
        search.start(run.best.flat)
        for stage in range(20):
            search.advance(500, math.inf, stage / 20, -math.inf)
        violation, value = run.costs.judge(Plan(run.instance, search.best.flat()))
        assert search.violation == violation, seed
        assert search.value == (math.inf if violation else pytest.approx(value, rel=1e-9)), seed
        assert search.violation <= run.best.violation, seed
        sequences = Schedule._from_flat(problem, *search.best.flat()).sequences
        rank = rules.rank_of(problem, sequences, objective)
        assert (rank is None) == (search.violation > 0), seed
        if rank is not None:
            value = search.value * run.costs.unit + run.costs.offset
            assert value == pytest.approx(float(rank[0]), rel=1e-7, abs=1e-7 * run.costs.unit), seed


@pytest.mark.parametrize("draw", [rules.ruled_problem, in_families])
def test_the_search_alone_mostly_finds_the_optimum(draw):
    def value(*arguments, **limits):
        try:
            return solve(*arguments, threads=1, **limits).value
        except NoScheduleError:
            return math.inf

    misses = 0
    for seed in range(50):
        problem, objective = draw(seed, 7, 1 + seed % 3)
        optimum = value(problem, objective, time_limit=30)
        found = value(problem, objective, "ruin-recreate", iterations=30_000)
        assert found >= optimum or found == pytest.approx(optimum), seed
        misses += found != pytest.approx(optimum)
    assert misses <= 5


@pytest.mark.parametrize("seed", range(30))
def test_lots_give_a_plan_of_the_jobs_under_any_rules(seed):
    problem, objective = in_families(seed, 240, 1 + seed % 3)
    run = started(problem, objective, seed, 5000)
    first = run.best.rank
    anneal_lots(run)
    assert run.best.rank <= first
    assert len(set(run.best.flat[0])) == len(run.best.flat[0])
    assert run.best.rank == pytest.approx(run.costs.judge(Plan(run.instance, run.best.flat)))


def daily_shop(jobs, machines, seed=0):
    rng = np.random.default_rng(seed)
    times, setup = rng.integers(20, 120, jobs), rng.integers(20, 120, (12, 12)) * (1 - np.eye(12))
    due = rng.integers(1, 7, jobs) * times.sum() // (6 * machines)
    return Problem(times, machines, family=rng.integers(0, 12, jobs), setup=setup, due=due)


def test_lots_beat_single_jobs_on_a_large_shop(monkeypatch):
    problem = daily_shop(3000, 8)
    with_lots = solve(problem, "tardiness", "ruin-recreate", iterations=100_000, threads=1)
    monkeypatch.setattr("upms.solvers._timed.lots._ENOUGH_STEPS", 0)
    without = solve(problem, "tardiness", "ruin-recreate", iterations=100_000, threads=1)
    assert with_lots.value < 0.9 * without.value


def test_lots_leave_kept_jobs_in_their_places():
    problem = daily_shop(600, 3)
    start = Schedule(problem, [range(k, 600, 3) for k in range(3)])
    result = solve(problem, "tardiness", start=start, keep=range(30), iterations=50_000, threads=1)
    assert [x[:10] for x in result.schedule.sequences] == [x[:10] for x in start.sequences]
    assert result.value < 0.3 * start.value("tardiness")


@pytest.mark.parametrize(("jobs", "machines"), [(40, 3), (800, 3), (800, 12)])
def test_threads_that_share_plans_keep_every_job(jobs, machines):
    problem = daily_shop(jobs, machines)
    result = solve(problem, "tardiness", "ruin-recreate", time_limit=0.15, threads=3)
    assert Schedule(problem, result.schedule.sequences).value("tardiness") == result.value
    assert result.value < result.history[0][1]


@pytest.mark.parametrize("seed", range(5))
def test_a_planted_plan_is_found_through_deadlines_and_forbidden_changes(seed):
    problem, rng = daily_shop(60, 3, seed), np.random.default_rng(seed)
    planted = Schedule(problem, np.array_split(rng.permutation(60), 3))
    is_forbidden = rng.random((12, 12)) < 1 / 3
    for sequence in planted.sequences:
        families = problem.family[list(sequence)]
        is_forbidden[families[:-1], families[1:]] = False
    changes = {
        "setup": np.where(is_forbidden, math.inf, problem.setup),
        "deadline": planted.end + rng.uniform(0, 0.05, 60) * planted.value(),
    }
    ruled = Problem(**problem._arguments() | changes)
    result = solve(ruled, "tardiness", iterations=10**7, threads=1, on_progress=lambda *_: True)
    assert rules.rank_of(ruled, result.schedule.sequences, {"tardiness": 1})[0] == result.value


@pytest.mark.parametrize("objective", ["makespan", "setup", "cost", "completion", "tardiness"])
def test_the_first_plan_beats_each_job_on_its_fastest_machine_by_family(objective):
    rng = np.random.default_rng(0)
    times, family = rng.integers(1, 100, (5000, 4)), rng.integers(0, 10, 5000)
    extras = {"due": rng.integers(0, 25_000, 5000), "running_cost": [1, 1, 2, 2]}
    setup = rng.integers(1, 20, (10, 10)) * (1 - np.eye(10))
    problem = Problem(times, family=family, setup=setup, **extras)
    fastest, order = (times + rng.random(times.shape)).argmin(axis=1), np.argsort(family)
    rule = Schedule(problem, [order[fastest[order] == k] for k in range(4)])
    assert solve(problem, objective, "ruin-recreate", iterations=0).value < rule.value(objective)
