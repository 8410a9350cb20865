"""Rules for the columns of a table of machines."""

import numpy as np

from upms.io.sheets import headers, weekdays
from upms.io.sheets.classify import job_rules
from upms.io.sheets.classify.evidence import Meaning, Shop, unclear, unused
from upms.io.sheets.classify.kinds import (
    ends_availability,
    holds_days,
    holds_hours,
    is_titled,
    weekday_columns,
)
from upms.io.sheets.classify.rows import is_machine_status
from upms.io.sheets.headers import is_called, mentions, says
from upms.io.sheets.names import Names
from upms.io.sheets.part import Part, of_kind
from upms.io.sheets.table import Column
from upms.io.sheets.values import is_date


def _name(column: Column, part: Part, shop: Shop) -> Meaning | None:
    if column is part.key:
        return Meaning("machine", "by its header" if column.hint else "it is the first column")
    if column in shop.machine_aliases:
        return Meaning("machine_group", "other tables may name a machine by it")
    if is_machine_status(column) and not shop.job_column_for(column):
        return Meaning("status", "by its header")
    return None


def _cost(column: Column, part: Part, shop: Shop) -> Meaning | None:
    header = column.header
    has_numbers = column.mostly(lambda cell: any(map(str.isdigit, str(cell))))
    if not has_numbers or not (headers.is_money(header) or column.mostly(_is_price)):
        return None
    if "setup" in mentions(header):
        return Meaning("setup_cost", "by its header")
    if says(header, "idle"):
        return unused("idle time is free in the plan")
    if headers.cost_period(header) or column.mostly(lambda cell: headers.period_of(str(cell))):
        return Meaning("running_cost", "it is a cost for a length of time")
    if says(header, "processing"):
        return Meaning("running_cost", "by its header; it counts for each unit of the results")
    return unused(f"it names no unit of time; if it is a rate, add {column.answer('running_cost')}")


def _is_price(cell: object) -> bool:
    return isinstance(cell, str) and headers.is_money(cell)


def _calendar(column: Column, part: Part, shop: Shop) -> Meaning | None:
    table = part.table
    if holds_hours(column) or column in weekday_columns(table):
        return Meaning("pause" if says(column.header, "breaks") else "hours", "by its values")
    is_clocked = [other for other in table.columns if other.mostly(weekdays.is_clock_time)]
    ends = [c for c in is_clocked if c.hint in ("end", "to") or mentions(c.header) & {"end", "to"}]
    if ends and column in is_clocked:
        if column is ends[0]:
            return Meaning("end", "it ends each day's working hours")
        if column.hint in ("start", "from", "ready") or mentions(column.header) & {"start", "from"}:
            return Meaning("start", "it starts each day's working hours")
    if len(is_clocked) == 2 and column in is_clocked and not any(c.hint for c in is_clocked):
        role = ("start", "end")[is_clocked.index(column)]
        if not mentions(column.header) & {"setup", "speed", "piece_time"}:
            return unclear(column, f"this may be the {role} of the working hours", role, "ignore")
    if holds_days(column) and (ends or any(map(holds_hours, table.columns))):
        return Meaning("days", "by its values")
    named = [c for p in of_kind(shop.parts, "shifts") for c in p.table.columns if not c.is_numeric]
    shifts = Names(name for other in named for name in other.words if name not in shop.machines)
    if not column.is_numeric and shifts.share(column.tokens(shifts)) > 0.5:
        return Meaning("shift", "its values name rows of the table of shifts")
    if column.sample and ends_availability(column):
        cause = "a machine's closing time belongs in a table Shifts, with Machine, Start and End"
        return unclear(column, cause, "ignore")
    if is_called(column.header, "breaks") and column.mostly(is_date):
        return unclear(column, "a break belongs in a table with Machine, Start and End", "ignore")
    is_daily = says(column.header, "shift") or is_date(column.header)
    is_daily = is_daily or (says(column.header, "weekend") and column.is_marks)
    if column.sample and (is_daily or holds_days(column)):
        cause = "this limits the working hours without saying when they are"
        return unclear(column, f"{cause}, as a table of shifts with Start and End would", "ignore")
    if (
        column.sample
        and says(column.header, "breaks")
        and mentions(column.header) & {"start", "end"}
    ):
        cause = "this may be a break, which belongs in a table with Machine, Start and End"
        return unclear(column, cause, "ignore")
    return None


def _jobs_values(column: Column, part: Part, shop: Shop) -> Meaning | None:
    """What a machine last ran, or what it can run."""
    header = column.header
    if column.hint not in (None, "family", "job", "ignore", "from") or not column.sample:
        return None
    target = shop.job_column_for(column)
    if target is None:
        is_of_family = mentions(header) & {"family", "job"} and not column.has_amounts
        if is_of_family and says(header, "current") and shop.setup_parts:
            return Meaning("current", "by its header")
        is_said = mentions(header) & {"family", "job"} and says(header, "eligible", "negative")
        cause = "this seems to say what a machine can run, but matches no column of the jobs"
        return unclear(column, cause, "ignore") if is_said and not column.is_numeric else None
    reason = f"its values are those of {target.header!r}"
    names = column.tokens(target.names)
    is_list = len(names) > len(column.words)
    if says(header, "negative") or (is_titled(part.table, "negative") and column.hint):
        return Meaning("not_products", f"{reason}, and are ruled out")
    if not is_list and (says(header, "current") or is_titled(part.table, "current")):
        return Meaning("current", reason)
    is_covering = Names(names).share(target.words) == 1
    is_pairs = len(part.table.columns) == 2 and part.topic != "machine" and is_covering
    if is_list or says(header, "eligible") or is_titled(part.table, "eligible") or is_pairs:
        return Meaning("products", reason)
    is_shared = is_covering and headers.fold(header) == headers.fold(target.header)
    if column.hint == "ignore" and not (is_shared and len(column.words) > 1):
        return unused(f"{reason}; if they limit a machine, add {column.answer('products')}")
    has_setups = shop.setup_parts or shop.has_machine_changeovers
    if not is_covering and "" not in column.cells:
        if has_setups:
            return Meaning("current", f"{reason}, too few to be all that can run")
        return unused(f"{reason}, too few to be all that can run")
    roles = ["current"] * bool(has_setups and target in shop.families) + ["products", "ignore"]
    return unclear(column, f"{reason}, and may limit or set up a machine", *roles)


def _remark(column: Column, part: Part, shop: Shop) -> Meaning | None:
    texts = column.words[:100] if column.hint in (None, "ignore") else []
    for text in (text for text in texts if " " in text):
        if says(text, "down", "negative", "shift", "weekend") or "only" in headers.words(text):
            return unused(f"{text!r:.40} may state a rule, which needs a column of its own")
    return None


def _limit(column: Column, part: Part, shop: Shop) -> Meaning | None:
    cues = [cue for cue in ("most", "least") if says(headers.split_unit(column.header)[0], cue)]
    if cues and column.is_numeric and (target := shop.limited_by(column)):
        role = "upper_limit" if cues[0] == "most" else "lower_limit"
        return unclear(column, f"this may limit the jobs' {target.header!r}", role, "ignore")
    is_size = column.hint in (None, "ignore") and not headers.is_money(column.header)
    if is_size and (target := shop.limited_by(column)) and target.hint == column.hint:
        own, theirs = column.plain, target.plain
        if own is None or theirs is None or len(column.sample) < 2:
            return None
        if np.nanmin(own) < np.nanmax(theirs) <= np.nanmax(own):
            cause = f"this may limit the jobs' {target.header!r}"
            return unclear(column, cause, "upper_limit", "ignore")
    return None


def _header(column: Column, part: Part, shop: Shop) -> Meaning | None:
    hint, named = headers.role_of(column.header), mentions(column.header)
    if hint == "duration" and part.topic == "setup":
        return Meaning("setup", "its table's title names setups")
    if hint in ("speed", "piece_time", "first_setup", "setup"):
        return Meaning(hint, "by its header")
    if hint in ("ready", "release", "start", "from"):
        return Meaning("ready", "by its header")
    if is_called(column.header, "copies") and column.is_numeric:
        if column.words == ["1"]:
            return Meaning("ignore", "there is one of each")
        return unclear(column, "this may be the number of such machines", "count", "ignore")
    if hint in ("job", "family", "ignore") or not column.sample:
        return Meaning("ignore", "by its header" if hint else "it is empty")
    cause = "its meaning for a machine is unclear"
    if hint:
        roles = ["speed"] * (hint in ("capacity", "duration")) + ["ignore"]
        return unclear(column, cause, *(roles[::-1] if shop.has_times else roles))
    if (
        (doubts := [role for role in ("setup", "ready", "speed") if role in named])
        and column.is_numeric
        and (doubts[0] != "speed" or not part.table.hinted("speed"))
    ):
        return unclear(column, cause, doubts[0], "ignore")
    return None


def _suspect(column: Column, part: Part, shop: Shop) -> Meaning | None:
    """Headers that are no known role, yet sound like a rule."""
    header, cause = column.header, "this may matter, but its meaning for a machine is unclear"
    if not job_rules.has_figures(column):
        return None
    if says(header, "change") and not column.mostly(is_date):
        return unclear(column, cause, "setup", "ignore")
    if says(header, "busy"):
        return unclear(column, cause, "ready", "ignore")
    if says(header, "down", "breaks") and mentions(header) & {"from", "to"}:
        return unclear(column, "a break belongs in a table with Machine, Start and End", "ignore")
    is_paced = any(each.table.hinted("speed", "piece_time") for each in shop.machine_parts)
    if says(header, "factor") and shop.has_times and not is_paced and len(column.sample) > 1:
        return unclear(column, cause, "speed", "ignore")
    return None


def _rest(column: Column, part: Part, shop: Shop) -> Meaning:
    if job_rules.has_figures(column) or column.is_marks:
        return unused("what it means for a machine is not known")
    return Meaning("ignore", "it is free text")


RULES = (
    _name,
    job_rules.unit,
    _cost,
    _calendar,
    job_rules.demand,
    _jobs_values,
    _limit,
    _remark,
    _header,
    _suspect,
    _rest,
)
