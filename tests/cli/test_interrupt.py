import json
import os
import select
import signal
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pytest
from support.command import UPMS

import upms
from upms.io import write_problem

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


@contextmanager
def solving(*words, stderr):
    with subprocess.Popen(
        [*UPMS, "solve", *words],
        stdout=subprocess.PIPE,
        stderr=stderr,
        # A test run in the background would hand down an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def test_ctrl_c_in_the_search_prints_the_best_so_far(tmp_path):
    rng = np.random.default_rng(0)
    problem = upms.Problem(rng.integers(1, 99, (80, 5)), setup=rng.integers(1, 99, (5, 80, 80)))
    path = tmp_path / "hard.json"
    write_problem(problem, path)
    screen, terminal = os.openpty()
    with solving(path, "--time-limit", "3600", "--json", stderr=terminal) as process:
        assert select.select([screen], [], [], 60)[0], "no progress line appeared"
        assert b"value" in os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        plan = json.loads(process.communicate(timeout=60)[0])
    os.close(terminal)
    os.close(screen)
    assert (process.returncode, plan["status"]) == (0, "feasible")
    assert sum(len(machine["jobs"]) for machine in plan["machines"]) == 80


def test_ctrl_c_while_reading_exits_quietly(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with solving(pipe, stderr=subprocess.PIPE) as process:
        with pipe.open("w"):  # returns once the command has begun to read
            process.send_signal(signal.SIGINT)
        output, errors = process.communicate(timeout=60)
    assert (process.returncode, output, errors.strip()) == (130, b"", b"")


@pytest.mark.parametrize(
    ("words", "is_quiet"),
    [
        (["-m", "upms", "solvers"], True),
        (["-m", "upms.experiments"], True),
        (["bin/upms"], True),
        (["-c", "import upms"], False),
    ],
)
def test_ctrl_c_during_import_is_quiet_for_the_commands_alone(tmp_path, words, is_quiet):
    (tmp_path / "numpy.py").write_text("import signal; signal.raise_signal(signal.SIGINT)")
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/upms").write_text("from upms.cli import main")
    done = subprocess.run(
        [sys.executable, *words],
        capture_output=True,
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(tmp_path)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert ((done.returncode, done.stderr) == (130, b"")) == is_quiet
    assert (b"KeyboardInterrupt" in done.stderr) != is_quiet
