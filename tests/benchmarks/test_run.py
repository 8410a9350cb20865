import csv
import gzip
import importlib.util
import json
import shlex
import subprocess
import sys

import pytest
from support.files import RABADI, saved
from support.shared import ROOT

# On RABADI the best schedule is [[0, 2], [1]]: 21 + 4 + 2 + 6.
OPTIMUM = 33


def race(folder, *flags, reference=f"{OPTIMUM},optimum", limit=("--time-limit", "0.1")):
    saved(folder, gzip.compress(RABADI.encode()), "a.dat.gz")
    saved(
        folder, f"file,objective,reference,kind\na.dat.gz,makespan,{reference}\n", "reference.csv"
    )
    words = [sys.executable, ROOT / "benchmarks" / "run.py", folder, *limit, *flags]
    return subprocess.run(words, capture_output=True, text=True, timeout=120)


def python(code, *words):
    return shlex.join([sys.executable, "-c", code, *words])


def values(path):
    return [(row["solver"], row["value"]) for row in csv.DictReader(path.read_text().splitlines())]


def test_races_an_outside_command(tmp_path):
    code = (
        "import sys; assert open(sys.argv[1]).read(1) == '2';"
        "open(sys.argv[2], 'w').write('2  2 2 0  1 1  done')"
    )
    command = python(code, "{plain}", "{solution}")
    table = tmp_path / "runs.csv"
    done = race(tmp_path, "--command", command, "--seeds", "2", "--workers", "2", "--csv", table)
    assert done.returncode == 0, done.stderr
    assert values(table) == [("auto", "33.0")] * 2 + [("command", "38.0")] * 2
    assert "+15.1515" in done.stdout
    assert "0/0/2" in done.stdout


@pytest.mark.parametrize("limit", [(), ("--time-limit", "inf")])
def test_runs_without_a_time_limit(tmp_path, limit):
    table = tmp_path / "runs.csv"
    command = python("import sys; open(sys.argv[1], 'w').write('2  2 2 0  1 1')", "{solution}")
    entrants = "--solver", "auto", "--solver", "exact", "--command", command
    done = race(tmp_path, *entrants, "--csv", table, limit=limit)
    assert done.returncode == 0, done.stderr
    assert values(table) == [("auto", "33.0"), ("exact", "33.0"), ("command", "38.0")]


def test_a_bound_above_a_published_value_fails(tmp_path):
    done = race(tmp_path, reference=f"{OPTIMUM - 1},best published")
    assert done.returncode == 1
    assert "auto, seed 0: bound 33.0 exceeds a known schedule's value 32" in done.stderr


def test_a_value_below_the_optimum_fails(tmp_path):
    done = race(tmp_path, reference="1000,optimum")
    assert done.returncode == 1
    assert "below the optimum" in done.stderr


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        ({"value": 33}, "the schedule scores 38"),
        ({"bound": 34}, "exceeds a known schedule"),
        ({"status": "optimal"}, "called optimal"),
        ({"machines": [{"jobs": []}] * 2}, "each job exactly once"),
    ],
)
def test_false_claims_fail(tmp_path, claim, words):
    machines = [{"jobs": [{"index": 2}, {"index": 0}]}, {"jobs": [{"index": 1}]}]
    plan = json.dumps({"machines": machines, **claim})
    done = race(tmp_path, "--command", python(f"print({plan!r})"), reference="1,lower bound")
    assert done.returncode == 1
    assert words in done.stderr


@pytest.mark.skipif(not importlib.util.find_spec("pyjobshop"), reason="needs PyJobShop")
def test_pyjobshop_models_first_setups(tmp_path):
    done = race(tmp_path, "--pyjobshop", "--peer-time-limit", "60", "--csv", tmp_path / "runs.csv")
    assert done.returncode == 0, done.stderr
    assert values(tmp_path / "runs.csv")[1] == ("pyjobshop", "33.0")
