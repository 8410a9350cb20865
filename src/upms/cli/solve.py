"""`upms solve`."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import upms
from upms.cli.interrupt import StopRequest
from upms.cli.streams import emit, note
from upms.io import check_output, format_plan, write_plan
from upms.io.plan_json import read_names
from upms.objective import MEASURES
from upms.report.progress import ProgressLine
from upms.report.terminal import format_result

Writer = Callable[[upms.Result, Path], None]
_WRITERS: dict[str, Writer] = {".json": write_plan}


def solve(
    file: Annotated[
        str, Argument(metavar="FILE", help="CSV, JSON, Vallada-Ruiz or Rabadi; may be gzipped.")
    ],
    objective: Annotated[
        str,
        Option(
            metavar="GOAL",
            help=f"What to minimise: {', '.join(MEASURES)}, "
            'or a sum such as "10*tardiness + makespan".',
        ),
    ] = "makespan",
    solver: Annotated[str, Option(metavar="NAME", help="See `upms solvers`.")] = "auto",
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Seconds to search. With no limit given, up to 5.")
    ] = None,
    iterations: Annotated[
        int | None, Option(metavar="N", help="A work budget, for repeatable runs.")
    ] = None,
    threads: Annotated[
        int | None, Option(metavar="N", help="By default, all available cores.")
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="Seeds the random choices.")] = 0,
    start: Annotated[
        str | None,
        Option(metavar="PLAN", help="A saved plan to improve. Jobs may have come or gone since."),
    ] = None,
    keep: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="A job that stays on its machine in --start, first and in order. "
            "May be repeated, or be a list with commas.",
        ),
    ] = None,
    out: Annotated[
        list[Path] | None, Option(metavar="PATH", help="Save the plan (.json). May be repeated.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print the plan as JSON.")] = False,
) -> None:
    """Schedule the jobs in FILE. Ctrl-C stops the search and keeps the best so far."""
    writers = {
        path: _writer(path, [file] if start is None else [file, start]) for path in out or []
    }
    if keep and start is None:
        raise upms.InputError("--keep needs --start: the plan that says where those jobs run")
    problem = upms.read(file)
    earlier_plan = None if start is None else read_names(start)
    kept = _job_names(keep, problem) if keep else None
    progress = ProgressLine(sys.stderr)

    with StopRequest() as stop:

        def on_progress(seconds: float, value: float, bound: float | None) -> bool:
            progress.show(seconds, value, bound)
            return stop.is_made

        try:
            result = upms.solve(
                problem,
                objective=objective,
                solver=solver,
                time_limit=time_limit,
                iterations=iterations,
                threads=threads,
                seed=seed,
                start=earlier_plan,
                keep=kept,
                on_progress=on_progress,
            )
        finally:
            progress.clear()
        if earlier_plan is not None:
            _note_unknown_names(earlier_plan, problem)
        if stop.is_made:
            note("interrupted; this is the best schedule so far")
        # Files first, as a pipe may close; and a full disk must not lose the printed result.
        try:
            for path, write in writers.items():
                write(result, path)
        except upms.InputError:
            _print(result, as_json)
            raise
        _print(result, as_json)


def _job_names(entries: list[str], problem: upms.Problem) -> list[str]:
    """An entry is split at commas unless it is a job's whole name."""
    known = set(problem.jobs)
    names = []
    for entry in entries:
        parts = [entry] if entry in known else entry.split(",")
        names += [part if part in known else part.strip() for part in parts]
    return names


def _note_unknown_names(plan: dict[str, list[str]], problem: upms.Problem) -> None:
    """A misspelt name looks just like one that has gone."""
    unknown = {
        "machines": set(plan).difference(problem.machines),
        "jobs": set().union(*plan.values()).difference(problem.jobs),
    }
    for kind, names in unknown.items():
        if names:
            shown = ", ".join(f"{name!r:.60}" for name in sorted(names)[:3])
            more = f" and {len(names) - 3:,} more" if len(names) > 3 else ""
            note(f"--start: ignored {kind} that the problem does not have: {shown}{more}")


def _writer(path: Path, inputs: list[str]) -> Writer:
    check_output(path, inputs)
    if path.suffix.lower() not in _WRITERS:
        raise upms.InputError(f"{path}: --out needs a name that ends in {' or '.join(_WRITERS)}")
    return _WRITERS[path.suffix.lower()]


def _print(result: upms.Result, as_json: bool) -> None:
    emit(format_plan(result) if as_json else [format_result(result), "\n"])
