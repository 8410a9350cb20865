import random
from math import inf

import numpy as np
import pytest
from support import brute
from support.plans import plan_of, sequences_of
from support.random_problems import KINDS, random_problem, random_sequences

from upms import Problem
from upms._core.model.moves import make_move, try_move


def random_move(rng, sequences):
    """A move, and the sequences that it should give."""
    after = [list(jobs) for jobs in sequences]
    busy = [machine for machine, jobs in enumerate(after) if jobs]
    exchange, source = rng.random() < 0.5, rng.choice(busy)
    at = rng.randrange(len(after[source]))
    if exchange:
        target = rng.choice(busy)
        to = rng.randrange(len(after[target]))
        after[source][at], after[target][to] = after[target][to], after[source][at]
    else:
        job, target = after[source].pop(at), rng.randrange(len(after))
        to = rng.randint(0, len(after[target]))
        after[target].insert(to, job)
    return (exchange, source, at, target, to), after


def check_random_moves(problem, count):
    rng = random.Random(0)
    sequences = random_sequences(problem, 0)
    plan = plan_of(problem, sequences)
    for _ in range(count):
        move, after = random_move(rng, sequences)
        expected, ticks = brute.makespan(problem, after), try_move(plan, *move)
        if expected == inf:
            assert ticks is None
            continue
        assert ticks * problem._instance.unit == pytest.approx(expected, rel=1e-11, abs=0)
        make_move(plan, *move)
        sequences = after
        assert sequences_of(problem, plan) == after
        assert ticks == plan.makespan == plan_of(problem, after).makespan


@pytest.mark.parametrize("kind", KINDS)
def test_incremental_equals_full_evaluation(kind):
    check_random_moves(random_problem(kind, 0, jobs=9, machines=1 + KINDS.index(kind) % 5), 60)


@pytest.mark.parametrize(
    ("largest", "families"),
    [
        pytest.param(255, 6, id="bytes"),
        pytest.param(256, 6, id="smallest words"),
        pytest.param(65_535, 6, id="words"),
        pytest.param(65_536, 6, id="smallest longs"),
        pytest.param(10**9, 1100, id="longs with no room for a transposed table"),
        pytest.param(10**9, 1500, id="too large to copy"),
    ],
)
def test_incremental_equals_full_evaluation_in_each_setup_storage(largest, families):
    rng = np.random.default_rng(0)
    problem = Problem(
        rng.integers(1, 100, (14, 4)),
        family=rng.integers(families, size=14),
        setup=rng.choice([0, 1, largest // 2, largest], (families, families)),
        first_setup=rng.integers(largest, size=(4, families)),
    )
    check_random_moves(problem, 400)


@pytest.mark.parametrize("apply", [try_move, make_move])
@pytest.mark.parametrize(
    "move",
    [(0, 2, 0, 0, 0), (0, 0, -1, 1, 0), (0, 0, 2, 1, 0), (0, 0, 0, 0, 2), (1, 0, 0, 1, 1)],
)
def test_a_place_outside_the_plan_is_refused(apply, move):
    with pytest.raises(IndexError):
        apply(plan_of(Problem([1, 2, 3], machines=2), [[0, 1], [2]]), *move)
