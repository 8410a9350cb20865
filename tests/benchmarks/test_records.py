import subprocess
import sys

from support.files import RABADI, saved
from support.shared import ROOT, SHARED, needs_shared


def script(name, *words):
    command = [sys.executable, ROOT / "benchmarks" / name, *words]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


def test_a_better_schedule_is_saved_and_a_false_one_fails(tmp_path):
    folder, records = tmp_path / "set", tmp_path / "records.txt"
    folder.mkdir()
    saved(folder, RABADI, "a.dat")
    saved(
        folder, "file,objective,reference,kind\na.dat,makespan,40,best published\n", "reference.csv"
    )
    assert script("run.py", folder, "--records", records).returncode == 0
    assert records.read_text() == "set/a.dat 33|0 2|1\n"
    assert script("records.py", tmp_path, "--records", records).returncode == 0
    records.write_text("set/a.dat 33|2 0|1\n")
    assert "not 33" in script("records.py", tmp_path, "--records", records).stderr


@needs_shared
def test_the_saved_records_hold():
    assert script("records.py", SHARED / "benchmarks").returncode == 0
