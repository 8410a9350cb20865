"""Which columns name the rows of the table of jobs."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from upms.io.sheets.headers import (
    is_called,
    is_identifier,
    is_numbered_machine,
    is_word,
    role_of,
    split_unit,
)
from upms.io.sheets.part import Part
from upms.io.sheets.roles import MEASURES
from upms.io.sheets.table import Column, Table
from upms.io.sheets.values import is_value


def find_keys(main: Part) -> None:
    table = main.table
    others = [column for column in table.columns[1:] if column.header]
    is_headless = all(is_value(column.header) for column in others or table.columns)
    if is_headless and not table.is_turned and not any(c.hint for c in table.columns):
        table.refuse("the first row must name the machines or the columns, as in Job,M1,M2")
    _refuse_steps_across(table)
    _fill_orders_down(table)
    if step := step_column(table):
        main.key, main.second_key = _order_column(table, step), step
        return
    main.key = _name_column(table)
    if main.key and (table.hinted("position") or not main.key.is_unique):
        main.second_key = _second_key(table, main.key)


def _refuse_steps_across(table: Table) -> None:
    """Step 1 beside Step 2, or Machine 1 and Time 1 beside Machine 2 and Time 2."""
    columns, steps = table.hinted(None), []
    numbered = [column for column in columns if is_numbered_machine(column.header)]
    has_names = any(column.sample and not column.has_amounts for column in numbered)
    for column in columns:
        name = split_unit(column.header)[0]
        stem = name.rstrip("0123456789")
        if stem != name and (is_word(stem, "step") or (has_names and role_of(stem) == "duration")):
            steps.append(column)
    if len(steps) > 1:
        cause = "steps side by side cannot be read; give each a row, under Order, Step and Machine"
        steps[0].refuse(None, cause, *[steps[0].answer("machine_time")] * (not has_names))


def _fill_orders_down(table: Table) -> None:
    """A routing often names its order only beside the first step."""
    steps = [c for c in table.columns if is_called(c.header, "step") and "" not in c.cells]
    for order in table.hinted("job")[:1] if steps and table.size else ():
        if order.cells[0] != "" and "" in order.cells:
            order.refill(list(accumulate(order.cells, lambda last, x: last if x == "" else x)))


def step_column(table: Table) -> Column | None:
    """The column that numbers or names the steps of each order, if there are such."""
    for column in table.hinted("step") or table.columns:
        if column.mapped not in (None, "step") or not column.sample:
            continue
        if column.mapped or is_called(column.header, "step"):
            order = _order_column(table, column)
            if order is None or not (column.mapped or repeats_with(order, column)):
                continue
            is_named = any(c.is_unique for c in table.hinted("job") if c is not column)
            is_name = column.is_unique and (is_named or column.hint == "job")
            if order.hint == "family" and column.index < order.index and not column.has_amounts:
                is_name = column.is_unique  # operations of one colour do not wait for each other
            if column.mapped or not is_name or (not column.hint and counts_within(order, column)):
                return column
    return None


def _order_column(table: Table, step: Column) -> Column | None:
    candidates = [c for c in table.hinted("job") + table.hinted("family") if c is not step]
    if not table.hinted("job") and table.columns[0].hint is None:
        candidates += [column for column in table.columns[:1] if column is not step]
    is_owner = [
        c for c in candidates if not c.is_unique and (c.hint == "job" or c is candidates[0])
    ]
    groups = (c for c in table.columns[:40] if c is not step and _groups_steps(c, step))
    return next(iter(is_owner), None) or next(groups, None) or next(iter(candidates), None)


def _groups_steps(column: Column, step: Column) -> bool:
    """For a Project within which Seq counts, beside jobs with names of their own."""
    if column.hint or column.is_unique or "" in column.cells:
        return False
    if not all(text.isdecimal() and len(text) < 7 for text in step.words):
        return False
    is_counter = step.mapped or not step.is_unique
    return bool(is_counter) and _pairs(column, step) == column.table.size


def repeats_with(order: Column, second: Column) -> bool:
    """Whether some order has two values of `second`."""
    return not order.is_unique and _pairs(order, second) > len(order.names.listed)


def _pairs(first: Column, second: Column) -> int:
    return len(set(zip(first.cells, second.cells, strict=True)))


def _name_column(table: Table) -> Column | None:
    ranked = sorted(table.hinted("job"), key=lambda c: (not c.mapped, is_identifier(c.header)))
    if ranked:
        is_long = table.hinted("machine") and table.hinted(*MEASURES)
        unique = (c for c in ranked if c.is_unique and not ranked[0].mapped)
        return next((c for c in unique if not (is_long and c.is_numeric)), ranked[0])
    first, *others = table.columns
    # One number is enough to make it a machine: a typo must not turn times into names.
    has_names = not first.header or not first.has_amounts or _holds_order_numbers(first)
    if not first.hint and others and has_names and not is_numbered_machine(first.header):
        return first if first.is_unique or not table.hinted("family") else None
    return first if first.hint == "family" and first.is_unique and "" not in first.cells else None


def _holds_order_numbers(column: Column) -> bool:
    """Long numbers that rise, in a table whose times stand elsewhere."""
    texts = column.texts[:1000]
    is_long = all(text.isdecimal() and len(text) == len(texts[0]) > 3 for text in texts)
    is_rising = len(texts) > 2 and all(a < b for a, b in pairwise(texts))
    return is_long and is_rising and bool(column.table.hinted(*MEASURES, "quantity"))


def _second_key(table: Table, key: Column) -> Column | None:
    if mapped := table.hinted("position"):
        return mapped[0]
    is_long = bool(table.hinted("machine", "route") and table.hinted(*MEASURES))
    free = [c for c in table.columns[:40] if c is not key and not c.mapped and "" not in c.cells]
    for column in free:
        if is_called(column.header, "position") and repeats_with(key, column):
            is_counted = counts_within(key, column)
            if is_counted or (column.hint is None and not is_long):
                return column
    has_others = sum(column.has_amounts for column in table.columns if column is not key) > 1
    for column in free if has_others else ():
        if (
            column.hint is None
            and counts_within(key, column)
            and repeats_with(key, column)
            and (is_long or _pairs(key, column) == table.size)
        ):
            return column
    if is_long:
        return None
    named = (c for c in free if c.hint in ("job", "family") and _pairs(key, c) == table.size)
    texts = (c for c in free if not (c.hint or c.has_amounts or c.is_unique or c.is_marks))
    return next(named, None) or next((c for c in texts if _pairs(key, c) == table.size), None)


def counts_within(key: Column, column: Column) -> bool:
    """Whether it runs 1, 2, 3 or 10, 20, 30 in each order. Done rows may have left gaps."""
    if not all(text.isdecimal() and len(text) < 7 for text in column.words):
        return False
    last: dict[str, int] = {}
    firsts = []
    for order, text in zip(key.texts[:2000], column.texts, strict=False):
        if not text.isdecimal() or len(text) > 6 or int(text) < last.get(order, 0):
            return False
        firsts += [int(text)] * (order not in last)
        last[order] = int(text)
    stride = min(firsts, default=0)
    is_even = stride in (0, 1) or all(int(text) % stride == 0 for text in column.words)
    return stride in (0, 1, 5, 10, 100) and is_even and 2 * firsts.count(stride) >= len(firsts)


def counts_up(texts: Sequence[str]) -> bool:
    if len(texts) < 3 or not all(text.isdecimal() and len(text) < 18 for text in texts):
        return False
    first = int(texts[0])
    return not 1 < first < 100 and all(int(text) == first + i for i, text in enumerate(texts))
