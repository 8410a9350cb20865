"""`upms solve`."""

import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import upms
from upms._console.streams import note
from upms.cli import inputs
from upms.cli.interrupt import StopRequest
from upms.cli.outputs import KINDS, Outputs
from upms.cli.reading import read_problem
from upms.cli.replan import kept_names, read_start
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
    if keep and start is None:
        raise upms.InputError("--keep needs --start: the plan that says where those jobs run")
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
    earlier_plan, earlier = (None, None) if start is None else read_start(start, problem)
    kept = kept_names(keep, problem) if keep else None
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
        if stop.is_made:
            note("interrupted; this is the best schedule so far")
        gain = [] if earlier is None else [format_gain(earlier, result)]
        if as_json and gain:
            note(*gain)
        outputs.deliver(result, None if as_json else "\n".join([format_result(result), *gain]))
