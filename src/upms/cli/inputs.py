"""The options that the commands which read a problem share."""

from typing import Annotated

from typer import Argument, Option

import upms

Files = Annotated[
    list[str],
    Argument(metavar="FILE...", help="Workbooks, CSV files or a folder; JSON; a benchmark file."),
]
Unit = Annotated[
    str | None,
    Option("--unit", metavar="UNIT", help="s, min, h or d: of results and unlabelled numbers."),
]
Origin = Annotated[str | None, Option(metavar="DATE", help="Time zero, such as 2027-03-15T06:00.")]
Machines = Annotated[
    int | None, Option(metavar="N", help="How many identical machines, if the file names none.")
]
Sheet = Annotated[str | None, Option(metavar="NAME", help="The sheet, if each holds a problem.")]
Map = Annotated[
    list[str] | None,
    Option("--map", metavar="HEADER=ROLE", help="What a column means. May be repeated."),
]
UnlistedSetup = Annotated[
    float | None, Option(metavar="TIME", help="The setup of pairs that the file does not list.")
]
Dates = Annotated[
    str | None, Option(metavar="ORDER", help="dmy or mdy: how to read a date such as 03/04/2027.")
]
Decimal = Annotated[
    str | None, Option(metavar="MARK", help="point or comma: the decimal mark in 1,250.")
]
SolverName = Annotated[str, Option(metavar="NAME", help="See `upms solvers`.")]
Seed = Annotated[int, Option(metavar="N", help="Seeds the random choices.")]
Goal = Annotated[
    str,
    Option(
        metavar="GOAL",
        help="What to minimize: makespan, completion, tardiness, late_jobs, max_lateness, setup, "
        'or a sum such as "10*tardiness + makespan".',
    ),
]


def read_problem(
    files: list[str],
    unit: str | None,
    origin: str | None,
    machines: int | None,
    sheet: str | None,
    mappings: list[str] | None,
    unlisted_setup: float | None,
    dates: str | None,
    decimal: str | None,
) -> upms.Problem:
    return upms.read(
        files[0] if len(files) == 1 else files,
        unit=unit,
        origin=origin,
        machines=machines,
        sheet=sheet,
        map=parse_roles(mappings) if mappings else None,
        unlisted_setup=unlisted_setup,
        dates=dates,
        decimal=decimal,
    )


def parse_roles(mappings: list[str]) -> dict[str, str]:
    roles: dict[str, str] = {}
    for mapping in mappings:
        header, _, role = (part.strip() for part in mapping.rpartition("="))
        if not header or not role:
            raise upms.InputError(f'--map {mapping!r:.60}: write it as "Header=role"')
        if roles.setdefault(header, role) != role:
            raise upms.InputError(f"--map gives {header!r:.60} two roles")
    return roles
