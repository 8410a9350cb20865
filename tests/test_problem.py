import pickle
import re
from math import inf, nan

import numpy as np
import pytest
from support.random_problems import random_problem

from upms import InputError, Problem, solve

TIMES = [[1, 2], [3, 4], [5, 6]]


class Frame:
    """As much of a data frame as `Problem` uses."""

    index = ("axle", "bolt", "cover")
    columns = ("lathe", "mill")

    def __array__(self, dtype=None, copy=None):
        return np.array(TIMES, dtype=dtype)


@pytest.mark.parametrize(
    "given",
    [
        TIMES,
        np.array(TIMES, dtype=np.uint8),
        np.array(TIMES, dtype=">f4"),
        np.array(TIMES, dtype=object),
        np.asfortranarray(TIMES),
        np.repeat(TIMES, 2, axis=1)[:, ::2],
        Frame(),
    ],
)
def test_any_layout_becomes_plain_floats(given):
    processing = Problem(given).processing
    assert processing.tolist() == TIMES
    assert processing.dtype == np.float64 and processing.flags.c_contiguous


@pytest.mark.parametrize(
    "given", [[[1, inf]], [[1, nan]], [[1, None]], np.ma.masked_equal([[1, 0]], 0)]
)
def test_ways_to_bar_a_machine(given):
    assert Problem(given).processing.tolist() == [[1, inf]]


def test_names_are_given_or_read_from_a_frame_or_counted():
    assert Problem([1], machines=["saw", "drill"]).machines == ("saw", "drill")
    assert (Problem(Frame()).jobs, Problem(Frame()).machines) == (Frame.index, Frame.columns)
    assert (Problem(TIMES).jobs, Problem(TIMES).machines) == (("J1", "J2", "J3"), ("M1", "M2"))


def test_a_blank_setup_diagonal_is_harmless_without_families():
    assert Problem([1, 2], 1, setup=[[nan, 3], [4, inf]]).setup.tolist() == [[0, 3], [4, 0]]


def test_it_cannot_be_changed():
    given = np.array([1.0, 2.0])
    problem = Problem(given, machines=2)
    given[0] = 9
    assert problem.processing[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        problem.processing[0] = 9
    with pytest.raises(AttributeError):
        problem.n_jobs = 5


def test_it_survives_pickling():
    problem = random_problem("uniform/families/real", 0)
    np.testing.assert_equal(pickle.loads(pickle.dumps(problem))._arguments(), problem._arguments())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"processing": 5}, "processing has shape ()"),
        ({"processing": [[[1]]]}, "processing has shape (1, 1, 1)"),
        ({"processing": [[1, 2], [3]]}, "processing[1] has shape (1,)"),
        ({"processing": [[1, "x"]]}, "processing[0, 1] is 'x', not a number"),
        ({"processing": [[1j]]}, "processing holds complex128"),
        ({"processing": [[1, -2]]}, "processing[0, 1] is -2: a time cannot be negative"),
        ({"processing": [[1, -inf]]}, "processing[0, 1] is -inf"),
        ({"processing": [[1e308]]}, "would overflow"),
        ({"processing": [[10**400]]}, "processing[0, 0] is too large"),
        ({"processing": [[1, 2], [inf, nan]]}, "processing[1]: job 'J2' fits no machine"),
        ({"processing": [1, nan], "machines": 2}, "job 'J2' fits no machine"),
        ({"processing": [1, 2]}, "give machines (a count) or speeds"),
        ({"processing": [1], "machines": 0}, "machines is out of range"),
        ({"processing": [1], "machines": 10**12}, "machines is out of range"),
        ({"processing": [1], "machines": 1.5}, "machines is 1.5"),
        ({"processing": [1], "speeds": []}, "the number of machines is out of range"),
        ({"processing": [1], "speeds": [1, 0]}, "speeds[1] is 0: a speed must be above zero"),
        ({"processing": [1], "speeds": [nan]}, "speeds[0] is nan"),
        ({"processing": [1], "speeds": [1e-300]}, "would overflow"),
        ({"speeds": [1, 2]}, "speeds needs processing of shape (jobs,)"),
        ({"machines": 3}, "processing has columns for 2, but machines says 3"),
        ({"machines": "ab"}, "machines is 'ab'; it must be a list of names"),
        ({"machines": ["a", "a"]}, "machines[0] and machines[1] are both named 'a'"),
        ({"jobs": ["a"]}, "jobs has 1 names for 3 jobs"),
        ({"family": [0, 1]}, "family has shape (2,)"),
        ({"family": [0, -1, 0]}, "family[1] is -1"),
        ({"family": [0, 0.5, 0]}, "family[1] is 0.5"),
        ({"family": [0, 1, 2], "setup": np.ones((2, 2))}, "family[2] is 2: the setups cover only"),
        ({"family": [0, 0, 0], "setup": [[nan]]}, "setup[0, 0] is nan"),
        ({"setup": np.ones((2, 2))}, "setup has shape (2, 2)"),
        ({"setup": np.ones((3, 3, 3))}, "(machines, jobs, jobs) = (2, 3, 3)"),
        ({"setup": -np.ones((3, 3))}, "setup[0, 0] is -1"),
        ({"setup": np.full((3, 3), np.nan)}, "setup[0, 1] is nan"),
        ({"first_setup": [1, 2]}, "first_setup has shape (2,)"),
        ({"first_setup": [1, 2, -3]}, "first_setup[2] is -3"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Problem(**{"processing": TIMES, **arguments})


@pytest.mark.parametrize(("entry", "dtype"), [(3.5, np.float32), (0.1, np.float64)])
def test_a_huge_setup_table_is_narrowed_only_without_loss(monkeypatch, entry, dtype):
    monkeypatch.setattr("upms._shop._HUGE_TABLE", 3)
    problem = Problem([1, 1], machines=1, setup=np.array([[0, entry], [9, 0]]))
    assert problem.setup.dtype == dtype
    assert solve(problem, iterations=100).value == 1 + entry + 1
