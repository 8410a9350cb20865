from math import inf

import pytest
from support import brute
from support.plans import plan_of, sequences_of
from support.random_problems import KINDS, random_problem, random_sequences

from upms import Problem
from upms._core.tidy import cut_setups


def tidied(problem, sequences, work=10**8):
    plan = plan_of(problem, sequences)
    cut_setups(plan, inf, work)
    return sequences_of(problem, plan)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if "/none/" not in kind])
def test_neither_makespan_nor_setup_grows(kind):
    problem = random_problem(kind, 0, jobs=12, machines=4)
    for seed in range(10):
        before = random_sequences(problem, seed)
        after = tidied(problem, before)
        for measure in (brute.makespan, brute.total_setup):
            assert measure(problem, after) <= measure(problem, before) * (1 + 1e-12)


def test_families_are_gathered_across_machines():
    problem = Problem([5] * 4, machines=2, family=[0, 1, 0, 1], setup=[[0, 1], [1, 0]])
    assert brute.total_setup(problem, tidied(problem, [[0, 1], [2, 3]])) == 0


def test_a_setup_that_shortens_the_plan_stays():
    problem = Problem([6, 6, 1], machines=2, family=[0, 0, 1], setup=[[0, 2], [2, 0]])
    assert brute.makespan(problem, tidied(problem, [[0], [1, 2]])) == 9


def test_without_work_nothing_moves():
    problem = Problem([5] * 4, machines=2, family=[0, 1, 0, 1], setup=[[0, 1], [1, 0]])
    assert tidied(problem, [[0, 1], [2, 3]], work=0) == [[0, 1], [2, 3]]
