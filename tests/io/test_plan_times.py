"""A plan's table reads back whole: its times, and the jobs left out."""

import numpy as np
import pytest
from support.charts import as_result, ruled_shop
from support.files import saved

import upms
from upms.io import read_plan
from upms.report.plan_csv import write_csv
from upms.report.workbook import write_workbook

DISPLAYS = [{}, {"unit": "h"}, {"unit": "h", "origin": "2027-03-15T06:00"}]


def random_plan(seed, display, **rules):
    """Its times are no whole seconds, and its first jobs wait for no visible reason."""
    random = np.random.default_rng(seed)
    problem = upms.Problem(
        random.uniform(0.5, 3, 9),
        machines=["A", "(left out)", "C"],
        setup=random.uniform(0, 1, (9, 9)) * random.integers(0, 2, (9, 9)),
        display=display,
        **rules,
    )
    sequences = np.array_split(np.arange(8 if "skip_cost" in rules else 9), 3)
    return upms.Schedule(problem, sequences, setup_start=[1.25, None, None] * 3)


def assert_reads_back(schedule, path):
    (write_csv if path.suffix == ".csv" else write_workbook)(as_result(schedule), path)
    again = read_plan(path, schedule.problem)
    assert (again.sequences, again.skipped) == (schedule.sequences, schedule.skipped)
    for name in ("setup_start", "start", "end"):
        np.testing.assert_allclose(getattr(again, name), getattr(schedule, name), rtol=1e-12)


@pytest.mark.parametrize("name", ["p.csv", "p.xlsx"])
@pytest.mark.parametrize("display", DISPLAYS)
@pytest.mark.parametrize(
    "rules", [{}, {"shifts": [[(1, 7)]] * 3, "shift_period": 12, "skip_cost": [1] * 9}]
)
def test_times_and_jobs_left_out_read_back(tmp_path, name, display, rules):
    for seed in range(3):
        assert_reads_back(random_plan(seed, display, **rules), tmp_path / name)


@pytest.mark.parametrize("name", ["p.csv", "p.xlsx"])
@pytest.mark.parametrize("display", DISPLAYS)
@pytest.mark.parametrize("during", ["setup", "processing", "both"])
def test_jobs_that_wait_keep_their_turns(tmp_path, name, display, during):
    crew = {"name": "crew", "capacity": 1 + (during != "setup"), "during": during}
    for seed in range(3):
        problem = random_plan(seed, display).problem._arguments()
        problem = upms.Problem(**problem, resources=[crew], precedence=[(0, 4, 1 / 7)])
        schedule = upms.Schedule(problem, np.arange(9).reshape(3, 3))
        assert_reads_back(schedule, tmp_path / name)


@pytest.mark.parametrize("name", ["p.csv", "p.xlsx"])
@pytest.mark.parametrize("seconds", [(0.3, 0.07, 0.1), (1, 2, 1)])
def test_turns_of_a_second_or_less_read_back(tmp_path, name, seconds):
    crew = [{"name": "crew", "capacity": 1}]
    problem = upms.Problem(
        np.divide(seconds, 3600), machines=3, resources=crew, display=DISPLAYS[2]
    )
    assert_reads_back(upms.Schedule(problem, [[0], [1], [2]]), tmp_path / name)


def test_times_made_by_hand_are_kept_where_there_are_rules(tmp_path):
    text = "Machine,Job,Start\nLathe,Cog,6:30\nLathe,Axle,2027-03-16 07:00\nMill,Bolt,0.5\n"
    schedule = read_plan(saved(tmp_path, text, "p.csv"), ruled_shop())
    assert (schedule.start[:3].tolist(), schedule.skipped) == ([25, 0.5, 0.5], [3])


def test_moved_rows_are_timed_afresh(tmp_path, caplog):
    text = "Machine,Job,Start,End,Processing\nLathe,Cog,4,26,6\nLathe,Axle,0,4,4\nMill,Bolt,1,3,2\n"
    assert read_plan(saved(tmp_path, text, "p.csv"), ruled_shop()).start[:3].tolist() == [6, 0, 0]
    assert "timed afresh" in caplog.text


@pytest.mark.parametrize(
    ("row", "words"),
    [("(left out),Bolt,", "'Bolt' has no machine"), ("Mill,Bolt,-1", "before the problem's time")],
)
def test_a_row_that_cannot_be_is_named(tmp_path, row, words):
    path = saved(tmp_path, f"Machine,Job,Start\nLathe,Cog,0\nLathe,Axle,6\n{row}\n", "p.csv")
    with pytest.raises(upms.InputError, match=f"row 4: .*{words}"):
        read_plan(path, ruled_shop())
