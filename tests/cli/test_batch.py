import csv
import json

import pytest
from support.command import run
from support.files import RABADI, VALLADA_RUIZ, saved


def test_a_bad_file_stops_nothing_and_a_rerun_resumes(tmp_path):
    (tmp_path / "c").mkdir()
    files = {"=a.dat": RABADI, "b.json": "{", "c/jobs.csv": "Job,M1\nx,7\n", ".hidden": "x"}
    for name, content in files.items():
        saved(tmp_path, content, name)
    out = tmp_path / "plans"
    first = run("batch", tmp_path, "--out", out, "--workers", 2)
    assert first.returncode == 2
    assert "b.json, line 1" in first.stderr
    assert "1 of 3 failed" in first.stderr
    rows = list(csv.reader((out / "summary.csv").read_text("utf-8-sig").splitlines()))
    assert [row[:2] for row in rows[1:]] == [
        ["'=a.dat", "optimal"],
        ["b.json", "failed"],
        ["c", "optimal"],
    ]
    assert json.loads((out / "c.plan.json").read_text())["value"] == 7

    saved(tmp_path, VALLADA_RUIZ, "b.json")
    saved(tmp_path, "Job,M1\nx,8\n", "c/jobs.csv")
    second = run("batch", tmp_path, "--out", out, "--workers", 1)
    assert second.returncode == 0
    assert "(1 resumed)" in second.stderr
    assert "c: makespan 8, bound 8" in second.stdout
    assert json.loads((out / "c.plan.json").read_text())["value"] == 8


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--cluster", ""], "tcp://HOST:PORT"),
        (["--cluster", "", "--workers", 2], "leave it out"),
        (["--threads", 0], "threads"),
        (["--unit", "weeks"], "unit"),
        (["--out", "{}"], "the input folder"),
        (["--out", __file__], "this is a file"),
    ],
)
def test_bad_options_get_one_message(tmp_path, words, cause):
    saved(tmp_path, RABADI)
    words = [tmp_path if word == "{}" else word for word in words]
    done = run("batch", tmp_path, "--out", tmp_path / "out", *words)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["input"]
