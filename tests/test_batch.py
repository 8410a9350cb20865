import json
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context

import pytest
from support.files import RABADI, saved

import upms
from upms import batch

PROBLEMS = [upms.generate("vallada-ruiz", 30, 3, seed) for seed in range(4)]


@pytest.fixture
def solved(monkeypatch):
    """The problems that were really solved."""
    problems = []

    def solve(problem, **settings):
        problems.append(problem)
        return upms.solve(problem, **settings)

    monkeypatch.setattr(batch, "solve", solve)
    return problems


def essence(result):
    return result.schedule.sequences, result.value, result.bound, result.status


@pytest.mark.parametrize(
    "pool", [ThreadPoolExecutor, partial(ProcessPoolExecutor, mp_context=get_context("spawn"))]
)
def test_results_do_not_depend_on_the_executor(pool):
    alone = [upms.solve(each, iterations=300, threads=1, seed=5) for each in PROBLEMS]
    with pool(2) as executor:
        shared = upms.solve_many(iter(PROBLEMS), executor=executor, iterations=300, seed=5)
    assert list(map(essence, shared)) == list(map(essence, alone))
    assert [each.schedule.problem for each in shared] == PROBLEMS


def test_a_failure_keeps_its_place(tmp_path):
    good, plain = saved(tmp_path, RABADI), upms.Problem([1, 2], 1)
    results = upms.solve_many([tmp_path / "none", good, 7, lambda: plain, dict], solver="sa1")
    assert "cannot be read" in str(results[0])
    assert "does not model" in str(results[1])
    assert results[3].value == 3
    assert [isinstance(each, upms.InputError) for each in results] == [1, 1, 1, 0, 1]


@pytest.mark.parametrize(
    "wrong",
    [{"problems": "a"}, {"executor": 2}, {"solver": "x"}, {"seed": -1}, {"folder": __file__}],
)
def test_bad_arguments_raise_before_any_work(wrong, solved):
    with pytest.raises(upms.InputError):
        upms.solve_many(**{"problems": PROBLEMS, **wrong})
    assert solved == []


def test_an_interrupted_call_resumes(tmp_path, solved):
    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        upms.solve_many([*PROBLEMS[:2], interrupt], folder=tmp_path, iterations=50)
    first = upms.solve_many(PROBLEMS, folder=tmp_path, iterations=50)
    again = upms.solve_many(PROBLEMS, folder=tmp_path, iterations=50, solver=upms.solvers.Auto())
    assert solved == PROBLEMS
    assert [(essence(x), x.seconds, x.history) for x in first] == [
        (essence(x), x.seconds, x.history) for x in again
    ]


def test_any_change_is_solved_afresh(tmp_path, solved, monkeypatch):
    problems = [{}, {"processing": [1, 3]}, {"machines": 3}, {"due": [1, 1]}, {"ready": [0, 1]}]
    problems += [{"breaks": [[(1, 2)], []]}, {"breaks": [[], [(1, 2)]]}, {"jobs": ["a", "b"]}]
    settings = [{"seed": 1}, {"iterations": 9}, {"time_limit": 9}, {"threads": 2}]
    settings += [{"objective": "completion"}, {"solver": "sa1"}, {"solver": "sa2"}]
    settings += [{"solver": upms.solvers.SA1(cooling=0.5)}]
    changes = [(each, {}) for each in problems] + [({}, each) for each in settings]

    def run_all():
        for fields, options in changes:
            problem = upms.Problem(**{"processing": [1, 2], "machines": 2, **fields})
            upms.solve_many([problem], folder=tmp_path, **options)

    run_all()
    run_all()
    assert len(solved) == len(changes)
    monkeypatch.setattr("upms._version.__version__", "99")
    run_all()
    assert len(solved) == 2 * len(changes)


@pytest.mark.parametrize("damage", ["cut", "edited", "list"])
def test_a_damaged_record_is_solved_again(tmp_path, damage):
    [first] = upms.solve_many(PROBLEMS[:1], folder=tmp_path, iterations=50)
    [path] = tmp_path.iterdir()
    record = json.loads(path.read_text())
    record["result"]["value"] = 1
    path.write_text({"cut": "{", "edited": json.dumps(record), "list": "[]"}[damage])
    assert upms.solve_many(PROBLEMS[:1], folder=tmp_path, iterations=50)[0].value == first.value


def test_problems_are_loaded_only_a_little_ahead(monkeypatch, solved):
    monkeypatch.setattr(batch, "_MOST_PENDING", 2)
    leads = []

    def load():
        leads.append(len(leads) - len(solved))
        return PROBLEMS[0]

    with ThreadPoolExecutor(1) as executor:
        assert len(upms.solve_many([load] * 12, executor=executor, iterations=300)) == 12
    assert max(leads) < 2


def test_a_worker_of_another_version_refuses():
    assert "install 0.0.1" in str(batch._work(PROBLEMS[0], {}, "0.0.1"))
