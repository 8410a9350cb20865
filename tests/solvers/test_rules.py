"""Shop rules in any mix, against a brute force that shares no code with the core."""

import json
import os
from pathlib import Path

import pytest
from support import rules
from support.rules import near

from upms import NoScheduleError, Problem, solve

SEEDS = int(os.environ.get("UPMS_SEEDS", 15))
CASES = json.loads((Path(__file__).parents[1] / "data/rule-cases.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_known_cases(case):
    problem = Problem(**case["problem"])
    if case["optimum"] is None:
        with pytest.raises(NoScheduleError) as caught:
            solve(problem, case["objective"])
        assert caught.value.proven
    else:
        result = solve(problem, case["objective"])
        assert (result.value, result.status) == (case["optimum"], "optimal")


@pytest.mark.parametrize("batch", range(40))
def test_random_mixes_against_brute_force(batch):
    for seed in range(batch * SEEDS, (batch + 1) * SEEDS):
        jobs = 6 if seed % 31 == 0 else 1 + seed % 5
        problem, objective = rules.ruled_problem(seed, jobs, 1 + seed // 5 % 3)
        best = rules.best_rank(problem, objective)
        if best is None:
            with pytest.raises(NoScheduleError) as caught:
                solve(problem, objective)
            assert caught.value.proven, seed
            assert caught.value.closest._broken, seed
            continue
        result = solve(problem, objective)
        found = rules.rank_of(problem, result.schedule.sequences, objective)
        assert result.value == near(found[0], problem) == near(best[0], problem), seed
        assert result.status == "optimal" or best[0] == 0, seed
        if problem._due_instance.exact and len(objective) == 1:
            assert (found, result.status) == (best, "optimal"), seed
