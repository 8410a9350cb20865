"""`start` with `now`, `keep` and `move_cost`, and ties that go to the plan that changes least."""

import os
import pickle
from datetime import datetime
from math import inf

import numpy as np
import pytest
from support import replanning, rules
from support.files import EXAMPLES
from support.timed import _exact

import upms
from upms import InputError, NoScheduleError, Problem, Schedule, solve

SEEDS = int(os.environ.get("UPMS_SEEDS", 8))


def surprise(seed, jobs, machines):
    """A problem, its objective, an earlier schedule and arguments for `solve`; or None."""
    rng = np.random.default_rng([seed, 3])
    problem, objective = rules.ruled_problem(seed, jobs, machines, share=rng.choice([0, 0.3]))
    earlier = replanning.any_schedule(problem, rng, without=[jobs - 1] * rng.integers(2))
    if earlier is None or not any(earlier.sequences):
        return None
    size = problem.processing.max(initial=0, where=problem.processing < inf) or 1
    step = 10.0 ** np.ceil(np.log10(size / 35))
    now, later = np.sort(
        rng.integers(0, int(earlier.end[earlier.machine >= 0].max() / step) + 2, 2)
    )
    if rng.random() < 0.5:
        end = None if rng.random() < 0.5 else later * step
        problem = replanning.with_breakdown(problem, rng.integers(machines), now * step, end)
    options = {"now": now * step, "move_cost": rng.integers(1, 20) * step}
    options["keep"] = [int(rng.choice(np.flatnonzero(earlier.machine >= 0)))]
    odds = {"now": 0.7, "move_cost": 0.4, "keep": 0.2}
    return problem, objective, earlier, {x: options[x] for x in odds if rng.random() < odds[x]}


@pytest.mark.parametrize("solver", ["auto", "ruin-recreate"])
@pytest.mark.parametrize("batch", range(12))
def test_random_surprises_against_brute_force(batch, solver):
    for seed in range(batch * SEEDS, (batch + 1) * SEEDS):
        if not (case := surprise(seed, 2 + seed % 4, 1 + seed // 4 % 3)):
            continue
        problem, objective, earlier, options = case
        ranks = replanning.ranks(problem, objective, earlier, **options)
        try:
            result = solve(problem, objective, solver, None, 3000, 1, start=earlier, **options)
        except InputError as error:
            assert not ranks, seed
            assert solver != "auto" or "keep: job" in str(error) or error.proven, seed
            continue
        schedule, now = result.schedule, options.get("now", 0)
        found, best = ranks[tuple(map(tuple, schedule.sequences))], min(ranks.values())
        assert result.value == rules.near(found[0], problem), seed
        assert result.bound <= best[0] or result.bound == rules.near(best[0], problem), seed
        assert (len(schedule._changes.moved), len(schedule._changes.reordered)) == found[1:3], seed
        if solver == "auto":
            assert result.value == rules.near(best[0], problem), seed
        if problem._due_instance.exact and len(objective) == 1 and found[0] == best[0]:
            assert found[:3] == best[:3], seed
            assert found == best or solver != "auto", seed
        begun = [
            j for jobs, _ in replanning.begun_jobs(problem, earlier, _exact(now)) for j in jobs
        ]
        assert schedule._changes.begun == sorted(begun), seed
        first_work = np.where(schedule.setup > 0, schedule.setup_start, schedule.start)
        assert not (np.delete(first_work, begun) < now * (1 - 1e-12)).any(), seed
        assert schedule.setup_start[begun] == pytest.approx(earlier.setup_start[begun]), seed


def with_order(problem, share, due):
    """With one more job, like the first but for its size and due date."""
    arguments = problem._arguments()
    del arguments["display"]
    for name in arguments.keys() & {"processing", "family", "due", "release", "weight"}:
        arguments[name] = np.concatenate([arguments[name], arguments[name][:1]])
    arguments["processing"][-1] *= share
    arguments["due"][-1] = due
    return Problem(**arguments | {"jobs": [*problem.jobs, "New"]})


@pytest.mark.parametrize("objective", ["tardiness", "late_jobs", "max_lateness", "setup"])
def test_a_small_unhurried_order_moves_no_job(objective):
    shop = upms.read(EXAMPLES / "paint-shop.xlsx", unit="h")
    settings = {"solver": "ruin-recreate", "threads": 1}
    earlier = solve(shop, objective, iterations=1_000_000, **settings)
    result = solve(
        with_order(shop, 0.1, 100), objective, iterations=50_000, start=earlier, **settings
    )
    assert result.value == pytest.approx(earlier.value)
    lanes = [[job for job in jobs if job < shop.n_jobs] for jobs in result.schedule.sequences]
    assert lanes == earlier.schedule.sequences


@pytest.mark.parametrize("objective", ["makespan", "completion", {"makespan": 1, "setup": 1}])
def test_an_optimal_plan_comes_back_as_it_was(objective):
    problem = Problem(np.random.default_rng(0).integers(1, 30, 40), 4)
    sequences = solve(problem, objective, iterations=20_000, threads=1).schedule.sequences[::-1]
    result = solve(problem, objective, start=sequences, iterations=20_000, threads=1)
    assert result.schedule.sequences == sequences


def test_one_job_moves_where_one_is_enough():
    times = [*range(10, 30)] * 3 + [6] * 3
    sequences = [[*range(20 * k, 20 * k + 20), 60 + k] for k in range(3)]
    sequences[0].append(sequences[1].pop())
    result = solve(Problem(times, 3), start=sequences, iterations=20_000, threads=1)
    changes = result.schedule._changes
    assert (result.value, len(changes.moved), changes.reordered) == (396, 1, [])


def test_the_morning_stays_and_a_rush_order_starts_after_now():
    names = {"jobs": ["A", "B", "C"], "display": {"unit": "h", "origin": "2027-03-15 06:00"}}
    morning = Schedule(Problem([5, 5, 1], 2, **names), [[0, 1], [2]])
    today = Problem([5, 5, 1, 2], 2, due=[20, 20, 20, 0], **names | {"jobs": [*"ABC", "Rush"]})
    result = solve(today, "tardiness", start=morning, now=datetime(2027, 3, 15, 9))
    assert result.schedule.sequences == [[0, 1], [2, 3]]
    assert (result.value, result.schedule.start.tolist()) == (5, [0, 5, 0, 3])
    again = pickle.loads(pickle.dumps(result.schedule))
    assert (again.start.tolist(), again._changes.begun) == ([0, 5, 0, 3], [0, 2])


@pytest.mark.parametrize("now", [0, 1])
def test_a_job_begun_before_time_zero_is_not_made_again(now):
    early, late = (
        Problem([5, 5], 1, display={"unit": "h", "origin": f"2027-03-15 {hour}:00"})
        for hour in (10, 14)
    )
    with pytest.raises(InputError, match="began J1 before the problem's time zero, 2027-03-15 14"):
        solve(late, start=Schedule(early, [[0, 1]]), now=now)


@pytest.mark.parametrize(("until", "machine", "times"), [(4, 0, (0, 7)), (None, 1, (2, 7))])
def test_a_job_under_way_pauses_over_a_break_or_starts_afresh(until, machine, times):
    problem = Problem([5, 1], 2, breaks=[[(2, until)], []])
    schedule = solve(problem, start={"M1": ["J1"], "M2": ["J2"]}, now=2).schedule
    assert (schedule.machine[0], schedule.start[0], schedule.end[0]) == (machine, *times)


def test_no_job_has_begun_behind_one_that_is_cut_off():
    problem = Problem([5, 1, 1], 2, breaks=[[(2, None)], []])
    schedule = solve(problem, start=[[0, 1], [2]], now=2).schedule
    assert schedule._changes.begun == [2]


def test_a_second_replanning_keeps_the_times_of_the_first():
    problem = Problem([2, 3, 3], 2)
    first = solve(problem, start={"M1": ["J1"]}, now=4)
    second = solve(problem, start=first, now=5)
    assert second.schedule.start.tolist() == first.schedule.start.tolist() == [0, 4, 4]


@pytest.mark.parametrize(("move_cost", "value", "moved"), [(1, 5, 1), (4, 8, 0), (9, 8, 0)])
def test_a_job_moves_only_if_it_gains_more_than_it_costs(move_cost, value, moved):
    result = solve(Problem([4, 4], 2), start=[[0, 1], []], move_cost=move_cost)
    assert (result.value, result.bound) == (value, value)
    assert len(result.schedule._changes.moved) == moved


def test_progress_speaks_of_the_whole_plan():
    seen = []
    problem, start = Problem([3, 2, 1], 1), [[0, 1, 2]]
    result = solve(problem, "completion", start=start, now=1, on_progress=lambda *x: seen.append(x))
    assert seen[-1][1] == result.history[-1][1] == result.value == 13


def test_a_deadline_that_now_puts_out_of_reach():
    problem = Problem([4, 2], 1, deadline=[None, 5])
    with pytest.raises(
        NoScheduleError, match=r"begun jobs in place.*J2 cannot end before 6"
    ) as caught:
        solve(problem, start=[[0, 1]], now=1)
    assert caught.value.proven
    assert caught.value.closest.problem is problem


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"now": 1}, "now needs start"),
        ({"move_cost": 1}, "move_cost needs start"),
        ({"start": [[0]], "move_cost": -1}, "move_cost is -1"),
        ({"start": [[0]], "now": -1}, "now is -1"),
        ({"start": [[0]], "now": "noon"}, "now is 'noon'"),
        ({"start": [[0]], "now": datetime(2027, 1, 1)}, "now is a date"),
    ],
)
def test_bad_arguments(options, words):
    with pytest.raises(InputError, match=words):
        solve(Problem([1], 1), **options)
