import math
import pickle

import pytest

import upms
from upms import InputError, Problem, Schedule
from upms.io import write_problem

SHOP = {
    "processing": [4, 3, 2],
    "machines": 2,
    "setup": [[0, 2, 2], [2, 0, 2], [2, 2, 0]],
    "release": [0, 8, 0],
    "due": [6, 10, None],
    "weight": [1, 3, 2],
    "ready": [1, 0],
    "breaks": [[(3, 4), (3.5, 5), (8, 10)], None],
}


def test_overlapping_and_touching_breaks_merge():
    problem = Problem([1], machines=1, breaks=[[(7, 9), (1, 5), (2, 3), (5, 6), (8, 8)]])
    assert problem.breaks == (((1, 6), (7, 9)),)


def test_a_schedule_worked_by_hand():
    schedule = Schedule(Problem(**SHOP), [[0, 1], [2]])
    assert schedule.setup_start.tolist() == [1, 7, 0]
    assert schedule.start.tolist() == [1, 11, 0]
    assert schedule.end.tolist() == [7, 14, 2]
    assert schedule.lateness.tolist() == [1, 4, -math.inf]
    assert schedule.busy_share.tolist() == [1, 2 / 14]
    assert schedule.measures() == {
        "makespan": 14,
        "completion": 53,
        "tardiness": 13,
        "late_jobs": 4,
        "max_lateness": 4,
        "setup": 2,
    }
    assert (
        schedule.value({"tardiness": 10, "makespan": 1})
        == schedule.value("10*tardiness+makespan")
        == 144
    )
    records = schedule.to_records()
    assert [(row["job"], row["machine"], row["position"], row["lateness"]) for row in records] == [
        ("J1", "M1", 0, 1),
        ("J2", "M1", 1, 4),
        ("J3", "M2", 0, None),
    ]


def test_rounding_noise_neither_makes_a_job_late_nor_carries_it_over_a_break():
    problem = Problem([0.1, 0.2], machines=1, due=[1, 0.3], breaks=[[(0.3, 9)]])
    schedule = Schedule(problem, [[0, 1]])
    assert (schedule.value("late_jobs"), schedule.value()) == (0, pytest.approx(0.3))


def test_timestamps_keep_their_last_unit():
    problem = Problem([2], machines=1, release=[1.7e15], due=[1.7e15 + 1])
    assert upms.solve(problem, "tardiness").value == 1


def test_dates_survive_files_and_pickles(tmp_path):
    problem = Problem(**SHOP, setup_needs_job=True)
    write_problem(problem, tmp_path / "shop.json")
    for copy in (upms.read(tmp_path / "shop.json"), pickle.loads(pickle.dumps(problem))):
        assert repr(copy._arguments()) == repr(problem._arguments())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"breaks": [[(5, 3)], []]}, r"breaks\[0\]\[0\] ends at 3, before it starts at 5"),
        ({"breaks": [[(1, 2)]]}, "1 lists for 2 machines"),
        ({"breaks": [(1, 2), (3, 4)]}, r"breaks\[0\] has shape"),
        ({"breaks": [[(None, 1)], []]}, "finite"),
        ({"weight": [1, -1, 1]}, r"weight\[1\] is -1: a weight cannot be negative"),
        ({"release": [0, None, 0]}, r"release\[1\] is nan"),
        ({"due": [1, -math.inf, 1]}, r"due\[1\]"),
        ({"ready": [0]}, r"ready has shape \(1,\)"),
        ({"setup_needs_job": "no"}, "True or False"),
    ],
)
def test_bad_dates(change, message):
    with pytest.raises(InputError, match=message):
        Problem(**SHOP | change)
