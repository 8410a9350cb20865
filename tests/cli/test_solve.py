import json
import os
import subprocess

import pytest
from support.command import UPMS, run
from support.files import EXAMPLES, saved

SHOP = EXAMPLES / "shop.json"
BRIEFLY = ["--iterations", "2000", "--threads", "1"]


@pytest.mark.parametrize(("name", "job"), [("shop.json", "Doors"), ("orders.csv", "Axle")])
def test_examples_print_a_table(name, job):
    done = run("solve", EXAMPLES / name, *BRIEFLY)
    assert done.returncode == 0
    assert job in done.stdout
    assert "makespan" in done.stdout


def test_a_saved_plan_is_the_printed_one_and_can_be_resumed(tmp_path):
    plan = tmp_path / "plan.json"
    printed = run("solve", SHOP, *BRIEFLY, "--json", "--out", plan).stdout
    assert printed == plan.read_text()
    resumed = run("solve", SHOP, "--iterations", 1, "--json", "--start", plan).stdout
    assert json.loads(resumed)["value"] <= json.loads(printed)["value"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--solver", "atuo"], "'auto'"),
        (["--objective", "speed"], "unknown objective"),
        (["--time-limit", "-1"], "time_limit"),
        (["--objective", "tardiness"], "needs due dates"),
        (["--objective", "makespan * setup"], "cannot read"),
        (["--keep", "Doors"], "--keep needs --start"),
        (["--start", SHOP], "'upms-plan' is needed"),
        (["--out", "plan.doc"], "one of .xlsx"),
        (["--map", "Dauer"], "Header=role"),
        (["--write-model", "model.txt"], ".mps or .lp"),
        (["--write-model", "model.lp", "--json"], "makes no plan"),
        (["--out", "no-such-folder/plan.json"], "does not exist"),
    ],
)
def test_bad_input_gives_one_line(flags, words):
    done = run("solve", SHOP, *flags)
    assert (done.returncode, done.stdout) == (2, "")
    [message] = done.stderr.splitlines()
    assert words in message


def test_never_writes_over_its_input(tmp_path):
    path = saved(tmp_path, SHOP.read_bytes(), "shop.json")
    assert run("solve", path, "--out", path).returncode == 2
    assert path.read_bytes() == SHOP.read_bytes()


def test_names_survive_an_ascii_terminal(tmp_path):
    path = saved(tmp_path, "Job,Fräse\n旋盤,1\n")
    assert "Fr\\xe4se" in run("solve", path, PYTHONIOENCODING="ascii").stdout
    plan = json.loads(run("solve", path, "--json", PYTHONIOENCODING="ascii").stdout)
    assert plan["machines"][0]["jobs"][0]["name"] == "旋盤"


def test_a_closed_pipe_is_quiet_and_the_plan_is_saved(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    words = [*UPMS, "solve", SHOP, *BRIEFLY, "--out", tmp_path / "plan.json"]
    done = subprocess.run(words, stdout=writer, stderr=subprocess.PIPE, timeout=60)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
    assert (tmp_path / "plan.json").exists()
