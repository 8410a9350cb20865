"""When machines work: shifts and breaks that come every week, and those that have a date."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any, NoReturn

import numpy as np

from upms._dates import merge
from upms.io.sheets import headers, weekdays
from upms.io.sheets.assemble import amounts
from upms.io.sheets.assemble.changes import machines_of
from upms.io.sheets.assemble.clock import Clock, instant
from upms.io.sheets.assemble.fleet import Fleet
from upms.io.sheets.names import Names
from upms.io.sheets.part import Field, Part, listed
from upms.io.sheets.sheet import require_size
from upms.io.sheets.values import is_blank, is_date, mark_of, split_list
from upms.io.sheets.weekdays import DAY, EVERY_DAY, Span

_WEEK = 7 * DAY
_TIMES = ("start", "from", "date", "hours", "days")


@dataclass
class _Entry:
    """A weekly one is in seconds since Monday 00:00, any other in the unit of the results."""

    machines: list[int] | None
    span: Span
    is_weekly: bool
    is_open: bool


def calendar_arguments(
    parts: list[Part], fleet: Fleet, work: float, clock: Clock
) -> dict[str, Any]:
    """`work` is about how long the plan lasts at least."""
    for part in parts:
        if part.kind != "machines" and not part.having(*_TIMES):
            part.table.refuse("this has no dates or hours", part.table.answer("ignore"))
    parts = [part for part in parts if part.having(*_TIMES)]
    has_shifts = any(part.kind not in ("breaks", "daily breaks") for part in parts)
    entries = [x for part in parts for x in _Rows(part, fleet, clock, has_shifts, work).entries()]
    require_size(len(entries), fleet.count)
    if not entries:
        return {}
    column = parts[0].table.columns[0]
    shifts: list[list[Span] | None] = []
    breaks, unlimited = [], []
    for k, name in enumerate(fleet.names):
        own = [entry for entry in entries if entry.machines is None or k in entry.machines]
        opens, closes = ([x.span for x in own if x.is_weekly and x.is_open == y] for y in (1, 0))
        windows, stops = (
            [x.span for x in own if not x.is_weekly and x.is_open == y] for y in (1, 0)
        )
        if opens and windows:
            cause = f"{name!r} has weekly shifts and dated ones, which cannot be modelled together"
            part = max(parts, key=lambda part: (part.kind == "shifts", _is_dated(part)))
            part.table.refuse(cause, part.table.answer("ignore"))
        shifts.append(_week(opens or [(0, _WEEK)], closes) if opens or closes else None)
        stops += _gaps(windows, 0, np.inf) if windows else []
        breaks.append([(max(start, 0), end) for start, end in stops if end > max(start, 0)])
        unlimited += [name] * (has_shifts and not opens and not windows)
    if unlimited:
        clock.remarks.warnings.append(f"No shifts are given for {listed(unlimited)}: always open")
    arguments: dict[str, Any] = {"breaks": breaks}
    if any(spans is not None for spans in shifts):
        origin = clock.require_origin(column, "shifts and repeating breaks")
        zero = origin.weekday() * DAY + (origin - instant(origin.date())).total_seconds()
        arguments["shift_period"] = clock.convert(_WEEK, 1, column)
        arguments["shifts"] = [
            spans and clock.convert(np.array([_after(x, zero) for x in spans]), 1, column).tolist()
            for spans in shifts
        ]
    return arguments


def _after(span: Span, zero: float) -> Span:
    start = (span[0] - zero) % _WEEK
    return start, start + span[1] - span[0]


def _gaps(spans: list[Span], start: float, end: float) -> list[Span]:
    edges = [
        start,
        *np.clip(merge(np.array(spans).reshape(-1, 2)), start, end).ravel().tolist(),
        end,
    ]
    return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if b > a]


def _week(opens: list[Span], closes: list[Span]) -> list[Span]:
    """The open spans within one week. What runs past Sunday comes back on Monday."""
    opens, closes = ([(a - w, b - w) for a, b in x for w in (0, _WEEK)] for x in (opens, closes))
    return _gaps(_gaps(opens, 0, _WEEK) + closes, 0, _WEEK)


def _is_dated(part: Part) -> bool:
    start = part.first("start", "from")
    return bool(part.first("date") or (start and start.column.mostly(is_date)))


class _Rows:
    """The rows of one table."""

    def __init__(self, part: Part, fleet: Fleet, clock: Clock, has_shifts: bool, work: float):
        self._part, self._fleet, self._clock = part, fleet, clock
        self._is_open = part.kind not in ("breaks", "daily breaks")
        self._start, self._end = part.first("start", "from"), part.first("end", "to")
        self._length = part.first("duration")
        self._date = field = part.first("date")
        self._dates = clock.dates(field.column) if field else {}
        days = [field.column.texts for field in part.having("days")]  # two are a first and a last
        self._days = weekdays.days_of(["-".join(filter(None, x)) for x in zip(*days, strict=True)])
        captions = [x.source.header for x in part.having("start", "from")] + part.table.headings
        self._usual_days = next(filter(None, map(weekdays.days_within, captions)), EVERY_DAY)
        self._is_daily = bool(self._is_open or days or has_shifts or part.kind == "daily breaks")
        self._is_daily = self._is_daily or self._outlasts_first_day(work)

    def entries(self) -> Iterator[_Entry]:
        part, once = self._part, []
        ticks = part.first("possible")
        is_yes = amounts.marks(ticks.column) if ticks else np.ones(part.table.size, dtype=bool)
        if ticks and headers.says(ticks.column.header, "negative", "breaks", "off"):
            is_yes = ~is_yes if self._is_open else is_yes
        places = self._machines()
        for i, machines in enumerate(places):
            is_open = self._is_open and not self._is_called_break(i)
            day = self._day(i)
            if not is_yes[i]:
                if day and self._is_open:
                    yield _Entry(machines, self._on(day, (0, DAY)), False, False)
                continue
            if (spans := self._spans(i, machines)) is None:
                once.append(i)
                continue
            for own, days, span, is_pause in spans:
                is_working = is_open and not is_pause
                if day:
                    yield _Entry(own, self._on(day, span), False, is_working)
                for weekday in () if day else days or self._weekdays(i):
                    weekly = weekday * DAY + span[0], weekday * DAY + span[1]
                    yield _Entry(own, weekly, True, is_working)
        for i, span in zip(once, self._single_spans(once), strict=True):
            yield _Entry(places[i], span, False, self._is_open and not self._is_called_break(i))

    def _machines(self) -> list[list[int] | None]:
        part, fleet = self._part, self._fleet
        if part.kind == "machines" and part.key:
            return fleet.lists_in(part.key)
        places, chosen = machines_of(part, fleet, self._clock), fleet.first("shift")
        if chosen and part.kind == "shifts" and not part.first("machine"):
            for field in part.having("shift", "ignore"):
                known = field.column.names
                if known.share(chosen.column.tokens(known)) > 0.5:
                    lists = [split_list(text, known) for text in chosen.column.texts]
                    for k, names in enumerate(lists):
                        for name in (name for name in names if name not in known):
                            cause = f"there is no shift {name!r:.40}{known.suggestion(name)}"
                            chosen.column.refuse(k, f"{cause}; correct the name")
                    return [
                        [k for k, names in enumerate(lists) if not names or name in Names(names)]
                        for name in field.column.texts
                    ]
        return places

    def _is_called_break(self, i: int) -> bool:
        fields = self._part.having("shift", "ignore") if self._part.kind == "shifts" else []
        texts = (field.column.texts[i] for field in fields)
        return any(len(text.split()) < 3 and headers.says(text, "breaks") for text in texts)

    def _day(self, i: int) -> date | None:
        if self._date is None or is_blank(cell := self._date.column.cells[i]):
            return None
        if (day := self._dates[cell]) is None:
            amounts.refuse_text(self._date.column, cell, "is no date; write it as 2027-03-15")
        return day.date() if isinstance(day, datetime) else day

    def _weekdays(self, i: int) -> frozenset[int]:
        field = self._part.first("days")
        if field and field.column.texts[i] and not self._days[i]:
            amounts.refuse_text(field.column, field.column.cells[i], "names no days; write Mon-Fri")
        return (self._days[i] if field else None) or self._usual_days

    def _on(self, day: date, span: Span) -> Span:
        column = self._part.table.columns[0]
        midnight = self._clock.since_zero(day, column)
        start, end = (midnight + self._clock.convert(seconds, 1, column) for seconds in span)
        return start, end

    def _clock_span(self, i: int) -> Span | None:
        """From a start and an end or a length, where those are times of day."""
        if self._start is None:
            return None
        cell = self._start.column.cells[i]
        is_hour = self._part.having("days", "date", "hours") or self._part.kind == "daily breaks"
        is_hour = is_hour or (self._is_open and self._has_bare_hours())
        start = weekdays.time_of_day(cell) if is_hour or weekdays.is_clock_time(cell) else None
        if start is None:
            return None
        if self._end:
            end = weekdays.time_of_day(self._end.column.cells[i])
            return None if end is None else weekdays.span_of(start, end)
        if self._length is None:
            return None
        length = self._clock.durations(self._length.take([i]))[0]
        length /= self._clock.convert(1, 1, self._length.column)
        return (start, start + round(length)) if length > 0 else None

    def _has_bare_hours(self) -> bool:
        """Shifts from 6 to 14 are hours of the day, unless a header names a unit."""
        columns = [field.column for field in (self._start, self._end) if field]
        cells = [cell for column in columns for cell in column.sample]
        is_labelled = any(headers.split_unit(c.header)[1] not in (None, 3600) for c in columns)
        return not is_labelled and None not in map(weekdays.time_of_day, cells)

    def _outlasts_first_day(self, work: float) -> bool:
        """A break with no day is on the first. That needs saying if the work may take longer."""
        part, clock = self._part, self._clock
        spans = [span for i in range(part.table.size) if (span := self._clock_span(i))]
        if part.having("hours") and not self._date:
            return True
        if not spans or self._date or part.table.mapped == "breaks":
            return False
        if max(end for _, end in spans) > DAY:
            return True
        origin = clock.require_origin(part.table.columns[0], "times of day")
        again = instant(origin.date()) + timedelta(1, min(start for start, _ in spans))
        if work > clock.since_zero(again, part.table.columns[0]):
            answers = part.table.answer("daily_breaks"), part.table.answer("breaks")
            part.table.refuse("these breaks may come every day, or only on the first", *answers)
        return False

    def _spans(
        self, i: int, machines: list[int] | None
    ) -> list[tuple[list[int] | None, frozenset[int] | None, Span, bool]] | None:
        """Within a day: machines, own weekdays, span, and whether it is a pause. None if dated."""
        part, own, found = self._part, self._clock_span(i), []
        has_day = self._day(i) is not None
        by_weekday = [
            field for field in part.having("hours") if weekdays.days_in(field.column.header)
        ]
        named_days = weekdays.days_of([field.column.header for field in by_weekday])
        for field in part.having("hours"):
            cell = field.column.cells[i]
            days = named_days[by_weekday.index(field)] if field in by_weekday else None
            places = self._fleet.find(field.subject, field.column) if field.subject else machines
            if spans := weekdays.weekly_in(cell):
                days = days or weekdays.days_within(field.column.header)
                found += [(places, named or days, span, False) for named, span in spans]
            elif days and mark_of(cell) and (own or not self._is_open):
                found.append((places, days, own or (0, DAY), False))
            elif not _is_off(cell):
                self._refuse_hours(field, cell)
            elif cell != "" and self._is_open:
                found.append((places, days, (0, 0), False))  # listed, so not always open
        if not by_weekday and not found:
            cells = [field.column.cells[i] for field in (self._start, self._end) if field]
            if own and (self._is_daily or has_day):
                found.append((machines, None, own, False))
            elif all(map(_is_off, cells)) and (has_day or part.having("days") or self._is_open):
                if self._is_open and not (cells or part.having("hours")):
                    if part.having("possible") and has_day:
                        return []  # a working day, whose hours stand elsewhere
                    self._refuse_hours(part.having("days", "date")[0], None)
                is_listed = part.kind != "machines"
                found += [(machines, None, (0, 0 if self._is_open else DAY), False)] * is_listed
            elif has_day or (part.having("days") and self._days[i]):
                field = self._start or part.having("days", "date")[0]
                field.column.refuse(i, "this needs a start and an end, such as 06:00 and 14:00")
            else:
                return None
        days_of_row = frozenset().union(*(days or () for _, days, span, _ in found if span[1]))
        for start, end in self._pauses(i) if found else ():
            is_next_day = start < found[0][2][0]  # within a night shift
            pause = start + DAY * is_next_day, end + DAY * is_next_day
            found.append((machines, days_of_row or None, pause, True))
        return found

    def _pauses(self, i: int) -> list[Span]:
        spans, times = [], []
        for field in self._part.having("pause"):
            cell = field.column.cells[i]
            if own := weekdays.spans_in(cell):
                spans += own
            elif (time := weekdays.time_of_day(cell)) is not None:
                times.append(time)
            elif not _is_off(cell):
                self._refuse_hours(field, cell)
        if len(times) % 2:
            self._part.having("pause")[0].column.refuse(i, "a break needs a start and an end")
        return spans + list(map(weekdays.span_of, times[::2], times[1::2]))

    def _refuse_hours(self, field: Field, cell: Any) -> NoReturn:
        at = None if cell is None else field.column.cells.index(cell)
        cause = "this limits the working hours without saying when they are, as 06:00-14:00 would"
        is_own_table = self._part.kind != "machines"
        field.column.refuse(
            at, cause, (self._part.table if is_own_table else field.source).answer("ignore")
        )

    def _single_spans(self, rows: list[int]) -> list[Span]:
        """Of rows with a whole start and end. Without an end, a machine stays down."""
        part, clock = self._part, self._clock
        if not rows:
            return []
        if self._start is None:
            part.table.columns[0].refuse(rows[0], "this row needs a date or a start; add it")
        start = self._start.take(rows)
        last = (self._end or self._length or self._start).take(rows)
        cells = ["" if headers.is_word(str(x), "endless") else x for x in last.column.cells]
        last.column.refill([""] * len(rows) if last.source is start.source else cells)
        starts = clock.moments(start)
        if last.role == "duration":
            ends = starts + clock.durations(last)
        else:
            ends = clock.moments(last, is_end=True)
        captions = [*part.table.headings, part.table.columns[0].header]
        if any(headers.says(caption, "holidays") for caption in captions):
            ends = np.where(np.isnan(ends), clock.moments(start, is_end=True), ends)
        is_blank_row = np.isnan(starts) & np.isnan(ends)
        starts = np.where(np.isnan(starts) & ~is_blank_row, np.fmin(ends, 0), starts)
        if (is_endless := np.isnan(ends) & ~is_blank_row).any() and not self._is_open:
            place = last.column.place(int(is_endless.argmax()))
            clock.remarks.warnings.append(f"{place}: with no end, the machine stays down")
        ends = np.where(is_endless, np.inf, ends)
        is_wrong = ~(starts <= ends)
        if is_wrong.any():
            cause = "a break needs a start and a later end; correct it, or remove the row"
            last.column.refuse(int(is_wrong.argmax()), cause)
        return list(zip(starts.tolist(), ends.tolist(), strict=True))


def _is_off(cell: Any) -> bool:
    return mark_of(cell) is False or (isinstance(cell, str) and headers.is_word(cell, "off"))
