"""The options that the commands which read a problem share."""

import inspect
from collections.abc import Callable
from inspect import Parameter
from typing import Annotated

from typer import Argument, Option

from upms.io.sheets.options import FLAGS, Flag
from upms.io.sheets.questions import spelt

Files = Annotated[
    list[str],
    Argument(metavar="FILE...", help="Workbooks, CSV files or a folder; JSON; a benchmark file."),
]
SolverName = Annotated[str, Option(metavar="NAME", help="See `upms solvers`.")]
Seed = Annotated[int, Option(metavar="N", help="Seeds the random choices.")]
Goal = Annotated[
    str,
    Option(
        metavar="GOAL",
        help="What to minimize: makespan, completion, tardiness, late_jobs, max_lateness, setup, "
        'cost, or a sum such as "10*tardiness + makespan".',
    ),
]
_FILE_FLAGS = {
    "options": Flag("PATH", "A file of reading options, which others given here overrule."),
    "save_options": Flag("PATH", "Save the reading options in such a file (.toml)."),
}


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Shows Typer a flag for each reading option, in place of the command's `**reading`."""
    own = list(inspect.signature(command).parameters.values())[:-1]
    for name, flag in (FLAGS | _FILE_FLAGS).items():
        option = Option(spelt(name), metavar=flag.metavar, help=flag.help)
        kind = Annotated[flag.kind | None, option]  # type: ignore[name-defined]
        own.append(Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=kind))
    command.__signature__ = inspect.Signature(own)  # type: ignore[attr-defined]
    return command
