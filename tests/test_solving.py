import re
import signal
import threading
import time
from math import nan

import numpy as np
import pytest
from support.random_problems import KINDS, random_problem

from upms import InputError, Problem, Schedule, solve, solvers
from upms.solvers._budget import Budget

ENDLESS = 10**15


@pytest.fixture(scope="module")
def hard():
    """Its bound is out of reach, so only a limit or a request ends the search."""
    return random_problem("unrelated/jobs/whole", 0, jobs=60, machines=6)


def search_threads():
    return [thread for thread in threading.enumerate() if thread.name == "upms"]


def test_reaching_the_bound_ends_the_search():
    result = solve(Problem([3, 3, 2, 2, 2], machines=2), iterations=ENDLESS)
    assert (result.value, result.bound, result.gap, result.status) == (6, 6, 0, "optimal")
    assert (result.objective, result.solver) == ("makespan", "auto")


def test_an_unproven_result_reports_its_gap(hard):
    result = solve(hard, iterations=100)
    assert result.status == "feasible"
    assert 0 < result.gap == (result.value - result.bound) / result.value


def test_no_time_still_gives_a_schedule(hard):
    result = solve(hard, time_limit=0)
    assert Schedule(hard, result.schedule.sequences).value() == result.value


@pytest.mark.parametrize("solver", ["ruin-recreate", solvers.RuinRecreate()])
def test_a_solver_is_a_name_or_an_instance(hard, solver):
    assert solve(hard, solver=solver, iterations=1).solver == "ruin-recreate"


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind.endswith("whole")])
def test_no_jobs(kind):
    result = solve(random_problem(kind, 0, jobs=0, machines=2), iterations=10)
    assert (result.value, result.status, result.schedule.sequences) == (0, "optimal", [[], []])


@pytest.mark.parametrize(
    ("arguments", "optimum"),
    [
        pytest.param({"processing": [[7, 4, 9]]}, 4, id="one job"),
        pytest.param({"processing": [[7, 4]], "first_setup": [[0], [5]]}, 7, id="one job, setup"),
        pytest.param({"processing": [1, 2, 3], "machines": 1}, 6, id="one machine"),
        pytest.param(
            {"processing": [1, 2], "machines": 1, "setup": [[0, 9], [4, 0]]},
            7,
            id="one machine, setups",
        ),
        pytest.param({"processing": [5, 3], "machines": 50}, 5, id="more machines than jobs"),
        pytest.param({"processing": [6, 6], "speeds": [1, 2, 3, 1]}, 3, id="spare slow machines"),
        pytest.param({"processing": [0, 0, 0], "machines": 2}, 0, id="no work"),
    ],
)
def test_smallest_shapes(arguments, optimum):
    assert solve(Problem(**arguments), iterations=500, threads=2).value == optimum


@pytest.mark.parametrize("threads", [1, 2])
def test_progress_comes_in_the_calling_thread_and_ends_at_the_result(hard, threads):
    calls = []

    def note(*progress):
        calls.append((threading.get_ident(), *progress))

    result = solve(hard, iterations=3000, threads=threads, on_progress=note)
    callers, seconds, values, bounds = zip(*calls, strict=True)
    assert set(callers) == {threading.get_ident()}
    assert list(seconds) == sorted(seconds)
    assert list(values) == sorted(values, reverse=True)
    assert values[0] > values[-1] == result.value
    assert bounds[-1] == result.bound


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("limit", [{"iterations": ENDLESS}, {"time_limit": 1e9}])
def test_a_callback_can_stop_the_search(hard, threads, limit):
    values = []

    def stop_at_the_third(seconds, value, bound):
        values.append(value)
        return len(values) == 3

    result = solve(hard, threads=threads, on_progress=stop_at_the_third, **limit)
    assert result.value <= values[2]
    assert not search_threads()


@pytest.mark.parametrize("threads", [1, 2])
def test_an_error_in_a_callback_reaches_the_caller(hard, threads):
    countdown = [0, 1, 2]
    with pytest.raises(ZeroDivisionError):
        solve(hard, iterations=ENDLESS, threads=threads, on_progress=lambda *_: 0 / countdown.pop())
    assert not search_threads()


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_raises_and_leaves_no_thread(hard, threads):
    # A shell starts background commands with SIGINT ignored.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    ctrl_c = threading.Timer(0.05, signal.raise_signal, [signal.SIGINT])
    try:
        with pytest.raises(KeyboardInterrupt):
            ctrl_c.start()
            solve(hard, iterations=ENDLESS, threads=threads)
    finally:
        ctrl_c.join()
        signal.signal(signal.SIGINT, previous)
    assert not search_threads()


def test_ctrl_c_while_a_thread_starts_leaves_none(monkeypatch):
    start, ended = threading.Thread.start, []

    def interrupted_start(thread):
        start(thread)
        raise KeyboardInterrupt

    monkeypatch.setattr(threading.Thread, "start", interrupted_start)
    with pytest.raises(KeyboardInterrupt):
        Budget().in_parallel([list, lambda: ended.append(time.sleep(0.05))])
    assert ended
    assert not search_threads()


def test_a_start_may_come_from_a_problem_with_other_times():
    earlier = solve(Problem([4, 2, 2], machines=2), iterations=10)
    result = solve(Problem([8, 4, 4], machines=2), iterations=0, start=earlier.schedule)
    assert (result.value, result.schedule.sequences) == (8, earlier.schedule.sequences)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"problem": "shop.json"}, "upms.read opens a file"),
        ({"objective": "makespam"}, "Did you mean 'makespan'?"),
        ({"solver": "ruin"}, "unknown solver 'ruin'"),
        ({"solver": None}, "unknown solver None"),
        ({"time_limit": -1}, "time_limit is -1; it must be at least 0"),
        ({"time_limit": nan}, "time_limit is nan"),
        ({"time_limit": "2"}, "time_limit is '2'; it must be a number"),
        ({"iterations": 1.5}, "iterations is 1.5; it must be a whole number"),
        ({"iterations": 10**30}, "iterations is out of range"),
        ({"threads": 0}, "threads is out of range; it must be at least 1"),
        ({"threads": True}, "threads is True"),
        ({"seed": -1}, "seed is out of range"),
        ({"seed": 2**64}, "seed is out of range"),
        ({"start": [[0], []]}, "start: the schedule is not valid: job 'J2' (index 1) is missing"),
        ({"start": np.arange(2)}, "start: sequences[0]"),
        ({"on_progress": 3}, "on_progress must be a function"),
    ],
)
def test_bad_requests(arguments, message):
    with pytest.raises(InputError, match=re.escape(message)):
        solve(**{"problem": Problem([1, 2], machines=2), **arguments})


def test_the_history_runs_from_the_start_to_the_result():
    problem = Problem([3, 3, 2, 2, 2], machines=2)
    result = solve(problem, solver="ruin-recreate", iterations=2000, start=[range(5), []])
    seconds, values, _ = zip(*result.history, strict=True)
    assert (values[0], result.history[-1]) == (12, (result.seconds, 6, 6))
    assert list(seconds) == sorted(seconds)
