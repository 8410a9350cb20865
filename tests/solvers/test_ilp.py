import gzip

import highspy
import numpy as np
import pytest
from support.brute import least_makespan
from support.completion import KINDS_WITHOUT_SETUPS, least_completion
from support.rabadi_example import EXAMPLE
from support.random_problems import KINDS, random_problem, rescaled

import upms
from upms.solvers import ILP

HARD = upms.generate("rabadi-balanced", 25, 3)


def assert_solved(problem, result, optimum):
    assert result.value == pytest.approx(optimum, rel=2e-6, abs=0)
    assert optimum * (1 - 1e-5) <= result.bound <= optimum * (1 + 1e-12)
    if problem._instance.exact and optimum < 1e5 * problem._instance.unit:
        assert result.status == "optimal"


def test_rabadis_example():
    result = upms.solve(EXAMPLE, solver="ilp", time_limit=60)
    assert (result.value, result.status) == (390, "optimal")


@pytest.mark.parametrize("kind", KINDS)
def test_makespan_against_brute_force(kind):
    problem = random_problem(kind, 0, jobs=6 if "/none/" in kind else 4)
    assert_solved(problem, upms.solve(problem, solver="ilp"), least_makespan(problem))


@pytest.mark.parametrize("kind", KINDS_WITHOUT_SETUPS)
@pytest.mark.parametrize("simplex", [False, True])
def test_completion_against_brute_force(kind, simplex):
    problem = random_problem(kind, 0)
    result = upms.solve(problem, "completion", ILP(simplex=simplex))
    assert_solved(problem, result, least_completion(problem))


def test_jobs_of_no_length_cannot_hide_in_a_ring():
    result = upms.solve(upms.Problem([0, 0, 0], machines=2, first_setup=[5, 6, 7]), solver="ilp")
    assert (result.value, result.status) == (5, "optimal")


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"time_limit": 0.2}, {"iterations": 0}])
def test_a_run_cut_short_keeps_its_start(limit):
    start = upms.solve(HARD, iterations=2000, threads=1)
    result = upms.solve(HARD, solver="ilp", start=start.schedule, **limit)
    assert 0 <= result.bound < result.value <= start.value


def test_the_callback_can_stop_it():
    def stop(seconds, value, bound):
        return seconds > 0.1

    assert upms.solve(HARD, solver="ilp", time_limit=np.inf, on_progress=stop).status == "feasible"


def test_a_model_too_large_is_refused():
    with pytest.raises(upms.InputError, match="20,000,000,000 variables.*'auto' fits"):
        upms.solve(upms.Problem(np.ones(100_000), machines=2), "completion", "ilp")


def test_simplex_is_only_for_completion():
    with pytest.raises(upms.InputError, match="'makespan' with simplex=True"):
        upms.solve(EXAMPLE, solver=ILP(simplex=True))


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("factor", [1, 1e-12, 1e18])
@pytest.mark.parametrize(
    ("setups", "objective"), [("jobs", "makespan"), ("none", "makespan"), ("none", "completion")]
)
def test_a_written_model_has_the_same_optimum(tmp_path, suffix, factor, setups, objective):
    problem = rescaled(random_problem(f"ineligible/{setups}/whole", 1, jobs=4), factor)
    path = tmp_path / f"model{suffix}"
    ILP().write(problem, path, objective)
    unit = float(path.read_text().partition("\n")[0].split()[-1])
    reader = highspy.Highs()
    reader.silent()
    reader.readModel(str(path))
    reader.run()
    optimum = (least_makespan if objective == "makespan" else least_completion)(problem)
    assert reader.getObjectiveValue() * unit == pytest.approx(optimum, rel=1e-5, abs=0)
    assert (unit == 1) == (factor == 1)


def test_a_model_can_be_gzipped(tmp_path):
    ILP().write(EXAMPLE, tmp_path / "model.lp.gz")
    assert b"x_0_4_1" in gzip.decompress((tmp_path / "model.lp.gz").read_bytes())


@pytest.mark.parametrize(("name", "cause"), [("model.txt", ".mps or .lp"), ("no/a.lp", "folder")])
def test_a_bad_path_is_refused(tmp_path, name, cause):
    with pytest.raises(upms.InputError, match=cause):
        ILP().write(EXAMPLE, tmp_path / name)
    assert not list(tmp_path.iterdir())
