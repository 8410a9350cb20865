"""Makespan with ready times or kept jobs gets the searches and proofs of the plain makespan."""

import numpy as np
import pytest
from support.random_problems import KINDS, NUMBERS, random_problem, random_sequences

from upms import Problem, Schedule, solve
from upms.solvers import _portfolio


@pytest.mark.parametrize("batch", range(6))
def test_the_restated_problem_has_the_same_optimum(batch, monkeypatch):
    for seed in range(batch, len(KINDS), 6):
        kind, rng = KINDS[seed], np.random.default_rng(seed)
        arguments = random_problem(kind, seed, 10, 2 + seed % 2)._arguments()
        ready = NUMBERS[kind.split("/")[2]](rng, 2 + seed % 2) * rng.integers(0, 4, 2 + seed % 2)
        problem = Problem(**arguments, ready=ready)
        start = Schedule(problem, random_sequences(problem, seed))
        replan = {"start": start, "keep": [x[0] for x in start.sequences if x]} if seed % 3 else {}
        restated = solve(problem, time_limit=30, threads=1, **replan)
        with monkeypatch.context() as patch:
            patch.setattr(_portfolio, "RESTATEMENTS", [])
            direct = solve(problem, solver="exact", time_limit=30, threads=1, **replan)
        assert restated.value == pytest.approx(direct.value, rel=1e-9), kind
        assert (restated.status, restated.bound) == ("optimal", restated.value), kind
        for job in replan.get("keep", ()):
            assert restated.schedule.sequences[start.machine[job]][0] == job, kind


@pytest.mark.parametrize("zero", [0, 1.8e12])
def test_ready_times_equal_first_setups(zero):
    rng = np.random.default_rng(0)
    shop = {"processing": rng.integers(5, 100, (60, 6)), "setup": rng.integers(1, 50, (6, 60, 60))}
    ready, limits = np.array([0, 3, 30, 12, 7, 900]), {"iterations": 20_000, "threads": 1}
    late = solve(Problem(**shop, ready=ready + zero), **limits)
    set_up = solve(Problem(**shop, first_setup=np.repeat(ready[:, None], 60, axis=1)), **limits)
    assert (late.value - zero, late.bound - zero) == (set_up.value, set_up.bound)
    assert late.schedule.sequences[5] == []


def test_kept_jobs_that_end_last_prove_the_plan():
    problem = Problem([500, *range(1, 31)], machines=3, ready=[1, 2, 3])
    start = Schedule(problem, [range(31), [], []])
    result = solve(problem, start=start, keep=[0], time_limit=30)
    assert (result.value, result.status) == (501, "optimal")


def test_progress_speaks_of_the_whole_problem_and_can_stop_it():
    rng, seen = np.random.default_rng(1), []
    times, setup = rng.integers(5, 100, (80, 4)), rng.integers(1, 50, (80, 80))
    problem = Problem(times, setup=setup, ready=[1000, 1010, 1020, 1030])
    result = solve(problem, time_limit=60, on_progress=lambda *x: seen.append(x) or len(seen) > 2)
    assert all(1000 < value >= result.value for _, value, _ in seen)
    assert result.seconds < 30
