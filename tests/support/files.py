"""Small problem files, and shorthands for reading them."""

from pathlib import Path

import pytest
from support.shared import ROOT

import upms

EXAMPLES = ROOT / "examples"

# Three jobs on two machines, with the same times in both formats.
TIMES = [[4, 7], [5, 3], [6, 12]]
VALLADA_RUIZ = """\
3 2 1
2
\t0\t4\t1\t7
\t0\t5\t1\t3
\t0\t6\t1\t12
SSD
M0
0 1 2
3 0 4
5 6 0
M1
0 7 8
9 0 10
11 12 0
"""
RABADI = """\
2
3

4 7
5 3
6 12

21 1 2
3 22 4
5 6 23

24 7 8
9 25 10
11 12 26
"""


def saved(folder: Path, content: str | bytes, name: str = "input") -> Path:
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(folder: Path, content: str | bytes) -> upms.Problem:
    return upms.read(saved(folder, content))


def refusal(folder: Path, content: str | bytes) -> str:
    """The message that reading gives, which must begin with the file's name."""
    with pytest.raises(upms.InputError) as caught:
        read(folder, content)
    assert str(caught.value).startswith(str(folder / "input"))
    return str(caught.value)


def result_of(problem: upms.Problem, sequences, bound: float | None = None) -> upms.Result:
    schedule = upms.Schedule(problem, sequences)
    return upms.Result(schedule, "makespan", schedule.value(), bound, "feasible", 0.25, "auto")
