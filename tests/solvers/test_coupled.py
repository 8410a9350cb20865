"""The searches for jobs that wait."""

import math

import pytest
from support import waiting

import upms
from upms._core.model.placing_ticks import judge_timed
from upms.objective import Objective
from upms.solvers import _coupled as coupled
from upms.solvers._budget import Budget
from upms.solvers._run import Request, Run


def first_run(problem, objective, seed=0):
    run = Run(Request(problem, Objective.parse(objective)), Budget(), seed)
    coupled.offer_dispatched_plans(run)
    return run


@pytest.mark.parametrize("seed", range(150))
def test_the_list_search_knows_its_plans_value(seed):
    problem, objective = waiting.waiting_problem(seed, 4 + seed % 20, 1 + seed % 4)
    if not problem._waits:
        return
    run = first_run(problem, objective, seed)
    search = coupled.list_search(run, 0)
    search.start(run.best.flat)
    for stage in range(4):
        search.advance(600, math.inf, stage / 4, -math.inf)
        own = search.violation, search.any_value
        assert judge_timed(run.costs, search.best.flat()) == pytest.approx(own)
    if search.violation == 0:
        run.best.replace(search.value, search.best.flat())
        result = run.result("list")
        waiting.check(result.schedule)
        assert result.value == pytest.approx(search.value * run.costs.unit + run.costs.offset)


def test_the_search_alone_finds_nearly_every_small_optimum():
    missed = []
    for seed in range(60):
        problem, objective = waiting.waiting_problem(seed, 4, 2)
        try:
            value = upms.solve(
                problem, objective, "ruin-recreate", iterations=4000, threads=1
            ).value
        except upms.NoScheduleError:
            value = None
        best = waiting.optimum(problem, objective)
        if value != (None if best is None else pytest.approx(float(best))):
            assert value is None or value > best
            missed.append(seed)
    assert len(missed) <= 2  # a list cannot hold back a setup for a job that is listed later
