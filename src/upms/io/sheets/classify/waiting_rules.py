"""Rules for columns that name other jobs."""

import re

from upms.io.sheets.classify.evidence import Meaning, Shop, unclear
from upms.io.sheets.headers import fold, is_called, is_identifier, says
from upms.io.sheets.part import Part
from upms.io.sheets.table import Column
from upms.io.sheets.values import is_date, split_list

_ALSO_OF_TIME = ("before", "after", "previous", "next", "nach")
_SUFFIX = re.compile(r"(?<=\w) ?(FS|SS|FF|SF)?( ?\+ ?\d.*)?$")


def jobs_named_by(column: Column, shop: Shop) -> tuple[Column | None, float]:
    """The column of the jobs whose values this one lists, and the share that it holds."""
    main = shop.main
    keys = [main.key, main.second_key] + [
        other
        for other in main.table.columns
        if (other.hint == "job" or is_identifier(other.header)) and other.is_unique
    ]
    shares = {}
    for key in dict.fromkeys(keys):
        if key is not None and key is not column:
            known = {*key.texts, *key.gone}
            names = {_SUFFIX.sub("", n) if n not in known else n for n in _listed(column, known)}
            shares[key] = len(names & known) / max(len(names), 1)
    best = max(shares, key=lambda key: shares[key], default=None)
    return best, shares[best] if best else 0


def _listed(column: Column, known: set[str]) -> list[str]:
    return [name for w in column.words for name in ([w] if w in known else split_list(w))]


def _may_hold_order_numbers(column: Column) -> bool:
    """Small numbers match the jobs' by chance."""
    is_long = all(word.isdecimal() and len(word) > 2 for word in column.words)
    return is_long and not column.hint and "" in column.cells


def other_jobs(column: Column, part: Part, shop: Shop) -> Meaning | None:
    header = column.header
    if column.hint not in (None, "from", "to", "ignore") or column.mostly(is_date):
        return None
    if not column.sample or column.is_marks and not column.is_numeric:
        return None
    roles = [role for role in ("predecessor", "successor") if says(header, role)]
    if column.is_numeric and not roles and not _may_hold_order_numbers(column):
        return None
    key, share = jobs_named_by(column, shop)
    is_called_so = bool(roles) and is_called(header, roles[0])
    is_called_so &= not column.hint or fold(header) not in _ALSO_OF_TIME
    if share < 0.5 and not is_called_so or key is None:
        return None
    if key.table is column.table and key.cells[:50] == column.cells[:50]:
        return None
    if len(roles) == 1 and says(header, "negative"):  # "Not before"
        cause = "its values are other jobs, and its header denies an order"
        return unclear(column, cause, *{"predecessor", "successor"} - {*roles}, *roles, "ignore")
    if len(roles) == 1 and fold(header) != "before":
        return Meaning(roles[0], "by its header" + ", and its values are jobs" * (share >= 0.5))
    cause = "its values are other jobs, which may have to wait for each other"
    choices = ["predecessor", "successor"]
    return unclear(column, cause, *(["ignore", *choices] if column.hint else [*choices, "ignore"]))


def lag(column: Column, part: Part, shop: Shop) -> Meaning | None:
    is_routed = part.second_key is not None and is_called(part.second_key.header, "step")
    if column.hint or not column.is_numeric or not says(column.header, "lag"):
        return None
    if any(
        says(other.header, "predecessor") for other in part.table.columns if other is not column
    ):
        return Meaning("lag", "by its header, beside the predecessors")
    if is_routed:
        return unclear(column, "this may be the wait after each step", "lag", "ignore")
    return None
