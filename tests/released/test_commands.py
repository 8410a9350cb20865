"""Scripts written for the commands of release 0.1.0 keep working."""

import csv
import json
import shutil

import pytest
from released import cases

import upms
import upms.io

FLAGS = cases.recorded("flags")


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_keeps_its_flags(command):
    old, now = FLAGS[command], cases.flags(command)
    for flag, was in old.items():
        assert now[flag]["takes_value"] == was["takes_value"], flag
        assert now[flag]["default"] == was["default"], flag
    required = {flag for flag in now if now[flag]["is_required"]}
    assert required <= {flag for flag in old if old[flag]["is_required"]}


def test_the_experiments_keep_their_names():
    assert set(cases.recorded("experiments")["names"]) <= set(cases.experiments())


@pytest.mark.parametrize(
    ("line", "outputs"),
    [
        (
            "solve shop.json --objective 10*tardiness+makespan --solver exact --time-limit 5 "
            "--iterations 50 --threads 1 --seed 3 --start shop.plan.xlsx --keep Axle",
            ["a.json", "a.json.gz", "a.csv", "a.xlsx", "a.html"],
        ),
        ("check shop.json --plan shop.plan.csv --objective late_jobs --json", ["a.json"]),
        ("convert template.xlsx --unit h --dates dmy --decimal point", ["a.json.gz"]),
        ("generate vallada-ruiz --jobs 4 --machines 2 --seed 1 --max-setup 9", ["a.json"]),
    ],
)
def test_a_command_line_still_writes_its_files(line, outputs, tmp_path):
    shutil.copytree(cases.DATA / "files", tmp_path, dirs_exist_ok=True)
    cases.run("upms", *line.split(), *(f"--out={name}" for name in outputs), folder=tmp_path)
    assert all((tmp_path / name).stat().st_size for name in outputs)


def summary(batch):
    with (batch / "plans/summary.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_its_batch_folder_is_rerun(tmp_path):
    shutil.copytree(cases.DATA / "batch", tmp_path, dirs_exist_ok=True)
    notes = cases.run("upms", *cases.BATCH, folder=tmp_path).stderr
    if upms.__version__ != cases.VERSION:
        assert "resumed" not in notes
    for old, now in zip(summary(cases.DATA / "batch"), summary(tmp_path), strict=True):
        assert list(now)[: len(old)] == list(old)
        assert now | {"seconds": ""} == now | old | {"seconds": ""}
        path = tmp_path / f"plans/{old['file']}.plan.json"
        schedule = upms.io.read_plan(path, upms.read(tmp_path / "problems" / old["file"]))
        assert schedule.value() == json.loads(path.read_bytes())["value"] == float(old["value"])
    assert "2 resumed" in cases.run("upms", *cases.BATCH, folder=tmp_path).stderr
