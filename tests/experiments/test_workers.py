import multiprocessing
import os
import signal
from functools import partial

import pytest

import upms
from upms.experiments._design import Request
from upms.experiments._workers import Workers, _ctrl_c_held_back


def test_outcomes_keep_the_order_of_the_requests():
    requests = [Request(partial(upms.Problem, [time], 1), {}) for time in range(20)]
    with Workers(2) as workers:
        assert [each.value for each in workers.solve_all(requests, "runs")] == list(range(20))
        assert workers.solve_all([], "none") == []


def test_an_error_in_one_worker_ends_an_endless_run_in_another():
    problem = upms.generate("senthilkumar", 9, 2)
    endless = {"solver": upms.solvers.SA1(moves_per_temperature=10**15), "time_limit": 600}
    requests = [Request(problem, endless), Request(problem, {"seed": -1})]
    with pytest.raises(upms.InputError, match="seed"), Workers(2) as workers:
        workers.solve_all(requests, "runs")
    assert multiprocessing.active_children() == []


def test_a_dead_worker_is_reported():
    with pytest.raises(ChildProcessError), Workers(2) as workers:
        workers.solve_all([Request(partial(os._exit, 1), {})], "runs")


def test_ctrl_c_while_workers_start_is_delayed_but_not_lost():
    steps = []
    handler = signal.signal(signal.SIGINT, lambda *_: steps.append("interrupted"))
    try:
        with _ctrl_c_held_back():
            signal.raise_signal(signal.SIGINT)
            steps.append("started")
    finally:
        signal.signal(signal.SIGINT, handler)
    assert steps == ["started", "interrupted"]
