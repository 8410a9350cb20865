"""Bounds and optima where jobs wait, against an exact method that shares no code with the core."""

import csv
import math
import os
from contextlib import closing
from functools import partial

import numpy as np
import pytest
from support import waiting
from support.shared import SHARED, needs_shared

import upms
from upms import InputError, NoScheduleError, Problem, solve
from upms.objective import Objective
from upms.solvers import _registry as registry
from upms.solvers._bounds.waiting import exact, relaxation, stages
from upms.solvers._budget import Budget
from upms.solvers._effort import Effort
from upms.solvers._run import Request, Run

SEEDS = int(os.environ.get("UPMS_SEEDS", 10))
KINDS = [waiting.waiting_problem, waiting.plain_problem]
MOULD = {"name": "mould", "capacity": 1, "demand": [1, 1, 1, 0], "during": "both"}


def near(number, problem):
    """Equal but for the last digits of the problem's times."""
    size = problem.processing.max(initial=0, where=problem.processing < math.inf)
    return pytest.approx(float(number), rel=1e-9, abs=1e-11 * size)


def bound_alone(problem, objective, monkeypatch):
    """What every stage but the exact method proves, with a poor plan to go by."""
    run = Run(Request(problem, Objective.parse(objective)), Budget())
    run.best.prove(stages.quick_bound(run))
    next(registry.choices(registry.SEARCHES, run.request)).prepare(run)
    with monkeypatch.context() as patch, closing(Effort(run, 0.3, True)) as effort:
        patch.setattr(exact, "fits", lambda request: False)
        patch.setattr(stages, "_MOST_ASCENT", 0.002)
        registry._prove_waiting(effort)
    return run.best.bound * run.costs.unit + run.costs.offset


def assert_bounded(problem, objective, best, monkeypatch, seed):
    if problem._waits:
        bound = bound_alone(problem, objective, monkeypatch)
        assert bound <= best or bound == near(best, problem), seed


@pytest.mark.parametrize("batch", range(5))
@pytest.mark.parametrize("make", KINDS)
def test_random_mixes_against_an_independent_exact_method(make, batch, monkeypatch):
    for seed in range(batch * SEEDS, (batch + 1) * SEEDS):
        jobs, machines = 5 if seed % 13 == 12 else 2 + seed % 3, 1 + (seed // 3 % 5 + 1) // 2
        problem, objective = make(seed, jobs, min(machines, 7 - jobs))
        best = waiting.optimum(problem, objective)
        if best is None:
            with pytest.raises(NoScheduleError) as caught:
                solve(problem, objective)
            assert caught.value.proven, seed
            assert caught.value.closest._broken, seed
            continue
        result = solve(problem, objective)
        waiting.check(result.schedule)
        assert result.value == near(best, problem), seed
        assert result.status == "optimal" or best == 0, seed
        assert_bounded(problem, objective, best, monkeypatch, seed)


@pytest.mark.parametrize("batch", range(2))
@pytest.mark.parametrize("make", KINDS)
def test_larger_optima_lie_between_the_bounds_and_the_search(make, batch, monkeypatch):
    for seed in range(batch * SEEDS, (batch + 1) * SEEDS):
        problem, objective = make(seed, 6 + seed % 3, 2 + seed // 3 % 2)
        try:
            found = solve(problem, objective, "ruin-recreate", iterations=5000, threads=1)
        except NoScheduleError:
            continue
        result = solve(problem, objective, "exact", time_limit=60, threads=1)
        waiting.check(result.schedule)
        assert result.status == "optimal" or result.value == near(0, problem), seed
        assert result.value <= found.value or result.value == near(found.value, problem), seed
        assert_bounded(problem, objective, result.value, monkeypatch, seed)


def test_the_best_plan_may_keep_a_job_waiting_that_could_start():
    problem = Problem(
        [10, 1], machines=2, release=[0, 1], weight=[1, 20], resources=[{"capacity": 1}]
    )
    assert solve(problem, "completion").schedule.start.tolist() == [2, 1]


def test_setups_may_take_turns_in_one_order_and_processing_in_another():
    resources = [{"capacity": 1, "during": "setup"}, {"capacity": 1}]
    times = [[4, None, None], [None, 1, None], [None, None, 0]]
    problem = Problem(
        times,
        first_setup=[2, 1, 5],
        ready=[0, 2, 3],
        deadline=[8, 4, 8],
        resources=resources,
    )
    schedule = solve(problem).schedule
    assert (schedule.setup_start[:2].tolist(), schedule.start[:2].tolist()) == ([0, 2], [4, 3])


def test_ties_go_to_the_least_setup_and_then_the_earliest_end():
    setup = 3 * (1 - np.eye(2))
    problem = Problem(
        [2] * 4, machines=2, family=[0, 1, 0, 1], setup=setup, due=[99] * 4, precedence=[(0, 1)]
    )
    measures = solve(problem, "tardiness").schedule.measures()
    assert (measures["setup"], measures["makespan"]) == (0, 4)


def test_a_later_steps_due_date_counts_on_the_busy_first_step():
    """One machine does all first steps. Without waiting, they could wait for ever at no cost."""
    first, second = [[time, None, None] for time in range(1, 11)], [[None, 1, 1]] * 10
    arguments = {"due": [None] * 10 + [12, 10] * 5, "weight": [1, 3] * 10}
    problem = Problem(first + second, precedence=[(j, j + 10) for j in range(10)], **arguments)
    alone = Problem(range(1, 11), machines=1, due=[11, 9] * 5, weight=[1, 3] * 5)
    run = Run(Request(problem, Objective.parse("tardiness")), Budget())
    next(registry.choices(registry.SEARCHES, run.request)).prepare(run)
    bounds = stages._Bounds(run, 0)
    bounds.look_at(math.inf, lambda: True)
    relaxed, more = relaxation._with_heads(bounds.limits, bounds.carriers)
    assert (
        solve(relaxed, "tardiness", iterations=20_000).value + more
        == solve(alone, "tardiness").value
    )


@needs_shared
@pytest.mark.parametrize("folder", ["resources", "routings", "test-benches"])
def test_the_quick_bound_is_below_every_published_schedule(folder):
    with (SHARED / "benchmarks" / folder / "reference.csv").open() as table:
        for row in csv.DictReader(table):
            problem = upms.read(SHARED / "benchmarks" / folder / row["file"])
            bound = solve(problem, solver="ruin-recreate", iterations=0, threads=1).bound
            assert 0.75 * float(row["lower_bound"]) < bound <= float(row["reference"]), row["file"]


def many(jobs=60, **arguments):
    return Problem([2] * jobs, machines=6, **arguments)


@pytest.mark.parametrize(
    ("problem", "objective", "bound"),
    [
        (many(precedence=[(j, j + 1, 1) for j in range(19)]), "makespan", 59),
        (many(resources=[{"capacity": 3}]), "makespan", 40),
        (many(resources=[{"capacity": 5, "demand": 2}]), "makespan", 60),
        (
            many(resources=[{"capacity": 1}], shifts=[[(0, 8)]] * 6, shift_period=24),
            "makespan",
            344,
        ),
        (many(resources=[{"capacity": 4, "demand": [[1, 1, 5, 5, 5, 5]] * 60}]), "makespan", 60),
        (many(resources=[{"capacity": 1}]), "completion", 60 * 61),
        (many(resources=[{"capacity": 1}], due=[100] * 60), "tardiness", 110),
        (many(resources=[{"capacity": 1}], due=[100] * 60), "late_jobs", 10),
        (many(resources=[{"capacity": 1}], due=[100] * 60), "max_lateness", 20),
        (
            many(resources=[{"capacity": 1, "demand": np.arange(60) % 3 != r} for r in range(3)]),
            "makespan",
            120,
        ),
        (
            many(
                family=np.arange(60) % 12,
                setup=10 * (1 - np.eye(12)),
                first_setup=[10] * 12,
                resources=[{"capacity": 1, "during": "setup"}],
            ),
            "makespan",
            122,
        ),
        (
            many(
                precedence=[(j, j + 30) for j in range(30)],
                weight=np.arange(60) >= 30,
                resources=[{"capacity": 1, "demand": np.arange(60) < 30}],
            ),
            "completion",
            30 * 31 + 60,
        ),
    ],
    ids=lambda value: value if isinstance(value, str | int) else "",
)
def test_each_kind_of_bottleneck_is_seen_at_once(problem, objective, bound):
    assert solve(problem, objective, "ruin-recreate", iterations=0).bound == bound


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (
            {"precedence": [(0, 1), (1, 2, 1)], "deadline": [None, None, 9, None]},
            "C comes after A and B, so it cannot end before 10, and its deadline is 9",
        ),
        (
            {
                "precedence": [(0, 1)],
                "deadline": [3, None, None, None],
                "skip_cost": [1, None, 1, 1],
            },
            "A, which B needs, cannot end before 4, and its deadline is 3",
        ),
        (
            {"precedence": [(0, 1)], "breaks": [[(6, None)]] * 3},
            "B comes after A, so it finds no machine that can finish it",
        ),
        (
            {"resources": [MOULD], "deadline": [8] * 4},
            "A, B and C take turns on 'mould' for at least 9, so a deadline is missed by 1 or more",
        ),
    ],
)
def test_the_cause_of_having_no_schedule_is_named(rules, message):
    with pytest.raises(NoScheduleError, match=message) as caught:
        solve(Problem([4, 3, 2, 1], machines=3, jobs=["A", "B", "C", "D"], **rules))
    assert caught.value.proven
    assert caught.value.closest._broken


@pytest.mark.parametrize("rules", [{"precedence": [(0, 1)]}, {"resources": [MOULD]}])
def test_what_does_not_model_waiting_refuses_it_by_name(rules, tmp_path):
    problem, [name] = Problem([4, 3, 2, 1], machines=2, **rules), rules
    calls = [lambda: upms.Evaluator(problem, [[0, 1], [2, 3]])]
    calls += [lambda: upms.solvers.ILP().write(problem, tmp_path / "model.lp")]
    calls += [partial(upms.Decoder, problem, x) for x in ("assignment", "permutation", "keys")]
    for solver, kind in upms.solvers.SOLVERS.items():
        if solver not in ("auto", "exact", "ruin-recreate"):
            calls.append(partial(solve, problem, kind.objectives[0], solver))
    for call in calls:
        with pytest.raises(InputError, match=f"does not model {name}"):
            call()
