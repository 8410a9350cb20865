import pytest
from support import brute
from support.plans import plan_of, sequences_of
from support.random_problems import KINDS, random_problem, random_sequences

from upms import Problem
from upms._core.search.sequences.cut_setups import cut_setups
from upms._core.support.stop_check import StopCheck


def tidied(problem, sequences):
    plan = plan_of(problem, sequences)
    cut_setups(plan, StopCheck(lambda: True))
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


def test_it_heeds_the_stop_check():
    problem = random_problem("unrelated/jobs/whole", 0, jobs=400, machines=4)
    stopped, finished = (plan_of(problem, random_sequences(problem, 0)) for _ in "ab")
    cut_setups(stopped, StopCheck(lambda: False))
    cut_setups(finished, StopCheck(lambda: True))
    setups = [brute.total_setup(problem, sequences_of(problem, x)) for x in (stopped, finished)]
    assert setups[0] > 2 * setups[1]
