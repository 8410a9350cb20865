import json

import pytest
from support.files import result_of, saved

import upms
from upms.io import format_plan, read_plan, write_plan

PROBLEM = upms.Problem([2, 3.5], machines=["A", "B"], jobs=["x", "é"], first_setup=[1, 1])
RESULT = result_of(PROBLEM, [[1, 0], []], bound=3.25)


def test_format():
    jobs = [
        {"name": "é", "index": 1, "setup": 1, "start": 1, "end": 4.5},
        {"name": "x", "index": 0, "setup": 0, "start": 4.5, "end": 6.5},
    ]
    assert json.loads("".join(format_plan(RESULT))) == {
        "format": "upms-plan",
        "version": 1,
        "objective": "makespan",
        "value": 6.5,
        "bound": 3.25,
        "gap": 0.5,
        "status": "feasible",
        "seconds": 0.25,
        "solver": "auto",
        "machines": [{"name": "A", "jobs": jobs}, {"name": "B", "jobs": []}],
    }


def test_is_read_back_by_name(tmp_path):
    write_plan(RESULT, tmp_path / "plan.json")
    reordered = upms.Problem([1, 1], machines=["C", "B", "A"], jobs=["é", "x"])
    assert read_plan(tmp_path / "plan.json", reordered).sequences == [[], [], [0, 1]]


@pytest.mark.parametrize(
    ("machines", "words"),
    [
        (None, 'a list under "machines"'),
        ([{"name": "Z", "jobs": []}], "no machine named 'Z'"),
        ([{"name": "A", "jobs": [{"name": "z"}]}], "no job named 'z'"),
        ([{"name": "A", "jobs": [0]}], 'object with a "name"'),
        ([{"name": "A", "jobs": []}] * 2, "listed twice"),
        ([{"name": "A", "jobs": [{"name": "x"}]}], "'é' is missing"),
    ],
)
def test_refuses(tmp_path, machines, words):
    plan = json.dumps({"format": "upms-plan", "version": 1, "machines": machines})
    with pytest.raises(upms.InputError, match=f"plan.json: .*{words}"):
        read_plan(saved(tmp_path, plan, "plan.json"), PROBLEM)
