import csv
import logging

import pytest
from support.command import run
from support.shared import ROOT

import upms

FILES = ROOT / "tests" / "data" / "planner-files"
EXPECTED = list(csv.DictReader((FILES / "expected.csv").read_text().splitlines()))


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["input"])
def test_optimum(case):
    words = case["options"].replace("--", "").split()
    pairs = zip(words[::2], words[1::2], strict=True)
    options = {name: int(value) if value.isdigit() else value for name, value in pairs}
    problem = upms.read(FILES / case["input"], **options)
    result = upms.solve(problem, case["objective"], iterations=3000, threads=1)
    assert result.value == pytest.approx(float(case["optimum"]))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("word-for-a-time.csv", "line 3, column 'M1': 'tbd' is not a number; write"),
        ("same-job-twice.csv", "line 4.*second job is named 'A'; rename"),
        ("no-machine-fits.csv", "line 3.*'B' fits no machine; give"),
        ("day-or-month.csv", "line 2.*03/04/2027 is ambiguous.*--dates"),
        ("misspelt-family", "jobs.csv, line 3.*'Nvay'.*mean 'Navy'.*--unlisted-setup"),
        ("negative-time.csv", "line 2, column 'M2': -4 is negative; write"),
    ],
)
def test_refusal(name, message):
    with pytest.raises(upms.InputError, match=f"{name}.*{message}"):
        upms.read(FILES / "refuse" / name)


def test_names_and_other_columns_are_kept(caplog):
    odd = upms.read(FILES / "odd-names.csv", machines=3)
    assert odd.jobs[:6] == ("=1+1", "<b>bold</b>", 'a, "quoted" name', "1E5", "NA", "007")
    with caplog.at_level(logging.INFO, "upms"):
        display = upms.read(FILES / "bottling").display
    assert (display.unit, display.families) == ("h", ("Still", "Lemon", "Cola"))
    assert display.columns["Customer note"][2] == "rush, call first"
    assert "ignored 'Customer note'" in caplog.text


def test_template_reads_back_and_spares_an_existing_file(tmp_path, caplog):
    path = tmp_path / "orders.xlsx"
    assert run("template", path).returncode == 0
    with caplog.at_level(logging.INFO, "upms"):
        problem = upms.read(path)
    assert "Sheet 'Notes': ignored" in caplog.text
    assert (problem.due[0], problem.setup[0, 1], problem.breaks) == (6, 0.5, (((6, 7),), ()))
    assert run("template", path).returncode == 2
