"""Files that are easy to misread. Each gives its optimum, or a question with a true remedy."""

import csv
import shlex

import pytest
from support.command import run
from support.shared import ROOT
from support.sheets import keywords

import upms

FILES = ROOT / "tests" / "data" / "planner-traps"
CASES = list(csv.DictReader((FILES / "expected.csv").read_text().splitlines()))
# The option for the true meaning, where the file alone does not settle it.
ANSWERS = {"order-and-line.xlsx": '--map "Line=position"', "pallets.xlsx": '--map "Pallets=ignore"'}


def name_of(case):
    return f"{case['input']} {case['options']}".strip()


def optimum(case, more=""):
    options = keywords(shlex.split(f"{case['options']} {more}"))
    problem = upms.read(FILES / case["input"], **options)
    return upms.solve(problem, case["objective"], iterations=3000, threads=1).value


def is_solvable(case):
    return case["optimum"] not in ("", "infeasible") and case["may_ask"] != "formula"


@pytest.mark.parametrize("case", [case for case in CASES if is_solvable(case)], ids=name_of)
def test_optimum(case):
    if answer := ANSWERS.get(case["input"], ""):
        with pytest.raises(upms.InputError, match=case["may_ask"]) as caught:
            optimum(case)
        assert answer in str(caught.value)
    assert optimum(case, answer) == pytest.approx(float(case["optimum"]))


@pytest.mark.parametrize("case", [case for case in CASES if not is_solvable(case)], ids=name_of)
def test_exit_code(case):
    done = run("solve", FILES / case["input"], *shlex.split(case["options"]))
    assert done.returncode == (3 if case["optimum"] == "infeasible" else 2)
    assert case["may_ask"] in done.stderr
