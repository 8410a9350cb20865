import math

import numpy as np
import pytest
from support.completion import least_completion, matched_completion
from support.random_problems import random_problem, rescaled

import upms
from upms.solvers import SlotSA

PROBLEM = upms.generate("cruz-chavez", 60, 4, 1)


def anneal(problem, solver="slot-sa", **options):
    return upms.solve(problem, "completion", solver, **{"time_limit": math.inf, **options})


@pytest.mark.parametrize("machines", ["identical", "uniform", "unrelated"])
@pytest.mark.parametrize("numbers", ["whole", "zeros", "real"])
def test_it_solves_small_problems(machines, numbers):
    problem = random_problem(f"{machines}/none/{numbers}", 0)
    assert anneal(problem).value == pytest.approx(least_completion(problem))


def test_it_comes_close_at_the_papers_size():
    assert anneal(PROBLEM).value <= matched_completion(PROBLEM) * 1.001


def test_the_papers_schedule_has_214_temperatures_of_six_neighbourhoods():
    chunks = list(SlotSA()._chunks(60 * 239, None))
    assert [moves for moves, _ in chunks] == [6 * 60 * 239] * 214
    assert chunks[0][1] == 25
    assert 0.985 < chunks[-1][1] <= 1


def test_iterations_count_moves():
    assert sum(moves for moves, _ in SlotSA()._chunks(50_000, 450_001)) == 450_001


def test_the_seed_alone_decides():
    plans = [anneal(PROBLEM, iterations=5000, seed=seed).schedule.sequences for seed in (1, 1, 2)]
    assert plans[0] == plans[1] != plans[2]


def test_temperatures_are_in_the_problems_unit():
    scaled = anneal(rescaled(PROBLEM, 64), SlotSA(25 * 64, frozen=63), iterations=50_000)
    assert scaled.value == 64 * anneal(PROBLEM, iterations=50_000).value


def test_it_goes_on_from_a_start():
    start = anneal(PROBLEM, iterations=20_000)
    cold = SlotSA(temperature=1e-9)
    assert anneal(PROBLEM, cold, start=start.schedule, iterations=3000).value < start.value


@pytest.mark.parametrize(
    "wrong", [{"cooling": 1}, {"frozen": 0}, {"temperature": math.nan}, {"chain": "6"}]
)
def test_bad_parameters_are_named(wrong):
    with pytest.raises(upms.InputError, match=next(iter(wrong))):
        SlotSA(**wrong)


def test_too_many_slots_are_refused():
    with pytest.raises(upms.InputError, match="'assignment' fits"):
        anneal(upms.Problem(np.ones(50_000), machines=50_000))
