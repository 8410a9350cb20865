import json

import pytest
from support.command import run
from support.files import saved


@pytest.fixture
def check(tmp_path):
    jobs = saved(tmp_path, "Job,A,B\nx,1,\ny,2,2\nz,3,4\n", "jobs.csv")
    return lambda plan, *flags: run("check", jobs, "--plan", saved(tmp_path, plan, "p.csv"), *flags)


def test_a_valid_plan_is_scored(check):
    plan = "Machine,Job\nA,y\nA,x\nB,z\n"
    assert "makespan 4\nThe plan is valid" in check(plan).stdout
    assert json.loads(check(plan, "--objective", "completion", "--json").stdout)["value"] == 9


def test_every_fault_is_named(check):
    done = check("Machine,Job\nB,x\nA,y\nB,y\nA,w\n")
    assert (done.returncode, done.stdout) == (2, "")
    assert [line.partition("p.csv: ")[2] for line in done.stderr.splitlines()[-5:]] == [
        "row 2: job 'x' cannot run on 'B'",
        "row 5: the problem has no job named 'w'",
        "job 'y' is listed twice: row 3, row 4",
        "job 'z' is missing",
        "the plan is not valid: 4 faults",
    ]
