"""Compares checked runs with the references, and tables them."""

import csv
import math
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, median

_KINDS = ("optimum", "best published", "best found", "lower bound")


@dataclass(frozen=True)
class Reference:
    """A row of reference.csv."""

    file: str
    objective: str
    value: float
    kind: str


@dataclass
class Run:
    """One solver on one file with one seed. `value` is the checker's, or None if there is none."""

    reference: Reference
    solver: str
    seed: int
    value: float | None = None
    bound: float | None = None
    is_optimal: bool = False
    seconds: float | None = None
    fault: str = ""
    sequences: list[list[int]] | None = None

    @property
    def gap(self) -> float | None:
        """Percent above the reference. Undefined for a value above a reference of zero."""
        if self.value is None:
            return None
        if self.reference.value == 0:
            return 0.0 if self.value == 0 else None
        return 100 * (self.value - self.reference.value) / abs(self.reference.value)


def read_references(folder: Path) -> list[Reference]:
    with (folder / "reference.csv").open(newline="", encoding="utf-8-sig") as file:
        references = [
            Reference(row["file"], row["objective"], float(row["reference"]), row["kind"])
            for row in csv.DictReader(file)
        ]
    if unknown := {reference.kind for reference in references}.difference(_KINDS):
        raise ValueError(f"unknown kind {unknown.pop()!r}; choose from: {', '.join(_KINDS)}")
    return references


def compare(a: float, b: float) -> int:
    """-1, 0 or 1, forgiving the order in which floats were summed."""
    return 0 if math.isclose(a, b, rel_tol=1e-9) else 1 if a > b else -1


def mark_faults(runs: list[Run]) -> None:
    """Mark the claims that the reference, or another run on the same file, disproves."""
    reference = runs[0].reference
    known = [run.value for run in runs if run.value is not None]
    if reference.kind != "lower bound":
        known.append(reference.value)
    for run in runs:
        if run.fault or run.value is None:
            continue
        if not reference.kind.startswith("best") and compare(run.value, reference.value) < 0:
            run.fault = f"value {run.value} is below the {reference.kind} {reference.value}"
        elif run.bound is not None and compare(run.bound, min(known)) > 0:
            run.fault = f"bound {run.bound} exceeds a known schedule's value {min(known)}"
        elif run.is_optimal and compare(run.value, min(known)) > 0:
            run.fault = f"value {run.value} is called optimal, but {min(known)} is known"


def file_header(solvers: list[str], width: int) -> str:
    titles = "".join(f"  {solver:>14} {'gap %':>8} {'s':>7}" for solver in solvers)
    return f"{'file':<{width}} {'reference':>12}{titles}"


def file_row(runs: list[Run], solvers: list[str], width: int) -> str:
    """Means over the seeds. A star marks a value proven optimal."""
    reference = runs[0].reference
    row = f"{reference.file:<{width}} {reference.value:>12.10g}"
    for solver in solvers:
        own = [run for run in runs if run.solver == solver]
        value = _mean([run.value for run in own], ".10g")
        value += "*" if all(run.is_optimal for run in own) else " "
        gap = _mean([run.gap for run in own], "+.3f")
        seconds = _mean([run.seconds for run in own], ".3f")
        row += f"  {value:>{max(14, len(solver))}} {gap:>8} {seconds:>7}"
    return row


def summary(runs: list[Run], solvers: list[str]) -> str:
    """A row per solver. Means cover the runs that gave a schedule."""
    rows = [_summarise(solver, [run for run in runs if run.solver == solver]) for solver in solvers]
    widths = {title: max(len(title), *(len(row[title]) for row in rows)) for title in rows[0]}
    return "\n".join(
        "  ".join(row[title].rjust(width) for title, width in widths.items())
        for row in [{title: title for title in widths}, *rows]
    )


def _summarise(solver: str, runs: list[Run]) -> dict[str, str]:
    signs = [compare(run.value, run.reference.value) for run in runs if run.value is not None]
    open_gaps = [
        100 * (run.value - run.bound) / abs(run.value) if run.value else 0.0
        for run in runs
        if run.value is not None and run.bound is not None
    ]
    seconds = [run.seconds for run in runs if run.seconds is not None]
    return {
        "solver": solver,
        "runs": str(len(runs)),
        "mean gap %": _mean([run.gap for run in runs], "+.4f"),
        "better/equal/worse": "/".join(str(signs.count(sign)) for sign in (-1, 0, 1)),
        "none": str(len(runs) - len(signs)),
        "proven": str(sum(run.is_optimal for run in runs)),
        "to bound %": _mean([*open_gaps], ".3f"),
        "median s": f"{median(seconds):.3f}" if seconds else "-",
        "max s": f"{max(seconds):.3f}" if seconds else "-",
    }


def write_csv(runs: list[Run], path: Path) -> None:
    titles = "file objective reference kind solver seed value gap bound proven seconds fault"
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(titles.split())
        for run in runs:
            known = run.reference
            writer.writerow(
                [known.file, known.objective, known.value, known.kind, run.solver, run.seed]
                + [run.value, run.gap, run.bound, int(run.is_optimal), run.seconds, run.fault]
            )


def _mean(numbers: list[float | None], form: str) -> str:
    given = [number for number in numbers if number is not None]
    return format(fmean(given), form) if given else "-"
