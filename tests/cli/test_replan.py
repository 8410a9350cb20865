import json

import pytest
from support.command import run
from support.files import saved

import upms


@pytest.fixture
def replan(tmp_path):
    """Yesterday all ran on M1. Since then "gone" has left and "new" has come."""
    jobs = ["a", "b", "a,b", "new"]
    today = upms.Problem([4, 3, 2, 1], machines=2, jobs=jobs, due=[4, 3, 5, 5])
    upms.io.write_problem(today, tmp_path / "today.json")
    machine = {"name": "M1", "jobs": [{"name": name} for name in ["gone", "a,b", "a", "b"]]}
    plan = {"format": "upms-plan", "version": 1, "machines": [machine]}
    start = saved(tmp_path, json.dumps(plan), "yesterday.json")
    return lambda *flags: run("solve", tmp_path / "today.json", "--start", start, "--json", *flags)


def test_an_outdated_plan_is_improved_under_a_weighted_sum(replan):
    plan = json.loads(replan("--objective", "10*tardiness + makespan").stdout)
    assert (plan["objective"], plan["value"]) == ("10*tardiness + makespan", 5)
    names = [{job["name"] for job in machine["jobs"]} for machine in plan["machines"]]
    assert sorted(names, key=min) == [{"a", "new"}, {"b", "a,b"}]


@pytest.mark.parametrize(
    ("flags", "first", "makespan"),
    [
        (["--keep", "b", "--keep", "a"], ["a", "b"], 7),
        (["--keep", "b, a"], ["a", "b"], 7),
        (["--keep", "a,b"], ["a,b", "b"], 5),
    ],
)
def test_kept_jobs_run_first_in_the_plans_order(replan, flags, first, makespan):
    plan = json.loads(replan(*flags).stdout)
    assert [job["name"] for job in plan["machines"][0]["jobs"]] == first
    assert plan["value"] == makespan


@pytest.mark.parametrize(
    ("name", "words"), [("a,gone", "no job 'gone'"), ("new", "not in the starting plan")]
)
def test_a_job_that_cannot_be_kept_is_named(replan, name, words):
    done = replan("--keep", name)
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr


def test_a_note_names_what_was_dropped(replan):
    assert replan().stderr.splitlines()[-3:] == [
        "upms: --start: ignored jobs that the problem does not have: 'gone'",
        "upms: --start: added jobs that the plan does not have: 'new'",
        "upms: Better than the adapted starting plan (9) by 4, or 44.44%.",
    ]


def test_a_note_says_when_due_dates_are_ignored(replan):
    assert "due dates" in replan().stderr
    assert "due dates" not in replan("--objective", "makespan + late_jobs").stderr
