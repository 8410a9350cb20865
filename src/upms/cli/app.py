"""Gathers the subcommands."""

from typing import Annotated

import typer

import upms
from upms._console.streams import emit
from upms.cli.batch import batch
from upms.cli.check import check
from upms.cli.convert import convert
from upms.cli.generate import generate
from upms.cli.inspect import inspect
from upms.cli.solve import solve
from upms.cli.solvers import solvers
from upms.cli.template import template

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(solve)
app.command()(batch)
app.command()(check)
app.command()(inspect)
app.command()(convert)
app.command()(template)
app.command()(generate)
app.command()(solvers)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        emit([f"upms {upms.__version__}\n"])
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Decide which job runs on which machine, and in what order."""
