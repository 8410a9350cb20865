"""Rules for columns of numbers whose headers are no known words: often, a machine's times."""

import re

import numpy as np

from upms.io.sheets import headers
from upms.io.sheets.classify.evidence import Meaning, Shop, unclear, unused
from upms.io.sheets.classify.keys import counts_up
from upms.io.sheets.headers import is_called, mentions, says
from upms.io.sheets.part import Part
from upms.io.sheets.roles import MEASURES
from upms.io.sheets.table import Column
from upms.io.sheets.values import is_date

_CONSTRAINTS = ("due", "release", "weight", "setup", "ready")
_SERIES = re.compile(r"(.+?)(?: ?\d+| \w)")


def named_machine(column: Column, part: Part, shop: Shop) -> Meaning | None:
    if column.hint in MEASURES and shop.is_machines_rate(column):
        return Meaning("machine_time", "its header is a name with a rate's unit")
    if column.hint not in (None, "ignore") or not shop.is_machine(column.header):
        return None
    if column.sample and not column.is_numeric and shop.machines.share(column.tokens()) >= 0.5:
        return None  # "Machine 1" and "Machine 2" as first and second choice
    siblings = [c for c in part.table.hinted(None) if shop.is_machine(c.header)]
    is_ticked = all(other.is_marks or not other.sample for other in siblings)
    is_timed = part in shop.timed_parts and any(other.has_amounts for other in siblings)
    if is_ticked and not is_timed and (part not in shop.timed_parts or column.is_marks):
        return Meaning("machine_mark", "its header names a machine, and it holds ticks")
    if column.is_marks and not column.is_numeric and part not in shop.timed_parts:
        return Meaning("machine_mark", "its header names a machine, and it holds ticks")
    return Meaning("machine_time", "its header names a machine")


def perhaps_machine(column: Column, part: Part, shop: Shop) -> Meaning | None:
    """Among machines known only by their place, Real, Sem or Max may be one more."""
    if part not in shop.timed_parts or shop.listed_machines or part.table.hinted("machine"):
        return None
    if not _is_also_a_name(column):
        return None
    others = [c for c in shop.unknown_numbers(part) if not _is_also_a_name(c)]
    others += part.table.hinted("machine_time")
    count = shop.options.machines
    if count and not 1 < len(others) < count or any(says(c.header, "planned") for c in others):
        return None
    if sum(shop.is_machine(c.header) for c in others) > 1 or _is_extreme(column, others):
        return None
    return unclear(column, "this may or may not be a machine", "machine_time", "ignore")


def _is_also_a_name(column: Column) -> bool:
    if column.mapped or column.hint not in (None, "ignore") or not column.is_numeric:
        return False
    found = headers.words(headers.split_unit(column.header)[0])
    short = [word for word in found if len(word) < 5 and says(word, "actual", "week", "most")]
    short += [word for word in found if found[1:] and column.hint and says(word, "site")]
    rest = [word for word in found if word not in short]
    is_known = any(headers.role_of(word) for word in rest) or {"week", "kw"} & set(short)
    has_zeros = any(not word.strip("0.,:") for word in column.words)  # work not yet begun
    return bool(short) and not (is_known or has_zeros or column.mostly(is_date))


def _is_extreme(column: Column, others: list[Column]) -> bool:
    """Whether it holds the largest of the others in each row."""
    numbers = [other.plain for other in others]
    if column.plain is None or len(numbers) < 2 or any(each is None for each in numbers):
        return False
    return bool(np.allclose(column.plain, np.fmax.reduce(np.array(numbers))))


def unknown_numbers(column: Column, part: Part, shop: Shop) -> Meaning | None:
    header, named = column.header, mentions(column.header)
    is_timed = part in shop.timed_parts
    if not column.sample:
        is_idle = not any(headers.is_numbered_machine(c.header) for c in part.table.columns)
        is_free = header and not (shop.listed_machines or column.is_apart or named)
        return Meaning("machine_time", _BY_PLACE) if is_timed and is_idle and is_free else None
    if not (column.has_amounts or column.mostly(is_date)):
        return None
    if not header:
        is_index = column is part.table.columns[0] and counts_up(column.texts)
        if column.is_apart or is_index or not column.is_numeric:
            return Meaning("ignore", "it has no header")
        roles = ["duration"] * is_timed + ["ignore"]
        return unclear(column, "a column of numbers has no name", *roles)
    if says(header, "actual"):
        has_begun = any(word.strip("0.,:") for word in column.words)
        return Meaning("ignore", "it reports what has happened", matters=has_begun)
    doubts = [role for role in _CONSTRAINTS if role in named and not headers.is_money(header)]
    if says(header, "revised"):
        doubts += [role for role in (*MEASURES, "quantity") if role in named]
    if doubts and (column.is_numeric or column.mostly(is_date)):
        role = {"ready": "release", "setup": "job_setup"}.get(doubts[0], doubts[0])
        is_taken = part.table.hinted(doubts[0]) and not says(header, "revised")
        roles = ["ignore", role] if is_taken else [role, "ignore"]
        roles += ["deadline"] * (role == "due")
        return unclear(column, "this may matter, but its meaning is unclear", *roles)
    if not is_timed or column not in shop.unknown_numbers(part):
        return None
    if column.mostly(is_date):
        return unclear(column, "the meaning of these dates is unclear", "due", "release", "ignore")
    return _time(column, part, shop)


_BY_PLACE = "nothing else gives the times, so it is taken as a machine"


def _time(column: Column, part: Part, shop: Shop) -> Meaning:
    table, count, fleet = part.table, shop.options.machines, shop.listed_machines
    peers = [c for c in shop.unknown_numbers(part) if c.header and not says(c.header, "actual")]
    peers = [other for other in peers if not other.mostly(is_date)]
    if column is table.columns[0] and len(peers) > 1 and counts_up(column.texts):
        return unclear(column, "these may be job numbers or times", "job", "machine_time")
    if is_called(column.header, "position") and counts_up(column.texts):
        return Meaning("ignore", "it numbers the rows")
    if _is_total(column, peers):
        return Meaning("ignore", "it is the sum of the other columns")
    is_wide = table.hinted("machine_time") or any(shop.is_machine(c.header) for c in peers)
    near = fleet.suggestion(column.header) if fleet else ""
    if not is_wide and (fleet or count or table.hinted("machine")) and not near:
        if len(peers) == 1 and (count != 1 or fleet or "duration" in mentions(column.header)):
            return _only_number(column, part, shop)
        if len(peers) > 1 and (count != len(peers) or fleet or _are_no_machines(peers, part)):
            if column is not peers[0]:
                return unused("another column may hold the times")
            answers = [other.answer("duration") for other in peers[:8]]
            answers += [column.answer("machine_time")] * (count == len(peers) and not fleet)
            return Meaning("duration", "it is unclear which column holds the times", tuple(answers))
    cause, name = f"this may or may not be a machine{near}", headers.machine_in(column.header)[0]
    if fleet:
        return unclear(column, f"no machine has this name{near}; correct it if it is one", "ignore")
    if column.is_apart or mentions(name) & {"quantity", "priority", "job"}:
        return unclear(column, cause, "ignore", "machine_time")
    if _is_odd_one_out(column, peers + table.hinted("machine_time")) or _is_other(column, peers):
        return unclear(column, cause, "ignore", "machine_time")
    trades = [c for c in peers if is_called(c.header, "trade") and "" not in c.cells]
    if column in trades[:1] and len(trades) > 1 and not is_wide:
        cause = "these columns may be steps, which need a row each, under Order, Step and Machine"
        return unclear(column, cause, "machine_time")
    return Meaning("machine_time", _BY_PLACE)


def _only_number(column: Column, part: Part, shop: Shop) -> Meaning:
    reason = "it is the only column that could give the times"
    if (measure := headers.machine_in(column.header)[1]) in ("speed", "piece_time"):
        return Meaning(str(measure), f"{reason}, by its unit")
    if part.topic in MEASURES:
        return Meaning(str(part.topic), f"{reason}, by its table's title")
    is_paced = any(each.table.hinted("speed", "piece_time") for each in shop.machine_parts)
    if is_paced and not headers.split_unit(column.header)[1]:
        return unclear(column, "this may be a quantity or a time", "quantity", "duration")
    return Meaning("duration", reason)


def _are_no_machines(peers: list[Column], part: Part) -> bool:
    """As many columns as --machines counts may still be planned beside actual hours."""
    shared = set.intersection(*(set(headers.words(column.header)) for column in peers))
    is_numbered = all(any(map(str.isdigit, column.header)) for column in peers)
    has_zeros = any(word.strip("0.,") == "" for column in peers for word in column.words)
    is_foreign = part.key is not None and bool(part.key.header) and not part.key.hint
    is_worded = any(not headers.unit_named(word) for word in shared)
    return not is_numbered and (is_worded or has_zeros or is_foreign)


def _is_odd_one_out(column: Column, peers: list[Column]) -> bool:
    """Beside M1 and M2, or Lathe (h) and Mill (h), a column Pallets is something else."""
    name = headers.machine_in(column.header)[0]
    numbered = sum(headers.is_numbered_machine(headers.machine_in(c.header)[0]) for c in peers)
    if numbered > 1 and not any(map(str.isdigit, name)):
        return True
    stems = [_series_of(other) for other in peers if other is not column]
    is_known = _series_of(column) or says(name, "equipment", "station", "machine_tool")
    if len(stems) > 1 and all(stems) and len(set(stems)) < len(stems) and not is_known:
        return True

    def is_labelled(other: Column) -> bool:
        return headers.machine_in(other.header)[0] != other.header or other.mostly(_has_unit)

    labelled = sum(map(is_labelled, peers))
    if is_labelled(column):
        return labelled == 1 and len(peers) > 2 and name != column.header
    return 2 * labelled >= len(peers) > 1


def _series_of(column: Column) -> str:
    """The "press" of "Press 2" or "Press B"."""
    found = _SERIES.fullmatch(" ".join(headers.words(headers.machine_in(column.header)[0])))
    return found[1] if found else ""


def _is_other(column: Column, peers: list[Column]) -> bool:
    """Whether its words, its unit or its size set it apart from the machines beside it."""
    others = [other for other in peers if other is not column]
    name, unit = headers.split_unit(column.header)
    # "Lead time" is no machine, but "Lead press" is.
    rest = [word for word in headers.words(name) if headers.role_of(word) != "duration"]
    if others and len(rest) == 1 and says(name, "lag", "allowance", "packs"):
        return headers.machine_in(column.header)[1] not in ("speed", "piece_time")
    if len(others) < 2 or len(peers) > 50 or headers.is_numbered_machine(name):
        return False
    units = {headers.split_unit(other.header)[1] for other in others}
    if len(units) == 1 and unit not in units:
        return bool(unit and unit >= 86_400)
    numbers = [other.plain for other in others]
    if column.plain is None or len(column.cells) < 4 or any(x is None for x in numbers):
        return False
    return len(units) == 1 and bool((4 * column.plain < np.fmin.reduce(np.array(numbers))).all())


def _has_unit(cell: object) -> bool:
    return not isinstance(cell, float) and (":" in str(cell) or str(cell)[-1].isalpha())


def _is_total(column: Column, peers: list[Column]) -> bool:
    others = [other.plain for other in peers if other is not column]
    if column is not peers[-1] or len(others) < 2 or len(column.cells) < 4:
        return False
    if column.plain is None or any(numbers is None for numbers in others):
        return False
    return bool(np.allclose(column.plain, np.nansum(np.array(others), axis=0), atol=0.011))
