"""Stage 4: the tables become a Problem."""

import logging

from upms.errors import InputError
from upms.io.sheets import fleet
from upms.io.sheets.clock import Clock
from upms.io.sheets.jobs import Jobs
from upms.io.sheets.options import Options
from upms.io.sheets.processing import processing_times
from upms.io.sheets.roles import interpret
from upms.io.sheets.selection import KEYED, select
from upms.io.sheets.setups import setup_arguments
from upms.io.sheets.sheet import Sheet
from upms.io.sheets.summary import UNUSED, describe
from upms.io.sheets.table import Table
from upms.io.sheets.tables import find_tables
from upms.io.sheets.timing import timing_arguments
from upms.problem import Problem

_log = logging.getLogger("upms")


def assemble(sheets: list[Sheet], options: Options) -> Problem:
    found = [interpret(table, options) for sheet in sheets for table in _tables(sheet, options)]
    if not found:
        raise InputError(f"{sheets[0].path}: the file is empty")
    main, others = select(found, options)

    def of_kind(*kinds: str) -> list[Table]:
        return [table for table in others if table.kind in kinds]

    shop, listed = fleet.listed_machines(of_kind("machines"))
    jobs = Jobs(main, of_kind(*KEYED), listed, options)
    clock = Clock(options)
    if not jobs.having("machine_time", "duration", "quantity", "piece_time", "speed"):
        _refuse_timeless(jobs)
    machines = fleet.all_machines(jobs, listed, options)
    times, speeds = processing_times(jobs, machines, shop.first("speed") if shop else None, clock)
    setup_tables = of_kind("setup matrix", "setup list")
    setups, families = setup_arguments(jobs, setup_tables, machines, times, clock)
    ready = shop.first("ready") if shop else None
    timing = timing_arguments(jobs, ready, of_kind("breaks"), machines, clock)
    if clock.origin and not clock.unit:
        main.refuse("--origin needs to know the unit of the times; add --unit s, min, h or d")
    display = {
        "unit": clock.unit,
        "origin": clock.origin,
        "families": families and [name or "(none)" for name in families],
        "columns": _carried(jobs),
    }
    try:
        problem = Problem(
            times, machines.listed, speeds, jobs.names, **setups, **timing, display=display
        )
    except InputError as error:
        raise InputError(f"{main.sheet.place}: {error}") from None
    main.kind = "jobs"
    for table in (main, *others):
        describe(table)
    if clock.unit:
        _log.info("Times are in %s", clock.unit)
    return problem


def _tables(sheet: Sheet, options: Options) -> list[Table]:
    if options.mapped(sheet.name) == "ignore":
        return [Table(sheet, [sheet.name], 0)]
    return find_tables(sheet)


def _refuse_timeless(jobs: Jobs) -> None:
    unknown = [column for column in jobs.having(None) if column.header]
    option = unknown[0].option("duration") if unknown else '--map "Header=duration"'
    jobs.table.refuse(
        "the jobs have no times; add a duration or a column for each machine, "
        f"or name the column, as in {option}"
    )


def _carried(jobs: Jobs) -> dict[str, list[str]]:
    """The columns that a plan shows beside each job, untouched."""
    columns: dict[str, list[str]] = {}
    for column in jobs.having(*UNUSED, "start", "end"):
        if column.header and column.cells.count("") < len(column.cells):
            columns.setdefault(column.header, column.texts())
    return columns
