"""Hidden and merged cells."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence

from upms.io.sheets.options import Options
from upms.io.sheets.part import Remarks, listed
from upms.io.sheets.sheet import Sheet
from upms.io.sheets.table import Table
from upms.io.sheets.values import is_amount

_HINT = "--hidden skip leaves out what is hidden"


def shown_sheets(sheets: Sequence[Sheet], options: Options, remarks: Remarks) -> list[Sheet]:
    is_skipping = options.hidden == "skip"
    for sheet in sheets:
        if sheet.markup.is_hidden and sheet.rows:
            fate = "left out" if is_skipping else f"read; {_HINT}"
            remarks.notes.append(f"{sheet.title} is hidden, and was {fate}")
    return [sheet for sheet in sheets if not (is_skipping and sheet.markup.is_hidden)]


def leave_out_hidden(table: Table, options: Options, remarks: Remarks) -> None:
    markup = table.sheet.markup
    if not table.columns:
        return
    rows = _positions(table.columns[0].rows, markup.hidden_rows)
    places = _positions([column.index for column in table.columns], markup.hidden_columns)
    headers = [table.columns[k].header for k in places]
    if options.hidden == "skip":
        table.leave_out(dict.fromkeys(rows, "hidden"))
        table.columns = [column for k, column in enumerate(table.columns) if k not in places]
        if places:
            remarks.notes.append(f"{table.sheet.title}: left out hidden {listed(headers)}")
    elif rows or places:
        what = [f"{len(rows):,} hidden row{'s' * (len(rows) > 1)}"] * bool(rows)
        what += [f"the hidden {listed(headers)}"] * bool(places)
        remarks.notes.append(f"{table.sheet.title}: read {' and '.join(what)} too; {_HINT}")


def _positions(numbers: Sequence[int], spans: Iterable[range]) -> list[int]:
    """Of the ascending `numbers` that lie in a span."""
    found: list[int] = []
    for span in sorted(spans, key=lambda span: span.start):
        first = max(bisect_left(numbers, span.start), found[-1] + 1 if found else 0)
        found += range(first, bisect_left(numbers, span.stop))
    return found


def spread_merged(table: Table, remarks: Remarks) -> None:
    """A cell merged across holds under each header. One that fills its row is a heading."""
    headings = {}
    indices = [column.index for column in table.columns]
    budget = table.size * len(indices)  # overlapping ranges must not multiply the work
    for (top, left), (bottom, right) in table.sheet.markup.merged:
        spanned = table.columns[bisect_left(indices, left) : bisect_left(indices, right + 1)]
        if len(spanned) < 2 or spanned[0].index != left or budget < 0:
            continue
        first, *others = spanned
        others = [column for column in others if column.header]
        for i in _positions(first.rows, [range(top, bottom + 1)]):
            budget -= len(spanned)
            if first is table.columns[0]:
                if not is_amount(first.cells[i]) and spanned[-1] is table.columns[-1]:
                    headings[i] = "a heading"
            elif others and first.cells[i] != "":
                for column in others:
                    if not isinstance(column.cells, list):
                        column.cells = list(column.cells)
                    column.cells[i] = first.cells[i]
                table.merged.append((first.rows[i], [first, *others]))
    if headings:
        names = [str(table.columns[0].cells[i]) for i in headings]
        remarks.unused.append(f"the heading{'s' * (len(names) > 1)} {listed(names, 3)}")
    table.leave_out(headings)
    if table.merged:
        remarks.notes.append(f"{table.sheet.title}: a merged cell holds for each column it spans")
