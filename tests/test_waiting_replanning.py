"""`now`, `keep`, `move_cost` and ties, where jobs wait for each other or for resources."""

import os
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from support import replanning, rules, waiting
from support.charts import as_result
from support.timed import _exact

from upms import InputError, NoScheduleError, Problem, Schedule, solve
from upms.io import write_plan
from upms.io.plans import as_start, read_entries

SEEDS = int(os.environ.get("UPMS_SEEDS", 8))
QUICK = {"iterations": 4000, "threads": 1}


def yesterday(seed, jobs, machines):
    """A problem, its objective, a schedule for another objective and a moment in it; or None."""
    problem, objective = waiting.waiting_problem(seed, jobs, machines, share=0.2)
    try:
        earlier = solve(
            problem, "setup", "ruin-recreate", iterations=seed % 3 * 50, threads=1
        ).schedule
    except NoScheduleError:
        return None
    if not any(earlier.sequences):
        return None
    end = np.nanmax(earlier.end)
    step = 10.0 ** np.ceil(np.log10((end or 1) / 100))
    now = np.random.default_rng(seed).integers(int(end / step) + 1) * step
    return problem, objective, earlier, now, step


def begun_at(schedule, now):
    first_work = np.where(schedule.setup > 0, schedule.setup_start, schedule.start)
    return np.flatnonzero(first_work < now * (1 - 1e-12)).tolist()


@pytest.mark.parametrize("batch", range(10))
def test_random_replans_against_brute_force(batch):
    for seed in range(batch * SEEDS, (batch + 1) * SEEDS):
        if case := yesterday(seed, 3 + seed % 2, 2 + seed // 2 % 2):
            check_replan(seed, *case)


def check_replan(seed, problem, objective, earlier, now, step):
    rng, begun = np.random.default_rng(seed), begun_at(earlier, now)
    move_cost = rng.choice([0, 0, 3]) * step
    firsts = [[job for job in jobs if job in begun] for jobs in earlier.sequences]
    k = rng.integers(problem.n_machines)
    keep = earlier.sequences[k][len(firsts[k]) :][: rng.integers(2)]
    firsts[k] += keep
    result = solve(
        problem, objective, start=earlier, now=now, keep=keep, move_cost=move_cost, **QUICK
    )
    schedule = result.schedule
    waiting.check(schedule)

    def allows(plan):
        return all(list(jobs[: len(x)]) == x for jobs, x in zip(plan, firsts, strict=True))

    assert allows(schedule.sequences), seed
    assert begun_at(schedule, now) == begun == schedule._changes.begun, seed
    np.testing.assert_allclose(schedule._marks[:, begun], earlier._marks[:, begun], rtol=1e-12)
    if not problem._due_instance.exact or len(objective) > 1:
        return

    def price(plan):
        """A tiny part of it breaks ties."""
        moved, reordered = replanning.changes(earlier, plan)
        return _exact(move_cost) * moved + tiny * (10 * moved + reordered)

    tiny = Fraction(1, 10**200)
    past = {job: tuple(map(_exact, earlier._marks[:, job].tolist())) for job in begun}
    best = waiting.optimum(problem, objective, allows, price, now=_exact(now), begun=past)
    assert result.value == rules.near(best, problem), seed
    changes = 10 * len(schedule._changes.moved) + len(schedule._changes.reordered)
    assert changes == (best - best.limit_denominator(10**90)) / tiny, seed


@pytest.mark.parametrize("batch", range(10))
def test_a_breakdown_leaves_what_is_done_and_breaks_no_rule(batch):
    # The last two have a machine that never opens, and a demand that only a zero setup escapes.
    for seed in [*range(batch * SEEDS, (batch + 1) * SEEDS), *[1314, 1039] * (batch == 0)]:
        if not (case := yesterday(seed, 9, 3)):
            continue
        problem, objective, earlier, now, step = case
        problem = replanning.with_breakdown(
            problem, seed % 3, now, now + 9 * step if seed % 2 else None
        )
        try:
            schedule = solve(problem, objective, start=earlier, now=now, **QUICK).schedule
        except NoScheduleError:
            assert seed % 2 == 0 or problem._features & {"deadlines", "endless_breaks"}, seed
            continue
        waiting.check(schedule)
        done = np.flatnonzero(earlier.end < now * (1 - 1e-12))
        np.testing.assert_allclose(schedule._marks[:, done], earlier._marks[:, done], rtol=1e-12)
        assert set(begun_at(schedule, now)) <= set(begun_at(earlier, now)), seed


@pytest.mark.parametrize("batch", range(5))
def test_an_unchanged_plan_is_taken_as_it_is_also_from_a_file(batch, tmp_path):
    for seed in range(batch * SEEDS, (batch + 1) * SEEDS):
        if not (case := yesterday(seed, 6 + seed % 9, 3)):
            continue
        problem, objective, earlier, now, step = case
        value, begun = earlier.value(objective), begun_at(earlier, now)
        write_plan(as_result(earlier), tmp_path / "plan.json")
        saved = as_start(read_entries(tmp_path / "plan.json", problem))
        keep = [problem.jobs[job] for job in earlier.sequences[seed % 3][:4]]
        for start, more in product([earlier, saved], [{}, {"now": now, "keep": keep}]):
            result = solve(
                problem,
                objective,
                "ruin-recreate",
                iterations=0,
                start=start,
                move_cost=step,
                **more,
            )
            assert result.value <= value + 1e-9 * abs(value), seed
            assert not more or begun_at(result.schedule, now) == begun, seed


def test_a_job_under_way_keeps_its_mould_over_a_breakdown():
    mould = {"name": "Mould", "capacity": 1, "during": "both"}
    problem = Problem([4, 2], 2, resources=[mould], breaks=[[(1, 3)], []])
    schedule = solve(problem, start={"M1": ["J1"], "M2": ["J2"]}, now=1).schedule
    assert (schedule.start.tolist(), schedule.end.tolist()) == ([0, 6], [6, 8])


@pytest.mark.parametrize(("breaks", "begun", "start"), [([], [0, 2], 6), ([(3, 5)], [0], 8)])
def test_a_setup_for_a_late_predecessor_is_done_afresh(breaks, begun, start):
    times = [[3, None], [3, None], [None, 1]]
    arguments = {"first_setup": [0, 0, 2], "precedence": [(1, 2)]}
    earlier = Schedule(Problem(times, **arguments), [[0, 1], [2]])
    schedule = solve(
        Problem(times, breaks=[breaks, []], **arguments), start=earlier, now=1
    ).schedule
    assert (schedule._changes.begun, schedule.start[2]) == (begun, start)


def test_a_new_job_goes_ahead_of_a_kept_one_that_waits_for_it():
    start, arguments = {"M1": ["J1"]}, {"precedence": [(1, 0)]}
    result = solve(Problem([[1, 1], [1, 9]], **arguments), start=start, keep=["J1"])
    assert (result.value, result.schedule.sequences) == (10, [[0], [1]])
    with pytest.raises(InputError, match="J1 cannot stay in place"):
        solve(Problem([1, 1], 1, **arguments), start=start, keep=["J1"])


def test_a_small_unhurried_order_moves_no_job_of_a_shop_with_a_setter():
    rng = np.random.default_rng(0)
    times, family = np.append(rng.integers(5, 30, 30), 1), rng.integers(4, size=31)
    shop = {"setup": 4 * (1 - np.eye(4)), "resources": [{"capacity": 1, "during": "setup"}]}
    shop["precedence"] = [(job, job + 1) for job in range(0, 30, 3)]
    due = np.append(rng.integers(90, 220, 30), 1000)
    before, after = (
        Problem(times[:n], 4, family=family[:n], due=due[:n], **shop) for n in (30, 31)
    )
    earlier = solve(before, "tardiness", **QUICK)
    result = solve(after, "tardiness", start=earlier, now=20, **QUICK)
    changes = result.schedule._changes
    assert (result.value, changes.moved, changes.reordered) == (0, [], [])
