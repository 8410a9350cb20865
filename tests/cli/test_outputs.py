import json
import os
import re
from pathlib import Path

import pytest
from support.command import run
from support.files import EXAMPLES, result_of, saved

import upms
from upms.cli import outputs

SHOP = EXAMPLES / "shop.json"


def test_every_kind_is_written(tmp_path):
    pytest.importorskip("matplotlib")
    marks = {"xlsx": b"PK", "csv": b"Machine,Job", "html": b"<html", "json": b"upms-plan"}
    marks |= {"png": b"PNG", "svg": b"<svg", "PDF": b"%PDF"}
    assert run("solve", SHOP, *(f"--out={tmp_path}/plan.{kind}" for kind in marks)).returncode == 0
    for kind, mark in marks.items():
        assert mark in (tmp_path / f"plan.{kind}").read_bytes()[:500]
    assert len(list(tmp_path.iterdir())) == len(marks)


def test_a_missing_extra_is_named_at_once(tmp_path, monkeypatch):
    monkeypatch.setattr("upms.report.picture.find_spec", lambda _: None)
    with pytest.raises(upms.InputError, match="Matplotlib"):
        outputs.Outputs([tmp_path / "plan.png"], [])


@pytest.mark.parametrize("name", ["jobs.csv", "notes.html", "new.xlsx"])
def test_an_input_folder_is_spared(tmp_path, name):
    saved(tmp_path, "Job,A\nx,1\n", "jobs.csv")
    saved(tmp_path, "notes", "notes.html")
    with pytest.raises(upms.InputError, match="in the input folder"):
        outputs.Outputs([tmp_path / name], [str(tmp_path)])


def test_one_failure_costs_nothing_else(tmp_path, capsys):
    (tmp_path / "gone").mkdir()
    files = outputs.Outputs([tmp_path / "gone" / "plan.csv", tmp_path / "plan.csv"], [])
    (tmp_path / "gone").rmdir()
    with pytest.raises(upms.InputError, match="does not exist"):
        files.deliver(result_of(upms.Problem([1], machines=1), [[0]]), "report")
    assert (tmp_path / "plan.csv").exists()
    assert capsys.readouterr().out == "report\n"


def in_use(*_):
    """What Windows says of a file that Excel has open."""
    raise PermissionError(13, "The file is being used by another process")


def test_a_file_open_in_excel_is_found_before_the_search(tmp_path, monkeypatch):
    path, real_open = saved(tmp_path, "old", "plan.csv"), os.open
    monkeypatch.setattr(os, "open", lambda x, *a: (in_use if x == path else real_open)(x, *a))
    with pytest.raises(upms.InputError, match="plan.csv: .*open in Excel"):
        outputs.Outputs([path], [])


def test_a_file_opened_during_the_search_costs_no_plan(tmp_path, monkeypatch):
    path, replace = saved(tmp_path, "old", "plan.csv"), Path.replace
    saved(tmp_path, "older", "plan-2.csv")
    files = outputs.Outputs([path], [])
    monkeypatch.setattr(Path, "replace", lambda a, b: (in_use if b == path else replace)(a, b))
    with pytest.raises(upms.InputError, match="open in Excel.*saved as .*plan-3.csv"):
        files.deliver(result_of(upms.Problem([1], machines=1), [[0]]), "report")
    contents = {file.name: file.read_text()[:7] for file in tmp_path.iterdir()}
    assert contents == {"plan.csv": "old", "plan-2.csv": "older", "plan-3.csv": "Machine"}


def test_a_plan_that_cannot_be_saved_goes_to_the_temporary_files(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    (tmp_path / "gone").mkdir()
    files = outputs.Outputs([tmp_path / "gone" / "plan.csv"], [])
    (tmp_path / "gone").rmdir()
    problem = upms.Problem([1], machines=1)
    with pytest.raises(upms.InputError) as failure:
        files.deliver(result_of(problem, [[0]]), "report")
    path = re.search("saved as (.*json)", str(failure.value))[1]
    assert upms.io.read_plan(path, problem).sequences == [[0]]


def test_the_model_is_written(tmp_path):
    assert run("solve", SHOP, "--write-model", tmp_path / "shop.lp").returncode == 0
    assert (tmp_path / "shop.lp").read_text().startswith("\\ Least makespan")


def test_convert_takes_the_readers_options(tmp_path):
    jobs = saved(tmp_path, "Job,Slog (h)\na,1.5\nb,2\n", "jobs.csv")
    done = run("convert", jobs, "--map", "Slog (h)=duration", "--machines", 2, "--unit", "min")
    problem = json.loads(done.stdout)
    assert (problem["processing"], problem["display"]["unit"]) == ([90, 120], "min")
    assert "Slog" in done.stderr
