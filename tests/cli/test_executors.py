import multiprocessing
import os
import signal
import sys
from concurrent.futures import process
from functools import partial

import pytest

import upms
from upms._console import executors
from upms._console.executors import _ctrl_c_held_back, open_executor
from upms.experiments._design import Request
from upms.experiments._runs import solve_all


def test_outcomes_keep_the_order_of_the_requests():
    requests = [Request(partial(upms.Problem, [time], 1), {}) for time in range(20)]
    with open_executor(2, None) as pool:
        assert [each.value for each in solve_all(requests, "runs", pool)] == list(range(20))
        assert solve_all([], "none", pool) == []


def test_an_error_in_one_worker_ends_an_endless_run_in_another():
    problem = upms.generate("senthilkumar", 9, 2)
    endless = {"solver": upms.solvers.SA1(moves_per_temperature=10**15), "time_limit": 600}
    requests = [Request(problem, endless), Request(problem, {"objective": "tardiness"})]
    with pytest.raises(upms.InputError, match="due"), open_executor(2, None) as pool:
        solve_all(requests, "runs", pool)
    assert multiprocessing.active_children() == []


@pytest.mark.parametrize("workers", [None, 62])
def test_windows_gets_no_more_workers_than_python_allows(workers, monkeypatch, capsys):
    monkeypatch.setattr(executors, "_cores", lambda: 128)
    monkeypatch.setattr(executors, "_in_processes", lambda count: count)
    assert open_executor(workers, None) == (61 if sys.platform == "win32" else workers or 128)
    monkeypatch.setattr(sys, "platform", "win32")
    assert open_executor(workers, None) == process._MAX_WINDOWS_WORKERS
    assert "61 workers" in capsys.readouterr().err


def test_a_dead_worker_is_reported():
    with pytest.raises(ChildProcessError), open_executor(2, None) as pool:
        pool.submit(os._exit, 1).result()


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
