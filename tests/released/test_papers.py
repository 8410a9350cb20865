"""A study that ran the papers' methods with release 0.1.0 can be repeated."""

import pytest
from released import cases

import upms


@pytest.mark.parametrize("kind", cases.KINDS)
def test_a_seed_gives_the_same_problem(kind):
    problem = upms.generate(kind, 3, 2, seed=7)
    assert cases.problem_facts(problem) == cases.recorded("generated")[kind]


@pytest.mark.parametrize("name", cases.PAPERS)
def test_a_seed_gives_the_same_schedule(name):
    assert cases.paper_schedules(name) == cases.recorded("papers")[name]
