import pickle
import re
from concurrent.futures import ThreadPoolExecutor
from math import inf, nan

import numpy as np
import pytest
from support.brute import job_time
from support.random_problems import KINDS, random_problem
from support.timed import dated_problem, lane_measures

from upms import Decoder, InputError, Problem


def draw(encoding, problem, count=6):
    rng, shape = np.random.default_rng(0), (count, problem.n_jobs)
    if encoding == "assignment":
        return rng.integers(problem.n_machines, size=shape)
    return rng.random(shape) if encoding == "keys" else rng.random(shape).argsort()


@pytest.mark.parametrize("encoding", ["assignment", "permutation", "keys"])
def test_values_are_those_of_the_decoded_schedules(encoding):
    cases = [dated_problem(seed, 8, 1 + seed % 3) for seed in range(150)]
    cases += [(random_problem(kind, 0), "makespan") for kind in KINDS]
    for problem, objective in cases:
        decoder, rows = Decoder(problem, encoding, objective), draw(encoding, problem)
        for row, value in zip(rows, decoder.evaluate(rows), strict=True):
            if value == inf and encoding == "assignment":
                with pytest.raises(InputError, match="cannot run on"):
                    decoder.decode(row)
            else:
                schedule = decoder.decode(row)
                noise = 1e-12 * schedule.value()
                assert value == pytest.approx(schedule.value(objective), 1e-12, noise)


def test_an_assignment_keeps_the_jobs_in_index_order():
    decoder = Decoder(Problem([1, 2, 3, 4], machines=3), "assignment")
    assert decoder.decode([2, 0, 2, 0]).sequences == [[1, 3], [], [0, 2]]


@pytest.mark.parametrize("seed", range(40))
def test_a_permutation_puts_each_job_where_it_ends_first(seed):
    problem, _ = dated_problem(seed, 7, 3)
    row = draw("permutation", problem)[0].tolist()
    schedule, sequences = Decoder(problem, "permutation").decode(row), [[], [], []]
    for job in row:
        lanes = [lane_measures(problem, k, [*jobs, job]) for k, jobs in enumerate(sequences)]
        earliest = min(lane["makespan"] for lane in lanes if lane)
        assert schedule.end[job] == pytest.approx(float(earliest), 1e-9, 0)
        sequences[schedule.machine[job]].append(job)
    assert schedule.sequences == sequences


@pytest.mark.parametrize("kind", ["identical/none/whole", "ineligible/none/whole"])
@pytest.mark.parametrize("shape", [np.positive, np.round, lambda keys: keys / 1000])
def test_keys_pick_a_machine_that_fits_and_a_rank(kind, shape):
    problem = random_problem(kind, 0, 80, 4)
    keys, lanes = shape(draw("keys", problem)[0]), [[], [], [], []]
    for job, key in enumerate(keys):
        fitting = [k for k in range(4) if job_time(problem, job, k) < inf]
        choice = min(int(key * len(fitting)), len(fitting) - 1)
        lanes[fitting[choice]].append((key * len(fitting) - choice, job))
    expected = [[job for _, job in sorted(lane)] for lane in lanes]
    assert Decoder(problem, "keys").decode(keys).sequences == expected


@pytest.mark.parametrize("dtype", ["u1", ">i4", "u8", "f4", "f8", bool, object])
def test_any_type_and_order_of_array(dtype):
    rows = np.array([[0, 0, 1], [1, 0, 1]], dtype=dtype, order="F")[::-1]
    assert Decoder(Problem([1, 2, 4], 2), "assignment").evaluate(rows).tolist() == [5, 4]


def test_no_rows_and_no_jobs():
    assert Decoder(Problem([1], 2), "keys").evaluate(np.empty((0, 1))).shape == (0,)
    decoder = Decoder(Problem([], 2), "permutation")
    assert decoder.evaluate([[]]).tolist() == [0]
    assert decoder.decode([]).sequences == [[], []]


@pytest.mark.parametrize(
    ("encoding", "rows", "message"),
    [
        ("assignment", np.array([[0, 1], [2, 0]]), "rows[1, 0] is 2: machines are numbered 0 to 1"),
        ("assignment", np.array([[0, -1]]), "rows[0, 1] is -1"),
        ("assignment", np.array([[0, 2**32]]), "rows[0, 1] is 4.29497e+09"),
        ("assignment", [[0, 0.5]], "rows[0, 1] is 0.5"),
        ("assignment", [[0, None]], "rows[0, 1] is nan"),
        ("permutation", [[1, 1]], "rows[0, 1] is 1: a permutation holds each of 0 to 1 once"),
        ("permutation", [[1, 2]], "rows[0, 1] is 2"),
        ("keys", [[0, 1.5]], "rows[0, 1] is 1.5: a key must be from 0 to 1"),
        ("keys", [[nan, 0]], "rows[0, 0] is nan"),
        ("keys", [0, 1], "rows has shape (2,)"),
        ("keys", [[0, 1, 1]], "rows has shape (1, 3)"),
        ("key", [[0, 1]], "Did you mean 'keys'?"),
    ],
)
def test_bad_rows(encoding, rows, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Decoder(Problem([1, 2], 2), encoding).evaluate(rows)


def test_a_bad_row_to_decode():
    with pytest.raises(InputError, match=re.escape("row[1] is 2")):
        Decoder(Problem([1, 2], 2), "keys").decode([0, 2])


def test_threads_share_a_decoder_and_a_pickle_keeps_it():
    problem, objective = dated_problem(1, 50, 4)
    decoder, rows = Decoder(problem, "keys", objective), draw("keys", problem, 4000)
    with ThreadPoolExecutor(4) as pool:
        values = np.concatenate(list(pool.map(decoder.evaluate, np.split(rows, 8))))
    assert np.array_equal(values, pickle.loads(pickle.dumps(decoder)).evaluate(rows))


def test_setups_kept_as_float32(monkeypatch):
    wide = random_problem("unrelated/jobs/whole", 0, 12, 3)
    monkeypatch.setattr("upms._shop._HUGE_TABLE", 0)
    narrow, rows = Problem(**wide._arguments()), draw("permutation", wide)
    values = [Decoder(problem, "permutation").evaluate(rows) for problem in (wide, narrow)]
    assert narrow.setup.dtype == np.float32
    assert np.array_equal(*values)
