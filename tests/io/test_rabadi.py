import pytest
from support.files import RABADI, TIMES, read, refusal


@pytest.mark.parametrize("lead", ["", "\n", "1\n", "2\n", "17\n"])
def test_reads_with_or_without_a_leading_number(tmp_path, lead):
    problem = read(tmp_path, lead + RABADI)
    assert problem.processing.tolist() == TIMES
    assert problem.first_setup.tolist() == [[21, 22, 23], [24, 25, 26]]
    assert problem.setup[1, 2, 0] == 11


def test_one_machine(tmp_path):
    assert read(tmp_path, "1\n2\n4\n5\n1 2\n3 4\n").processing.tolist() == [[4], [5]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (RABADI[:-10], "line 13: the file ends before the end of the 2 setup matrices"),
        ("17\n" + RABADI[:-10], "line 14: the file ends before the end of the 2 setup matrices"),
        (RABADI.replace("5 3\n", "5\n"), "line 5 has 1 numbers instead of 2"),
        (RABADI.replace("22", "2x"), "line 9: '2x' is not a number"),
        (RABADI + "1 2 3", "line 15: the file holds more"),
        ("1e90\n1e90\n1 2\n", "header claims more"),
        ("0\n3\n", "at least 1"),
        ("2", "cut off"),
    ],
)
def test_refuses(tmp_path, text, words):
    assert words in refusal(tmp_path, text)
