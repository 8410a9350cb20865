"""`upms template`."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import upms
from upms._console.streams import emit
from upms._files import write_whole
from upms.io.sheets.template import template_workbook


def template(
    path: Annotated[Path, Argument(metavar="[PATH]", help="Where to write it.")] = Path(
        "orders.xlsx"
    ),
    out: Annotated[Path | None, Option(metavar="PATH", help="The same as PATH.")] = None,
) -> None:
    """Write a filled-in workbook to edit."""
    path = out or path
    if path.suffix.lower() != ".xlsx":
        raise upms.InputError(f"{path}: the template needs a name that ends in .xlsx")
    if os.path.lexists(path):
        raise upms.InputError(f"{path}: this file exists; choose another name")
    write_whole(path, [template_workbook()])
    emit([f"Wrote {path}. Edit it, then run: upms solve {path} --out plan.xlsx\n"])
