"""`precedence` and `resources` as arguments of a problem."""

import pickle

import numpy as np
import pytest

import upms
from upms import InputError, Problem
from upms._records import fingerprint

TIMES = [[3, 4], [2, None], [1, 1]]


def shop(**changes):
    arguments = {
        "precedence": [(0, 1), (1, 2, 0.5)],
        "resources": [
            {"name": "setter", "capacity": 1, "during": "setup"},
            {"name": "mould", "capacity": 1, "demand": [1, 0, 1], "during": "both"},
            {"name": "power", "capacity": 2.5, "demand": [[2, 1], [1.5, None], [3, 1]]},
        ],
    }
    return Problem(TIMES, jobs=["A", "B", "C"], **arguments | changes)


def test_they_are_kept_in_full_and_cannot_be_changed():
    problem = shop()
    assert problem.precedence == ((0, 1, 0), (1, 2, 0.5))
    assert problem.resources[0] == {"name": "setter", "capacity": 1, "demand": 1, "during": "setup"}
    assert problem.resources[2]["during"] == "processing"
    with pytest.raises(TypeError):
        problem.resources[0]["capacity"] = 2
    with pytest.raises(ValueError, match="read-only"):
        problem.resources[1]["demand"][0] = 2


def test_they_survive_a_pickle_and_a_file_and_count_in_the_fingerprint(tmp_path):
    problem = shop()
    upms.io.write_problem(problem, tmp_path / "shop.json")
    assert '"version": 2' in (tmp_path / "shop.json").read_text()
    copies = [problem, pickle.loads(pickle.dumps(problem)), upms.read(tmp_path / "shop.json")]
    assert len({fingerprint(copy, {}) for copy in copies}) == 1
    others = [problem, shop(precedence=[(0, 1), (1, 2)]), shop(resources=problem.resources[:2])]
    assert len({fingerprint(other, {}) for other in others}) == 3


def test_what_can_never_make_a_job_wait_is_no_feature():
    assert {"precedence", "resources"} <= shop()._features
    ample = [{"capacity": 2}, {"capacity": 1, "demand": [0, 1, 0]}]
    ample += [{"capacity": 0.3, "demand": [0.1, 0.2, 0.1]}]
    assert shop(precedence=[], resources=ample)._features == Problem(TIMES)._features


def test_a_lag_counts_in_the_tick_and_the_horizon():
    instance = Problem([2, 4], machines=2, precedence=np.array([[0, 1, 100.5]]))._instance
    assert (instance.unit, instance.exact) == (0.5, True)
    assert instance.horizon >= 213


@pytest.mark.parametrize(
    ("precedence", "message"),
    [
        ([(1, 2), (2, 0), (0, 1)], "cycle.*'A' before 'B' before 'C' before 'A'"),
        ([(0, 1), (1, 2), (2, 1)], "cycle.*: 'B' before 'C' before 'B'"),
        ([(1, 1)], "cycle.*'B' before 'B'"),
        ([(0, 1), (7, 1)], r"precedence\[1\] has the unknown predecessor 7.*0 to 2"),
        ([("A", 1)], "unknown predecessor 'A'"),
        ([(0, -1)], "unknown successor -1"),
        ([(0, 1.5)], "unknown successor 1.5"),
        ([(0, 1, -2)], r"lag of precedence\[0\] is -2"),
        ([(0, 1, np.nan)], r"lag of precedence\[0\] is nan"),
        ([0, 1], r"precedence\[0\] is 0; it must be \(before, after\)"),
        ({0: 1}, "precedence must be a list"),
    ],
)
def test_bad_precedence_is_named(precedence, message):
    with pytest.raises(InputError, match=message):
        shop(precedence=precedence)


@pytest.mark.parametrize(
    ("resources", "message"),
    [
        ([{"name": "kW", "capacity": 2, "demand": [1, 3, 1]}], "'B' fits no.* 3 of 'kW'.* is 2"),
        ([{"capacity": 2, "demand": [[1, 1], [3, 1], [1, 1]]}], "'B' fits no machine"),
        (
            [{"capacity": 1, "demand": [row, [1, 1], [1, 1]]} for row in ([2, 1], [1, 3])],
            "'A' fits no machine.* 2 of 'R1'.*or 3 of 'R2'",
        ),
        ([{"name": "crew"}], "'crew', needs a capacity"),
        ([{"capacity": -1}], "capacity of 'R1' is -1"),
        ([{"capacity": 1, "demands": 1}], "Did you mean 'demand'"),
        ([{"capacity": 1, "during": "setups"}], "Did you mean 'setup'"),
        ([{"capacity": 1, "demand": [1, 1]}], r"resources\[0\].demand has shape \(2,\)"),
        ([{"capacity": 1, "demand": [1, None, 1]}], r"demand\[1\] is nan"),
        ([{"name": "x", "capacity": 1}] * 2, "both named 'x'"),
        ({"capacity": 1}, "must be a list of dicts"),
        ([3], r"resources\[0\] is 3"),
    ],
)
def test_a_bad_resource_is_named(resources, message):
    with pytest.raises(InputError, match=message):
        shop(resources=resources)
