"""Jobs named like 4711-10 and 4711-20, which may be the steps of one order."""

import re

from upms.io.sheets.part import Part, Remarks, listed, of_kind

_ORDER_AND_STEP = re.compile(r"(.+?)[-/._ ]+(?:op ?)?(\d{1,4})", re.IGNORECASE)


def name_numbered_steps(parts: list[Part], remarks: Remarks) -> None:
    (main,) = of_kind(parts, "jobs")
    is_ordered = any(part.having("step", "route", "predecessor", "successor") for part in parts)
    if not main.key or main.key.mapped or is_ordered:
        return
    orders: dict[str, dict[int, str]] = {}
    for found in filter(None, map(_ORDER_AND_STEP.fullmatch, main.key.words)):
        orders.setdefault(found[1], {})[int(found[2])] = found[0]
    several = [steps for order, steps in orders.items() if len(steps) > 1 and order[-1].isdigit()]
    by_tens = all(number % 10 == 0 for steps in several for number in steps)
    # One run of 2027-1, 2027-2 and so on only counts the orders.
    restarts = len(orders) > 1 and all(min(steps) == 1 for steps in orders.values())
    if several and (by_tens or restarts):
        names = listed(list(several[0].values())[:2])
        remarks.unused.append(f"the numbering of jobs such as {names}")
        remarks.warnings.append(
            f"{names} are read as independent jobs; if they are steps, split "
            f"{main.key.header!r:.40} into Order and Step; if not, add {main.key.answer('job')}"
        )
