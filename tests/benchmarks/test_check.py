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


WAITING = {
    "processing": [4, 3, 2],
    "machines": 2,
    "first_setup": [1, 1, 1],
    "shifts": [[(0, 4)], None],
    "shift_period": 6,
    "precedence": [(0, 2, 1)],
    "resources": [
        {"name": "setter", "capacity": 1, "during": "setup"},
        {"name": "mould", "capacity": 1, "demand": [0, 1, 1]},
    ],
}


def test_scores_jobs_that_wait():
    times = [(0, 1), (1, 2), (8, 8)]
    assert evaluate(check["Instance"](**WAITING), [[0], [1, 2]], "makespan", times) == 10


@pytest.mark.parametrize(
    ("sequences", "times", "words"),
    [
        ([[0], [1, 2]], [(0, 1), (0, 1), (8, 8)], "setter"),
        ([[0], [1, 2]], [(0, 1), (1, 2), (7, 7)], "too soon after job 0"),
        ([[0], [1, 2]], [(0, 1), (1, 1), (8, 8)], "too soon on machine 1"),
        ([[0, 2], [1]], [(0, 1), (1, 7), (8, 8)], "mould"),
        ([[0], [1, 2]], None, "no times"),
    ],
)
def test_refuses_jobs_that_do_not_wait(sequences, times, words):
    with pytest.raises(check["CheckError"], match=words):
        evaluate(check["Instance"](**WAITING), sequences, "makespan", times)
