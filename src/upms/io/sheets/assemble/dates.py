"""Dates, however they are spelt."""

import re
from contextlib import suppress
from datetime import date, datetime, time
from typing import Any

from upms.io.sheets.headers import fold, terms
from upms.io.sheets.options import Options
from upms.io.sheets.questions import Answer
from upms.io.sheets.table import Column
from upms.io.sheets.values import is_date
from upms.io.sheets.vocabulary import MONTHS

_TIME = re.compile(
    r"(?:,? (?:at )?|T)(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,]\d+)?)?|(?= ?[ap]m))"
    r" ?(?:([ap])\.?m\.?|uhr|h)?$",
    re.IGNORECASE,
)
_NUMERIC = re.compile(r"(\d{1,4})([./-]) ?(\d\d?)\2 ?(\d{1,4})\.?")
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:.*")
_COMPACT = re.compile(r"20\d\d[01]\d[0-3]\d")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", re.IGNORECASE)
_MONTHS = [terms(listed) for listed in MONTHS]


def date_in(cell: Any, column: Column, options: Options) -> date | None:
    """A datetime if the cell has a time of day; None if it holds no date."""
    if isinstance(cell, date):
        return cell if cell.year > 1900 else None
    if not isinstance(cell, str) or not 6 <= len(cell) <= 60:
        return None
    with suppress(ValueError):
        if _ISO.fullmatch(cell):
            return datetime.fromisoformat(cell)
        if _COMPACT.fullmatch(cell):
            return date.fromisoformat(cell)
    text, clock = _split(cell)
    parts = _numeric(text, cell, column, options) or _worded(text)
    if parts is None:
        return None
    try:
        day = date(parts[0] + 2000 * (parts[0] < 100), parts[1], parts[2])
        return datetime.combine(day, _time(clock)) if clock else day
    except ValueError:
        column.refuse_cell(cell, f"{cell!r} is not a real date; write it as 2027-03-15 06:00")


def _split(cell: str) -> tuple[str, re.Match[str] | None]:
    text = _WEEKDAY.sub("", " ".join(cell.split()))
    clock = _TIME.search(text)
    return text[: clock.start()] if clock else text, clock


def _time(clock: re.Match[str]) -> time:
    hour = int(clock[1])
    if clock[4]:
        hour = hour % 12 + 12 * (clock[4].lower() == "p")
    return time(hour, int(clock[2] or 0), int(clock[3] or 0))


def _numeric(text: str, cell: str, column: Column, options: Options) -> tuple[int, ...] | None:
    found = _NUMERIC.fullmatch(text)
    if not found:
        return None
    first, second, third = int(found[1]), int(found[3]), int(found[4])
    if len(found[1]) == 4:
        return first, second, third
    if len(found[4]) not in (2, 4):
        return None
    orders = {options.dates} if options.dates else _orders(column)
    if not orders and (found[2] == "." or first == second):
        orders = {"dmy"}
    if len(orders) != 1:
        column.refuse_cell(
            cell,
            f"{text} is ambiguous: the day or the month may come first",
            Answer("for the day", "dates", "dmy"),
            Answer("for the month", "dates", "mdy"),
        )
    return (third, second, first) if "dmy" in orders else (third, first, second)


def _orders(column: Column) -> set[str]:
    """What the table's other dates show."""
    table = column.table
    if "orders" not in table.evidence:
        orders = table.evidence["orders"] = set()
        dated = [other for other in table.columns if other.mostly(is_date)]
        for cell in {cell for other in dated for cell in other.cells if isinstance(cell, str)}:
            if (found := _NUMERIC.fullmatch(_split(cell[:60])[0])) and len(found[1]) < 3:
                orders |= {o for o, day in (("dmy", 1), ("mdy", 3)) if int(found[day]) > 12}
    return table.evidence["orders"]


def _worded(text: str) -> tuple[int, ...] | None:
    counts = re.findall(r"\d+", text)
    names = [fold(word) for word in re.findall(r"[^\W\d_]{3,}", text)]
    months = [
        month
        for month, known in enumerate(_MONTHS, 1)
        if any(full.startswith(name) for name in names for full in known)
    ]
    if len(counts) != 2 or len(months) != 1 or max(map(len, counts)) > 4:
        return None
    day, year = reversed(counts) if len(counts[0]) == 4 else counts
    return int(year), months[0], int(day)
