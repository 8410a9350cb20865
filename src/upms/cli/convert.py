"""`upms convert`."""

from typing import Any

from upms.cli import inputs, problem_output
from upms.cli.reading import read_problem


@inputs.with_reading_options
def convert(
    files: inputs.Files,
    out: problem_output.Out = None,
    **reading: Any,
) -> None:
    """Turn any input into problem JSON."""
    problem_output.check(out, files)
    problem = read_problem(files, reading)
    problem_output.deliver(problem, out)
