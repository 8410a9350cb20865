"""What `solve` says when no schedule keeps every rule, and the quick bounds under those rules."""

import math
import os
import pickle

import numpy as np
import pytest
from support import rules

from upms import InputError, NoScheduleError, Problem, lower_bound, solve, solve_many
from upms.objective import Objective
from upms.solvers._bounds import causes, measures
from upms.solvers._budget import Budget
from upms.solvers._run import Request, Run

SEEDS = int(os.environ.get("UPMS_SEEDS", 15))
HOURS = {"display": {"unit": "h"}}
DAYS = {"shifts": [[(0, 8)]], "shift_period": 24, **HOURS}
CAUSES = {
    "J1, J2 and J3 need 18 h before their deadline of 8 h, and two machines have 16 h": Problem(
        [6, 6, 6, 1], 2, deadline=[8, 8, 8, None], **HOURS
    ),
    "J1 and J2 need 12 h before their last deadline of 26 h, and M1 has 10 h": Problem(
        [6, 6], 1, deadline=[20, 26], **DAYS
    ),
    "J2 and J3 need 8 between 10 and their deadline of 16, and M1 has 6": Problem(
        [1, 4, 4], 1, release=[0, 10, 10], deadline=[16, 16, 16]
    ),
    "need 10 before their deadline of 8, and M2, where alone they can run, has 8": Problem(
        [[None, 5], [None, 5], [1, 1]], deadline=[8, 8, 8]
    ),
    "J1 cannot end before 7, and its deadline is 6": Problem([4], 1, release=[3], deadline=[6]),
    "J1 takes 9 h and cannot pause, and no opening on M1": Problem([9], 1, can_pause=False, **DAYS),
    "J1 takes 9, and M1 closes for good before it can end": Problem([9], 1, breaks=[[(5, None)]]),
    "J1 and J2 need 8 in all, and M1 has 5": Problem([4, 4], 1, breaks=[[(5, None)]]),
    "no job may run first on any machine": Problem([1, 1], 1, first_setup=[None, None]),
    "J2 may neither run first nor follow any other job": Problem(
        [1, 1], 1, first_setup=[0, None], setup=[[0, None], [0, 0]]
    ),
    "so 3 jobs must run first, on two machines": Problem(
        [1] * 3, 2, setup=np.full((3, 3), math.inf)
    ),
    "need 15 before .* room for 10, as all times are multiples of 5": Problem(
        [5] * 3, 2, deadline=[8] * 3
    ),
    "need 15 before their deadline of 7, and two machines have 14": Problem(
        [5] * 3, 2, deadline=[7] * 3
    ),
    "In the closest plan, job 'J.' ends 1 after": Problem([4, 5, 5], 2, deadline=[8, 8, 8]),
}


@pytest.mark.parametrize("words", CAUSES)
def test_the_cause_is_named(words):
    with pytest.raises(NoScheduleError, match=f"^no schedule keeps every rule.*{words}") as caught:
        solve(CAUSES[words])
    assert caught.value.proven
    assert caught.value.closest._broken
    assert lower_bound(CAUSES[words]) == math.inf


def test_a_large_overload_is_proven_without_a_search():
    times = np.random.default_rng(0).integers(10, 100, (300, 6))
    problem = Problem(times, deadline=np.full(300, times.min(axis=1).sum() // 7))
    with pytest.raises(
        NoScheduleError, match="and 295 more need .* and six machines have"
    ) as caught:
        solve(problem, iterations=0)
    assert caught.value.proven


def test_a_search_that_fails_proves_nothing():
    problem = Problem([4] + [5] * 20, 20, deadline=[8] * 21)
    with pytest.raises(NoScheduleError, match="was found in time. In the closest plan") as caught:
        solve(problem, solver="ruin-recreate", iterations=100)
    assert not caught.value.proven
    assert caught.value.closest.end.max() == 9


def test_the_error_takes_the_place_of_its_problem_and_pickles():
    problems = [Problem([4], 1, deadline=[3]), Problem([4, 9], 1, skip_cost=[None, 2])]
    error, result = solve_many(problems)
    again = pickle.loads(pickle.dumps(error))
    assert (type(again), str(again), again.proven) == (NoScheduleError, str(error), True)
    assert again.closest.end.tolist() == [4]
    assert (result.value, result.schedule.skipped) == (6, [1])


@pytest.mark.parametrize("batch", range(10))
def test_causes_and_quick_bounds_against_brute_force(batch):
    for seed in range(batch * SEEDS, (batch + 1) * SEEDS):
        problem, objective = rules.ruled_problem(10**6 + seed, 1 + seed % 5, 1 + seed // 5 % 3)
        if (best := rules.best_rank(problem, objective)) is None:
            continue
        run = Run(Request(problem, Objective.parse(objective)), Budget())
        causes.refute(run)
        assert run.best.cause is None, seed
        bound = measures.quick_bound(run) * run.costs.unit + run.costs.offset
        assert bound <= best[0] or bound == rules.near(best[0], problem), seed


@pytest.mark.parametrize(
    ("arguments", "objective", "words"),
    [
        ({"shifts": [[(0, 8)], None]}, "makespan", "shifts needs shift_period"),
        ({"shifts": [[], None], "shift_period": 24}, "makespan", "'M1' never opens, and job 'J1'"),
        ({"running_cost": [1, -1]}, "cost", r"running_cost\[1\] is -1"),
        ({"setup_cost": [[0, -1], [0, 0]]}, "cost", r"setup_cost\[0, 1\] is -1"),
        ({"skip_cost": [None, -1]}, "makespan", r"skip_cost\[1\] is -1"),
        ({"setup": [[0, math.nan], [0, 0]]}, "makespan", r"setup\[0, 1\] is nan"),
        ({}, "cost", "'cost' needs"),
    ],
)
def test_bad_input_is_told_from_no_schedule(arguments, objective, words):
    with pytest.raises(InputError, match=words) as caught:
        solve(Problem([[1, None], [1, 1]], **arguments), objective)
    assert not isinstance(caught.value, NoScheduleError)
