"""Stage 2: sheets become tables, with a record in each row and without their totals."""

from collections.abc import Sequence

from upms.io.sheets.headers import fold
from upms.io.sheets.layout import markup
from upms.io.sheets.layout.blocks import tables_on
from upms.io.sheets.layout.chosen_rows import leave_out_skipped
from upms.io.sheets.layout.orientation import has_jobs_across, lists_machines_across, runs_across
from upms.io.sheets.layout.totals import leave_out_totals
from upms.io.sheets.options import Options
from upms.io.sheets.part import Remarks
from upms.io.sheets.sheet import Sheet
from upms.io.sheets.table import Table
from upms.io.sheets.user_map import UserMap


def find_tables(sheets: Sequence[Sheet], options: Options, remarks: Remarks) -> list[Table]:
    user_map = UserMap(options.map, sheets)
    tables = []
    for sheet in markup.shown_sheets(sheets, options, remarks):
        for table in tables_on(sheet, user_map):
            markup.spread_merged(table, remarks)
            markup.leave_out_hidden(table, options, remarks)
            if table.mapped != "ignore" and runs_across(table):
                table = table.turned(keeps_corner=lists_machines_across(table))
            tables.append(table)
    tables = [table.turned() if has_jobs_across(table, tables) else table for table in tables]
    for table in tables:
        finished(table, options)
        user_map.tables[table.sheet] += 1
        user_map.headers.update({fold(column.header) for column in table.columns})
    return tables


def finished(table: Table, options: Options) -> Table:
    """Without the rows that are no records. A table that is turned later passes here again."""
    if table.columns:
        leave_out_totals(table, options)
        leave_out_skipped(table, options)
    return table
