"""Processing times, from durations or from quantities and rates."""

import numpy as np

from upms._checks import Floats
from upms.io.sheets import headers
from upms.io.sheets.assemble import amounts
from upms.io.sheets.assemble.clock import Clock
from upms.io.sheets.assemble.eligibility import allowed
from upms.io.sheets.assemble.fleet import Fleet
from upms.io.sheets.assemble.jobs import Jobs
from upms.io.sheets.assemble.units import by_unit, merged
from upms.io.sheets.layout.chosen_rows import skipping
from upms.io.sheets.part import Field
from upms.io.sheets.roles import MEASURES
from upms.io.sheets.sheet import require_size
from upms.io.sheets.table import Column


def processing_times(jobs: Jobs, fleet: Fleet, clock: Clock) -> tuple[Floats, Floats | None]:
    """The arguments `processing` and `speeds` of a Problem."""
    wide, single = jobs.having("machine_time"), jobs.first(*MEASURES)
    pace, quantity = fleet.first("speed", "piece_time"), _Quantity(jobs, clock)
    speeds = None
    if wide:
        require_size(jobs.count, fleet.count)
        times = np.full((jobs.count, fleet.count), np.nan)
        for field in wide:
            times[:, fleet.find(field.subject, field.source)] = _times(field, quantity, clock)[
                :, None
            ]
        if (times == 0).any():
            note = "A time of 0 was read as no work; leave it blank if a job cannot run"
            clock.remarks.warnings.append(note)
    elif single:
        times = _times(single, quantity, clock)
        _require_times(single.column, times, jobs)
        speeds = _factors(pace, clock) if pace else None
    elif pace:
        times, speeds = quantity.values(pace.column), _paces(pace, quantity, clock)
    else:
        jobs.main.table.refuse(
            "the jobs have no times; add a duration or a column for each machine"
        )
    if pace and speeds is not None:
        is_sound = (speeds > 0) & (speeds < np.inf)
        amounts.require_filled(pace.column, np.where(is_sound, speeds, np.nan), "speed above zero")
    if (fits := allowed(jobs, fleet, clock.options)) is not None:
        if times.ndim == 1:
            times, speeds = times[:, None] / (1 if speeds is None else speeds), None
        times = np.where(fits, times, np.nan)
    if times.ndim == 2 and (is_stuck := np.isnan(times).all(axis=1)).any():
        job = int(is_stuck.argmax())
        cause = f"{jobs.name(job)} fits no machine; give it a time on at least one that it may use"
        key = jobs.main.key
        column = jobs.column(key) if key else jobs.fields[0].column
        if key and key.is_unique and not jobs.orders and fits is None:
            column.refuse(job, cause, skipping(key, column.texts[job], "if it is no job"))
        column.refuse(job, cause)
    return times, speeds


def _require_times(column: Column, times: Floats, jobs: Jobs) -> None:
    """A row with a name and no time may be a heading or a footer."""
    key = jobs.main.key
    if key and key.is_unique and not jobs.orders and (is_missing := np.isnan(times)).any():
        at = int(is_missing.argmax())
        answer = skipping(key, jobs.column(key).texts[at], "if it is no job")
        column.refuse(at, "a time is needed; write one", answer)
    amounts.require_filled(column, times, "time")


class _Quantity:
    """Counted in the first of its units, if those are weights, lengths or volumes."""

    def __init__(self, jobs: Jobs, clock: Clock) -> None:
        field = jobs.first("quantity")
        self._field, self._clock = field, clock
        self._made, self._cavities = jobs.first("made"), jobs.first("cavities")
        self._columns = by_unit(field) if field else []
        self._sizes = [headers.size_of(column.header) for column in self._columns]

    def values(self, rate: Column) -> Floats:
        if self._field is None:
            rate.refuse(None, "rates and piece times need a quantity; add a column for it")
        values = merged(list(map(self._still_to_make, self._columns, self._sizes)))
        amounts.require_filled(self._field.column, values, "quantity")
        header = self._field.column.header
        if headers.counts_thousands(header) and headers.counts_pieces(rate.header):
            return self._cycles(values * 1000)
        if headers.counts_thousands(rate.header) and headers.counts_pieces(header):
            return self._cycles(values) / 1000
        if headers.counts_thousands(header) and self._cavities:
            return self._cycles(values * 1000) / 1000
        return self._cycles(values)

    def _still_to_make(self, column: Column, size: tuple[str, float] | None) -> Floats:
        values = amounts.numbers(column, self._clock.options) * self.ratio(size, column)
        if self._made is None:
            return values
        source = self._made.column
        made = np.nan_to_num(amounts.numbers(source, self._clock.options))
        made = made * self.ratio(headers.size_of(source.header) or size, source)
        if (is_over := made > values).any():
            source.refuse(int(is_over.argmax()), "more is made than ordered; remove the row")
        return values - made

    def _cycles(self, pieces: Floats) -> Floats:
        """A cycle takes its whole time, even if it is not full. A blank is one cavity."""
        if self._cavities is None:
            return pieces
        column = self._cavities.column
        counts = np.nan_to_num(amounts.numbers(column, self._clock.options), nan=1)
        amounts.require_filled(column, np.where(counts > 0, counts, np.nan), "count above zero")
        return np.ceil(np.round(pieces / counts, 9))

    def ratio(self, size: tuple[str, float] | None, column: Column) -> float:
        """How many of the quantity's unit make one of this."""
        own = self._sizes[0] if self._sizes else None
        if own and size and own[0] == size[0]:
            return size[1] / own[1]
        is_mixed = len(set(self._sizes)) > 1
        if (own and size) or (is_mixed and (own or size)):
            cause = (
                f"its unit does not convert to that of {self._columns[0].header!r}; use one unit"
            )
            column.refuse(None, cause)
        return 1

    def per_time(self, column: Column, field: Field) -> Floats:
        rates = self._clock.rates(column, field) * self.ratio(
            headers.size_of(column.header), column
        )
        return np.where(rates > 0, rates, np.nan)

    def time_each(self, column: Column, field: Field) -> Floats:
        ratio = self.ratio(headers.size_of(column.header, is_per=True), column)
        return self._clock.lengths(column, field) / (ratio * headers.pieces_in(column.header))


def _measure(column: Column, field: Field) -> str:
    """A cell's own unit overrules the header."""
    if column is not field.column and column.header != field.column.header:
        if headers.is_per_piece(column.header):
            return "piece_time"
        if headers.period_of(column.header):
            return "speed"
    return field.measure


def _times(field: Field, quantity: _Quantity, clock: Clock) -> Floats:
    found = []
    with np.errstate(over="ignore"):
        for column in by_unit(field):
            if (measure := _measure(column, field)) == "duration":
                found.append(clock.lengths(column, field))
            elif measure == "piece_time":
                found.append(quantity.values(column) * quantity.time_each(column, field))
            else:
                found.append(quantity.values(column) / quantity.per_time(column, field))
    return merged(found)


def _paces(field: Field, quantity: _Quantity, clock: Clock) -> Floats:
    with np.errstate(divide="ignore"):
        return merged(
            [
                quantity.per_time(column, field)
                if _measure(column, field) == "speed"
                else 1 / quantity.time_each(column, field)
                for column in by_unit(field)
            ]
        )


def _factors(field: Field, clock: Clock) -> Floats:
    """Speeds beside durations, which may be percentages."""
    column = field.column
    is_percent = np.array([text.endswith("%") for text in column.texts])
    if not is_percent.any():
        factors = amounts.numbers(column, clock.options)
        return factors / 100 if "%" in column.header and (factors > 5).all() else factors
    return amounts.prices(column, clock.options) / np.where(is_percent, 100, 1)
