"""What release 0.1.0 saved opens whole, and what it could open is still written for it."""

import dataclasses
import gzip
import json
import pickle

import pytest
from released import cases

import upms
import upms.io

FILES = cases.DATA / "files"
PROBLEMS, SCHEDULES, PICKLES = map(cases.recorded, ("problems", "schedules", "pickles"))


def assert_holds(old, now, place="it"):
    """Equal up to rounding, but a dict may have gained keys."""
    if isinstance(old, dict):
        for key in old:
            assert_holds(old[key], now[key], f"{place}[{key!r}]")
    elif isinstance(old, list):
        assert len(now) == len(old), place
        for index, pair in enumerate(zip(old, now, strict=True)):
            assert_holds(*pair, f"{place}[{index}]")
    else:
        assert now == (pytest.approx(old, rel=1e-12) if isinstance(old, float) else old), place


def assert_is_schedule_of(name, schedule):
    assert cases.problem_facts(schedule.problem) == PROBLEMS[name]
    assert_holds(SCHEDULES[name], cases.schedule_facts(schedule))


def document(path):
    content = path.read_bytes()
    return json.loads(gzip.decompress(content) if path.suffix == ".gz" else content)


def unpickled(name):
    return pickle.loads((cases.DATA / f"pickles/{name}.pickle").read_bytes())


@pytest.mark.parametrize("suffix", ["json", "json.gz"])
@pytest.mark.parametrize("name", cases.PROBLEMS)
class TestVersion1:
    def test_a_problem_opens(self, name, suffix):
        assert cases.problem_facts(upms.read(FILES / f"{name}.{suffix}")) == PROBLEMS[name]

    def test_a_problem_is_written_as_it_was(self, name, suffix, tmp_path):
        old, path = FILES / f"{name}.{suffix}", tmp_path / f"new.{suffix}"
        for problem in (upms.Problem(**cases.PROBLEMS[name]), upms.read(old)):
            upms.io.write_problem(problem, path)
            assert document(path) == document(old)

    def test_a_plan_is_written_as_it_was(self, name, suffix, tmp_path):
        path = tmp_path / f"new.{suffix}"
        upms.io.write_plan(cases.result_for(name), path)
        old, now = document(FILES / f"{name}.plan.{suffix}"), document(path)
        assert_holds(old, now)
        assert_holds(now, old)


def test_its_template_opens():
    assert cases.problem_facts(upms.read(FILES / "template.xlsx")) == PROBLEMS["template"]


@pytest.mark.parametrize("suffix", cases.PLAN_SUFFIXES)
@pytest.mark.parametrize("name", cases.PROBLEMS)
def test_a_plan_opens_with_the_same_times(name, suffix):
    problem = upms.read(FILES / f"{name}.json")
    assert_is_schedule_of(name, upms.io.read_plan(FILES / f"{name}.plan.{suffix}", problem))


@pytest.mark.parametrize("name", cases.PROBLEMS)
def test_a_problem_unpickles(name):
    assert_is_schedule_of(name, upms.Schedule(unpickled(f"problem-{name}"), cases.SEQUENCES))


def test_a_schedule_unpickles():
    assert_is_schedule_of("shop", unpickled("schedule"))


def test_a_result_unpickles():
    result = unpickled("result")
    assert cases.result_facts(result) == PICKLES["result"]
    assert_is_schedule_of("shop", result.schedule)
    # This reads every field, also those added since.
    assert dataclasses.replace(result, seconds=1).value == result.value


def test_an_evaluator_unpickles():
    assert_holds(PICKLES["evaluator"], cases.evaluator_facts(unpickled("evaluator")))


@pytest.mark.parametrize("encoding", cases.ROWS)
def test_a_decoder_unpickles(encoding):
    name = f"decoder-{encoding}"
    assert_holds(PICKLES[name], cases.decoder_facts(unpickled(name), encoding))


@pytest.mark.parametrize("name", cases.SOLVERS)
def test_a_solver_unpickles_and_solves(name):
    old, new = unpickled(f"solver-{name}"), cases.tuned_solver(name)
    assert old == new
    first, second = (cases.sequences_by(each, 6, 2, 0, iterations=20) for each in (old, new))
    assert first == second
