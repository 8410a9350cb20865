"""`upms generate`."""

from typing import Annotated

from typer import Argument, Option

import upms
from upms.cli import problem_output
from upms.generate import KINDS


def generate(
    kind: Annotated[str, Argument(metavar="KIND", help=f"One of {', '.join(KINDS)}.")],
    jobs: Annotated[int, Option(metavar="N", help="How many jobs.")],
    machines: Annotated[int, Option(metavar="N", help="How many machines.")],
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same problem.")] = 0,
    max_setup: Annotated[
        int | None, Option(metavar="N", help="The longest setup of vallada-ruiz; by default 99.")
    ] = None,
    out: problem_output.Out = None,
) -> None:
    """Draw a random problem from a paper's distributions."""
    problem_output.check(out)
    problem = upms.generate(kind, jobs, machines, seed, max_setup=max_setup)
    problem_output.deliver(problem, out)
