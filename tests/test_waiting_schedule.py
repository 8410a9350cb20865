"""A schedule whose jobs wait keeps its own times, and checks them."""

import pickle

import numpy as np
import pytest
from support import waiting

import upms
from upms import InputError, Problem, Schedule
from upms._holds import usage
from upms._records import as_record, as_result
from upms._waits import Wait, critical_chain, waits
from upms.objective import Objective
from upms.solvers._budget import Budget
from upms.solvers._run import Request, Run

SETTER = {"name": "setter", "capacity": 1, "during": "setup"}
MOULD = {"name": "mould", "capacity": 1, "demand": [1, 0, 1], "during": "both"}


def shop(**rules):
    return Problem([4, 3, 2], machines=3, jobs=["A", "B", "C"], **rules)


def times(schedule):
    return [schedule.setup_start.tolist(), schedule.start.tolist()]


APART = [[0], [1], [2]]


@pytest.mark.parametrize(
    ("rules", "setup_start", "start"),
    [
        ({"precedence": [(0, 1, 2)]}, [0, 0, 0], [1, 7, 1]),
        ({"precedence": [(0, 1, 2)], "setup_needs_job": True}, [0, 7, 0], [1, 8, 1]),
        ({"resources": [SETTER]}, [0, 1, 2], [1, 2, 3]),
        ({"resources": [SETTER], "release": [9, 0, 0]}, [2, 0, 1], [9, 1, 2]),
        ({"resources": [MOULD]}, [0, 0, 5], [1, 1, 6]),
        ({"resources": [{"capacity": 2}]}, [0, 0, 0], [1, 1, 4]),
        ({"resources": [MOULD], "breaks": [[(2, 10)], [], []]}, [0, 0, 13], [1, 1, 14]),
    ],
)
def test_without_times_each_job_starts_as_early_as_its_turn_allows(rules, setup_start, start):
    assert times(Schedule(shop(first_setup=[1, 1, 1], **rules), APART)) == [setup_start, start]


def test_given_times_stay_through_a_pickle_a_record_and_a_file(tmp_path):
    problem = shop(first_setup=[1, 1, 1], resources=[SETTER], skip_cost=[None, None, 1])
    schedule = Schedule(problem, [[0], [1], []], [1, 0, None], [2.5, 1, None])
    result = upms.Result(schedule, "makespan", 7.5, None, "feasible", 0, "auto")
    upms.io.write_plan(result, tmp_path / "plan.json")
    for copy in (
        schedule,
        pickle.loads(pickle.dumps(schedule)),
        as_result(as_record(result), problem).schedule,
        upms.io.read_plan(tmp_path / "plan.json", problem),
    ):
        np.testing.assert_equal(times(copy), [[1, 0, np.nan], [2.5, 1, np.nan]])


def test_starts_alone_get_setups_that_fit():
    problem = shop(first_setup=[1, 1, 1], resources=[SETTER, MOULD])
    assert times(Schedule(problem, APART, start=[6, 1, 3])) == [[5, 0, 1], [6, 1, 3]]


def test_jobs_without_a_time_fit_around_those_with_one():
    problem = shop(resources=[{"capacity": 1}])
    assert Schedule(problem, APART, start=[2, None, None]).start.tolist() == [2, 6, 0]


@pytest.mark.parametrize(
    ("rules", "given", "message"),
    [
        (
            {"precedence": [(0, 1, 2)]},
            {"start": [1, 6, 1]},
            "job 'B' starts at 6, 1 too early: its predecessor 'A' ends at 5, with a lag of 2",
        ),
        (
            {"precedence": [(0, 1)], "setup_needs_job": True},
            {"setup_start": [0, 4, 0], "start": [1, 5, 1]},
            "the setup of job 'B' starts at 4, 1 too early",
        ),
        (
            {"resources": [SETTER]},
            {"setup_start": [0, 0.5, 2], "start": [3, 3, 3]},
            "'A' and 'B' need 2 of 'setter' from 0.5 to 1, and its capacity is 1$",
        ),
        ({"resources": [MOULD]}, {"start": [1, 1, 5]}, "'A' and 'C' need 2 of 'mould' from 4 to 5"),
        (
            {"precedence": [(0, 1)]},
            {"start": [None, 2, None]},
            "'B' cannot start at 2, but only at 5: it waits for its predecessor 'A'",
        ),
        ({"resources": [SETTER]}, {"setup_start": [0, 0, 5]}, "only at 1: 'A' holds 'setter'"),
        (
            {"resources": [{"name": "kW", "capacity": 1, "demand": np.eye(3) * 2}]},
            {},
            "'A'.* on 'M1': there it needs more of 'kW' than there is",
        ),
    ],
)
def test_a_clash_is_named(rules, given, message):
    with pytest.raises(InputError, match=message):
        Schedule(shop(first_setup=[1, 1, 1], **rules), APART, **given)


def test_each_clash_is_listed():
    problem = Problem([1] * 4, machines=2, precedence=[(0, 1)], resources=[{"capacity": 1}])
    schedule = Schedule._as_given(problem, [[0, 2], [1, 3]], start=[0, 0, 3, 3.5])
    found = [broken[:3] for broken in schedule._broken]
    assert found == [("precedence", 1, 1), ("resource", 1, 1), ("resource", 3, 0.5)]


def test_leaving_a_job_out_leaves_its_successors_out():
    problem = shop(precedence=[(0, 1)], skip_cost=[1, 1, 1])
    assert Schedule(problem, [[], [], [2]]).value() == 4
    with pytest.raises(InputError, match="'B' runs, but its predecessor 'A' does not"):
        Schedule(problem, [[], [1], [2]])


@pytest.mark.parametrize("start", [None, [0, 0, 0, 0]])
def test_sequences_that_wait_in_a_circle_are_refused(start):
    problem = Problem([0] * 4, machines=2, precedence=[(1, 2), (3, 0)])
    with pytest.raises(InputError, match="'J1' before 'J2' before 'J3' before 'J4' before 'J1'"):
        Schedule(problem, [[0, 1], [2, 3]], start=start)


def test_noise_is_no_clash():
    resources = [{"capacity": 1}]
    problem = Problem([0.2, 1], machines=2, precedence=[(0, 1)], resources=resources)
    assert Schedule(problem, [[0], [1]], start=[0.1, 0.3]).value() == 1.3


def test_a_hold_that_ends_with_work_of_no_length_keeps_its_turn():
    resources = [{"capacity": 1, "during": "both"}]
    problem = Problem([0, 0], machines=2, first_setup=[3, 3], ready=[0, 5], resources=resources)
    schedule = Schedule(problem, [[0], [1]], setup_start=[8, 5], start=[11, 8])
    flat = schedule._order, schedule._offsets
    assert times(Schedule._in_order(problem, *flat, schedule._marks)) == times(schedule)


def test_what_held_the_plan_up():
    problem = shop(first_setup=[1, 1, 1], resources=[SETTER, MOULD], precedence=[(2, 1, 1)])
    schedule = Schedule(problem, APART)
    assert times(schedule) == [[0, 1, 5], [1, 9, 6]]
    for_mould, for_c = Wait(2, 0, 1, True, 0, 5), Wait(1, 2, None, False, 2, 9)
    assert waits(schedule) == {1: [Wait(1, 0, 0, True, 0, 1), for_c], 2: [for_mould]}
    assert critical_chain(schedule) == [(0, None), (2, for_mould), (1, for_c)]
    assert [x.tolist() for x in usage(schedule, 0)] == [[0, 2, 5, 6], [1, 0, 1, 0]]


@pytest.mark.parametrize("batch", range(4))
def test_random_plans_keep_every_rule_into_ticks_and_back(batch):
    timed = 0
    for seed in range(batch * 60, (batch + 1) * 60):
        problem, objective = waiting.waiting_problem(seed, 2 + seed % 9, 2 + seed % 3, share=0.2)
        rng, links = np.random.default_rng(seed), problem._fields.precedence
        sequences = [[] for _ in problem.machines]
        for job in range(problem.n_jobs) if links is None else links.order.tolist():
            able = [k for k in range(problem.n_machines) if problem._can_run(job, k)]
            sequences[rng.choice(able)].append(job)
        try:
            schedule = Schedule(problem, sequences)
        except InputError:
            continue
        timed += 1
        waiting.check(schedule)
        again = Schedule(problem, sequences, schedule.setup_start, schedule.start)
        assert again.end == pytest.approx(schedule.end, rel=1e-12), seed
        assert critical_chain(schedule)[-1][0] == schedule.end.argmax()
        run = Run(Request(problem, Objective.parse(objective), schedule), Budget(1, None, 1, 0))
        found = run.result("start").schedule
        waiting.check(found)
        assert (found.end <= schedule.end * (1 + 1e-12)).all(), seed
    assert timed > 15
