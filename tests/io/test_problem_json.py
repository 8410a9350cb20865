import numpy as np
import pytest
from support.files import EXAMPLES, refusal

import upms
from upms.io import write_problem

HEAD = '{"format": "upms-problem", "version": 1,\n'


@pytest.mark.parametrize("name", ["problem.json", "problem.json.gz"])
@pytest.mark.parametrize(
    "problem",
    [
        upms.read(EXAMPLES / "shop.json"),
        upms.Problem([0.1, 1e30, 3], speeds=[1, 1 / 3], jobs=["é", '"', "\n"]),
        upms.Problem([1, 2], machines=2, setup=np.arange(8).reshape(2, 2, 2)),
        upms.Problem([], machines=3),
    ],
)
def test_round_trip(tmp_path, problem, name):
    write_problem(problem, tmp_path / name)
    np.testing.assert_equal(upms.read(tmp_path / name)._arguments(), problem._arguments())
    content = (tmp_path / name).read_bytes()
    assert content.startswith(b"\x1f\x8b" if name.endswith(".gz") else b"{")
    assert b"Infinity" not in content


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEAD + '"processing": [[1]], "setups": [[0]]}', "Did you mean 'setup'?"),
        (HEAD + '"processing": [[1]], "processing": [[2]]}', "given twice"),
        (HEAD + '"machines": 2}', '"processing" is missing'),
        (HEAD + '"processing": [[1, -2]]}', "processing[0, 1] is -2"),
        (HEAD + '"processing": [[1, 1e999]]}', "line 2: 1e999 is too large"),
        (HEAD + f'"processing": [[{"9" * 5000}]]}}', "overflow"),
        (HEAD + '"processing": [[1, ', "line 2, column 20: the JSON is cut off"),
        (HEAD + '"processing": [[1 2]]}', "line 2, column 19: not valid JSON"),
        (HEAD + '"processing": ' + "[" * 200_000, "nested too deeply"),
        ('{"format": "upms-problem", "version": 3, "new": 1}', "newer"),
        ('{"format": "upms-problem"}', '"version" is missing'),
        ('{"format": "upms-plan", "version": 1}', "'upms-problem' is needed"),
        ("[[1, 2]]", "must begin"),
    ],
    ids=lambda text: text[-24:],
)
def test_refuses(tmp_path, text, words):
    assert words in refusal(tmp_path, text)


@pytest.mark.parametrize(
    ("before", "inside", "cause"),
    [
        (b"// exported\n", b"", "line 1, column 1: JSON allows no comment"),
        (b"```json\n", b"", "line 1, column 1: JSON allows no comment or code fence"),
        (b"", b",", "comma"),
        (b"", b',\n"jobs": ["\xc3\xa4\xc3\xb6\xeb"]', "line 2: byte 0xeb does not belong"),
    ],
)
def test_slips_of_hand_editing_are_named(tmp_path, before, inside, cause):
    body = b'{"format": "upms-problem", "version": 1, "processing": [[1]]'
    assert cause in refusal(tmp_path, before + body + inside + b"}")
