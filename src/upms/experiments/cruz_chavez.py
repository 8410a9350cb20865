"""Tables 1 and 2 of Cruz-Chávez, Juárez-Pérez, Ávila-Melgar and Martínez-Oropeza.

The printed figures are from their "Simulated Annealing Algorithm for the Weighted Unrelated
Parallel Machines Problem".
"""

import math
from pathlib import Path
from statistics import fmean, median, stdev
from typing import NamedTuple

import upms
from upms.experiments._design import Cell, Experiment, Figure, Outcome, Request, Settings, Table


class _Printed(NamedTuple):
    """A row of both tables. The paper's best run is optimal in each."""

    optimum: int
    worst: int
    deviation: float
    error: float
    simplex_seconds: float
    annealing_seconds: float
    saving: float


_PRINTED = {
    "60on4Rp50Rs50_1": _Printed(62646, 62659, 3.8201, 0.0073, 78.02, 3.13, 96.02),
    "60on4Rp50Rs50_2": _Printed(62185, 62246, 13.5190, 0.0190, 80.09, 2.99, 96.26),
    "60on4Rp50Rs50_3": _Printed(62637, 62698, 14.0426, 0.0170, 81.05, 3.12, 96.15),
    "60on4Rp50Rs50_4": _Printed(62973, 63036, 11.9474, 0.0188, 78.41, 3.08, 96.07),
    "60on4Rp50Rs50_5": _Printed(63032, 63075, 12.2476, 0.0160, 90.0, 2.97, 96.70),
}
_RUNS = 30


class _Case(NamedTuple):
    label: str
    problem: upms.Problem
    printed: _Printed
    is_drawn: bool


def _cases(settings: Settings) -> list[_Case]:
    cases = []
    for number, (name, printed) in enumerate(_PRINTED.items(), 1):
        path = None if settings.data is None else _find(settings.data, name)
        if path is None:
            problem = upms.generate("cruz-chavez", 60, 4, settings.seed * len(_PRINTED) + number)
            cases.append(_Case(f"drawn {number}", problem, printed, True))
        else:
            given = upms.read(path)
            problem = upms.Problem(given.processing, given.n_machines, given.speeds)
            cases.append(_Case(f"{path.parent.name}/{name}", problem, printed, False))
    if settings.data is not None and all(case.is_drawn for case in cases):
        raise upms.InputError(f"{settings.data}: it holds none of 60on4Rp50Rs50_1.dat to _5.dat")
    return cases


def _find(folder: Path, name: str) -> Path | None:
    """Rabadi's sets share file names. The paper's optima fit the processing-dominant one."""
    paths = [path for ending in (".dat", ".dat.gz") for path in folder.rglob(name + ending)]
    return min(
        paths,
        key=lambda path: ("proc" not in str(path.relative_to(folder)).lower(), path),
        default=None,
    )


def _solve(
    settings: Settings, cases: list[_Case], solver: upms.solvers.Solver, runs: int
) -> list[list[Outcome]]:
    options = {"objective": "completion", "solver": solver, "time_limit": math.inf}
    requests = [
        Request(case.problem, {**options, "seed": settings.seed * _RUNS + run})
        for case in cases
        for run in range(runs)
    ]
    outcomes = settings.solve_all(requests, solver.name)
    return [outcomes[first : first + runs] for first in range(0, len(outcomes), runs)]


def _notes(cases: list[_Case]) -> list[str]:
    notes = ["This is the paper's whole design, with or without --full."]
    if any(case.is_drawn for case in cases):
        notes.append(
            "Drawn instances are not the paper's: they have its size, 60 x 4, and times from 125 "
            "to 175. --data names a folder with Rabadi's files."
        )
    if not all(case.is_drawn for case in cases):
        notes.append("Setups are ignored. A file is the paper's only where the optima agree.")
    return notes


def _quality(settings: Settings) -> list[Table | Figure]:
    cases = _cases(settings)
    exact = _solve(settings, cases, upms.solvers.Assignment(), 1)
    annealed = _solve(settings, cases, upms.solvers.SlotSA(), _RUNS)
    rows: list[list[Cell]] = []
    for case, (optimal,), runs in zip(cases, exact, annealed, strict=True):
        values, optimum = [run.value for run in runs], optimal.value
        error = 100 * (fmean(values) / optimum - 1) if optimum else 0.0
        ours = [optimum, min(values), max(values), stdev(values), error]
        rows.append([case.label, *ours, *case.printed[:4]])
    columns = ["instance", "optimum", "best", "worst", "sd", "error %"]
    columns += ["paper optimum", "paper worst", "paper sd", "paper error %"]
    formats = dict.fromkeys(["optimum", "best", "worst"], ".10g")
    formats |= {"sd": ".2f", "paper sd": ".2f", "error %": ".4f", "paper error %": ".4f"}
    notes = ["The error is the mean run's. The paper's best run is optimal in every row."]
    title = f"Cruz-Chávez et al., Table 1: slot-sa against the optimum, {_RUNS} runs each"
    return [Table("completion-quality", title, columns, rows, notes + _notes(cases), formats)]


def _time(settings: Settings) -> list[Table | Figure]:
    cases = _cases(settings)
    solvers = upms.solvers.ILP(simplex=True), upms.solvers.SlotSA(), upms.solvers.Assignment()
    outcomes = [_solve(settings, cases, solver, _RUNS) for solver in solvers]
    rows: list[list[Cell]] = []
    for case, *runs in zip(cases, *outcomes, strict=True):
        simplex, annealing, matching = (median(run.seconds for run in each) for each in runs)
        saving = 100 * (1 - annealing / simplex)
        rows.append([case.label, simplex, annealing, saving, matching, *case.printed[4:]])
    columns = ["instance", "simplex s", "slot-sa s", "saving %", "assignment s"]
    columns += ["paper simplex s", "paper SA s", "paper saving %"]
    formats = dict(zip(columns[1:], [".3f", ".3f", ".0f", ".4f", ".2f", ".2f", ".2f"], strict=True))
    notes = [
        "Ours are median seconds of wall clock, with HiGHS's simplex. The paper's are CPU seconds "
        "of its best run and its own simplex, on a 2 GHz Celeron.",
        "The saving is annealing's over simplex; below 0, simplex is faster.",
        *_notes(cases),
    ]
    title = f"Cruz-Chávez et al., Table 2: time of slot-sa and simplex, {_RUNS} runs each"
    return [Table("completion-time", title, columns, rows, notes, formats)]


EXPERIMENTS = [
    Experiment(
        "completion-quality",
        "Cruz-Chávez's Table 1: how near slot-sa comes to the optimum",
        _quality,
        options=("data", "full"),
    ),
    Experiment(
        "completion-time",
        "Cruz-Chávez's Table 2: the time of slot-sa against simplex",
        _time,
        options=("data", "full"),
    ),
]
