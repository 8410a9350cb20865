import pytest
from support.files import TIMES, VALLADA_RUIZ, read, refusal


def test_reads_times_and_setups(tmp_path):
    problem = read(tmp_path, VALLADA_RUIZ)
    assert problem.processing.tolist() == TIMES
    assert problem.setup[1].tolist() == [[0, 7, 8], [9, 0, 10], [11, 12, 0]]
    assert problem.first_setup is None


def test_setups_are_optional_and_pairs_come_in_any_order(tmp_path):
    problem = read(tmp_path, "2 2 1\n2\n1 7 0 4.5\n0 5 1 3")
    assert problem.processing.tolist() == [[4.5, 7], [5, 3]]
    assert problem.setup is None


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("3 2 1", "3000000000000 2 1", "header claims more"),
        ("3 2 1", "4 2 1", "line 6: 'SSD' comes before"),
        ("3 2 1", "2 2 1", "line 5: expected 'SSD'"),
        ("3 2 1", "3 2 2", "stages"),
        ("3 2 1", "3 x 1", "line 1: 'x' is not a number"),
        ("3 2 1", "3.5 2 1", "line 1: the number of jobs is 3.5"),
        ("1\n2\n", "1\n3\n", "line 2: the number of machines is 3 here"),
        ("\t1\t3", "\t0\t3", "line 4: a job's row must name each machine"),
        ("3 0 4", "3 0", "line 9 has 2 numbers instead of 3"),
        ("3 0 4", "3 0 nan", "line 9: 'nan' is not a number"),
        ("3 0 4", "3 0 -4", "line 9: -4 is negative"),
        ("3 0 4", "3 0 " + "9" * 400, "would overflow"),
        ("M1", "M2", "line 11: expected 'M1'"),
        ("12 0\n", "12 0\n5\n", "line 15: the file holds more"),
    ],
)
def test_refuses(tmp_path, old, new, words):
    assert words in refusal(tmp_path, VALLADA_RUIZ.replace(old, new))


def test_every_cut_in_the_setups_is_refused(tmp_path):
    for length in range(VALLADA_RUIZ.index("SSD") + 1, len(VALLADA_RUIZ) - 1):
        assert "line " in refusal(tmp_path, VALLADA_RUIZ[:length])
