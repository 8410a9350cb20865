"""The searches for jobs that wait."""

import math
from itertools import combinations

import numpy as np
import pytest
from support import waiting

import upms
from upms._core.model.placing_ticks import Placing, judge_timed
from upms.objective import Objective
from upms.solvers import _coupled as coupled
from upms.solvers._budget import Budget
from upms.solvers._coupled import settings
from upms.solvers._registry import SEARCHES, choices
from upms.solvers._run import Request, Run


def first_run(problem, objective, seed=0):
    run = Run(Request(problem, Objective.parse(objective)), Budget(), seed)
    coupled.offer_dispatched_plans(run)
    return run


@pytest.mark.parametrize("seed", range(150))
def test_the_list_search_knows_its_plans_value(seed, monkeypatch):
    problem, objective = waiting.waiting_problem(seed, 4 + seed % 20, 1 + seed % 4)
    if not problem._waits:
        problem = upms.Problem(**problem._arguments() | {"precedence": [(0, 1)]})
    if seed % 3 == 0:
        # Windows of six jobs.
        monkeypatch.setattr(settings, "WINDOW", 1)
        monkeypatch.setattr(settings, "WINDOWS", 1)
    run = first_run(problem, objective, seed)
    search = coupled.list_search(run, 0)
    search.start(run.best.flat)
    for stage in range(4):
        search.advance(600, math.inf, stage / 4, -math.inf)
        own = search.violation, search.any_value
        assert judge_timed(run.costs, search.best.flat()) == pytest.approx(own)
    if search.violation == 0:
        run.best.replace(search.value, search.best.flat())
        result = run.result("list")
        waiting.check(result.schedule)
        assert result.value == pytest.approx(search.value * run.costs.unit + run.costs.offset)


def test_the_search_alone_finds_nearly_every_small_optimum():
    missed = []
    for seed in range(40):
        problem, objective = waiting.waiting_problem(seed, 4, 2)
        try:
            value = upms.solve(
                problem, objective, "ruin-recreate", iterations=4000, threads=1
            ).value
        except upms.NoScheduleError:
            value = None
        best = waiting.optimum(problem, objective)
        if value != (None if best is None else pytest.approx(float(best))):
            assert value is None or value > best
            missed.append(seed)
    assert len(missed) <= 1


def routing(seed, jobs, machines):
    """Any graph of links, with lags, releases and ready times."""
    rng = np.random.default_rng(seed)
    times = rng.integers(1, 10, (jobs, machines)) * [1.0, 0.1, math.pi][seed % 3]
    times[rng.random(times.shape) < 0.3 * (np.arange(machines) > 0)] = np.inf
    pairs = [(0, 1), *(x for x in combinations(range(jobs), 2) if rng.random() < 2 / jobs)]
    rank = rng.permutation(jobs)
    kinds = [
        {"processing": times},
        {"processing": times[:, 0], "machines": machines},
        {"processing": times[:, 0], "speeds": rng.integers(1, 4, machines)},
    ]
    return upms.Problem(
        **kinds[max(seed % 5 - 2, 0)],
        precedence=[(rank[a], rank[b], rng.integers(4) * (seed % 2)) for a, b in pairs],
        release=rng.integers(0, 15, jobs) if seed % 4 == 0 else None,
        ready=rng.integers(0, 25, machines) if seed % 7 < 2 else None,
    )


def bench(seed, jobs, machines, resources=3):
    """Most jobs hold some of a few resources that exist once, and some fit only one machine."""
    rng = np.random.default_rng(seed)
    times = rng.integers(1, 30, (jobs, 1)) * np.ones(machines) * [1, math.pi][seed % 2]
    for job in np.flatnonzero(rng.random(jobs) < 0.3):
        times[job, np.arange(machines) != rng.integers(machines)] = np.inf
    holds = (rng.random((resources, jobs)) < 0.6) & (rng.random(jobs) < 0.9)
    holds[0, :2] = True
    return upms.Problem(times, resources=[{"capacity": 1, "demand": 1 * row} for row in holds])


def assert_holds_to_the_step(run, search):
    """The search's own times are those that the step gives its plan, and keep every rule."""
    search.start(run.best.flat)
    for stage in range(4):
        search.advance(400, math.inf, stage / 4, -math.inf)
        flat = search.best.flat()
        assert judge_timed(run.costs, flat) == (0, search.value)
        assert np.array_equal(
            Placing(run.costs, flat, flat.times * 1.0).as_given()[2], flat.times[1]
        )
    run.best.replace(search.value, flat)
    result = run.result("test")
    waiting.check(result.schedule)
    assert result.value == pytest.approx(search.value * run.costs.unit + run.costs.offset)


@pytest.mark.parametrize("seed", range(60))
def test_the_graph_agrees_with_the_step(seed):
    run = first_run(routing(seed, 2 + seed, 1 + seed % 6), "makespan", seed)
    assert next(choices(SEARCHES, run.request)).name == "tabu search"
    assert_holds_to_the_step(run, coupled.tabu_search(run, 0))


@pytest.mark.parametrize("seed", range(30))
def test_exclusive_resources_agree_with_the_step(seed):
    run = first_run(bench(seed, 6 + 2 * seed, 8 + seed % 5, 2 + seed % 6), "makespan", seed)
    assert next(choices(SEARCHES, run.request)).name == "exclusive resources"
    assert_holds_to_the_step(run, coupled.exclusive_search(run, 0))


@pytest.mark.parametrize("seed", range(12))
def test_tabu_search_finds_small_optima(seed):
    problem = routing(seed, 5, 2)
    result = upms.solve(problem, solver="ruin-recreate", iterations=2000, threads=1)
    assert result.value == pytest.approx(float(waiting.optimum(problem, {"makespan": 1})))


@pytest.mark.parametrize(
    "problem", [routing(1, 40, 4), bench(0, 40, 10), waiting.waiting_problem(2, 30, 3, 0)[0]]
)
def test_counted_steps_repeat_on_two_threads(problem):
    first, second = (upms.solve(problem, iterations=3000, threads=2).schedule for _ in range(2))
    assert first.sequences == second.sequences
    assert np.array_equal(first.start, second.start)


def test_setters_who_are_mostly_idle_cost_next_to_nothing():
    rng = np.random.default_rng(0)
    shop = {
        "processing": rng.integers(20, 100, 150),
        "machines": 6,
        "family": rng.integers(0, 10, 150),
        "setup": rng.integers(20, 90, (10, 10)) * (1 - np.eye(10)),
        "due": rng.integers(0, 1200, 150),
    }
    free, limited = (
        upms.solve(upms.Problem(**shop, resources=x), "tardiness", iterations=200_000, threads=1)
        for x in (None, [{"capacity": 4, "during": "setup"}])
    )
    waiting.check(limited.schedule)
    assert limited.bound <= limited.value <= 1.05 * free.value


def test_a_long_list_improves_on_its_first_plan():
    rng = np.random.default_rng(0)
    problem = upms.Problem(
        rng.integers(1, 50, (600, 4)),
        due=rng.integers(0, 1500, 600),
        precedence=[(job, job + 1) for job in range(0, 600, 2)],
        resources=[{"capacity": 9, "demand": rng.integers(1, 5, 600)}],
    )
    run = first_run(problem, "tardiness")
    search = coupled.list_search(run, 0)
    search.start(run.best.flat)
    for stage in range(10):
        search.advance(3000, math.inf, stage / 10, -math.inf)
    assert judge_timed(run.costs, search.best.flat()) == (0, search.value)
    assert search.value < 0.99 * run.best.value


@pytest.mark.parametrize("objective", ["makespan", "max_lateness"])
def test_cheap_orders_are_left_out_although_no_single_one_shortens_the_plan(objective):
    """Orders of two steps take 20 on one of four machines. Every other one is worth less than 5."""
    problem = upms.Problem(
        [10] * 160,
        machines=4,
        due=[0] * 160,
        skip_cost=[1, 1, 9, 9] * 40,
        precedence=[(job, job + 1) for job in range(0, 160, 2)],
    )
    result = upms.solve(problem, objective, "ruin-recreate", iterations=0, threads=1)
    assert result.schedule.skipped == [job for job in range(160) if job % 4 < 2]
    assert result.value == 80 * 10 / 4 + 80
