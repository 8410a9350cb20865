import gc
import json
import math
import os
from pathlib import Path

import numpy as np
import pytest
from support import timed
from support.plans import plan_of
from support.random_problems import random_sequences

import upms
from upms import InputError, Problem, Schedule, solve
from upms._core.model.plan import Plan
from upms._core.model.ticks import CostEvaluator
from upms._core.search.search_data import SearchData
from upms._core.search.timed.annealing import TimedSearch
from upms._core.search.timed.kicks import KickedSearch
from upms._core.search.timed.ties import TieSearch
from upms._core.search.timed.timeline import Timeline
from upms.objective import Objective
from upms.solvers._bounds.measures import lower_bound
from upms.solvers._budget import Budget
from upms.solvers._run import Request, Run
from upms.solvers._timed import settings
from upms.solvers._timed.runs import moves_runs

SEEDS = int(os.environ.get("UPMS_SEEDS", 18))
CASES = json.loads((Path(__file__).parents[1] / "data/cases.json").read_text())


def near(number, problem):
    """Equal but for the last digits of the problem's times."""
    size = problem.processing.max(initial=0, where=problem.processing < math.inf)
    return pytest.approx(float(number), rel=1e-9, abs=1e-11 * size)


def test_a_timeline_in_a_cycle_is_freed_safely():
    run = Run(Request(Problem([1, 2], machines=2), Objective({"completion": 1})), Budget(), 0)
    gc.collect()
    # The collector clears the oldest object first, so the timeline comes before its holder.
    timeline = Timeline(run.costs, Plan(run.instance))
    cycle = [timeline]
    cycle.append(cycle)
    del timeline, cycle
    assert gc.collect() >= 2


@pytest.mark.parametrize(
    ("by_job", "changeover", "expected"), [(False, 20, True), (True, 20, False), (True, 200, True)]
)
def test_runs_move_whole_unless_mates_need_different_machines(by_job, changeover, expected):
    rng = np.random.default_rng(0)
    family, times = rng.integers(0, 20, 600), rng.integers(10, 100, (600, 10))
    problem = Problem(
        times if by_job else times[family],
        family=family,
        setup=changeover * (1 - np.eye(20)),
        due=rng.integers(0, 1000, 600),
    )
    assert moves_runs(Request(problem, Objective({"tardiness": 1}))) == expected


def test_the_makespan_bound_counts_breaks():
    problem = Problem([1] * 40, machines=2, ready=[2, 2], breaks=[[(5, 105)]] * 2)
    assert solve(problem, iterations=0).bound == 2 + 20 + 100


def test_time_prices_see_jobs_that_compete_after_their_release():
    release = np.repeat([0, 500, 1000], 8)
    problem = Problem([10] * 24, machines=2, release=release, due=release + 10)
    assert upms.lower_bound(problem, "tardiness", time_limit=2) >= 0.9 * 3 * 2 * (10 + 20 + 30)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_known_cases(case):
    result = solve(Problem(**case["problem"]), case["objective"])
    assert (result.value, result.status) == (pytest.approx(case["optimum"]), "optimal")


@pytest.mark.parametrize("batch", range(40))
def test_random_mixes_against_brute_force(batch):
    for seed in range(batch * SEEDS, (batch + 1) * SEEDS):
        problem, objective = timed.dated_problem(seed, 1 + seed % 5, 1 + seed // 5 % 3)
        best = timed.best_rank(problem, objective)
        result = solve(problem, objective)
        found = timed.rank_of(problem, result.schedule.sequences, objective)
        assert result.value == near(found[0], problem) == near(best[0], problem), seed
        assert result.bound <= result.value
        if problem._due_instance.exact and len(objective) == 1:
            assert (found, result.status) == (best, "optimal"), seed
        costs = CostEvaluator(problem._due_instance, objective)
        bound = lower_bound(costs, SearchData(costs.instance))[0] * costs.unit + costs.offset
        assert bound <= best[0] or bound == near(best[0], problem), seed


@pytest.mark.parametrize("batch", range(10))
def test_the_search_alone_nearly_always_finds_the_optimum(batch):
    misses = 0
    for seed in range(batch * 20, (batch + 1) * 20):
        problem, objective = timed.dated_problem(seed, 7, 1 + seed % 3)
        optimum = solve(problem, objective, time_limit=30).value
        found = solve(problem, objective, "ruin-recreate", iterations=30_000, threads=1)
        assert found.bound <= optimum or found.bound == near(optimum, problem), seed
        assert found.value >= optimum or found.value == near(optimum, problem), seed
        misses += found.value != near(optimum, problem)
    assert misses <= 1


@pytest.mark.parametrize("kind", [TimedSearch, KickedSearch, TieSearch])
@pytest.mark.parametrize("seed", range(60))
def test_incremental_values_equal_full_evaluation(seed, kind):
    problem, objective = timed.dated_problem(seed, 40, 1 + seed % 5)
    run = Run(Request(problem, Objective(objective)), Budget(), seed)
    costs, search = run.costs, settings.search(kind, run, 0)
    start = Schedule(problem, random_sequences(problem, seed))
    search.start((start._order, start._offsets))
    search.advance(3000, math.inf, 0.5, -math.inf)
    sequences = Schedule._from_flat(problem, *search.best.flat()).sequences
    value = timed.rank_of(problem, sequences, objective)[0]
    assert search.value * costs.unit + costs.offset == near(value, problem)
    assert float(value) <= start.value(objective) or start.value(objective) == near(value, problem)


def test_a_goal_refuses_another_problems_plan():
    one, other = Problem([1], machines=1), Problem([1], machines=1)
    with pytest.raises(ValueError, match="another problem"):
        CostEvaluator(one._instance, {"completion": 1}).score(plan_of(other, [[0]]))


@pytest.mark.parametrize("threads", [1, 2])
def test_the_same_seed_gives_the_same_schedule(threads):
    problem, _ = timed.dated_problem(3, 60, 4)
    one, other = (solve(problem, "tardiness", iterations=20_000, threads=threads) for _ in "ab")
    assert one.schedule.sequences == other.schedule.sequences


def test_ties_go_to_less_setup_and_then_the_shorter_plan():
    family = np.arange(60) % 4
    problem = Problem([5] * 60, machines=4, family=family, setup=9 - 9 * np.eye(4), due=[1e4] * 60)
    result = solve(problem, "tardiness", iterations=200_000, threads=1)
    assert (result.value, result.status) == (0, "optimal")
    assert (result.schedule.value("setup"), result.schedule.value()) == (0, 75)


@pytest.mark.parametrize("objective", timed.MEASURES)
def test_no_jobs(objective):
    result = solve(Problem([], machines=2, due=[], ready=[3, 4]), objective)
    assert (result.value, result.status) == (0, "optimal")


@pytest.mark.parametrize("seed", range(40))
def test_kept_jobs_stay_first_and_the_rest_is_optimal(seed):
    problem, objective = timed.dated_problem(seed, 6, 2)
    start = random_sequences(problem, seed)
    kept = [[job for job in jobs if job % 3 == 0] for jobs in start]
    result = solve(problem, objective, start=start, keep=["J4", "J1"])
    assert [
        jobs[: len(first)] for jobs, first in zip(result.schedule.sequences, kept, strict=True)
    ] == kept
    assert result.value == near(timed.best_rank(problem, objective, kept)[0], problem)


@pytest.mark.parametrize("seed", range(20))
def test_the_search_leaves_kept_jobs_alone(seed):
    problem, objective = timed.dated_problem(seed, 50, 4)
    start = random_sequences(problem, seed)
    keep = [job for jobs in start for job in jobs[:4]]
    result = solve(problem, objective, start=start, keep=keep, iterations=20_000, threads=1)
    assert [jobs[:4] for jobs in result.schedule.sequences if len(jobs) >= 4] == [
        jobs[:4] for jobs in start if len(jobs) >= 4
    ]


def test_yesterdays_plan_is_matched_by_name():
    old = Problem([4, 3, 2, 1], machines=["A", "B", "C"], jobs=["a", "b", "c", "d"])
    new = Problem([9, 2, 3, 1], machines=["B", "A"], jobs=["e", "c", "b", "d"])
    yesterday = Schedule(old, [[0, 1], [2], [3]])
    result = solve(new, start=yesterday, keep=["b", "c"])
    assert (result.schedule.sequences, result.value) == ([[1, 0], [2, 3]], 11)
    assert solve(new, start={"A": ["b", "e"]}, keep=["e"]).schedule.sequences[1] == [0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"keep": ["J1"]}, "keep needs start"),
        ({"keep": "J1", "start": [[0], [1]]}, "a list of job names"),
        ({"keep": ["J9"], "start": [[0], [1]]}, "no job 'J9'"),
        ({"keep": ["J2"], "start": {"M1": ["J1"]}}, "'J2' is not in the starting plan"),
        ({"start": {"M1": ["J1", "J1"]}}, "listed twice"),
        ({"start": {"X": ["y"]}}, "no job and machine"),
        ({"keep": ["J1"], "start": [[0], [1]], "solver": "sa1"}, "does not model keep"),
        ({"objective": "tardiness"}, "needs due dates"),
        ({"objective": {"setup": -1}}, "the factor of setup is -1"),
        ({"objective": {}}, "at least one measure"),
        ({"objective": "2*setup + 3*setup"}, "twice"),
        ({"objective": "2**setup"}, "cannot read"),
        ({"objective": {"makespam": 1}}, "Did you mean 'makespan'"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(InputError, match=message):
        solve(Problem([1, 2], machines=2), **options)


@pytest.mark.parametrize(
    "name", sorted(upms.solvers.SOLVERS.keys() - {"auto", "exact", "ruin-recreate"})
)
def test_paper_solvers_refuse_what_they_do_not_model(name):
    objective = upms.solvers.SOLVERS[name].objectives[-1]
    features = {"release dates": {"release": [0, 1]}, "ready times": {"ready": [0, 1]}}
    features["breaks"] = {"breaks": [[(1, 2)], []]}
    if objective == "completion":
        features["job weights"] = {"weight": [1, 2]}
    for words, feature in features.items():
        with pytest.raises(InputError, match=f"does not model.*{words}.*auto"):
            solve(Problem([1, 2], machines=2, **feature), objective, name)
    with pytest.raises(InputError, match="does not model the objective 'tardiness'"):
        solve(Problem([1, 2], machines=2, due=[1, 1]), "tardiness", name)
