"""`upms batch`."""

import csv
import io
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import upms
from upms._console import executors
from upms._console.streams import emit, note
from upms._console.tally import Tally
from upms._files import prepare_folder, write_whole
from upms.batch import check_settings, solve_each
from upms.cli import inputs
from upms.cli.reading import options_of, save_if_asked
from upms.io import write_plan
from upms.io.json_document import compact
from upms.io.plan_headers import defuse
from upms.report.wording import bound_and_gap, number, plain

_COLUMNS = ("file", "status", "value", "bound", "gap", "seconds", "error")
Row = tuple[str | float | None, ...]


@inputs.with_reading_options
def batch(
    folder: Annotated[
        Path, Argument(metavar="FOLDER", help="Each file or subfolder in it is one problem.")
    ],
    out: Annotated[
        Path, Option(metavar="DIR", help="Save the plans here. A rerun resumes from it.")
    ],
    objective: inputs.Goal = "makespan",
    solver: inputs.SolverName = "auto",
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Seconds for each. With no limit given, up to 5.")
    ] = None,
    iterations: Annotated[
        int | None, Option(metavar="N", help="A work budget for each, for repeatable runs.")
    ] = None,
    threads: Annotated[int, Option(metavar="N", help="Threads for each problem.")] = 1,
    seed: inputs.Seed = 0,
    workers: executors.Workers = None,
    cluster: executors.Cluster = None,
    **reading: Any,
) -> None:
    """Schedule every problem in FOLDER. A bad file does not stop the rest."""
    settings = check_settings(objective, solver, time_limit, iterations, threads, seed)
    place = executors.open_executor(workers, cluster, threads)
    paths = _problems_in(folder, out)
    options = options_of(reading)  # a bad option fails once, not for each file
    save_if_asked(options, reading, [])
    tasks = ((partial(upms.read, path, **dict(options.given())), settings) for path in paths)
    rows: dict[int, Row] = {}
    lines: dict[int, str] = {}
    with place as executor:
        prepare_folder(out)
        runs = solve_each(tasks, executor, out / "runs")
        with Tally(str(folder), len(paths)) as tally, closing(runs):
            for position, outcome, is_resumed in runs:
                rows[position], lines[position] = _deliver(outcome, paths[position], out)
                tally.advance(is_resumed)
    _write_summary([rows[position] for position in sorted(rows)], out / "summary.csv")
    emit(f"{plain(lines[position])}\n" for position in sorted(lines))
    if failures := [str(rows[position][-1]) for position in sorted(rows) if rows[position][-1]]:
        for failure in failures:
            note(failure)
        is_bad_input = any(row[1] == "failed" for row in rows.values())
        kind = upms.InputError if is_bad_input else upms.NoScheduleError
        raise kind(f"{len(failures):,} of {len(paths):,} failed; the rest are in {out}")


def _problems_in(folder: Path, out: Path) -> list[Path]:
    """Leaves out hidden files, the lock files of spreadsheets, and the output."""
    try:
        paths = [path for path in sorted(folder.iterdir()) if not path.name.startswith((".", "~"))]
        if out.exists():
            if out.samefile(folder):
                raise upms.InputError(f"{out}: this is the input folder; choose another for --out")
            paths = [path for path in paths if not (path.exists() and path.samefile(out))]
    except OSError as error:
        raise upms.InputError(f"{folder}: cannot be read as a folder: {error.strerror}") from None
    if not paths:
        raise upms.InputError(f"{folder}: this folder has no problems")
    return paths


def _deliver(outcome: upms.Result | upms.InputError, path: Path, out: Path) -> tuple[Row, str]:
    """Save the plan, and give its row of the summary and its line of the report."""
    try:
        if isinstance(outcome, upms.InputError):
            raise outcome
        write_plan(outcome, out / f"{path.name}.plan.json")
    except upms.InputError as error:
        cause = str(error) if str(path) in str(error) else f"{path}: {error}"
        status = "no schedule" if isinstance(error, upms.NoScheduleError) else "failed"
        return (path.name, status, None, None, None, None, cause), f"{path.name}: {status}"
    figures = map(compact, (outcome.value, outcome.bound, outcome.gap, round(outcome.seconds, 6)))
    score = f"{number(outcome.value)}, {bound_and_gap(outcome.bound, outcome.gap)}"
    return (path.name, outcome.status, *figures, None), f"{path.name}: {outcome.objective} {score}"


def _write_summary(rows: list[Row], path: Path) -> None:
    text = io.StringIO()
    csv.writer(text).writerows(
        [defuse(plain(cell)) if isinstance(cell, str) else cell for cell in row]
        for row in [_COLUMNS, *rows]
    )
    mark = "" if text.getvalue().isascii() else "\ufeff"  # without it, Excel assumes a code page
    write_whole(path, [mark, text.getvalue()])
