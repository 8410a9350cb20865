import os
import signal
import subprocess
import sys

import pytest

from upms.experiments._command import EXPERIMENTS

COMMAND = [sys.executable, "-m", "upms.experiments"]


def run(*words):
    environment = {**os.environ, "PYTHONIOENCODING": "utf-8"}
    return subprocess.run(
        [*COMMAND, *map(str, words)], capture_output=True, encoding="utf-8", env=environment
    )


def test_list_names_every_experiment():
    listing = run("list").stdout
    assert [each.name for each in EXPERIMENTS if f"\n{each.name}" not in listing] == []
    assert "anova, table4" in listing


def test_an_alias_and_more_workers_change_nothing():
    alone, shared = run("best-of-three", "--workers", 1), run("table5", "--workers", 2)
    assert "Table 5" in alone.stdout
    assert alone.stdout == shared.stdout
    assert "189/189 runs" in shared.stderr


def test_out_saves_each_format(tmp_path):
    pytest.importorskip("matplotlib")
    folder = tmp_path / "new" / "folder"
    assert run("table3", "--out", folder, "--workers", 1).returncode == 0
    assert sorted(path.suffix for path in folder.glob("*.*")) == [".csv", ".md", ".svg", ".tex"]
    assert len((folder / "table3.csv").read_text().splitlines()) == 64


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["tabel3"], "Did you mean 'table3'"),
        (["table3", "--published"], "these do: anova, best-of-three"),
        (["table3", "--data", "."], "does not take --data"),
        (["all", "--data", __file__], "needs a folder"),
        (["table3", "--workers", 0], "--workers"),
        (["table3", "--seed", -1], "--seed"),
        (["table3", "--out", __file__], "this is a file"),
    ],
)
def test_bad_options_get_one_message(words, cause):
    done = run(*words)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
@pytest.mark.parametrize("is_killed", [False, True])
def test_ctrl_c_or_a_kill_ends_the_workers_quietly(is_killed):
    with subprocess.Popen(
        [*COMMAND, "all", "--full", "--workers", "2"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            process.stderr.readline()
            if is_killed:
                process.kill()
            else:
                os.killpg(process.pid, signal.SIGINT)
            # Workers share the pipe, so it closes only when they have ended too.
            _, messages = process.communicate(timeout=30)
        finally:
            process.kill()
    assert process.returncode == (-signal.SIGKILL if is_killed else 130)
    assert b"Traceback" not in messages
