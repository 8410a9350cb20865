"""A feature that is added to Problem and nowhere else is refused everywhere, and never ignored."""

import inspect

import pytest

import upms
from upms import InputError, Problem, _fields
from upms.objective import MEASURES, Objective
from upms.solvers import _registry as registry
from upms.solvers._run import Request

METHODS = [*registry.SEARCHES, *registry.EXACT_METHODS, *registry.QUICK_BOUNDS, *registry.BOUNDS]
METHODS += [*registry.RESTATEMENTS, *registry.REFUTATIONS]


@pytest.fixture(params=["described", "forgotten"])
def problem(request, monkeypatch):
    """With a field `dummy`, whether or not its author remembered to describe the feature."""
    field = _fields.Field("dummy", lambda fields, given: True, has_default=True)
    monkeypatch.setattr(_fields, "FIELDS", [*_fields.FIELDS, field])
    if request.param == "described":
        feature = _fields.Feature("dummy", "dummy rules", ("dummy",), bool)
        monkeypatch.setattr(_fields, "FEATURES", [*_fields.FEATURES, feature])
    return Problem([3, 2, 2], machines=2, due=[1, 2, 3], running_cost=[1, 2])


def requests(problem):
    return [Request(problem, Objective.parse(name)) for name in MEASURES]


def test_the_table_of_fields_is_problems_signature():
    assert {field.name for field in _fields.FIELDS} == set(inspect.signature(Problem).parameters)


@pytest.mark.parametrize("method", METHODS, ids=lambda method: method.name)
def test_no_search_or_bound_is_offered_the_feature(problem, method):
    method = registry.Method(method.name, method.models, relaxes=method.relaxes)
    assert not any(any(registry.choices([method], request)) for request in requests(problem))
    problem.__dict__["_features"] = problem._features - {"dummy"}
    assert any(any(registry.choices([method], request)) for request in requests(problem))


@pytest.mark.parametrize("name", upms.solvers.SOLVERS)
def test_every_solver_refuses_it(problem, name):
    for objective in upms.solvers.SOLVERS[name].objectives:
        with pytest.raises(InputError, match="does not model.*dummy.*no solver does"):
            upms.solve(problem, objective, name)


@pytest.mark.parametrize("objective", upms.solvers.ILP.objectives)
@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_the_model_writer_refuses_it(problem, objective, suffix, tmp_path):
    with pytest.raises(InputError, match="does not model dummy"):
        upms.solvers.ILP().write(problem, tmp_path / f"model.{suffix}", objective)


@pytest.mark.parametrize("encoding", ["assignment", "permutation", "keys"])
def test_every_encoding_refuses_it(problem, encoding):
    with pytest.raises(InputError, match="does not model dummy"):
        upms.Decoder(problem, encoding)


@pytest.mark.parametrize("kind", [upms.Schedule, upms.Evaluator])
def test_a_schedule_and_an_evaluator_refuse_it(problem, kind):
    with pytest.raises(InputError, match="does not model dummy"):
        kind(problem, [[0], [1, 2]])


def test_lower_bound_refuses_it(problem):
    with pytest.raises(InputError, match="does not model dummy"):
        upms.lower_bound(problem)
