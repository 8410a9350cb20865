import pickle
import re
from math import inf

import pytest
from support import brute
from support.random_problems import KINDS, random_problem, random_sequences

from upms import InputError, Problem, Schedule

PROBLEM = Problem([[2, 9], [3, inf], [9, 4]], setup=[[0, 1, 5]] * 3, first_setup=[2, 0, 7])


def test_a_job_starts_after_its_setup():
    schedule = Schedule(PROBLEM, [[0, 1], [2]])
    assert schedule.machine.tolist() == [0, 0, 1]
    assert schedule.setup.tolist() == [2, 1, 7]
    assert schedule.start.tolist() == [2, 5, 7]
    assert schedule.end.tolist() == [4, 8, 11]
    assert schedule.value("makespan") == 11


@pytest.mark.parametrize("kind", KINDS)
def test_times_match_the_independent_timer(kind):
    problem = random_problem(kind, 0, jobs=10)
    sequences = random_sequences(problem, 0)
    schedule = Schedule(problem, sequences)
    assert schedule.sequences == sequences
    for machine, jobs in enumerate(sequences):
        rows = [(schedule.setup[j], schedule.start[j], schedule.end[j]) for j in jobs]
        assert rows == brute.timetable(problem, machine, jobs)


@pytest.mark.parametrize("name", ["machine", "setup", "start", "end"])
def test_arrays_are_read_only(name):
    with pytest.raises(ValueError, match="read-only"):
        getattr(Schedule(PROBLEM, [[0, 1], [2]]), name)[0] = 1


def test_it_survives_pickling():
    copy = pickle.loads(pickle.dumps(Schedule(PROBLEM, [[1, 0], [2]])))
    assert (copy.sequences, copy.value()) == ([[1, 0], [2]], 11)


@pytest.mark.parametrize(
    ("sequences", "message"),
    [
        ([[0, 1], []], "job 'J3' (index 2) is missing"),
        ([[0, 1, 0], [2]], "job 'J1' (index 0) is listed 2 times"),
        ([[0, 0], [2]], "job 'J2' (index 1) is missing"),
        ([[0], [1, 2]], "job 'J2' (index 1) cannot run on 'M2'"),
        ([[0, 1], [3]], "sequences[1][0] is 3: jobs are numbered 0 to 2"),
        ([[0, 1], [-1]], "sequences[1][0] is -1"),
        ([[0, 1.5], [2]], "sequences[0][1] is 1.5"),
        ([[0, "J2"], [2]], "sequences[0][1] is 'J2', not a number"),
        ([[[0, 1]], [2]], "sequences[0] has shape (1, 2)"),
        ([[0, 1, 2]], "1 sequences for 2 machines"),
        ([0, 1], "sequences[0] is 0; it must be a list"),
        ([{0, 1}, [2]], "sequences[0] is {0, 1}; it must be a list"),
        (None, "sequences must hold a list"),
    ],
)
def test_invalid_schedules(sequences, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Schedule(PROBLEM, sequences)


def test_an_unknown_objective_is_refused():
    with pytest.raises(InputError, match="unknown objective 'speed'"):
        Schedule(PROBLEM, [[0, 1], [2]]).value("speed")
