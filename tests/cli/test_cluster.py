"""A real Dask scheduler and two worker processes, all on loopback."""

import json
import os
import socket
import subprocess
import sys
import time
import warnings
from contextlib import ExitStack, contextmanager

import pytest
from support.command import UPMS, run

import upms
from upms._console import executors
from upms.io import write_problem

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
ITERATIONS = 30_000
PROBLEMS = [upms.generate("vallada-ruiz", 40, 4, seed) for seed in range(8)]


@contextmanager
def started(*words, stderr=subprocess.DEVNULL, env=None):
    words, pipes = list(map(str, words)), {"stdout": subprocess.DEVNULL, "stderr": stderr}
    with subprocess.Popen(words, **pipes, env=env, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.fixture
def cluster(tmp_path, request):
    """A client, the scheduler's process, and the workers' processes. The scheduler has no upms."""
    (tmp_path / "bare").mkdir()
    (tmp_path / "bare" / "upms.py").write_text("raise ModuleNotFoundError('no upms here')")
    bare = {**os.environ, "PYTHONPATH": str(tmp_path / "bare")}
    environments = {"scheduler": bare, "worker": bare if hasattr(request, "param") else None}
    contact = tmp_path / "scheduler.json"
    with ExitStack() as stack:

        def start(role, *words):
            program = [sys.executable, "-m", f"distributed.cli.dask_{role}"]
            return stack.enter_context(started(*program, *LOOPBACK, *words, env=environments[role]))

        scheduler = start("scheduler", "--port", 0, "--scheduler-file", contact)
        options = ["--no-nanny", "--nthreads", 1, "--local-directory", tmp_path]
        workers = [start("worker", "--scheduler-file", contact, *options) for _ in range(2)]
        wait_for(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=60)
        yield client, scheduler, workers


def start_batch(tmp_path, address, *budget):
    (tmp_path / "in").mkdir()
    for index, problem in enumerate(PROBLEMS):
        write_problem(problem, tmp_path / "in" / str(index))
    words = ["batch", tmp_path / "in", "--out", tmp_path / "out", "--cluster", address, *budget]
    return started(*UPMS, *words, stderr=subprocess.PIPE)


def test_a_killed_worker_changes_no_result(cluster, tmp_path):
    client, _, workers = cluster
    address, out = client.scheduler.address, tmp_path / "out"
    with start_batch(tmp_path, address, "--iterations", ITERATIONS) as batch:
        wait_for(lambda: any(out.glob("*.plan.json")) and all(client.processing().values()))
        workers[0].kill()
        assert len(list(out.glob("*.plan.json"))) < len(PROBLEMS)
        assert batch.wait(60) == 0
    assert len(client.nthreads()) == 1
    for index, result in enumerate(upms.solve_many(PROBLEMS, iterations=ITERATIONS)):
        plan = json.loads((out / f"{index}.plan.json").read_text())
        sequences = [[job["index"] for job in machine["jobs"]] for machine in plan["machines"]]
        assert (sequences, plan["bound"]) == (result.schedule.sequences, result.bound)
    again = run("batch", tmp_path / "in", "--out", out, "--iterations", ITERATIONS)
    assert "(8 resumed)" in again.stderr


def test_an_experiment_runs_there_and_a_lost_scheduler_is_reported(cluster, tmp_path):
    client, scheduler, _ = cluster
    address = client.scheduler.address

    def table5(*words):
        command = [sys.executable, "-m", "upms.experiments", "table5", *map(str, words)]
        return subprocess.run(command, capture_output=True, text=True, timeout=60, check=True)

    there = table5("--cluster", address, "--out", tmp_path / "tables")
    counts = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(counts.values()) >= 189
    resumed = table5("--workers", 1, "--out", tmp_path / "tables")
    assert "(189 resumed)" in resumed.stderr
    assert there.stdout == resumed.stdout == table5("--workers", 1).stdout

    with start_batch(tmp_path, address, "--iterations", 10**9) as batch:
        wait_for(lambda: any(client.processing().values()))
        client.close()
        scheduler.kill()
        _, messages = batch.communicate(timeout=60)
    assert batch.returncode == 1
    assert f"the scheduler at {address} was lost" in messages
    assert "Traceback" not in messages


@pytest.mark.parametrize("cluster", ["without upms"], indirect=True)
def test_workers_without_upms_say_so(cluster, tmp_path):
    client, _, _ = cluster
    with start_batch(tmp_path, client.scheduler.address, "--iterations", 1) as batch:
        _, messages = batch.communicate(timeout=60)
    assert batch.returncode != 0
    assert "cannot import upms (no upms here); install upms-solver" in messages
    assert "Traceback" not in messages

    large = upms.generate("vallada-ruiz", 600, 10)
    assert large.setup.nbytes > 10e6
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Sending large graph")
        [answer] = upms.solve_many([large], executor=client.get_executor(pure=False), iterations=1)
    assert "cannot import upms" in str(answer)


def test_a_silent_address_is_refused(monkeypatch):
    monkeypatch.setattr(executors, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        place = executors.open_executor(None, f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(upms.InputError, match="no Dask scheduler answers"), place:
            pass
