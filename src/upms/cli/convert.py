"""`upms convert`."""

from upms.cli import inputs, problem_output


def convert(
    files: inputs.Files,
    out: problem_output.Out = None,
    unit: inputs.Unit = None,
    origin: inputs.Origin = None,
    machines: inputs.Machines = None,
    sheet: inputs.Sheet = None,
    mappings: inputs.Map = None,
    unlisted_setup: inputs.UnlistedSetup = None,
    dates: inputs.Dates = None,
    decimal: inputs.Decimal = None,
) -> None:
    """Turn any input into problem JSON."""
    problem_output.check(out, files)
    problem = inputs.read_problem(
        files, unit, origin, machines, sheet, mappings, unlisted_setup, dates, decimal
    )
    problem_output.deliver(problem, out)
