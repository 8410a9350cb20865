"""Dates, weights and prices of jobs and machines."""

from dataclasses import replace
from typing import Any

import numpy as np

from upms._checks import Floats
from upms.display import SECONDS_IN
from upms.io.sheets import headers
from upms.io.sheets.assemble import amounts
from upms.io.sheets.assemble.clock import Clock
from upms.io.sheets.assemble.fleet import Fleet
from upms.io.sheets.assemble.jobs import Jobs
from upms.io.sheets.assemble.waiting import step_pairs
from upms.io.sheets.part import Field
from upms.io.sheets.values import mark_of


def job_arguments(jobs: Jobs, fleet: Fleet, clock: Clock) -> dict[str, Any]:
    starts = {"release": jobs.first("release", "ready"), "ready": fleet.first("ready", "release")}
    clock.settle_origin([field for field in starts.values() if field])
    found: dict[str, Any] = {n: np.fmax(clock.moments(x), 0) for n, x in starts.items() if x}
    if due := jobs.first("due", "due_week"):
        found["due"] = _for_last_steps(clock.moments(due, is_end=True), jobs, np.nan)
    if deadline := jobs.first("deadline"):
        found["deadline"] = clock.moments(deadline, is_end=True)
    if due and (hard := jobs.first("hard")):
        is_hard = [bool(mark_of(t) or headers.says(t, "hard")) for t in hard.column.texts]
        if headers.allows_delay(hard.source.header) and hard.column.is_marks:
            is_hard = [text != "" and not mark_of(text) for text in hard.column.texts]
        found["deadline"] = np.fmin(
            np.where(is_hard, found["due"], np.nan), found.get("deadline", np.nan)
        )
    elif due and not deadline and "deadline" in headers.fold(due.source.header):
        clock.remarks.notes.append(
            f"{due.source.header!r} is read as a due date, which may be missed; to make it a hard "
            f"one, add {due.source.answer('deadline')}"
        )
    if weight := jobs.first("weight"):
        found["weight"] = np.nan_to_num(amounts.prices(weight.column, clock.options), nan=1)
    if pause := jobs.first("can_pause", "cannot_pause"):
        is_positive, cells = pause.role == "can_pause", list(map(_as_mark, pause.column.texts))
        pause = replace(pause, column=replace(pause.column, cells=cells))
        found["can_pause"] = (
            amounts.marks(pause.column, blank=is_positive and not _is_ticked(pause)) == is_positive
        )
    if skip := jobs.first("skip_cost"):
        found["skip_cost"] = _for_last_steps(amounts.prices(skip.column, clock.options), jobs, 0)
    return found


def _as_mark(text: str) -> str:
    if headers.is_word(text, "no_pause") or headers.is_word(text, "pause"):
        return "yes" if headers.is_word(text, "pause") else "no"
    return text


def _is_ticked(field: Field) -> bool:
    """Where some cells say yes and none says no, a blank is a no."""
    return bool(field.column.sample) and all(map(mark_of, field.column.sample))


def _for_last_steps(values: Floats, jobs: Jobs, other: float) -> Floats:
    """What an order repeats on each of its steps counts once, at its end."""
    pairs = [(a, b) for a, b in step_pairs(jobs)]
    if pairs:
        before, after = np.array(pairs).T
        is_repeated, values = values[before] == values[after], values.copy()
        values[before[is_repeated]] = other
    return values


def running_costs(fleet: Fleet, clock: Clock) -> dict[str, Any]:
    """Asked for last: a price does not decide the unit of the results."""
    field = fleet.first("running_cost")
    if field is None:
        return {}
    costs = np.nan_to_num(amounts.prices(field.column, clock.options))
    header = field.column.header
    periods = [
        headers.period_of(text) or headers.cost_period(header) for text in field.column.texts
    ]
    if clock.unit:
        costs = costs * [SECONDS_IN[clock.unit] / (x or SECONDS_IN[clock.unit]) for x in periods]
    elif any(periods):
        note = f"The times have no unit, so {header!r} counts for one unit of them; --unit sets it"
        clock.remarks.warnings.append(note)
    return {"running_cost": costs}
