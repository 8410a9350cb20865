"""Programs written for release 0.1.0 keep working. Later releases may add to what it had."""

from importlib import import_module

import pytest
from released import cases

import upms

SIGNATURES, SOLVERS = cases.recorded("signatures"), cases.recorded("solvers")
# Retuned when the method was corrected.
FREE_DEFAULTS = {("Partitioning", "theta")}


@pytest.mark.parametrize("module", cases.MODULES)
def test_names_are_still_exported(module):
    names = cases.recorded("names")[module]
    assert set(names) <= set(import_module(module).__all__)
    assert [name for name in names if not hasattr(import_module(module), name)] == []


@pytest.mark.parametrize("path", SIGNATURES)
def test_a_call_means_what_it_did(path):
    now = cases.parameters(cases.public(path))
    added = {name: (place, kind, default) for place, (name, kind, default) in enumerate(now)}
    for old_place, (name, old_kind, old_default) in enumerate(SIGNATURES[path]):
        place, kind, default = added.pop(name)
        assert kind in (old_kind, "POSITIONAL_OR_KEYWORD") or name == "self", name
        assert place == old_place or old_kind == "KEYWORD_ONLY", name
        if old_default is not None and (path.rpartition(".")[2], name) not in FREE_DEFAULTS:
            assert default == old_default, name
    for name, (_, kind, default) in added.items():
        assert default is not None or kind.startswith("VAR_"), f"{name} is new and required"


@pytest.mark.parametrize("name", SOLVERS)
def test_a_solver_keeps_its_fields_and_models_no_less(name):
    old, kind = SOLVERS[name], upms.solvers.SOLVERS[name]
    now = cases.solver_facts(kind)
    assert kind is getattr(upms.solvers, old["class"])
    assert issubclass(kind, upms.solvers.Solver)
    assert now["name"] == name
    assert set(old["objectives"]) <= set(now["objectives"])
    assert set(old["features"]) <= set(now["features"])
    assert list(now["fields"])[: len(old["fields"])] == list(old["fields"])
    for field, default in old["fields"].items():
        assert now["fields"][field] == default or (old["class"], field) in FREE_DEFAULTS
    assert len({kind(), kind()}) == 1


def test_an_input_error_is_a_value_error():
    assert issubclass(upms.InputError, ValueError)
