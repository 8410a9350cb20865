"""Saved problems and plans with shop rules. The files in data/version-2 must open for ever."""

import json
from pathlib import Path

import numpy as np
import pytest
from support import rules
from support.files import saved

import upms
from upms.io import format_plan, read_plan, write_plan, write_problem

DATA = Path(__file__).parents[1] / "data/version-2"
SHOP = upms.Problem(
    [[3, 4], [6, None], [2, 2], [30, 30]],
    machines=["Booth", "Line"],
    jobs=["Doors", "Gates", "Frames", "Stock"],
    family=[0, 1, 0, 1],
    setup=[[0, 1], [None, 0]],
    first_setup=[0.5, 1],
    breaks=[[], [(40, None)]],
    shifts=[[(6, 14)], None],
    shift_period=24,
    can_pause=[True, False, True, True],
    deadline=[12, None, None, None],
    running_cost=[2, 3],
    setup_cost=[[0, 5], [0, 0]],
    first_setup_cost=[1, 1],
    skip_cost=[None, None, None, 20],
)


def version(path):
    return json.loads(path.read_text())["version"]


def test_the_sample_problem_opens_and_is_written_again(tmp_path):
    np.testing.assert_equal(upms.read(DATA / "shop.json")._arguments(), SHOP._arguments())
    write_problem(SHOP, tmp_path / "shop.json")
    assert (tmp_path / "shop.json").read_text() == (DATA / "shop.json").read_text()


def test_the_sample_plan_keeps_its_times():
    schedule = read_plan(DATA / "shop.plan.json", SHOP)
    assert (schedule.sequences, schedule.skipped) == ([[0, 1], [2]], [3])
    np.testing.assert_equal(schedule.setup_start, [6, 9.5, 8, np.nan])
    np.testing.assert_equal(schedule.start, [6.5, 30, 8.5, np.nan])
    assert schedule.value("cost") == 55.5


@pytest.mark.parametrize("seed", range(40))
def test_round_trip(tmp_path, seed):
    problem, objective = rules.ruled_problem(seed, 5, 2)
    write_problem(problem, tmp_path / "problem.json")
    again = upms.read(tmp_path / "problem.json")
    np.testing.assert_equal(again._arguments(), problem._arguments())
    [result] = upms.solve_many([problem], objective=objective)
    if isinstance(result, upms.Result):
        write_plan(result, tmp_path / "plan.json")
        schedule = read_plan(tmp_path / "plan.json", again)
        assert version(tmp_path / "plan.json") == version(tmp_path / "problem.json")
        assert schedule.sequences == result.schedule.sequences
        np.testing.assert_allclose(schedule.end, result.schedule.end, rtol=1e-12)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ({"breaks": [[(1, 2)]], "due": [None]}, 1),
        ({"breaks": [[(1, None)]]}, 2),
        ({"setup": [[None]], "family": [0]}, 2),
        ({"deadline": [4]}, 2),
    ],
)
def test_only_what_is_new_needs_version_2(tmp_path, rule, expected):
    write_problem(upms.Problem([1], 1, **rule), tmp_path / "problem.json")
    assert version(tmp_path / "problem.json") == expected


def test_a_plan_with_times_of_its_own_needs_version_2(tmp_path):
    problem = upms.Problem([1, 1], 1)
    write_plan(upms.solve(problem, start={"M1": ["J1"]}, now=5), tmp_path / "plan.json")
    assert version(tmp_path / "plan.json") == 2
    assert read_plan(tmp_path / "plan.json", problem).start.tolist() == [0, 5]
    assert '"version": 1' in next(format_plan(upms.solve(problem, start=[[0, 1]], now=0.5)))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"start": 6.5', '"start": 10', "Doors.*deadline"),
        ('"start": 30', '"start": 20', "Gates"),
        ('"start": 30', '"start": "soon"', r"machines\[0\].jobs\[1\].start is 'soon'"),
        ('["Stock"]', '["Stock", "Doors"]', "'Doors' is listed twice"),
        ('["Stock"]', '"Stock"', 'a list under "skipped"'),
        ('"version": 2', '"version": 3', "newer"),
    ],
)
def test_a_faulty_plan_is_refused(tmp_path, old, new, words):
    text = (DATA / "shop.plan.json").read_text().replace(old, new)
    with pytest.raises(upms.InputError, match=f"plan.json: .*{words}"):
        read_plan(saved(tmp_path, text, "plan.json"), SHOP)
