"""`upms convert`."""

from typing import Any

import upms
from upms.cli import inputs, problem_output


@inputs.with_reading_options
def convert(
    files: inputs.Files,
    out: problem_output.Out = None,
    **reading: Any,
) -> None:
    """Turn any input into problem JSON."""
    problem_output.check(out, files)
    problem = upms.read(files, **reading)
    problem_output.deliver(problem, out)
