"""Rules for columns that say which machines a job may use."""

from itertools import groupby, pairwise

from upms.io.sheets.classify.evidence import Meaning, Shop, unclear, unused
from upms.io.sheets.classify.kinds import is_titled
from upms.io.sheets.headers import is_called, mentions, says, words
from upms.io.sheets.part import Part
from upms.io.sheets.roles import MEASURES
from upms.io.sheets.table import Column
from upms.io.sheets.values import is_date, mark_of


def machine_names(column: Column, part: Part, shop: Shop) -> Meaning | None:
    header, known = column.header, shop.machines
    is_said = "machine" in mentions(header) or column.hint == "machine"
    is_ticked = column.is_marks and not column.is_numeric and known.share(column.words) < 1
    if is_ticked or column.mostly(is_date):
        return None
    if column.hint == "machine":
        if part.kind == "lookup" and is_titled(part.table, "negative"):
            return Meaning("not_machine", "its table's title rules these machines out")
        return _route(column, part)
    if column.hint not in (None, "ignore", "family") or not column.sample:
        return None
    if column.is_numeric and part in shop.timed_parts and _has_namesake(column):
        return None
    names = column.tokens(known)
    share, is_list = known.share(names), len(names) > len(column.words)
    is_qualified = says(header, "eligible", "negative", "alternative")
    if column.is_numeric and not (is_qualified and (is_said or share == 1)):
        is_list = is_list and any(set(word) & set(" ;|") for word in column.words)
        if not (is_list and share == 1):
            return _counted_machines(column, shop)
    if column.hint and all(len(name) < 2 for name in names) or not names:
        return None
    if share < 0.5 and not is_said:
        is_open = not (column.hint or known.share(names) or part.table.hinted("machine"))
        if is_open and is_called(header, "equipment") and not shop.listed_machines:
            return unclear(column, "these may be the machines to use", "machine", "ignore")
        is_fleet = is_list and 1 < len(set(names)) <= (shop.options.machines or 0)
        is_short = all(len(name) < 20 for name in names) and not column.hint
        cause = "these lists may name the machines that a job can use"
        return unclear(column, cause, "machine", "ignore") if is_fleet and is_short else None
    reason = "its values are machines' names" if share >= 0.5 else "its header speaks of machines"
    if says(header, "negative"):
        return Meaning("not_machine", f"{reason}, and its header rules them out")
    cause = f"{reason}, which may or may not be the only ones that a job can use"
    if part.table.hinted("machine") and not is_said and max(map(len, names)) < 2:
        return unused(f"{reason}, perhaps by chance")
    if says(header, "preferred") or column.hint:
        if column.hint == "ignore" and share < 1:
            return None
        return unclear(column, cause, "ignore", "machine")
    if share == 1 or is_said and (is_qualified or is_list or share >= 0.5):
        return Meaning("machine", reason)
    return unclear(column, cause, *(("machine", "ignore") if share else ("ignore", "machine")))


def _has_namesake(column: Column) -> bool:
    """Beside "Bag line", "Can line" is a machine, and says nothing of what can run."""
    others = (c for c in column.table.hinted(None) if c is not column and c.is_numeric)
    last = words(column.header)[-1:]
    return any(words(c.header)[-1:] == last and not says(c.header, "eligible") for c in others)


def _counted_machines(column: Column, shop: Shop) -> Meaning | None:
    """1,2 may be two machines rather than a decimal, if every cell would list some in order."""
    count = shop.options.machines or len(shop.machines.listed)
    lists = [word.replace(" ", "").split(",") for word in column.words]
    if column.hint or not shop.has_times or max(map(len, lists)) < 2:
        return None
    if says(column.header, "predecessor", "successor"):
        return None
    known = [str(number) for number in range(min(count, 99) + 1)]
    if all(names == [name for name in known if name in names] for names in lists):
        return unclear(column, "these may be lists of machines, by number", "machine", "ignore")
    return None


def _route(column: Column, part: Part) -> Meaning | None:
    """Rows of one job offer a choice of machines, unless their order or trades say otherwise."""
    key = part.key
    if key is None or key.is_unique or part.second_key or not part.table.hinted(*MEASURES):
        return None
    rows = list(zip(key.texts[:2000], column.texts, strict=False))
    visits = [[machine for _, machine in group] for _, group in groupby(rows, lambda row: row[0])]
    steps = {pair for machines in visits for pair in pairwise(machines)}
    is_grouped = len(visits) == len({job for job, _ in rows})
    if is_grouped and any((after, before) in steps for before, after in steps if before != after):
        cause = "each job has these machines in its own order, as a routing would"
        return unclear(column, cause, "route", "machine")
    trades: dict[str, set[str]] = {}
    for job, machine in rows:
        if says(machine, "station", "trade"):
            trades.setdefault(job, set()).add(_trade_of(machine))
    if any(len(each) > 1 for each in trades.values()):
        cause = "a job has rows for different kinds of work, as in a routing"
        return unclear(column, cause, "route", "machine")
    return None


def _trade_of(machine: str) -> str:
    """ "Big saw" and "Saw 2" do the same work."""
    named = (word for word in words(machine) if says(word, "station", "trade"))
    return next(named, machine)[:3]


def ticks(column: Column, part: Part, shop: Shop) -> Meaning | None:
    table = part.table
    if column.hint not in (None, "machine") or part in shop.timed_parts and column.is_numeric:
        return None
    is_paired = any(other is not column for other in table.hinted("machine"))
    if (
        column.is_marks
        and is_paired
        and part.kind == "lookup"
        and (column.hint or says(column.header, "eligible") or len(table.columns) == 3)
    ):
        return Meaning("possible", "it ticks pairs of a machine and a job or family")
    if column.hint or shop.listed_machines or not column.is_marks:
        return None
    grid = [other for other in table.hinted(None) if other.is_marks]
    rows = zip(*(other.cells[:500] for other in grid), strict=True)
    is_grid = len(grid) > 1 and all(any(map(mark_of, row)) for row in rows)
    if is_grid and shop.options.machines in (None, len(grid)):
        is_crossed = {"x", "X", "✓", "✔"} & {word for other in grid for word in other.words}
        if is_crossed or shop.options.machines is None and not table.hinted("machine"):
            return Meaning("machine_mark", "with its neighbours it forms a grid of ticks")
        return unclear(column, "these ticks may be those of a machine", "machine_mark", "ignore")
    return None
