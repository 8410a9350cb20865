"""What kind of table this is, as far as it tells by itself. links.py may know better."""

import re

from upms.io.sheets import headers, weekdays
from upms.io.sheets.headers import is_called, is_identifier, says
from upms.io.sheets.layout.orientation import is_matrix
from upms.io.sheets.part import Part
from upms.io.sheets.roles import MEASURES
from upms.io.sheets.sheet import text_of
from upms.io.sheets.table import Column, Table
from upms.io.sheets.values import is_amount, is_date

# Tables about jobs or their families. One becomes "jobs", and the others each a "lookup".
KEYED = ("jobs", "families", "unkeyed", "pairs")
_OF_JOBS = {"duration", "piece_time", "quantity", "due", "release", "weight"}
_BY_MAP = {"ignore": "ignored", "job": "jobs", "machine": "machines", "breaks": "breaks"}
_BY_MAP |= {"daily_breaks": "daily breaks", "shifts": "shifts", "resource": "resources"}
_BY_MAP |= {"predecessor": "precedence", "forbidden": "setup list"}
_CLOCK = re.compile(r"(\d\d?):\d\d")
Kind = tuple[str, str]  # and the reason


def part_of(table: Table) -> Part:
    topic = table.mapped or _topic(table)
    if not table.columns:
        return Part(table, "ignored", "it is empty")
    if table.mapped in _BY_MAP:
        is_grid = table.mapped == "forbidden" and is_matrix(table)
        kind = "setup matrix" if is_grid else _BY_MAP[table.mapped]
        return Part(table, kind, "by --map", topic, matters=_topic(table) != "notes")
    has = {column.hint for column in table.columns}
    if topic == "notes" and len(has - {None, "ignore"}) < 2:
        return Part(table, "ignored", "its title calls it notes", topic)
    may_list_machines = topic == "machine" and not all(map(_is_heading, table.columns))
    if not table.size and not may_list_machines and not has & {"job", "duration"}:
        is_setting = any(is_amount(column.header) for column in table.columns)
        if table.user_map.tables.total() > 1:
            return Part(table, "ignored", "it has no rows", topic, matters=is_setting)
    tests = (_changes, _calendar, _resources, _machines, _keyed)
    kind, reason = next(filter(None, (test(table, topic, has) for test in tests)))
    return Part(table, kind, reason, topic)


def _is_heading(column: Column) -> bool:
    """Rather than a machine's name in a lone row."""
    return bool(column.hint) or says(column.header, "count", "during", "cost", "current")


def _topic(table: Table) -> str | None:
    if headers.is_word(table.sheet.name, "notes"):
        return "notes"
    for title in table.headings:
        named = headers.mentions(title)
        named |= {cue for cue in ("breaks", "shifts", "notes") if says(title, cue)}
        if headers.is_per_piece(title):
            return "piece_time"
        if headers.period_of(title) and not headers.is_money(title):
            named.add("speed")
        if is_called(title, "shifts") or ("shifts" in named and headers.fold(title).count("time")):
            named -= {"duration"}
        order = ("setup", "breaks", "piece_time", "speed", "duration", "job", "shifts", "machine")
        if topic := next((role for role in (*order, "notes") if role in named), None):
            return topic
    return None


def names_jobs(table: Table) -> bool:
    return any(not is_identifier(column.header) or column.mapped for column in table.hinted("job"))


def is_titled(table: Table, *cues: str) -> bool:
    return any(says(title, *cues) for title in table.headings)


def lists_closed(table: Table) -> bool:
    """Whether it is titled like "Done" or "Cancelled orders"."""
    if table.mapped or [column.hint for column in table.columns] == ["job", "quantity"]:
        return False  # those may be parts of orders
    rests = ([w for w in headers.words(x) if headers.role_of(w) != "job"] for x in table.headings)
    return any(headers.is_word(" ".join(rest), "closed") for rest in rests)


def _changes(table: Table, topic: str | None, has: set[str | None]) -> Kind | None:
    """Tables about what follows what."""
    if is_matrix(table):
        return "setup matrix", "the same names run down and across"
    is_setup = topic in ("setup", "setup_cost")
    before = [
        c for c in table.columns if c.hint == "predecessor" or is_called(c.header, "predecessor")
    ]
    after = [c for c in table.columns if c.hint == "successor" or is_called(c.header, "successor")]
    others = [c for c in table.columns if c not in before + after and c.hint != "ignore"]
    is_bare = all(c.hint in ("job", "lag") or says(c.header, "lag") for c in others)
    if is_bare and not is_setup and not is_titled(table, "negative"):
        sides = bool(before) + bool(after) + len(table.hinted("job"))
        if sides == 2 and (before or after):
            return "precedence", "its headers name predecessors"
    if any(is_called(title, "predecessor") for title in table.headings) and not has & _OF_JOBS:
        return "precedence", "its title names predecessors"
    if names_jobs(table) and has & _OF_JOBS and not is_setup and "setup" not in has:
        return None
    pair = from_and_to(table, topic)
    if pair and topic not in ("breaks", "shifts") and not all(map(_holds_moments, pair)):
        rest = [column for column in table.columns if column not in pair]
        has_times = has & {"setup", "duration"} or any(c.has_amounts and not c.hint for c in rest)
        if has_times or is_setup or not any(column.has_amounts for column in pair):
            return "setup list", "it pairs what runs before with what runs after"
    corner = next((c for c in table.columns[:2] if c.hint != "machine"), table.columns[0])
    is_span = has & {"end", "to", "duration"} or _holds_moments(corner)
    if corner.hint == "from" and len(table.columns) > 1 and not is_span:
        return "setup matrix", "its rows are what runs before"
    return None


def from_and_to(table: Table, topic: str | None) -> list[Column]:
    before, after = table.hinted("from"), table.hinted("to")
    # Spanish, French and Italian for "to"
    after = after or [c for c in table.columns if c.header.lower() in ("a", "à")]
    if before and after:
        return [before[0], after[0]]
    twins = table.hinted("job", "family")
    is_pair = len(twins) == 2 and twins[0].hint == twins[1].hint and not before
    return twins if is_pair and topic in ("setup", "setup_cost", "forbidden") else []


def _holds_moments(column: Column) -> bool:
    return column.mostly(lambda cell: is_date(cell) or weekdays.is_clock_time(cell))


def holds_days(column: Column) -> bool:
    return column.mostly(lambda cell: isinstance(cell, str) and weekdays.days_in(cell))


def holds_hours(column: Column) -> bool:
    def is_hours(cell: object) -> bool:
        return bool(weekdays.weekly_in(cell) or headers.is_word(text_of(cell), "off"))

    return column.mostly(is_hours) and any(map(weekdays.weekly_in, column.sample))


def weekday_columns(table: Table) -> list[Column]:
    found = [column for column in table.columns[:40] if weekdays.days_in(column.header)]
    found = [
        c for c in found if not headers.is_word(c.header, "weekday") or ":" in "".join(c.words)
    ]
    return found if len(found) > 2 else [column for column in found if holds_hours(column)]


def _calendar(table: Table, topic: str | None, has: set[str | None]) -> Kind | None:
    is_titled_so = topic in ("breaks", "shifts")
    if topic != "breaks" and _lists_availability(table):
        return "shifts", "it says from when and until when machines are available"
    if not is_titled_so and (has & {"family", "speed", "ready"} or names_jobs(table)):
        return None
    if has & (_OF_JOBS - {"duration"}) or (has & {"speed", "ready"} and topic != "breaks"):
        return None
    clocks = [column for column in table.columns if column.mostly(weekdays.is_clock_time)]
    has_days = bool(weekday_columns(table)) or any(map(holds_days, table.columns[:10]))
    has_hours = any(map(holds_hours, table.columns[:20]))
    has_dates = any(column.mostly(is_date) for column in table.columns)
    is_span = has & {"start", "from"} and has & {"end", "to", "duration"}
    is_weekly = has_days and (len(clocks) > 1 or is_titled_so)
    if not (is_span or has_hours or is_weekly or (is_titled_so and (has_dates or clocks[1:]))):
        return None
    if "job" in has and not (is_titled_so or has_days or has_hours):
        return None
    if names_jobs(table) and topic == "shifts" and "duration" in has:
        return None
    if topic == "breaks" or any(
        says(column.header, "breaks") for column in table.hinted("start")[:1]
    ):
        return "breaks", "its title or headers name breaks"
    if (
        topic == "machine"
        and table.columns[0].is_unique
        and not has_dates
        and len(has) > 1
        and (has_days or has_hours or any(says(c.header, "shifts") for c in table.columns))
    ):
        return "machines", "its title names machines"
    is_clocked = has_days or has_hours or (len(clocks) > 1 and not has_dates)
    if topic == "shifts" or any(says(c.header, "shifts") for c in table.columns if not c.hint):
        is_ticked = has_dates and any(column.is_marks for column in table.columns)
        is_plain = is_clocked or is_ticked or is_titled(table, "shift")
        return ("shifts", "its title or headers name shifts") if is_plain else _UNCLEAR
    if not is_clocked:
        return _UNCLEAR if _may_be_work(table, topic) else ("breaks", "it lists starts and ends")
    return _by_length(table, clocks, has_days)


_UNCLEAR = "calendar", "these may be working hours or breaks"


def ends_availability(column: Column) -> bool:
    """For "Available until", unlike "Not available until"."""
    last = headers.words(headers.without_brackets(column.header))[-1:]
    is_until = headers.mentions(" ".join(last)) == {"to"} or last == ["to"]
    is_ready = "ready" in headers.mentions(column.header)
    return is_until and is_ready and not says(column.header, "negative")


def _lists_availability(table: Table) -> bool:
    if [column.hint for column in table.columns] != ["machine", "ready", None]:
        return False
    return ends_availability(table.columns[2]) and table.columns[2].mostly(is_date)


def _may_be_work(table: Table, topic: str | None) -> bool:
    """Whether dated spans look like working days, and nothing in them speaks of a standstill."""
    if any(says(x, "breaks", "down") for c in table.columns for x in (c.header, *c.words[:50])):
        return False
    ends = table.hinted("start", "from")[:1] + table.hinted("end", "to")[:1]
    rows = zip(*(map(_CLOCK.search, column.texts[:200]) for column in ends), strict=True)
    hours = [(int(a[1]), int(b[1])) for a, b in (rows if ends[1:] else ()) if a and b]
    is_long = all((end - start) % 24 >= 4 for start, end in hours)
    is_by_day = any(4 <= start < 12 and start < end for start, end in hours)
    return topic == "machine" or (len(hours) > 1 and is_long and is_by_day)


def _by_length(table: Table, clocks: list[Column], has_days: bool) -> Kind:
    """Without a title to tell, a lunch hour is a break, and eight hours on most days a shift."""
    spans = [s for c in table.columns for cell in c.sample for s in weekdays.spans_in(cell) or ()]
    if len(clocks) > 1:
        pairs = zip(*(map(weekdays.time_of_day, c.cells[:200]) for c in clocks[:2]), strict=True)
        spans += [weekdays.span_of(a, b) for a, b in pairs if a is not None and b is not None]
    hours = [(end - start) / 3600 for start, end in spans]
    if hours and max(hours) < 3:
        return "breaks", "it lists short spans of time"
    texts = [text for c in table.columns[:10] for text in (c.header, *c.words[:50])]
    days = set().union(*filter(None, map(weekdays.days_in, texts))) if has_days else set()
    by_day = [end <= weekdays.DAY and start < 12 * 3600 for start, end in spans]
    if len(days) > 2 and hours and min(hours) >= 4 and any(by_day):
        return "shifts", "it lists long spans of daytime on several weekdays"
    return _UNCLEAR


def count_of(table: Table) -> Column | None:
    """The column that says how many of each tool or resource exist."""
    found = [c for c in table.columns[1:] if c.is_numeric and says(c.header, "count")]
    found += [c for c in table.columns[1:] if c.is_numeric and headers.is_word(c.header, "most")]
    return next(iter(table.hinted("count") or [c for c in found if not c.mapped]), None)


def _resources(table: Table, topic: str | None, has: set[str | None]) -> Kind | None:
    corner = table.columns[0]
    if (count := count_of(table)) and headers.is_word(count.header, "count"):
        has = {column.hint for column in table.columns if column is not count}  # "Available"
    if has & {*MEASURES, "setup", "due", "release", "ready"} or names_jobs(table):
        return None
    is_named = says(corner.header, "tool", "resource") or is_titled(table, "tool", "resource")
    if count_of(table) and (is_named or "resource" in has) and not corner.is_numeric:
        return "resources", "it counts tools or resources"
    if count_of(table) and says(corner.header, "tool"):
        return "resources", "it counts tools"
    return None


def _machines(table: Table, topic: str | None, has: set[str | None]) -> Kind | None:
    is_cycle = "machine" in has and "family" not in has and table.hinted("machine")[0].is_unique
    of_jobs = _OF_JOBS - ({"piece_time", "quantity", "release"} if is_cycle else set())
    is_fleet = topic == "machine" and table.columns[0].hint == "machine" and is_cycle
    if (names_jobs(table) and not is_fleet) or has & of_jobs:
        return None
    if "machine" in has:
        key = table.hinted("machine")[0]
        is_pairs = not key.is_unique or (table.columns[0].hint == "family" and topic != "machine")
        if "family" in has and (is_pairs or ("speed" in has and topic != "machine")):
            return "pairs", "it pairs machines with families"
        if "setup" in has and "job" in has and topic != "machine":
            return None
        return "machines", "it has a column of machines"
    first = table.columns[0]
    is_list = first.is_unique and not any(column.has_amounts for column in table.columns)
    if is_list and not first.hint and is_called(first.header, "equipment"):
        return "machines", "its first header names a kind of machine"
    if first.hint in ("job", None) and "setup" not in has:
        is_grid = sum(c.has_amounts and not c.hint for c in table.columns[1:]) > 0
        if has & {"speed", "ready"} and "family" not in has:
            return "machines", "it has speeds or ready times"
        if topic == "machine" and (not is_grid or table.columns[0].hint == "job"):
            return "machines", "its title names machines"
    return None


def _keyed(table: Table, topic: str | None, has: set[str | None]) -> Kind:
    if has & {"job", "family"}:
        return ("jobs", "it names jobs") if "job" in has else ("families", "it names families")
    if topic in ("setup", "setup_cost") and len(table.columns) > 2:
        return "setup matrix", "its title names setups"
    return "unkeyed", "its rows may be jobs"
