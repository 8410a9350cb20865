"""`upms convert`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import upms
from upms.cli import inputs
from upms.cli.streams import emit
from upms.io import check_output, write_problem
from upms.io.problem_json import _format


def convert(
    files: inputs.Files,
    out: Annotated[
        Path | None, Option(metavar="PATH", help="Save it (.json or .json.gz) instead of printing.")
    ] = None,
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
    if out is not None:
        check_output(out, files)
        if not out.name.lower().endswith((".json", ".json.gz")):
            raise upms.InputError(f"{out}: --out needs a name that ends in .json or .json.gz")
    problem = inputs.read_problem(
        files, unit, origin, machines, sheet, mappings, unlisted_setup, dates, decimal
    )
    if out is None:
        emit(_format(problem))
    else:
        write_problem(problem, out)
