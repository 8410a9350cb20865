"""Brings all durations and dates to one unit and one time zero."""

import logging
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from upms._checks import LARGEST, Floats
from upms.display import SECONDS_IN
from upms.io.sheets import amounts, headers
from upms.io.sheets.dates import date_in
from upms.io.sheets.options import Options
from upms.io.sheets.sheet import is_duration, text_of
from upms.io.sheets.table import Column
from upms.io.sheets.vocabulary import VAGUE_UNITS

_log = logging.getLogger("upms")
_VAGUE = headers.terms(VAGUE_UNITS)
_SERIAL_DATES = (40_000, 60_000)  # the years 2009 to 2064, as a spreadsheet counts days


class Clock:
    """Without --unit, the first unit met is that of the results."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.unit = options.unit
        self.origin = options.origin and options.origin.replace(tzinfo=None)
        self._zone = options.origin and options.origin.tzinfo
        self._unlabelled: Column | None = None
        self._has_clock_durations = False
        self._units: dict[Column, float | None] = {}
        self._dates: dict[Column, dict[Any, date | None]] = {}

    def durations(self, column: Column) -> Floats:
        """NaN where blank."""
        known = {cell: self._duration(cell, column) for cell in self._distinct(column)}
        self._has_clock_durations |= any(map(is_duration, known))
        return np.array([known.get(cell, np.nan) for cell in column.cells], dtype=float)

    def rates(self, column: Column) -> Floats:
        """Amounts per unit of the results."""
        periods = map(headers.period_of, [column.header, *column.table.titles])
        period = next(filter(None, periods), None)
        self._refuse_vague(column)
        return amounts.numbers(column, self.options) / self._convert(1, period, column)

    def settle_origin(self, starts: list[Column], others: list[Column]) -> None:
        """Without --origin, time zero is the earliest release or ready date."""
        for column in starts + others:
            self._dates[column] = {
                cell: self._date(cell, column) for cell in self._distinct(column)
            }
        found = [_instant(day) for c in starts for day in self._dates[c].values() if day]
        if self.origin is None and found:
            self.origin = min(found)
            _log.info("Time zero is the earliest start, %s; --origin sets it", text_of(self.origin))

    def moments(self, column: Column, *, is_end: bool = False) -> Floats:
        """Times since zero. With `is_end`, a date without a time means the end of that day."""
        days = self._dates[column]
        is_by_day = is_end and not any(isinstance(day, datetime) for day in days.values())
        if is_by_day and any(days.values()):
            _log.info("%r has no times of day, so each date means its end", column.header)
        self._refuse_serial_dates(column)
        known = {}
        for cell, day in days.items():
            if day is None:
                known[cell] = self._undated(cell, column)
                continue
            if self.origin is None:
                column.refuse_cell(
                    cell,
                    "dates need a time zero; say when the plan starts, "
                    f"as in --origin {_instant(day):%Y-%m-%d}T06:00",
                )
            # A workbook cannot tell midnight from no time at all; text can.
            is_whole = is_by_day or (is_end and isinstance(cell, str) and type(day) is date)
            seconds = (_instant(day) - self.origin).total_seconds() + 86_400 * is_whole
            known[cell] = self._convert(seconds, 1, column)
        return np.array([known.get(cell, np.nan) for cell in column.cells], dtype=float)

    def _distinct(self, column: Column) -> list[Any]:
        self._refuse_vague(column)
        self._units[column] = _unit_of(column)
        return [cell for cell in dict.fromkeys(column.cells) if not amounts.is_blank(cell)]

    def _duration(self, cell: Any, column: Column, least: float = 0) -> float:
        if (seconds := amounts.seconds_in(cell, column, self.options)) is not None:
            self.unit = self.unit or ("h" if self._units[column] == 3600 else "min")
            return self._convert(seconds, 1, column)
        value = amounts.number(cell, cell, column, self.options, least)
        return self._convert(value, self._units[column], column) if value else 0.0

    def _undated(self, cell: Any, column: Column) -> float:
        seconds = amounts.seconds_in(cell, column, self.options)
        if seconds is None or not is_duration(cell):
            return self._duration(cell, column, -LARGEST if column.role == "due" else 0)
        if self.origin is None and self._has_clock_durations and column.role in ("due", "release"):
            return self._convert(seconds, 1, column)
        if self.origin is not None:
            since = timedelta(seconds=seconds) - (self.origin - _instant(self.origin.date()))
            if since >= timedelta():
                if cell == next(c for c in column.cells if c != ""):
                    _log.info("%r has times of day, which hold for the first day", column.header)
                return self._convert(since.total_seconds(), 1, column)
        return column.refuse_cell(
            cell,
            f"{text_of(cell)} has no date; write the date too, "
            "or give an --origin that is earlier on the same day",
        )

    def _date(self, cell: Any, column: Column) -> date | None:
        day = date_in(cell, column, self.options)
        if isinstance(day, datetime) and day.tzinfo:
            self._zone = self._zone or day.tzinfo
            shift = (self._zone.utcoffset(day) or timedelta()) - (day.utcoffset() or timedelta())
            return day.replace(tzinfo=None) + shift
        return day

    def _convert(self, value: float, size: float | None, column: Column) -> float:
        """From units of `size` seconds; None is no stated unit."""
        if size is None:
            self._unlabelled = self._unlabelled or column
        elif self.unit is None:
            fitting = [name for name, seconds in SECONDS_IN.items() if seconds <= size]
            self.unit = fitting[-1] if fitting else "s"
        if self._unlabelled and self.unit and not self.options.unit:
            self._unlabelled.refuse(
                None,
                "these numbers have no unit, but other times or dates do; "
                "give it with --unit (s, min, h or d), or in the header",
            )
        if size is None or self.unit is None or size == SECONDS_IN[self.unit]:
            return value
        return value * size / SECONDS_IN[self.unit]

    def _refuse_vague(self, column: Column) -> None:
        if not column.machine and _VAGUE & set(headers.words(column.header)):
            column.refuse(None, "the length of this unit is unknown; use s, min, h or days")

    def _refuse_serial_dates(self, column: Column) -> None:
        plain = [cell for cell, day in self._dates[column].items() if day is None]
        wholes = [text_of(cell).replace(",", ".").partition(".")[0] for cell in plain]
        low, high = _SERIAL_DATES
        is_serial = all(len(w) == 5 and w.isdecimal() and low < int(w) < high for w in wholes)
        if plain and is_serial and not self._units[column] and self.unit != "s":
            column.refuse_cell(
                plain[0],
                f"{text_of(plain[0])} may be a date that lost its format; "
                "format the cells as dates, or write the unit in the header",
            )


def _instant(day: date) -> datetime:
    return day if isinstance(day, datetime) else datetime.combine(day, time())


def _unit_of(column: Column) -> float | None:
    """The seconds in the unit that the header or a title names."""
    if unit := headers.split_unit(column.header)[1]:
        return unit
    for text in (column.header, *column.table.titles):
        if headers.is_per_piece(text):
            named = (headers.unit_named(word) for word in headers.words(text) if word != "m")
            unit = next(filter(None, named), None)
        elif text is not column.header:
            unit = headers.unit_in_title(text)
        if unit:
            return unit
    return None
