"""Weighs columns that claim the same role, or a role that needs another. --map wins."""

from upms.io.sheets import headers
from upms.io.sheets.classify.evidence import Meaning, Shop, unclear, unused
from upms.io.sheets.classify.job_rules import has_nonzero, quantity_role
from upms.io.sheets.headers import says
from upms.io.sheets.roles import MEASURES
from upms.io.sheets.table import Column
from upms.io.sheets.values import is_date

_ONCE_FOR_JOBS = [("due", "due_week"), ("release", "ready"), ("weight",), ("deadline",), ("hard",)]
_ONCE_FOR_JOBS += [("skip_cost",), ("can_pause", "cannot_pause"), ("first_setup",), ("lag",)]
_ONCE_FOR_JOBS += [("made",), ("cavities",)]
_ONCE_FOR_MACHINES = [("speed", "piece_time"), ("ready", "release"), ("setup",), ("running_cost",)]
_ONCE_FOR_MACHINES += [("first_setup",), ("setup_cost",), ("count",)]


def settle(meanings: dict[Column, Meaning], shop: Shop) -> dict[Column, Meaning]:
    """The meanings that change."""
    jobs = _Columns(shop.job_columns, dict(meanings))
    machines = _Columns([c for p in shop.machine_parts for c in p.table.columns], jobs.meanings)
    for columns, groups in (jobs, _ONCE_FOR_JOBS), (machines, _ONCE_FOR_MACHINES):
        for roles in groups:
            columns.keep_one([[column] for column in columns.having(*roles)])
    if not any(meaning.answers for meaning in jobs.meanings.values()):
        _settle_times(jobs, machines, shop)
    if not any(meaning.answers for meaning in jobs.meanings.values()):
        _settle_quantity(jobs, machines, shop)
    _require_partners(jobs, machines, shop)
    return {c: meaning for c, meaning in jobs.meanings.items() if meaning is not meanings[c]}


class _Columns:
    def __init__(self, columns: list[Column], meanings: dict[Column, Meaning]) -> None:
        self._columns, self.meanings = columns, meanings

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self._columns if self.meanings[column].role in roles]

    def keep_one(self, claims: list[list[Column]]) -> None:
        """Each claim is one or more columns that give the same thing together."""
        claims = [claim for claim in claims if claim]
        mapped = [claim for claim in claims if any(column.mapped for column in claim)]
        filled = [claim for claim in claims if any(column.sample for column in claim)]
        contenders = mapped or filled or claims[:1]
        if len(claims) < 2:
            return
        first, role = contenders[0][0], self.meanings[contenders[0][0]].role
        answers = [column.answer(self.meanings[column].role) for column, *_ in contenders[:8]]
        if role == "due":  # beside another date, a deadline is likely a hard one
            hard = [c for c, *_ in contenders if "deadline" in headers.fold(c.header)]
            answers[:0] = [column.answer("deadline") for column in hard[:1]]
        for claim in claims:
            for column in claim if claim is not contenders[0] else ():
                reason = f"{first.header!r} gives that instead"
                is_open = bool(column.sample) and not (first.mapped and column.hint == first.hint)
                self.meanings[column] = Meaning("ignore", reason, matters=is_open)
        if len(contenders) > 1:
            cause = f"this and {contenders[1][0].header!r} cannot both be used"
            if mapped:
                first.refuse(None, f"{cause}, yet --map names both; leave one out")
            self.meanings[first] = Meaning(role, cause, tuple(answers))


def _settle_times(jobs: _Columns, machines: _Columns, shop: Shop) -> None:
    meanings = jobs.meanings
    if jobs.having("duration") and not jobs.having("quantity"):
        for column in jobs.having("piece_time", "speed"):
            if not column.mapped:
                meanings[column] = unused("there is no quantity to apply it to")
    jobs.keep_one([[c] for c in jobs.having(*MEASURES)] + [jobs.having("machine_time")])
    times, paces = jobs.having(*MEASURES, "machine_time"), machines.having("speed", "piece_time")
    if any(meanings[column].answers for column in times + paces):
        return
    is_rated = any(_is_rate(column, meanings[column].role, shop) for column in times)
    quantities = jobs.having("quantity")
    numbers = [c for part in shop.job_parts for c in shop.unknown_numbers(part)]
    numbers = [c for c in numbers if meanings[c].role == "ignore" and _is_spare(c)]
    if not times and not (quantities and paces):
        _ask_for_times(jobs, machines, shop, numbers)
    elif is_rated and not quantities:
        cause = "rates and piece times need a quantity; add a column for it, or name one"
        answers = [column.answer("quantity") for column in numbers[:6]]
        times[0].refuse(None, cause, *answers)
    elif is_rated or not times:
        jobs.keep_one([[column] for column in quantities])
    elif quantities:
        _settle_spare_quantity(jobs, times, paces, shop)
    if times and paces and not any(meanings[c].answers for c in (*times, *quantities)):
        pace, time = paces[0], times[0]
        is_rate = meanings[pace].role == "piece_time" or headers.period_of(pace.header)
        if meanings[time].role == "machine_time" or (is_rate and is_rated):
            meanings[pace] = unclear(pace, f"{time.header!r} gives the times already", "ignore")
        elif is_rate:
            cause = f"a rate needs quantities, but {time.header!r} is a time"
            meanings[pace] = Meaning(
                "ignore",
                cause,
                (pace.answer("ignore"), pace.answer("running_cost"), time.answer("quantity")),
            )


def _settle_quantity(jobs: _Columns, machines: _Columns, shop: Shop) -> None:
    """Asks about columns that may lessen the quantity from which the times come."""
    has_cycles = machines.having("piece_time") or any(
        measure_of(column, jobs.meanings[column].role, part.topic, part.kind) == "piece_time"
        for part in shop.job_parts
        for column in jobs.having(*MEASURES, "machine_time")
        if column.table is part.table
    )
    for quantity in jobs.having("quantity")[:1]:
        for column in jobs.having("ignore"):
            role = quantity_role(column)
            if not role or jobs.having(role) or not has_nonzero(column):
                continue
            if role == "made" and not says(quantity.header, "revised"):
                cause = f"this may be the part of {quantity.header!r} that needs no more work"
                jobs.meanings[column] = unclear(column, cause, role, "ignore")
            elif role == "cavities" and has_cycles and set(column.words) != {"1"}:
                cause = "the time may be that of one piece, or of a cycle that makes this many"
                jobs.meanings[column] = unclear(column, cause, role, "ignore")


def _is_spare(column: Column) -> bool:
    """Whether its numbers could be offered as times, quantities or speeds."""
    is_other = column.mapped or column.mostly(is_date) or "%" in column.header
    return column.is_numeric and bool(column.header) and not is_other


def _is_rate(column: Column, role: str, shop: Shop) -> bool:
    part = next(part for part in shop.job_parts if part.table is column.table)
    return measure_of(column, role, part.topic, part.kind) != "duration"


def measure_of(column: Column, role: str, topic: str | None, kind: str) -> str:
    """What a column of times holds: duration, piece_time or speed. Its table's title may say."""
    if role == "machine_time":
        measures = [headers.machine_in(column.header)[1], topic, "duration"]
        return next(str(each) for each in measures if each in MEASURES)
    is_said = column.table.mapped in MEASURES or topic == "piece_time"
    is_open = role == "duration" and kind == "lookup" and not column.mapped
    return str(topic) if is_open and is_said else role


def _settle_spare_quantity(
    jobs: _Columns, times: list[Column], paces: list[Column], shop: Shop
) -> None:
    """The jobs have a quantity, but their times do not look like rates."""
    time, (quantity, *others) = (
        times[0],
        sorted(jobs.having("quantity"), key=lambda c: not c.mapped),
    )
    part = next(part for part in shop.job_parts if part.table is time.table)
    is_wide = jobs.meanings[time].role == "machine_time"
    subject = time.table if is_wide else time
    rates = [subject.answer("piece_time"), subject.answer("speed")]
    is_shared = part.kind == "lookup" and part.link is not shop.main.key
    is_settled = time.mapped == "duration" or time.table.mapped == "duration"
    for column in (quantity, *others):
        jobs.meanings[column] = Meaning("ignore", "the times are those of whole jobs already")
    if paces and not is_wide and not is_settled:
        cause = f"the machines' speeds may divide this or {time.header!r}"
        answers = [time.answer("ignore"), quantity.answer("ignore")]
        answers = answers if headers.period_of(paces[0].header) else answers[::-1]
    elif quantity.mapped or (is_shared and not is_settled):
        cause = (
            f"the numbers in {time.table.sheet.place} may be for a whole job, for a piece, or rates"
        )
        answers = [*rates, quantity.answer("ignore")]
    else:
        return
    jobs.meanings[quantity] = Meaning("quantity", cause, tuple(answers))


def _ask_for_times(jobs: _Columns, machines: _Columns, shop: Shop, numbers: list[Column]) -> None:
    quantities = jobs.having("quantity")
    known = [c for c in jobs.having("ignore") if _is_spare(c)]
    answers = [column.answer("duration") for column in (numbers or known + quantities)[:6]]
    if quantities:
        spare = [c for c in machines.having("ignore") if _is_spare(c)]
        answers = [column.answer("speed") for column in spare[:4]] + answers
    shop.main.table.refuse(
        "the jobs have no times, which a duration, a column for each machine, or a quantity with "
        "a rate would give",
        *answers,
    )


def _require_partners(jobs: _Columns, machines: _Columns, shop: Shop) -> None:
    """Some roles do nothing without another."""
    has_setups = shop.setup_parts or machines.having("setup", "setup_cost")
    waits = jobs.having("predecessor", "successor", "step", "route")
    for columns, roles, partner, lack in (
        (jobs, ["hard"], jobs.having("due", "due_week"), "there is no due date"),
        (jobs, ["made", "cavities"], jobs.having("quantity"), "no quantity gives the times"),
        (jobs, ["lag"], waits, "no job waits for another"),
        (jobs, ["demand", "tool"], shop.resource_parts, "no table says how many exist"),
        (jobs, ["family_setup"], shop.families, "the jobs have no family"),
        (jobs, ["possible"], jobs.having("machine"), "no column names machines"),
        (jobs, ["count", "during"], shop.resource_parts, "no table lists tools"),
        (machines, ["demand"], shop.resource_parts, "no table says how many exist"),
        (machines, ["current"], has_setups or jobs.having("family_setup"), "there are no setups"),
    ):
        for column in [] if partner else columns.having(*roles):
            if column.mapped:
                column.refuse(None, f"--map makes this the {column.mapped}, but {lack}")
            if not jobs.meanings[column].answers:
                jobs.meanings[column] = Meaning("ignore", lack)
    for column in jobs.having("machine")[1:]:
        first = jobs.having("machine")[0]
        is_choice = says(column.header, "alternative") or headers.is_numbered_machine(column.header)
        is_open = first.table is column.table and not (column.mapped or is_choice)
        is_alike = all(a == b for a, b in zip(first.cells, column.cells, strict=False))
        if is_open and not is_alike and not jobs.meanings[column].answers:
            cause = f"this may name further machines beside those in {first.header!r}"
            answers = column.answer("machine"), column.answer("ignore"), first.answer("ignore")
            jobs.meanings[column] = Meaning("machine", cause, answers)
