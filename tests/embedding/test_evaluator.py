import pickle
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import combinations
from math import inf

import numpy as np
import pytest
from support.random_problems import KINDS, random_problem, random_sequences
from support.timed import dated_problem

from upms import Evaluator, InputError, Problem, Schedule

CASES = [*range(150), *KINDS]


def case(name):
    """An evaluator with its problem and objective. Numbers pick dated problems."""
    if isinstance(name, int):
        problem, objective = dated_problem(name, 9, 1 + name % 4)
    else:
        problem = random_problem(name, 0, 10, 3)
        objective = ["makespan", "completion", {"makespan": 2, "setup": 1}][len(name) % 3]
    return Evaluator(problem, random_sequences(problem, 1), objective), problem, objective


def transferred(sequences, job, machine, position):
    sequences = [[j for j in jobs if j != job] for jobs in sequences]
    sequences[machine].insert(position, job)
    return sequences


def exchanged(sequences, job, other):
    return [[{job: other, other: job}.get(j, j) for j in jobs] for jobs in sequences]


def places(sequences, job):
    return [(k, at) for k, jobs in enumerate(sequences) for at in range(len({*jobs} - {job}) + 1)]


def value_of(problem, sequences, objective):
    try:
        return Schedule(problem, sequences).value(objective)
    except InputError:
        return inf


def noise(evaluator):
    return 1e-10 * max(evaluator.snapshot().value(), abs(evaluator.value))


@pytest.mark.parametrize("name", CASES)
def test_moves_match_a_schedule_timed_afresh_and_can_be_undone(name):
    evaluator, problem, objective = case(name)
    rng, past = np.random.default_rng(0), []
    for _ in range(30):
        before, value = evaluator.snapshot().sequences, evaluator.value
        job, other = rng.integers(problem.n_jobs, size=2)
        if rng.random() < 0.5:
            move = job, *rng.choice(places(before, job))
            delta, make = evaluator.transfer_delta(*move), evaluator.transfer
            after = transferred(before, *move)
        else:
            move = job, other
            delta, make = evaluator.exchange_delta(*move), evaluator.exchange
            after = exchanged(before, *move)
        expected = pytest.approx(value_of(problem, after, objective), 1e-10, noise(evaluator))
        assert value + delta == expected
        if delta < inf:
            make(*move)
            past.append((before, value))
            assert (evaluator.snapshot().sequences, evaluator.value) == (after, expected)
            machine, position = evaluator.place(job)
            assert (after[machine][position], evaluator.count(machine)) == (
                job,
                len(after[machine]),
            )
    for state in reversed(past):
        evaluator.undo()
        assert (evaluator.snapshot().sequences, evaluator.value) == state


@pytest.mark.parametrize("name", CASES[::3])
def test_the_best_insertion_is_the_least_of_all(name):
    evaluator, problem, _ = case(name)
    sequences = evaluator.snapshot().sequences
    for job in range(problem.n_jobs):
        machine, position, delta = evaluator.best_insertion(job)
        least = min(evaluator.transfer_delta(job, *place) for place in places(sequences, job))
        assert evaluator.transfer_delta(job, machine, position) == delta
        assert delta == pytest.approx(least, abs=noise(evaluator))


@pytest.mark.parametrize("name", CASES)
def test_a_descent_ends_where_no_move_gains(name):
    evaluator, problem, _ = case(name)
    first = evaluator.value
    evaluator.descend()
    sequences, jobs = evaluator.snapshot().sequences, range(problem.n_jobs)
    deltas = [evaluator.exchange_delta(*pair) for pair in combinations(jobs, 2)]
    deltas += [evaluator.transfer_delta(j, *place) for j in jobs for place in places(sequences, j)]
    assert evaluator.value <= first
    assert min(deltas) >= -noise(evaluator)


def test_a_descent_crosses_a_plateau_unless_it_has_no_time():
    evaluator = Evaluator(Problem([1] * 4, machines=4), [[0, 1], [2, 3], [], []])
    evaluator.exchange(0, 1)
    evaluator.descend(time_limit=0)
    assert evaluator.value == 2
    evaluator.descend()
    assert evaluator.value == 1
    with pytest.raises(InputError, match="no move to undo"):
        evaluator.undo()


def test_a_prohibitive_setup_counts_in_full():
    evaluator = Evaluator(Problem([1, 1], machines=1, setup=[[0, 0], [1e15, 0]]), [[0, 1]])
    assert evaluator.exchange_delta(0, 1) == 1e15


def test_rounding_noise_makes_no_job_late():
    problem = Problem([0.1, 0.2], machines=1, due=[0.3, 0.3], breaks=[[(0.3, 9)]])
    assert Evaluator(problem, [[0, 1]], "late_jobs").value == 0


def test_no_jobs():
    evaluator = Evaluator(Problem([], machines=2), [[], []], "max_lateness + makespan")
    evaluator.descend()
    assert (evaluator.value, evaluator.snapshot().sequences) == (0, [[], []])


def test_undo_reaches_ten_thousand_moves_back():
    evaluator = Evaluator(Problem([1], machines=7), [[0], *[[]] * 6])
    for step in range(1, 10_004):
        evaluator.transfer(0, step % 7, 0)
    for _ in range(10_000):
        evaluator.undo()
    assert evaluator.place(0) == (3, 0)
    with pytest.raises(InputError, match="no move to undo"):
        evaluator.undo()


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("transfer_delta", (3, 0, 0), "job is 3; it must be from 0 to 2"),
        ("transfer_delta", (-1, 0, 0), "job is -1"),
        ("transfer_delta", (2**32, 0, 0), "job is 4294967296"),
        ("transfer_delta", (0, 2, 0), "machine is 2; it must be from 0 to 1"),
        ("transfer_delta", (0, 0, 2), "position is 2; it must be from 0 to 1"),
        ("transfer", (1, 1, 2), "position is 2; it must be from 0 to 1"),
        ("transfer", (0, 1, 0), "job 'J1' (index 0) cannot run on 'M2'"),
        ("exchange", (2, 0), "job 'J1' (index 0) cannot run on 'M2'"),
        ("exchange", (0, 2), "job 'J1' (index 0) cannot run on 'M2'"),
        ("exchange_delta", (0, 3), "other is 3"),
        ("exchange_delta", (0.5, 1), "job is 0.5; it must be an index"),
        ("best_insertion", (10**30,), "it must be an index"),
        ("place", ("J1",), "job is 'J1'"),
        ("count", (2,), "machine is 2"),
        ("descend", (-1,), "time_limit is -1"),
    ],
)
def test_bad_arguments_change_nothing(method, arguments, message):
    evaluator = Evaluator(Problem([[1, inf], [2, 2], [3, 3]]), [[0, 1], [2]])
    with pytest.raises(InputError, match=re.escape(message)):
        getattr(evaluator, method)(*arguments)
    assert evaluator.snapshot().sequences == [[0, 1], [2]]


def test_bad_beginnings():
    problem = Problem([1, 2], machines=1)
    with pytest.raises(InputError, match="is missing"):
        Evaluator(problem, Schedule(Problem([1], machines=1), [[0]]))
    with pytest.raises(InputError, match="needs due dates"):
        Evaluator(problem, [[0, 1]], "tardiness")
    with pytest.raises(RuntimeError, match="not initialized"):
        Evaluator.__new__(Evaluator).undo()
    with pytest.raises(RuntimeError, match="twice"):
        Evaluator(problem, [[0, 1]]).__init__(problem, [[1, 0]])


def test_a_pickled_copy_goes_its_own_way():
    evaluator, _, _ = case(3)
    copy = pickle.loads(pickle.dumps(evaluator))
    value = evaluator.value
    assert copy.value == value
    copy.descend()
    assert copy.value < value == evaluator.value


def test_threads_that_share_one_are_refused_and_break_nothing():
    problem = random_problem("unrelated/jobs/whole", 0, 150, 4)
    evaluator = Evaluator(problem, random_sequences(problem, 0))
    refused = threading.Event()

    def misuse(seed):
        rng = np.random.default_rng(seed)
        for _ in range(5000):
            try:
                evaluator.transfer(rng.integers(150), rng.integers(4), 0)
                with suppress(InputError):
                    evaluator.exchange(*rng.integers(150, size=2))
                    evaluator.undo()
                evaluator.descend()
            except RuntimeError:
                refused.set()
            if refused.is_set():
                return

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(misuse, range(3)))
    assert refused.is_set()
    assert evaluator.value == evaluator.snapshot().value()
