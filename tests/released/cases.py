"""What was asked of release 0.1.0, and how its answers are taken down. Public names only."""

import dataclasses
import inspect
import json
import math
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np

import upms

DATA = Path(__file__).with_name("data")
VERSION = "0.1.0"
MODULES = ("upms", "upms.io", "upms.plot", "upms.solvers")

PROBLEMS = {
    "identical": {"processing": [4, 4, 3, 3, 2], "machines": 2},
    "uniform": {"processing": [7, 0.1, 12.5, 3, 9], "speeds": [1, 1.3]},
    "unrelated": {
        "processing": [[4, 7], [5, None], [2, 3], [6, 1], [None, 8]],
        "setup": (np.arange(50).reshape(2, 5, 5) * 7 % 11).tolist(),
        "first_setup": [[1, 2, 3, 4, 5], [5, 0, 3, 2, 1]],
        "release": [0, 9, 0, 4, 30],
    },
    "shop": {
        "processing": [[35, 50], [20, None], [42.5, 40], [15, 10], [None, 60]],
        "machines": ["Lathe", "Fräse 2"],
        "jobs": ["Axle", "007", "=1+1", 'Gate, 6" wide', "歯車"],
        "family": [0, 1, 0, 2, 1],
        "setup": [[1, 5, 9], [2, 0, 7], [12, 4, 0.5]],
        "first_setup": [3, 0, 6],
        "release": [0, 100, 5, 0, 70],
        "due": [40, None, 120, -10, 150],
        "weight": [1, 2, 0.5, 0, 3],
        "ready": [0, 15],
        "breaks": [[[30, 45], [110, 125]], []],
        "setup_needs_job": True,
        "display": {
            "unit": "min",
            "origin": "2027-03-15T06:00",
            "families": ["White", "Red", "Black"],
            "columns": {"Customer": ["North", "", "South", "North", "East"]},
        },
    },
}
SEQUENCES = [[2, 0, 1], [4, 3]]
OBJECTIVE = {"tardiness": 10, "makespan": 1}
PLAN_SUFFIXES = ("json", "json.gz", "csv", "xlsx")
ROWS = {
    "assignment": [[0, 0, 1, 1, 1], [1, 1, 1, 1, 1]],
    "permutation": [[4, 2, 0, 1, 3], [0, 1, 2, 3, 4]],
    "keys": [[0.1, 0.9, 0.7, 0.3, 0.5], [0.8, 0.2, 0.4, 0.6, 0]],
}
BATCH = ("batch", "problems", "--out", "plans", "--iterations", "200", "--workers", "1")

_ANNEALING = {
    "temperature": 30,
    "cooling": 0.9,
    "final_temperature": 0.1,
    "moves_per_temperature": 3,
    "keep_best": True,
}
# For each solver, a kind of problem that it takes, and parameters that are not its defaults.
SOLVERS = {
    "auto": ("vallada-ruiz", {}),
    "exact": ("vallada-ruiz", {}),
    "ruin-recreate": ("vallada-ruiz", {}),
    "ilp": ("cruz-chavez", {"simplex": True, "most_variables": 9000}),
    "assignment": ("cruz-chavez", {}),
    "slot-sa": ("cruz-chavez", {"temperature": 9, "cooling": 0.9, "frozen": 0.5, "chain": 2}),
    "lpt-exchange": ("senthilkumar", {}),
    "sa1": ("senthilkumar", _ANNEALING),
    "sa2": ("senthilkumar", _ANNEALING),
    "sa3": ("senthilkumar", _ANNEALING),
    "best-of-three": ("senthilkumar", _ANNEALING),
    "sap-sl": ("rabadi-setup", {}),
    "meta-raps": (
        "rabadi-balanced",
        {"priority": 0.4, "restriction": 0.2, "improvement": 0.5, "iterations": 40, "cycles": 3},
    ),
    "partitioning": ("rabadi-processing", {"ratio": 0.6, "theta": 0.5}),
}
# `partitioning` has been corrected since, and the ties of `ilp` are for HiGHS to break.
PAPERS = sorted(SOLVERS.keys() - {"auto", "exact", "ruin-recreate", "ilp", "partitioning"})
KINDS = sorted({kind for kind, _ in SOLVERS.values()})

_PROBLEM_FIELDS = (*PROBLEMS["shop"].keys() - {"display"}, "speeds", "n_jobs", "n_machines")
_DISPLAY_FIELDS = ("unit", "origin", "families", "columns")
_SCHEDULE_FIELDS = ("machine", "setup", "setup_start", "start", "end", "lateness", "busy_share")
_RESULT_FIELDS = ("objective", "value", "bound", "gap", "status", "seconds", "solver", "history")


def recorded(name):
    return json.loads((DATA / f"{name}.json").read_text("utf-8"))


def plain(value):
    """As it would come back from JSON."""

    def convert(other):
        if isinstance(other, np.ndarray | np.generic):
            return other.tolist()
        if isinstance(other, set | frozenset):
            return sorted(other)
        return dict(other) if hasattr(other, "keys") else str(other)

    return json.loads(json.dumps(value, default=convert))


def _fields(thing, names):
    return plain({name: getattr(thing, name) for name in sorted(names)})


def problem_facts(problem):
    return _fields(problem, _PROBLEM_FIELDS) | _fields(problem.display, _DISPLAY_FIELDS)


def schedule_facts(schedule):
    computed = {"measures": schedule.measures(), "records": schedule.to_records()}
    return _fields(schedule, ("sequences", *_SCHEDULE_FIELDS)) | plain(computed)


def result_facts(result):
    return _fields(result, _RESULT_FIELDS)


def evaluator_facts(evaluator):
    deltas = [evaluator.transfer_delta(0, 1, 1), evaluator.exchange_delta(2, 3)]
    return plain([evaluator.value, evaluator.snapshot().sequences, deltas])


def decoder_facts(decoder, encoding):
    rows = ROWS[encoding]
    return plain([decoder.evaluate(rows), decoder.decode(rows[0]).sequences])


def result_for(name):
    schedule = upms.Schedule(upms.Problem(**PROBLEMS[name]), SEQUENCES)
    value = schedule.value()
    history = ((0.125, value, None), (0.25, value, value / 2))
    return upms.Result(schedule, "makespan", value, value / 2, "feasible", 0.5, "auto", history)


def tuned_solver(name):
    return upms.solvers.SOLVERS[name](**SOLVERS[name][1])


def sequences_by(solver, jobs, machines, seed, threads=1, iterations=None):
    kind = SOLVERS[solver.name][0]
    problem = upms.generate(kind, jobs, machines, seed)
    objective = "completion" if kind == "cruz-chavez" else "makespan"
    result = upms.solve(problem, objective, solver, math.inf, iterations, threads, seed)
    return result.schedule.sequences


def paper_schedules(name):
    default = upms.solvers.SOLVERS[name]()
    return {
        "small": sequences_by(default, 9, 2, seed=0),
        "larger": sequences_by(default, 24, 5, seed=1),
        "tuned": sequences_by(tuned_solver(name), 20, 3, seed=2),
        "two threads": sequences_by(default, 20, 4, seed=3, threads=2, iterations=30),
    }


def public(path):
    """The object with this dotted name."""
    module = max((each for each in MODULES if path.startswith(f"{each}.")), key=len)
    thing = import_module(module)
    for name in path.removeprefix(f"{module}.").split("."):
        thing = getattr(thing, name)
    return thing


def parameters(function):
    """(name, kind, default) for each; a required one has no default."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def solver_facts(kind):
    return {
        "class": kind.__name__,
        "fields": {field.name: getattr(kind, field.name) for field in dataclasses.fields(kind)},
    } | _fields(kind, ("name", "objectives", "features"))


def run(module, *words, folder=None):
    """Runs `python -m module`, which must succeed."""
    command = [sys.executable, "-X", "utf8", "-m", module, *words]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", timeout=120)
    assert done.returncode == 0, done.stderr
    return done


def flags(command):
    """What --help says of each flag: whether it takes a value, is required, and its default."""
    options = run(*command.split(), "--help").stdout.partition("\nOptions:")[2].split("\n\n")[0]
    found = {}
    for entry in re.split(r"\n  (?=-)", options)[1:]:
        usage, text = re.split(r"  |\n", entry)[0], " ".join(entry.split())
        default = re.search(r"\[default: ([^];]*)", text)
        for flag in re.findall(r"(?<!\S)-[\w-]+", usage):
            found[flag] = {
                "takes_value": not usage.split()[-1].startswith("-"),
                "is_required": "required]" in text,
                "default": default and default[1],
            }
    return found


def experiments():
    """The names in the first column of the list."""
    rows = run("upms.experiments", "list").stdout.rpartition("--\n")[2].split("\n\n")[0]
    return re.findall(r"[\w-]+", " ".join(row.split("  ")[0] for row in rows.splitlines()))
