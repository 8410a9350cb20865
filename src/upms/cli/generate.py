"""`upms generate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import upms
from upms.cli.streams import emit
from upms.generate import KINDS
from upms.io import check_output, write_problem
from upms.io.problem_json import _format


def generate(
    kind: Annotated[str, Argument(metavar="KIND", help=f"One of {', '.join(KINDS)}.")],
    jobs: Annotated[int, Option(metavar="N", help="How many jobs.")],
    machines: Annotated[int, Option(metavar="N", help="How many machines.")],
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same problem.")] = 0,
    max_setup: Annotated[
        int | None, Option(metavar="N", help="The longest setup of vallada-ruiz; by default 99.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="PATH", help="Save it (.json or .json.gz) instead of printing.")
    ] = None,
) -> None:
    """Draw a random problem from a paper's distributions."""
    if out is not None:
        check_output(out)
        if not out.name.lower().endswith((".json", ".json.gz")):
            raise upms.InputError(f"{out}: --out needs a name that ends in .json or .json.gz")
    problem = upms.generate(kind, jobs, machines, seed, max_setup=max_setup)
    if out is None:
        emit(_format(problem))
    else:
        write_problem(problem, out)
