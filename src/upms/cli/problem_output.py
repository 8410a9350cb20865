"""Where `convert` and `generate` put their problem."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Option

import upms
from upms._console.streams import emit
from upms.io import check_output, write_problem
from upms.io.problem_json import format_problem

Out = Annotated[
    Path | None, Option(metavar="PATH", help="Save it (.json or .json.gz) instead of printing.")
]


def check(out: Path | None, inputs: Sequence[str] = ()) -> None:
    if out is not None:
        check_output(out, inputs)
        if not out.name.lower().endswith((".json", ".json.gz")):
            raise upms.InputError(f"{out}: --out needs a name that ends in .json or .json.gz")


def deliver(problem: upms.Problem, out: Path | None) -> None:
    if out is None:
        emit(format_problem(problem))
    else:
        write_problem(problem, out)
