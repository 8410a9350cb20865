"""`upms solve`."""

import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, NoReturn, cast

from typer import Option

import upms
from upms import _checks as checks
from upms._console.streams import note
from upms._replan import Replan
from upms.cli import inputs
from upms.cli.interrupt import StopRequest
from upms.cli.outputs import KINDS, Outputs
from upms.cli.reading import read_problem
from upms.cli.replan import kept_names, note_undone, read_now, read_start
from upms.io import check_output
from upms.objective import NEED_DUE_DATES, Objective, has_due_dates
from upms.report.progress import ProgressLine
from upms.report.terminal import format_gain, format_result


@inputs.with_reading_options
def solve(
    files: inputs.Files,
    objective: inputs.Goal = "makespan",
    solver: inputs.SolverName = "auto",
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Seconds to search. With no limit given, up to 5.")
    ] = None,
    iterations: Annotated[
        int | None, Option(metavar="N", help="A work budget, for repeatable runs.")
    ] = None,
    threads: Annotated[
        int | None, Option(metavar="N", help="By default, all available cores.")
    ] = None,
    seed: inputs.Seed = 0,
    start: Annotated[
        str | None,
        Option(metavar="PLAN", help="A plan to improve. Jobs may have come or gone since."),
    ] = None,
    keep: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="A job that stays on its machine in --start, first and in order. "
            "May be repeated, or be a list with commas.",
        ),
    ] = None,
    now: Annotated[
        str | None,
        Option(
            metavar="TIME",
            help="14:00, a date or a number. The jobs of --start that began before it stay as they "
            "are, and nothing else begins before it.",
        ),
    ] = None,
    move_cost: Annotated[
        float | None,
        Option(
            metavar="X", help="Added to the value for each job that leaves its machine in --start."
        ),
    ] = None,
    out: Annotated[
        list[Path] | None,
        Option(metavar="PATH", help=f"Save the plan ({', '.join(KINDS)}). May be repeated."),
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print the plan as JSON.")] = False,
    write_model: Annotated[
        Path | None,
        Option(metavar="PATH", help="Save the ilp solver's model (.mps or .lp); do not search."),
    ] = None,
    **reading: Any,
) -> None:
    """Schedule the jobs in FILE. Ctrl-C stops the search and keeps the best so far."""
    for flag, given, what in (
        ("--keep", keep or None, "where those jobs run"),
        ("--now", now, "which jobs have begun"),
        ("--move-cost", move_cost, "where each job was"),
    ):
        if given is not None and start is None:
            raise upms.InputError(f"{flag} needs --start: the plan that says {what}")
    price = checks.real("--move-cost", move_cost or 0, 0, checks.LARGEST)
    if write_model is not None:
        if out or as_json or start:
            raise upms.InputError("--write-model makes no plan; drop --out, --json and --start")
        check_output(write_model, files)
    outputs = Outputs(out, files if start is None else [*files, start])
    goal = Objective.parse(objective)
    problem = read_problem(files, reading)
    if write_model is not None:
        upms.solvers.ILP().write(problem, write_model, objective)
        return
    outputs.require_fit(problem)
    if has_due_dates(problem) and not goal.uses(NEED_DUE_DATES):
        note(
            f"the jobs have due dates, which the objective {goal.name} ignores; "
            "--objective tardiness aims to meet them"
        )
    goal.require_data(problem)
    plan = None if start is None else read_start(start, problem)
    kept = kept_names(keep, problem) if keep else None
    moment = None if now is None or plan is None else read_now(now, problem, plan)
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
                start=cast(Any, plan),  # a private form, with times
                keep=kept,
                on_progress=on_progress,
                now=moment,
                move_cost=price,
            )
        except upms.NoScheduleError as error:
            progress.clear()
            _explain(error, stop)
        finally:
            progress.clear()
        if stop.is_made:
            note("interrupted; this is the best schedule so far")
        gain = []
        if plan is not None:
            note_undone(plan, result.schedule)
            with suppress(upms.InputError):  # the old plan may have no times today
                earlier = Replan(problem, goal, plan, kept, moment, price).mended()
                gain = [format_gain(earlier, result)]
        if as_json and gain:
            note(*gain)
        outputs.deliver(result, None if as_json else "\n".join([format_result(result), *gain]))


def _explain(error: upms.NoScheduleError, stop: StopRequest) -> NoReturn:
    if error.proven:
        raise error
    if stop.is_made:
        note(f"interrupted; {error}")
        raise KeyboardInterrupt
    raise upms.NoScheduleError(f"{error}. One may still exist: try a longer --time-limit")
