"""The shop's rules and replanning, as the command takes and reports them."""

import json
from datetime import date, timedelta

import pytest
from support.charts import crewed, ruled_shop
from support.command import run
from support.files import saved

import upms
from upms._replan import NamedPlan
from upms.cli.replan import read_now
from upms.io import write_problem

PLAN = "Machine,Job,Start\nLathe,Axle,0\nLathe,Dowel,4\nMill,Bolt,0.5\nMill,Cog,2.5\n"
DATED = {"unit": "h", "origin": "2007-03-15T06:00"}


@pytest.fixture
def shop(tmp_path):
    write_problem(ruled_shop(), tmp_path / "shop.json")
    return tmp_path / "shop.json"


def test_no_schedule_exits_3_with_its_cause_and_writes_nothing(tmp_path):
    (tmp_path / "in").mkdir()
    path = tmp_path / "in/tight.json"
    write_problem(upms.Problem([5, 5], machines=1, deadline=[8, 8]), path)
    done = run("solve", path, "--out", tmp_path / "plan.csv")
    assert (done.returncode, done.stdout) == (3, "")
    assert "J1 and J2" in done.stderr
    assert not (tmp_path / "plan.csv").exists()
    done = run("batch", tmp_path / "in", "--out", tmp_path / "out", "--workers", 1)
    assert (done.returncode, done.stdout) == (3, "tight.json: no schedule\n")


def test_a_note_names_the_past_jobs_of_a_machine_that_was_removed(tmp_path):
    today = upms.Problem([1, 1, 1], machines=["Lathe"], jobs=["Axle", "Bolt", "Cog"])
    write_problem(today, tmp_path / "today.json")
    old = saved(tmp_path, "Machine,Job,Start\nLathe,Axle,0\nMill,Bolt,0\nMill,Cog,2\n", "old.csv")
    done = run("solve", tmp_path / "today.json", "--start", old, "--now", 2)
    assert done.returncode == 0
    assert "before --now, as today's input rules that out: 'Bolt'\n" in done.stderr


def test_a_replan_keeps_the_morning_and_reads_back(shop, tmp_path):
    flags = ["--start", saved(tmp_path, PLAN, "old.csv"), "--now", "9:00", "--move-cost", 2]
    done = run("solve", shop, *flags, "--objective", "cost", "--out", tmp_path / "new.xlsx")
    assert "cost 104.5, including 0.5 for jobs left out and 2 for moves" in done.stdout
    assert "read 9:00 as 2027-03-15 09:00" in done.stderr
    plan = json.loads(run("check", shop, "--plan", tmp_path / "new.xlsx", "--json").stdout)
    starts = {job["name"]: job["start"] for lane in plan["machines"] for job in lane["jobs"]}
    assert (starts, plan["skipped"]) == ({"Axle": 0, "Cog": 4, "Bolt": 0.5}, ["Dowel"])


@pytest.mark.parametrize("flag", ["--now", "--move-cost"])
def test_a_replan_needs_a_start(shop, flag):
    done = run("solve", shop, flag, 0)
    assert (done.returncode, f"{flag} needs --start" in done.stderr) == (2, True)


def test_check_names_each_broken_rule(shop, tmp_path):
    plan = saved(tmp_path, "Machine,Job,Start\nLathe,Axle,10\nLathe,Cog,28\nMill,Bolt,0\n", "p.csv")
    done = run("check", shop, "--plan", plan)
    closed, overdue, total = done.stderr.splitlines()
    assert (done.returncode, closed.endswith("'Lathe' is closed")) == (2, True)
    assert "'Cog' ends 22 h after its deadline" in overdue
    assert "2 faults; --retime" in total
    assert run("check", shop, "--plan", plan, "--retime").returncode == 0


def test_check_names_each_clash(tmp_path):
    write_problem(crewed().schedule.problem, tmp_path / "shop.json")
    plan = saved(tmp_path, "Machine,Job,Start\nLathe,Axle,2\nMill,Bolt,3\nSaw,Cog,3.5\n", "p.csv")
    done = run("check", tmp_path / "shop.json", "--plan", plan)
    lines = done.stderr.splitlines()
    assert (done.returncode, len(lines)) == (2, 4)
    for words in (["Setter", "Axle", "Bolt"], ["Power", "Bolt", "Cog"], ["Cog", "Bolt", "end"]):
        assert any(all(word in line for word in words) for line in lines), words


@pytest.mark.parametrize(
    ("text", "display", "expected"),
    [
        ("2.5", {}, 2.5),
        ("14:00", DATED, 8),
        ("05:00", DATED, 23),
        ("2007-03-16 14:30", DATED, 32.5),
        ("2007-03-16T14:30", DATED, 32.5),
        ("16.03.2007", DATED, 18),
        ("1:30", {"unit": "min"}, 90),
        ("14:00", {}, "plain numbers"),
        ("2007-03-16", {"unit": "h"}, "plain numbers"),
        ("2007-03-14", DATED, "before the problem's time zero"),
        ("25:00", DATED, "no time of day"),
        ("03/04/2007", DATED, "write it as"),
        ("-1", {}, "from 0 up"),
        ("nan", {}, "write it as"),
    ],
)
def test_now_is_a_clock_time_a_date_or_a_number(text, display, expected):
    problem = upms.Problem([1], machines=1, display=display)
    if isinstance(expected, str):
        with pytest.raises(upms.InputError, match=f"--now is .*{expected}"):
            read_now(text, problem, NamedPlan({}))
    else:
        assert read_now(text, problem, NamedPlan({})) == expected


def test_a_clock_time_is_today_s_if_the_plan_runs_today():
    display = {"unit": "h", "origin": str(date.today() - timedelta(days=2))}
    plan = NamedPlan({}, {"J1": (0, 0), "J2": (100, 100)})
    assert read_now("14:00", upms.Problem([1, 1], machines=1, display=display), plan) == 62
