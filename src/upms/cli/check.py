"""`upms check`."""

from pathlib import Path
from typing import Annotated, Any, NoReturn

from typer import Option

import upms
from upms._console.streams import note
from upms.cli import inputs
from upms.cli.outputs import Outputs
from upms.cli.reading import read_problem
from upms.io.plans import as_schedule, find_faults, read_entries
from upms.objective import Objective
from upms.report.terminal import describe_size, format_schedule
from upms.report.verdict import caveat, score_in_words
from upms.report.wording import counted


@inputs.with_reading_options
def check(
    files: inputs.Files,
    plan: Annotated[
        str, Option("--plan", metavar="PLAN", help="The plan: a workbook, CSV or JSON.")
    ],
    objective: inputs.Goal = "makespan",
    out: Annotated[
        list[Path] | None,
        Option(metavar="PATH", help="Save the plan with its times, as `solve` does."),
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print the plan as JSON.")] = False,
    retime: Annotated[
        bool, Option("--retime", help="Ignore the plan's times: start each job as early as it can.")
    ] = False,
    **reading: Any,
) -> None:
    """Validate and score a plan that was made or edited elsewhere."""
    outputs = Outputs(out, [*files, plan])
    goal = Objective.parse(objective).name
    problem = read_problem(files, reading)
    entries = read_entries(plan, problem)
    if retime:
        entries = [entry._replace(setup_start=None, start=None) for entry in entries]
    outputs.require_fit(problem)
    if faults := find_faults(entries, problem):
        _refuse(plan, faults)
    try:
        schedule = as_schedule(entries, problem)
    except upms.InputError as error:
        raise upms.InputError(f"{plan}: {error}") from None
    if broken := schedule._broken:
        has_times = any(entry.setup_start is not None for entry in entries)
        may_help = has_times and any(x.rule not in ("missing", "forbidden") for x in broken)
        hint = "; --retime checks it with each job as early as it can be"
        _refuse(plan, [x.words for x in broken], hint * may_help)
    result = upms.Result(schedule, goal, schedule.value(goal), None, "feasible", 0.0, "check")
    report = (
        f"{format_schedule(schedule)}\n\n{goal} {score_in_words(result)}\n"
        f"The plan is valid: {describe_size(problem)}. {caveat(problem)}"
    )
    outputs.deliver(result, None if as_json else report.lstrip("\n").rstrip())


def _refuse(plan: str, faults: list[str], hint: str = "") -> NoReturn:
    for fault in faults:
        note(f"{plan}: {fault}")
    raise upms.InputError(f"{plan}: the plan is not valid: {counted(len(faults), 'fault')}{hint}")
