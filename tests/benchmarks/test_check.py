import csv
import runpy

import numpy as np
import pytest
from support.files import EXAMPLES, RABADI, VALLADA_RUIZ, saved
from support.shared import ROOT, SHARED, needs_shared

import upms

check = runpy.run_path(str(ROOT / "benchmarks" / "check.py"))
load, evaluate = check["load"], check["evaluate"]


@pytest.mark.parametrize(
    ("text", "makespan"),
    [(VALLADA_RUIZ, 6 + 5 + 4), (RABADI, 23 + 6 + 5 + 4), ("9\n" + RABADI, 23 + 6 + 5 + 4)],
)
def test_scores_by_hand(tmp_path, text, makespan):
    assert evaluate(load(saved(tmp_path, text)), [[2, 0], [1]], "makespan") == makespan


def test_families():
    sequences = [[6, 0], [1, 2], [3, 4, 8, 5, 7]]
    assert evaluate(load(EXAMPLES / "shop.json"), sequences, "makespan") == 10 + 60 + 40 + 40


@pytest.mark.parametrize("sequences", [[[0], []], [[0, 1], [1]], [[1], [0]], [[0, 1]]])
def test_refuses_invalid_schedules(sequences):
    with pytest.raises(check["CheckError"]):
        evaluate(check["Instance"]([[1, None], [2, 3]]), sequences, "makespan")


@needs_shared
@pytest.mark.parametrize(
    "name", ["vallada-ruiz-small", "rabadi-small", "rabadi-large", "unrelated"]
)
def test_upms_reads_published_files_as_the_checker_does(name):
    folder = SHARED / "benchmarks" / name
    for row in list(csv.DictReader((folder / "reference.csv").read_text().splitlines()))[::4]:
        problem, instance = upms.read(folder / row["file"]), load(folder / row["file"])
        for key in ("processing", "setup", "first_setup"):
            assert np.array_equal(getattr(problem, key), getattr(instance, key)), row["file"]
