import numpy as np
import pytest

import upms

TEXT = "2 3 1.5\n2  2 1 5 3 4  1 2 7\n1  1 3 2.5\n"


def read(tmp_path, text):
    (tmp_path / "shop.fjs").write_text(text)
    return upms.read(tmp_path / "shop.fjs")


@pytest.mark.parametrize(
    "text",
    [
        TEXT,
        TEXT.replace(" 1.5", ""),
        TEXT.replace("1.5", "1").replace("\n", "\r\n\r\n").replace(" ", "\t"),
        "2 3\n2 2 0 5 2 4 1 1 7\n1 1 2 2.5",
    ],
)
def test_each_step_is_a_job_that_waits_for_the_one_before(tmp_path, text):
    problem = read(tmp_path, text)
    assert problem.jobs == ("J1.1", "J1.2", "J2.1")
    assert problem.precedence == ((0, 1, 0),)
    inf = np.inf
    assert problem.processing.tolist() == [[5, inf, 4], [inf, 7, inf], [inf, inf, 2.5]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1 3 2.5", "1 4 2.5", "line 3: there is no machine 4: machines are numbered 1 to 3"),
        ("1 5 3 4", "3 5 3 4", "line 2: a step lists machine 3 twice"),
        ("2 3 1.5", "3 3 1.5", "the file ends before .* order 3"),
        ("2 3 1.5", "1 3 1.5", "line 3: the file holds more"),
        ("1 2 7", "1 2", "line 2: the steps of order 1 do not end with their line"),
        ("2 3 1.5", "2 1e12", "machines are too many"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, old, new, message):
    with pytest.raises(upms.InputError, match=f"{message}.*flexible job shop"):
        read(tmp_path, TEXT.replace(old, new))
