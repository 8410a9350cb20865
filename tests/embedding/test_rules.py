"""`Evaluator` and `Decoder` under the shop rules, against the brute force's timing."""

from math import inf

import numpy as np
import pytest
from support import rules

from upms import Decoder, Evaluator, InputError, Problem


def value_of(problem, sequences, objective):
    rank = rules.rank_of(problem, sequences, objective)
    return inf if rank is None else rules.near(rank[0], problem)


@pytest.mark.parametrize("seed", range(60))
def test_moves_are_priced_and_keep_every_rule(seed):
    problem, objective = rules.ruled_problem(seed, 7, 1 + seed % 3, share=0.35)
    rng, decoder = np.random.default_rng(seed), Decoder(problem, "keys", objective)
    rows = rng.random((300, 7))
    valid = rows[decoder.evaluate(rows) < inf]
    if not len(valid):
        return
    evaluator = Evaluator(problem, decoder.decode(valid[0]), objective)
    for job, other in rng.integers(7, size=(25, 2)).tolist():
        now = evaluator.snapshot()
        lanes = [list(jobs) for jobs in (*now.sequences, now.skipped)]
        if rng.random() < 0.5:
            lanes = [[{job: other, other: job}.get(j, j) for j in jobs] for jobs in lanes]
            move, price, make = (job, other), evaluator.exchange_delta, evaluator.exchange
        else:
            lanes[now.machine[job]].remove(job)
            machine = rng.integers(-("skips" in problem._features), problem.n_machines)
            position = 0 if machine < 0 else rng.integers(len(lanes[machine]) + 1)
            lanes[machine].insert(position, job)
            move, price, make = (
                (job, machine, position),
                evaluator.transfer_delta,
                evaluator.transfer,
            )
        expected = value_of(problem, lanes[:-1], objective)
        delta, before = price(*move), evaluator.value
        if expected is inf:
            assert delta == inf
            with pytest.raises(InputError):
                make(*move)
        else:
            make(*move)
            assert (evaluator.snapshot().sequences, evaluator.value) == (lanes[:-1], expected)
            noise = 1e-9 * max(abs(before), abs(evaluator.value), now.end[now.machine >= 0].sum())
            assert delta == pytest.approx(evaluator.value - before, abs=noise)
    first = evaluator.value
    evaluator.descend()
    assert first >= evaluator.value == value_of(problem, evaluator.snapshot().sequences, objective)


@pytest.mark.parametrize("encoding", ["assignment", "permutation", "keys"])
def test_a_row_is_worth_its_schedule_or_has_none(encoding):
    finite = 0
    for seed in range(100):
        problem, objective = rules.ruled_problem(seed, 6, 1 + seed % 3, share=0.35)
        rng, decoder = np.random.default_rng(seed), Decoder(problem, encoding, objective)
        rows = {
            "assignment": rng.integers(-("skips" in problem._features), problem.n_machines, (4, 6)),
            "permutation": rng.random((4, 6)).argsort(),
            "keys": rng.random((4, 6)),
        }[encoding]
        for row, value in zip(rows, decoder.evaluate(rows), strict=True):
            if value < inf:
                assert value == value_of(problem, decoder.decode(row).sequences, objective), seed
                finite += 1
            else:
                with pytest.raises(InputError):
                    decoder.decode(row)
    assert 100 < finite < 400


def test_a_refused_move_names_the_rule():
    evaluator = Evaluator(Problem([2, 3], 1, deadline=[2, None]), [[0, 1]])
    with pytest.raises(InputError, match=r"J1.*deadline"):
        evaluator.exchange(0, 1)
