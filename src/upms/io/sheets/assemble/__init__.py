"""Stage 4: tables with roles become a Problem."""

import numpy as np

from upms.errors import InputError
from upms.io.sheets.assemble import waiting
from upms.io.sheets.assemble.amounts import refuse_text
from upms.io.sheets.assemble.calendars import calendar_arguments
from upms.io.sheets.assemble.clock import UNIT_ANSWERS, Clock
from upms.io.sheets.assemble.fleet import Fleet, spellings
from upms.io.sheets.assemble.jobs import Jobs
from upms.io.sheets.assemble.processing import processing_times
from upms.io.sheets.assemble.setups import Setups
from upms.io.sheets.assemble.terms import job_arguments, running_costs
from upms.io.sheets.options import Options
from upms.io.sheets.part import Part, Remarks, of_kind
from upms.io.sheets.table import Column
from upms.io.sheets.values import is_fault
from upms.problem import Problem


def assemble(parts: list[Part], options: Options, remarks: Remarks) -> Problem:
    _refuse_faulty_formulas(parts)
    (main,), listing = of_kind(parts, "jobs"), of_kind(parts, "machines")
    jobs = Jobs(main, of_kind(parts, "lookup"), spellings(listing), remarks)
    fleet, clock = Fleet(listing, of_kind(parts, "shifts"), jobs, options), Clock(options, remarks)
    times, speeds = processing_times(jobs, fleet, clock)
    setups = Setups(jobs, of_kind(parts, "setup matrix", "setup list"), fleet, times, clock)
    arguments, families = setups.arguments()
    arguments |= job_arguments(jobs, fleet, clock)
    if calendars := of_kind(parts, "shifts", "breaks", "daily breaks", "machines"):
        shortest = np.fmin.reduce(times, axis=1) if times.ndim == 2 else times
        work = shortest.sum() / (fleet.count if speeds is None else speeds.sum())
        arguments |= calendar_arguments(calendars, fleet, work, clock)
    arguments |= waiting.precedence(jobs, of_kind(parts, "precedence"), clock)
    counting = [
        p for p in parts if p.kind == "resources" or p.kind == "lookup" and p.first("count")
    ]
    arguments |= waiting.resources(jobs, fleet, counting, clock)
    arguments |= running_costs(fleet, clock)
    if clock.origin and not clock.unit:
        main.table.refuse("--origin needs to know the unit of the times", *UNIT_ANSWERS)
    display = {"unit": clock.unit, "origin": clock.origin, "families": families}
    carried = _carried(jobs, setups.links if families else [])
    try:
        return Problem(
            times,
            fleet.names,
            speeds,
            jobs.names,
            **arguments,
            display=display | {"columns": carried, "unused": remarks.unused},
        )
    except InputError as error:
        raise InputError(f"{main.table.sheet.place}: {error}") from None


def _refuse_faulty_formulas(parts: list[Part]) -> None:
    """Among names or ticks, one would pass for text."""
    for part in (part for part in parts if part.table.sheet.markup.faults):
        for column in (field.column for field in part.fields if field.role != "ignore"):
            if (cell := next(filter(is_fault, column.cells), None)) is not None:
                refuse_text(column, cell, "is a formula that failed; correct it")


def _carried(jobs: Jobs, families: list[Column]) -> dict[str, list[str]]:
    """The columns that a plan shows beside each job, untouched."""
    columns: dict[str, list[str]] = {}
    for field in jobs.having("ignore", "status", "family", "tool", "key"):
        column = field.column
        is_shown = field.source in (*families, jobs.main.key) or field.reason.endswith(
            "match the jobs"
        )
        if column.header and not is_shown and column.cells.count("") < len(column.cells):
            columns.setdefault(column.header, list(column.texts))
    return columns
