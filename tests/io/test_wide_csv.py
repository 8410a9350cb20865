from math import inf

import pytest
from support.files import read, refusal


@pytest.mark.parametrize(
    "text",
    [
        "Job,A,B\nx,1.5,\ny,2,3\n",
        "Week 12\n\nPart;A;B\nx;1,5;\n;;\ny;2;3",
        "sep=;\nJob;A;B;\nx;1,5;;\ny;2;3;\n",
        '\tA\tB\n"x"\t 1.5 \t\ny\t2\t3\n',
        'A, B, Job\n"1,5", , x\n2, 3, y\n',
    ],
)
def test_layouts(tmp_path, text):
    problem = read(tmp_path, text)
    assert (problem.jobs, problem.machines) == (("x", "y"), ("A", "B"))
    assert problem.processing.tolist() == [[1.5, inf], [2, 3]]


def test_job_names_are_optional_and_may_be_numbers(tmp_path):
    assert read(tmp_path, "A,B\n1,2\n").jobs == ("J1",)
    assert read(tmp_path, "A\n1\n2\n").processing.tolist() == [[1], [2]]
    assert read(tmp_path, "Order,1,2\n007,1,2\n").jobs == ("007",)
    assert read(tmp_path, "Job,A,B\n").n_jobs == 0


def test_other_cells_settle_the_decimal_mark(tmp_path):
    assert read(tmp_path, "A;B\n1,250;2,5\n").processing.tolist() == [[1.25, 2.5]]
    assert read(tmp_path, "A,B\n1.250,2\n").processing.tolist() == [[1.25, 2]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("A,B\n1,2\n1O,3\n", "line 3, column 'A': '1O' is not a number"),
        ("Job,A\nx,-2\n", "line 2, column 'A': -2 is negative"),
        ("Job,A\nx,1e999\n", "would overflow"),
        ("Job,A,B\nx,,\n", "job 'x' fits no machine"),
        ("Job,A,B\nx,1,2\ny,1", "line 3: 2 cells, but the header has 3"),
        ("Job,A\nx,1\nx,2\n", "line 3, column 'Job': a second job is named 'x'"),
        ("Job,A,\nx,1,2\n", "line 1, column C: a column of numbers has no name"),
        ("Job,A\nx,1\nTotal,2\n", "'Total' looks like a total"),
        ("1,2\n3,4\n", "line 1: the first row must name the machines"),
        ("x,1,2\ny,3,4\n", "line 1: the first row must name the machines"),
        ("Job;A\nx;1.250\n", "1.250 is ambiguous"),
    ],
)
def test_refuses(tmp_path, text, words):
    assert words in refusal(tmp_path, text)
