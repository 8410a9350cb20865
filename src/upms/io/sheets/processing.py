"""Processing times, from durations or from quantities and rates."""

import logging

import numpy as np

from upms._checks import Floats
from upms.io.sheets import amounts, fleet, headers
from upms.io.sheets.clock import Clock
from upms.io.sheets.jobs import Jobs
from upms.io.sheets.names import Names
from upms.io.sheets.roles import MEASURES, has_values
from upms.io.sheets.sheet import require_size
from upms.io.sheets.table import Column

_log = logging.getLogger("upms")


def processing_times(
    jobs: Jobs, machines: Names, speed: Column | None, clock: Clock
) -> tuple[Floats, Floats | None]:
    """The arguments `processing` and `speeds` of a Problem."""
    wide, single = jobs.having("machine_time"), jobs.only(*MEASURES)
    if wide and single:
        single.refuse(
            None,
            f"the times are also given per machine ({wide[0].machine!r}); "
            f"drop one, as in {single.option('ignore')}",
        )
    speeds = None
    if wide:
        require_size(jobs.count, len(machines.listed))
        times = np.full((jobs.count, len(machines.listed)), np.nan)
        quantities = _quantities(jobs, wide, clock)
        for column in wide:
            times[:, fleet.position_of(column, machines)] = _times(column, quantities, clock)
        if speed:
            speed.refuse(None, f"each machine has its own times; add {speed.option('ignore')}")
        if (times == 0).any():
            _log.warning("A time of 0 was read as no work; leave it blank if a job cannot run")
    elif single:
        if speed and jobs.having("quantity") and single.role == "duration":
            speed.refuse(
                None,
                f"it may divide the duration or the quantity; add {single.option('ignore')} "
                f"or {jobs.having('quantity')[0].option('ignore')}",
            )
        single.measure = single.role or "duration"
        times = _times(single, _quantities(jobs, [single], clock), clock)
        _require_filled(single, times, "time")
        if speed and headers.period_of(speed.header):
            speed.refuse(None, f"a rate needs quantities; add {single.option('quantity')}")
        speeds = amounts.numbers(speed, clock.options) if speed else None
    elif speed and (quantity := jobs.only("quantity")):
        times, speeds = amounts.numbers(quantity, clock.options), clock.rates(speed)
        _require_filled(quantity, times, "quantity")
    else:
        unknown = [column for column in jobs.having(None, "ignore") if has_values(column)]
        option = unknown[0].option("duration") if unknown else '--map "Header=duration"'
        jobs.table.refuse(
            "the jobs have no times; give a duration, a column for each machine, or a quantity "
            f"and the machines' speeds, or name the column, as in {option}"
        )
    if speed and speeds is not None:
        _require_filled(speed, np.where(speeds > 0, speeds, np.nan), "speed above zero")
    if (fits := fleet.allowed(jobs, machines)) is not None:
        if times.ndim == 1:
            times, speeds = times[:, None] / (1 if speeds is None else speeds), None
        times = np.where(fits, times, np.nan)
    if times.ndim == 2 and (is_stuck := np.isnan(times).all(axis=1)).any():
        job = int(is_stuck.argmax())
        name = f"job {jobs.names[job]!r:.40}" if jobs.names else "the job"
        (jobs.name_column or jobs.columns[0]).refuse(
            job, f"{name} fits no machine; give it a time on at least one that it may use"
        )
    return times, speeds


def _quantities(jobs: Jobs, columns: list[Column], clock: Clock) -> Floats | None:
    quantity = jobs.only("quantity")
    rated = [column for column in columns if column.measure != "duration"]
    if quantity is None:
        if rated:
            rated[0].refuse(
                None, 'rates and piece times need a quantity; name it with --map "Header=quantity"'
            )
        return None
    if not rated:
        if columns[0].is_by_family:
            quantity.refuse(
                None,
                f"the numbers in {columns[0].table.sheet.place} may be for a whole job, for a "
                f"piece, or rates; add {quantity.option('ignore')}, or "
                f'--map "{_label(columns[0])}=piece_time" or "{_label(columns[0])}=speed"',
            )
        quantity.role = "ignore"
        return None
    values = amounts.numbers(quantity, clock.options)
    _require_filled(quantity, values, "quantity")
    return values


def _label(column: Column) -> str:
    is_own = column.machine and column.machine in column.header
    return column.table.sheet.name if is_own else column.header


def _times(column: Column, quantities: Floats | None, clock: Clock) -> Floats:
    if quantities is None or column.measure == "duration":
        return clock.durations(column)
    with np.errstate(over="ignore"):
        if column.measure == "piece_time":
            return quantities * clock.durations(column)
        rates = clock.rates(column)
        return quantities / np.where(rates > 0, rates, np.nan)


def _require_filled(column: Column, values: Floats, what: str) -> None:
    if (is_missing := np.isnan(values)).any():
        column.refuse(int(is_missing.argmax()), f"a {what} is needed; write one, or remove the row")
