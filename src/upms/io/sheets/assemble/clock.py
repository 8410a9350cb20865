"""Brings all durations and dates to one unit and one time zero."""

from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from upms._checks import LARGEST, Floats
from upms.display import SECONDS_IN
from upms.io.sheets import headers
from upms.io.sheets.assemble import amounts
from upms.io.sheets.assemble.dates import date_in
from upms.io.sheets.assemble.units import by_unit, merged, time_unit_of
from upms.io.sheets.options import Options
from upms.io.sheets.part import Field, Remarks
from upms.io.sheets.questions import Answer
from upms.io.sheets.sheet import is_duration, text_of
from upms.io.sheets.table import Column
from upms.io.sheets.values import is_blank, week_in
from upms.io.sheets.vocabulary import VAGUE_UNITS

_VAGUE = headers.terms(VAGUE_UNITS)
_SERIAL_DATES = (40_000, 60_000)  # the years 2009 to 2064, as a spreadsheet counts days
_A_MONDAY = date(2027, 3, 15)
UNIT_ANSWERS = [Answer("", "unit", unit) for unit in ("h", "min", "s", "d")]


class Clock:
    """Without --unit, the first unit met is that of the results."""

    def __init__(self, options: Options, remarks: Remarks) -> None:
        self.options, self.remarks = options, remarks
        self.unit = options.unit
        self.origin = options.origin and options.origin.replace(tzinfo=None)
        self._zone = options.origin and options.origin.tzinfo
        self._unlabelled: Column | None = None
        self._has_clock_durations = False

    def durations(self, field: Field) -> Floats:
        """NaN where blank."""
        return merged([self.lengths(column, field) for column in by_unit(field)])

    def lengths(self, column: Column, field: Field) -> Floats:
        """The same for one of a field's columns by unit."""
        size = self._size_of(column, field)
        if (plain := column.plain) is not None:
            return self.convert(plain, size, column) if (plain > 0).any() else plain
        known = {cell: self._duration(cell, column, size) for cell in _distinct(column)}
        self._has_clock_durations |= any(map(is_duration, known))
        return np.array([known.get(cell, np.nan) for cell in column.cells], dtype=float)

    def rates(self, column: Column, field: Field) -> Floats:
        """Amounts per unit of the results."""
        periods = map(headers.period_of, [column.header, *column.table.titles])
        period = next(filter(None, periods), None)
        self._size_of(column, field)
        return amounts.numbers(column, self.options) / float(self.convert(1, period, column))

    def settle_origin(self, starts: list[Field]) -> None:
        """Without --origin, time zero is the earliest release or ready date."""
        found = [instant(day) for x in starts for day in self.dates(x.column).values() if day]
        if self.origin is None and found:
            self.origin = min(found)
            self.remarks.notes.append(
                f"Time zero is the earliest start, {text_of(self.origin)}; --origin sets it"
            )

    def require_origin(self, column: Column, what: str, day: date = _A_MONDAY) -> datetime:
        if self.origin is None:
            example = f"{instant(day):%Y-%m-%d}T06:00"
            answer = Answer(f"for the plan's start, such as {example}", "origin", "DATE", example)
            column.refuse(None, f"{what} need a time zero", answer)
        return self.origin

    def since_zero(self, moment: date, column: Column) -> float:
        origin = self.require_origin(column, "dates", moment)
        return float(self.convert((instant(moment) - origin).total_seconds(), 1, column))

    def moments(self, field: Field, *, is_end: bool = False) -> Floats:
        """Times since zero. With `is_end`, a date without a time means the end of that day."""
        if field.role == "due_week":
            return self._weeks_ends(field.column)
        return merged([self._moments(column, field, is_end) for column in by_unit(field)])

    def dates(self, column: Column) -> dict[Any, date | None]:
        """For each distinct cell that is not blank."""
        found = {cell: date_in(cell, column, self.options) for cell in _distinct(column)}
        for cell, day in found.items():
            if isinstance(day, datetime) and day.tzinfo:
                self._zone = self._zone or day.tzinfo
                ours, theirs = self._zone.utcoffset(day), day.utcoffset()
                shift = (ours or timedelta()) - (theirs or timedelta())
                found[cell] = day.replace(tzinfo=None) + shift
        return found

    def convert(self, value: Any, size: float | None, column: Column) -> Any:
        """From units of `size` seconds; None is no stated unit."""
        if size is None:
            self._unlabelled = self._unlabelled or column
        elif self.unit is None:
            fitting = [name for name, seconds in SECONDS_IN.items() if seconds <= size]
            self.unit = fitting[-1] if fitting else "s"
        if self._unlabelled and self.unit and not self.options.unit:
            cause = "these numbers have no unit, but other times or dates do"
            self._unlabelled.refuse(None, cause, *UNIT_ANSWERS)
        if size is None or self.unit is None or size == SECONDS_IN[self.unit]:
            return value
        return value * size / SECONDS_IN[self.unit]

    def _moments(self, column: Column, field: Field, is_end: bool) -> Floats:
        if column.plain is not None and not (column.plain > _SERIAL_DATES[0]).any():
            return self.lengths(column, field)
        days, size = self.dates(column), self._size_of(column, field)
        is_by_day = is_end and not any(isinstance(day, datetime) for day in days.values())
        if is_by_day and any(days.values()):
            note = f"{column.header!r} has no times of day, so each date means its end"
            self.remarks.notes.append(note)
        if not size and self.unit != "s":
            _refuse_serial_dates(column, [cell for cell, day in days.items() if day is None])
        known = {}
        for cell, day in days.items():
            if day is None:
                known[cell] = self._undated(cell, column, field.role, size)
                continue
            origin = self.require_origin(column, "dates", day)
            # A workbook cannot tell midnight from no time at all; text can.
            is_whole = is_by_day or (is_end and isinstance(cell, str) and type(day) is date)
            seconds = (instant(day) - origin).total_seconds() + 86_400 * is_whole
            known[cell] = self.convert(seconds, 1, column)
        return np.array([known.get(cell, np.nan) for cell in column.cells], dtype=float)

    def _weeks_ends(self, column: Column) -> Floats:
        """A week without a year is the one nearest to time zero, rather after it than before."""
        origin, known = self.require_origin(column, "calendar weeks"), {}
        this_year, this_week, _ = origin.isocalendar()
        for cell in _distinct(column):
            year, week = week_in(cell) or (None, 0)
            year = year or this_year + (week < this_week - 13) - (week > this_week + 39)
            try:
                end = date.fromisocalendar(year, week, 7) + timedelta(days=1)
            except (ValueError, OverflowError):
                amounts.refuse_text(column, cell, "is no calendar week; write it as 2027-W11")
            known[cell] = self.since_zero(end, column)
        self.remarks.notes.append(f"{column.header!r} has calendar weeks, which end with Sunday")
        return np.array([known.get(cell, np.nan) for cell in column.cells], dtype=float)

    def _size_of(self, column: Column, field: Field) -> float | None:
        if not field.subject and _VAGUE & set(headers.words(column.header)):
            column.refuse(None, "the length of this unit is unknown; use s, min, h or days")
        return time_unit_of(column)

    def _duration(self, cell: Any, column: Column, size: float | None, least: float = 0) -> float:
        if (seconds := amounts.seconds_in(cell, column, self.options)) is not None:
            self.unit = self.unit or ("h" if size == 3600 else "min")
            return float(self.convert(seconds, 1, column))
        value = amounts.number(cell, cell, column, self.options, least)
        return float(self.convert(value, size, column)) if value else 0.0

    def _undated(self, cell: Any, column: Column, role: str, size: float | None) -> float:
        seconds = amounts.seconds_in(cell, column, self.options)
        if seconds is None or not is_duration(cell):
            return self._duration(cell, column, size, -LARGEST * (role in ("due", "deadline")))
        if (
            self.origin is None
            and self._has_clock_durations
            and role in ("due", "deadline", "release")
        ):
            return float(self.convert(seconds, 1, column))
        origin = self.require_origin(column, "times of day")
        since = seconds - (origin - instant(origin.date())).total_seconds()
        if since < 0 and role not in ("ready", "start"):
            remedy = "write the date too, or give an --origin that is earlier on the same day"
            column.refuse_cell(cell, f"{text_of(cell)} has no date; {remedy}")
        note = f"{column.header!r} has times of day, which hold for the first day"
        self.remarks.notes.append(note)
        return float(self.convert(since, 1, column))


def instant(day: date) -> datetime:
    return day if isinstance(day, datetime) else datetime.combine(day, time())


def _distinct(column: Column) -> list[Any]:
    return [cell for cell in dict.fromkeys(column.cells) if not is_blank(cell)]


def _refuse_serial_dates(column: Column, cells: list[Any]) -> None:
    wholes = (text_of(cell).replace(",", ".").partition(".")[0] for cell in cells)
    low, high = _SERIAL_DATES
    if cells and all(len(w) == 5 and w.isdecimal() and low < int(w) < high for w in wholes):
        column.refuse_cell(
            cells[0],
            f"{text_of(cells[0])} may be a date that lost its format; "
            "format the cells as dates, or write the unit in the header",
        )
