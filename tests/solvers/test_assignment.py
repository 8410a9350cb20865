import numpy as np
import pytest
from support.completion import KINDS_WITHOUT_SETUPS, least_completion, matched_completion
from support.random_problems import random_problem
from support.shared import SHARED, needs_shared

import upms
from upms.solvers import ILP


def exactly(value):
    return pytest.approx(value, rel=1e-11, abs=0)


@pytest.mark.parametrize("kind", KINDS_WITHOUT_SETUPS)
def test_it_finds_and_proves_the_optimum(kind):
    for seed, (jobs, machines) in enumerate([(1, 1), (2, 5), (5, 3), (9, 1), (40, 7), (70, 3)]):
        problem = random_problem(kind, seed, jobs, machines)
        optimum = (least_completion if jobs < 6 else matched_completion)(problem)
        result = upms.solve(problem, "completion", "assignment")
        assert (result.value, result.status) == (exactly(optimum), "optimal")


@pytest.mark.parametrize("kind", KINDS_WITHOUT_SETUPS)
@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"iterations": 12}])
def test_a_run_cut_short_has_a_valid_bound(kind, limit):
    problem = random_problem(kind, 0, 30, 4)
    result = upms.solve(problem, "completion", "assignment", **limit)
    assert result.bound <= matched_completion(problem) * (1 + 1e-12)


def test_one_huge_time_does_not_blur_the_others():
    times = np.random.default_rng(0).uniform(1, 9, (20, 3))
    times[0, 0] = 1e30
    problem = upms.Problem(times)
    assert upms.solve(problem, "completion").value == exactly(matched_completion(problem))


def test_many_identical_machines_need_no_table():
    result = upms.solve(upms.Problem(np.ones(200_000), machines=100_000), "completion")
    assert (result.value, result.status) == (300_000, "optimal")


@pytest.mark.parametrize("solver", ["auto", "assignment", "slot-sa", "ilp"])
@pytest.mark.parametrize("times", [np.empty((0, 2)), [[4]], [[0, 0]], [[7, 4, 9]]])
def test_the_smallest_problems(solver, times):
    problem = upms.Problem(times)
    assert upms.solve(problem, "completion", solver).value == least_completion(problem)


@pytest.mark.parametrize("solver", ["assignment", "slot-sa", "ilp"])
def test_setups_are_refused(solver):
    with pytest.raises(upms.InputError, match="does not model setups"):
        upms.solve(random_problem("unrelated/jobs/whole", 0), "completion", solver)


@needs_shared
@pytest.mark.parametrize("solver", ["auto", "assignment", "ilp", ILP(simplex=True)])
def test_the_public_instance(solver):
    given = upms.read(SHARED / "benchmarks/rabadi-large/balanced/60on4Rp50Rs50_1.dat.gz")
    result = upms.solve(upms.Problem(given.processing), "completion", solver, time_limit=60)
    assert (result.value, result.status) == (27028, "optimal")
