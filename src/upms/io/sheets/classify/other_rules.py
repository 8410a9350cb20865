"""Rules for the columns of setups, calendars, precedences and resources."""

from upms.io.sheets import headers, weekdays
from upms.io.sheets.classify import job_rules
from upms.io.sheets.classify.evidence import Meaning, Shop, unclear, unused
from upms.io.sheets.classify.kinds import (
    count_of,
    ends_availability,
    holds_days,
    holds_hours,
    is_titled,
    weekday_columns,
)
from upms.io.sheets.classify.links import change_columns, holds_phases
from upms.io.sheets.headers import is_called, is_word, mentions, says
from upms.io.sheets.part import Part
from upms.io.sheets.table import Column
from upms.io.sheets.values import is_date, is_forbidding, mark_of


def _machine(column: Column, part: Part, shop: Shop) -> Meaning | None:
    if part.kind == "setup matrix" and column not in part.table.columns[:2]:
        return None
    if column.hint == "machine" and not (column.is_marks and says(column.header, "eligible")):
        return Meaning("machine", "by its header")
    is_free = not part.table.hinted("machine") and not column.is_numeric
    if (
        is_free
        and part.kind != "setup matrix"
        and not weekdays.days_in(column.header)
        and shop.machines.share(column.tokens(shop.machines)) >= 0.5
    ):
        return Meaning("machine", "its values are machines' names")
    return None


def _change(column: Column, part: Part, shop: Shop) -> Meaning | None:
    sides = change_columns(part)
    if column in sides:
        return Meaning(("from", "to")[sides.index(column)], "by its header and place")
    return None


def _is_priced(part: Part) -> bool:
    table = part.table
    said = [change_columns(part)[0].header, *table.headings]
    is_timed = any(headers.split_unit(text)[1] for text in said)
    is_said = not table.mapped and not is_timed and any(map(headers.is_money, said))
    return table.mapped == "setup_cost" or is_said


def _matrix_cell(column: Column, part: Part, shop: Shop) -> Meaning:
    if not column.header or (column.is_apart and not column.has_amounts):
        return Meaning("ignore", "it stands outside the matrix")
    others = part.table.columns[1:]
    is_ticked = column.is_marks or (not column.sample and any(c.is_marks for c in others))
    if is_ticked and not any(other.has_amounts for other in others):
        return Meaning("possible", "the matrix holds ticks, not times")
    is_binary = all(other.is_marks or not other.sample for other in part.table.columns[1:])
    if part.table.mapped == "forbidden" or (
        is_binary and is_titled(part.table, "negative", "eligible")
    ):
        return Meaning("possible", "the table says which changes are allowed")
    if _is_priced(part):
        return Meaning("setup_cost", "the title speaks of cost")
    return Meaning("setup", "it is a column of the matrix")


def _listed_time(column: Column, part: Part, shop: Shop) -> Meaning:
    table = part.table
    if column.is_marks and (not column.is_numeric or says(column.header, "eligible", "negative")):
        return Meaning("possible", "it holds yes and no")
    if headers.is_money(column.header) and column.sample:
        return Meaning("setup_cost", "by its header")
    role = "setup_cost" if _is_priced(part) and not table.hinted("duration") else "setup"
    if not column.hint and headers.machine_in(column.header)[0] in shop.machines:
        return Meaning(role, "its header names a machine")
    free = [c for c in table.columns if c not in change_columns(part)]
    free = [other for other in free if not headers.is_money(other.header)]
    hinted = [c for c in free if c.hint == "setup"] or [c for c in free if c.hint == "duration"]
    hinted = [other for other in hinted if other.mapped] or hinted
    times = hinted or [other for other in free if other.has_amounts and not other.hint]
    if column not in times:
        if any(len(x.split()) < 3 and is_forbidding(x) for x in column.words) and times:
            cause = "to forbid a change, write 'not allowed' in place of its time"
            return unclear(column, cause, "ignore")
        return _rest(column, part, shop)
    if len(times) == 1:
        return Meaning(role, "by its header" if hinted else "it is the only column of numbers")
    if column is times[0]:
        answers = tuple(other.answer("setup") for other in times[:8])
        return Meaning(role, "it is unclear which column holds the setup time", answers)
    return unused("another column may hold the setup time")


def _calendar(column: Column, part: Part, shop: Shop) -> Meaning | None:
    table, header = part.table, column.header
    is_pause = part.kind == "shifts" and says(header, "breaks") and column.sample
    if column in weekday_columns(table):
        return Meaning("hours", "its header is a day of the week")
    is_clocked = any(other.mostly(weekdays.is_clock_time) for other in table.columns)
    is_named = is_word(header, "weekday") and column.sample and not column.mostly(is_date)
    if holds_days(column) or (is_named and is_clocked and ":" not in "".join(column.words)):
        return Meaning("days", "by its header or values")
    if says(header, "repeat") and any(mark_of(cell) is not False for cell in column.sample):
        return unclear(column, "only a calendar that repeats every week can be modelled", "ignore")
    if holds_hours(column) or is_pause and column.mostly(weekdays.is_clock_time):
        is_pair = holds_hours(column) or mentions(header) & {"start", "end", "from", "to"}
        if is_pair:
            return Meaning("pause" if is_pause else "hours", "by its values")
    if is_pause and column.is_numeric:
        return unclear(column, "this break has no time of day, as 12:00-12:30 would give", "ignore")
    if headers.fold(header) in ("since", "seit", "depuis"):
        return Meaning("start", "by its header")
    if any(map(ends_availability, table.columns)) and "ready" in mentions(header):
        return Meaning("end" if ends_availability(column) else "start", "by its header")
    for role, hints in ("start", ("start", "from")), ("end", ("end", "to")):
        if column is next((c for c in table.hinted(*hints) if not holds_days(c)), None):
            return Meaning(role, "by its header")
    if column.hint == "duration" and column.mostly(is_date):  # "Day" is a unit too
        return Meaning("date", "by its values")
    if column.hint == "duration" and not table.hinted("end", "to"):
        return Meaning("duration", "by its header")
    free = [c for c in table.columns if c.hint in (None, "ignore") and not c.is_apart]
    clocks = [other for other in free if other.mostly(weekdays.is_clock_time)]
    dates = [other for other in free if other.mostly(is_date) and not other.hint]
    if not table.hinted("start", "from"):
        ends = clocks if len(clocks) > 1 else dates if len(dates) > 1 else []
        if column in ends[:2]:
            return Meaning(("start", "end")[ends.index(column)], "by its values and place")
    starts = table.hinted("start", "from")
    if column in dates[:1] and not (starts and starts[0].mostly(is_date)):
        return Meaning("date", "by its values")
    is_ticked = column.is_marks and not column.is_numeric
    if column.is_marks and (
        is_ticked or says(header, "shifts", "open", "off", "workdays", "breaks")
    ):
        return Meaning("possible", "it says which rows hold")
    if column.hint is None and column.is_numeric and not says(header, "shift"):
        return unclear(column, "its meaning in a calendar is unclear", "ignore")
    if column.hint in ("start", "from", "end", "to") and column.sample:
        return unclear(column, "a start and an end must each stand in one column", "ignore")
    for text in (text for text in column.words[:100] if " " in text):
        if part.kind == "shifts" and says(text, "eligible", "negative", "repeat"):
            return unused(f"{text!r:.40} may limit a shift")
    if part.kind == "shifts" and not column.is_numeric and column.hint in (None, "job"):
        return Meaning("shift", "it may name the shifts")
    return None


def _precedence(column: Column, part: Part, shop: Shop) -> Meaning | None:
    table = part.table
    if column.is_numeric and (says(column.header, "lag") or column.hint == "duration"):
        return Meaning("lag", "by its header")
    if column.hint == "job":
        return Meaning("job", "by its header")
    by_side = {"from": "predecessor", "to": "successor"}
    if table.hinted("from") and table.hinted("to") and column.hint in by_side:
        return Meaning(by_side[column.hint], "by its header")
    for role in by_side.values():
        if is_called(column.header, role):
            return Meaning(role, "by its header")
    if not table.hinted("job") and column in table.columns[:2]:
        return Meaning(("predecessor", "successor")[table.columns.index(column)], "by its place")
    return None


def _resource(column: Column, part: Part, shop: Shop) -> Meaning | None:
    numbers = [other for other in part.table.columns if other.is_numeric and other is not part.key]
    if column is part.key:
        return Meaning("resource", "it is the first column")
    if column is (count_of(part.table) or next(iter(numbers), None)):
        return Meaning("count", "by its header and values")
    if holds_phases(column) or (says(column.header, "during") and column.sample):
        return Meaning("during", "by its header or values")
    return None


def _rest(column: Column, part: Part, shop: Shop) -> Meaning:
    if part.kind != "ignored" and column.is_numeric and column.hint not in ("ignore", "job"):
        return unused("what its numbers mean is not known")
    return Meaning(
        "ignore", "its table is not used" if part.kind == "ignored" else "it is a remark"
    )


_CALENDAR = (_machine, _calendar, _rest)
RULES = {
    "setup matrix": (_machine, _change, _matrix_cell),
    "setup list": (_change, _machine, job_rules.unit, _listed_time),
    "breaks": _CALENDAR,
    "daily breaks": _CALENDAR,
    "shifts": _CALENDAR,
    "precedence": (_precedence, _rest),
    "resources": (_resource, _rest),
    "ignored": (_rest,),
}
