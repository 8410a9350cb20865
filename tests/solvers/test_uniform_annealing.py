import math
from collections import Counter
from itertools import permutations

import numpy as np
import pytest
from scipy.stats import binomtest, chisquare

import upms
from upms._core.model.plan import Plan
from upms.solvers import SA1, SA2, SA3, BestOfThree
from upms.solvers.lpt_exchange import _slowness

SPEEDS = np.array([2, 1, 5, 3, 4])
# The fourth machine is empty: it can only receive a transfer.
SEQUENCES = [[0, 1, 2], [3], [4, 5], [], [6]]
PROBLEMS = [upms.generate("senthilkumar", jobs, 2 + jobs % 3) for jobs in range(5, 45)]


def annealing(solver, problem, sequences, seed=0, most_moves=None):
    schedule = upms.Schedule(problem, sequences)
    plan = Plan(problem._instance, (schedule._order, schedule._offsets))
    return plan, solver._annealing(*solver._rules, plan, _slowness(problem), seed, most_moves)


def values(solver, **options):
    return np.array([upms.solve(each, solver=solver, **options).value for each in PROBLEMS])


def stated_chances(exchange_weights, transfer_weights):
    busy = [k for k, jobs in enumerate(SEQUENCES) if jobs]
    chances = {}
    for is_exchange, weights in (True, exchange_weights), (False, transfer_weights):
        targets = busy if is_exchange else list(range(len(SPEEDS)))
        for p1, p2 in permutations(targets, 2):
            if p1 in busy:
                second = weights[p2] / (weights[targets].sum() - weights[p1])
                chances[is_exchange, p1, p2] = weights[p1] / weights[busy].sum() * second / 2
    return chances


@pytest.mark.parametrize("solver", [SA1, SA2, SA3])
@pytest.mark.parametrize("as_table", [False, True])
def test_machines_are_drawn_as_in_table_2(solver, as_table):
    work = np.arange(1, 8)
    problem = upms.Problem(work[:, None] / SPEEDS) if as_table else upms.Problem(work, None, SPEEDS)
    _, kernel = annealing(solver(), problem, SEQUENCES)
    counts = Counter(kernel.sample_move() for _ in range(100_000))
    equal, inverse = np.ones(len(SPEEDS)), 1 / SPEEDS
    table_2 = {SA1: (equal, equal), SA2: (inverse, equal), SA3: (inverse, inverse)}
    for owner, weights in table_2.items():
        chances = stated_chances(*weights)
        assert set(counts) == set(chances)
        expected = [counts.total() * chance for chance in chances.values()]
        p = chisquare([counts[move] for move in chances], expected).pvalue
        assert p > 0.001 if owner is solver else p < 1e-12


def test_a_worse_schedule_is_accepted_with_the_stated_probability():
    # The only move is the transfer to the slow machine, drawn half the time; d is -22.5.
    problem = upms.Problem([45], speeds=[1, 2])
    moved = 0
    for seed in range(4000):
        plan, kernel = annealing(SA1(), problem, [[], [0]], seed, most_moves=1)
        kernel.run(lambda: True)
        moved += int(plan.flat()[1][1])
    assert binomtest(moved, 4000, math.exp(-22.5 / 60) / 2).pvalue > 0.001


@pytest.mark.parametrize(
    ("solver", "moves"),
    [
        (SA1(), 54),
        (SA2(cooling=0.9), 83),
        (SA3(moves_per_temperature=10), 540),
        (SA1(temperature=8, cooling=0.5, final_temperature=1), 3),
        (SA1(temperature=1, final_temperature=2), 1),
    ],
)
def test_number_of_moves(solver, moves):
    _, kernel = annealing(solver, upms.Problem(range(1, 8), speeds=SPEEDS), SEQUENCES)
    assert kernel.run(lambda: True)
    assert kernel.moves == moves


@pytest.mark.parametrize("solver", [SA1, SA2, SA3])
def test_returns_the_last_schedule_unless_asked_to_keep_the_best(solver):
    seeds = values("lpt-exchange")
    assert (values(solver()) > seeds).any()
    kept = values(solver(keep_best=True, moves_per_temperature=100))
    assert (kept <= seeds).all()
    assert (kept < seeds).any()


def test_without_moves_it_is_the_seed_algorithm():
    assert (values("sa1", iterations=0) == values("lpt-exchange")).all()


def test_best_of_three_is_the_least_of_the_three():
    three = [values(solver(cooling=0.9), seed=7) for solver in (SA1, SA2, SA3)]
    assert values(BestOfThree(cooling=0.9), seed=7) == pytest.approx(np.min(three, axis=0))


def test_the_seed_alone_decides():
    assert (values("sa2", seed=1, threads=1) == values("sa2", seed=1, threads=3)).all()
    assert (values("sa2", seed=1) != values("sa2", seed=2)).any()


def test_a_start_is_never_lost():
    start = upms.solve(PROBLEMS[10], iterations=2000, threads=1)
    for seed in range(20):
        assert upms.solve(PROBLEMS[10], solver="sa3", seed=seed, start=start).value <= start.value


def test_the_callback_stops_an_endless_annealing_with_the_best_reported():
    reported = []
    result = upms.solve(
        PROBLEMS[-1],
        solver=BestOfThree(moves_per_temperature=10**15),
        time_limit=math.inf,
        on_progress=lambda _seconds, value, _bound: reported.append(value) or True,
    )
    assert result.value == pytest.approx(min(reported))


@pytest.mark.parametrize(
    "parameter",
    [
        {"temperature": 0},
        {"temperature": math.inf},
        {"cooling": 1},
        {"cooling": math.nan},
        {"cooling": "0.9"},
        {"final_temperature": 0},
        {"moves_per_temperature": 0},
        {"moves_per_temperature": 1.5},
        {"keep_best": "no"},
    ],
)
def test_bad_parameters_are_named(parameter):
    with pytest.raises(upms.InputError, match=f"^{next(iter(parameter))} is"):
        SA2(**parameter)
