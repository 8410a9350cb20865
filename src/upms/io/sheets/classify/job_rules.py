"""Rules for the columns of the jobs, and of the tables that join them."""

from upms.io.sheets import headers
from upms.io.sheets.classify import fit_rules, time_rules, waiting_rules
from upms.io.sheets.classify.evidence import Meaning, Shop, unclear, unused
from upms.io.sheets.classify.keys import counts_within, repeats_with
from upms.io.sheets.classify.kinds import count_of
from upms.io.sheets.classify.links import holds_phases
from upms.io.sheets.classify.rows import is_status
from upms.io.sheets.headers import is_called, is_word, mentions, says
from upms.io.sheets.part import Part
from upms.io.sheets.roles import MEASURES
from upms.io.sheets.table import Column
from upms.io.sheets.values import is_date, week_in

_BY_HEADER = {*MEASURES, "quantity", "machine", "due", "release", "weight", "first_setup"}
_BY_HEADER |= {"job_setup", "family_setup"}
_MOST_CODES = 6


def _key(column: Column, part: Part, shop: Shop) -> Meaning | None:
    if column is not part.key:
        return None
    if part.kind == "lookup":
        return Meaning("key", "its values match the jobs")
    if column.hint == "family" and column in shop.families:
        return Meaning("family", "by its header; it names the jobs too")
    return Meaning("job", "by its header" if column.hint else "it is the first column, of names")


def _second_key(column: Column, part: Part, shop: Shop) -> Meaning | None:
    if column is not part.second_key or part.key is None:
        return None
    order = part.key.header
    varies = part.table.hinted("machine") or len(shop.unknown_numbers(part)) > 1
    if is_called(column.header, "step"):
        is_named = any(other.is_unique for other in part.table.hinted("job"))
        if is_named and (is_called(column.header, "sequence") or part.key.hint != "job"):
            cause = f"this may order the steps of each {order}"
            return unclear(column, cause, "step", "ignore")
        return Meaning("step", f"by its header, and each {order} has several")
    if column.hint == "machine":
        fleet = shop.listed_machines
        if (
            fleet is None and shop.options.machines or fleet and not fleet.share(column.words)
        ) and (not shop.options.machines or len(column.words) != shop.options.machines):
            return Meaning("position", f"it counts the rows of each {order}")
        is_grid = len(column.words) * len(part.key.names.listed) == part.table.size
        roles = ("machine", "position") if is_grid else ("position", "machine")
        return unclear(column, f"this may count the rows of each {order}, or be a machine", *roles)
    if column in shop.families:
        return Meaning("family", f"by its header; with {order} it names the jobs")
    if column.hint or is_called(column.header, "position"):
        if _visits_machines(part):
            cause = f"the rows of each {order} use different machines, as steps would"
            return unclear(column, cause, "position", "step")
        return Meaning("position", f"it tells apart the rows of one {order}")
    if not column.has_amounts:
        if shop.machines.share(column.words) == 1:
            return Meaning("machine", "its values are machines' names")
        cause = f"each {order} has a row for several of these"
        return unclear(column, cause, "machine", "step", "position")
    if varies or not counts_within(part.key, column):
        cause = f"this counts the rows of each {order}, which may have to run in turn"
        return unclear(column, cause, "step", "position")
    return Meaning("position", f"it counts the rows of each {order}", matters=True)


def _visits_machines(part: Part) -> bool:
    """Whether the rows of an order differ in their machines, and not in their products."""
    key, machines = part.key, part.table.hinted("machine")
    if not (key and machines) or any(repeats_with(key, c) for c in part.table.hinted("family")):
        return False
    return len(set(zip(key.cells, machines[0].cells, strict=True))) == part.table.size


def _position_of_steps(column: Column, part: Part, shop: Shop) -> Meaning | None:
    has_steps = part.second_key and is_called(part.second_key.header, "step")
    is_named = is_called(column.header, "position") and not column.hint and not column.is_unique
    if has_steps and is_named and part.key and counts_within(part.key, column):
        return Meaning("position", "each position has its own steps")
    return None


def _referred_to(column: Column, part: Part, shop: Shop) -> Meaning | None:
    if any(each.link is column for each in shop.setup_parts):
        return Meaning("family", "the setups name its values")
    if column in shop.families:
        others = [other for other in shop.family_columns if other is not column]
        is_plain = says(column.header, "group") or not shop.has_machine_changeovers
        if others and not is_plain:
            cause = "a changeover may be due when this column changes, or when another does"
            answers = [each.answer("family") for each in (column, *others)]
            return Meaning("family", cause, tuple(answers))
        return Meaning("family", "by its header")
    if any(each.link is column for each in shop.resource_parts):
        return Meaning("tool", "a table says how many of each exist")
    if column in shop.links:
        return Meaning("key", "another table has its values")
    return None


def _side_note(column: Column, part: Part, shop: Shop) -> Meaning | None:
    if column.is_apart and not column.hint and 2 * column.cells.count("") > len(column.cells):
        is_free = not shop.is_machine(column.header) and not shop.machines.share(column.tokens())
        return Meaning("ignore", "it is a note beside the table") if is_free else None
    return None


def _status(column: Column, part: Part, shop: Shop) -> Meaning | None:
    is_of_jobs = part is shop.main or part.link is shop.main.key
    return Meaning("status", "by its values") if is_of_jobs and is_status(column) else None


def owner_of_unit(column: Column) -> Column | None:
    """The numbers that its header names, else those just left of it, else just right."""
    columns = column.table.columns
    at, named = columns.index(column), mentions(column.header) - {"quantity"}
    near = [*columns[max(at - 1, 0) : at], *columns[at + 1 : at + 2]]
    timed = [other for other in columns if other.hint in MEASURES]
    is_time = any(headers.unit_named(word) and word != "m" for word in column.words)
    if not is_time and column.mostly(lambda cell: headers.is_amount_unit(str(cell))):
        counted = [x for x in near + columns if x.hint in ("quantity", "speed", "piece_time")]
        return next(iter(counted), None)
    found = [other for other in near if other.hint in named and other.is_numeric]
    found += [c for c in near if c.is_numeric and not (is_time and c.hint in ("quantity", "job"))]
    return next(iter(found or timed * is_time), None)


def unit(column: Column, part: Part, shop: Shop) -> Meaning | None:
    def is_unit(cell: object) -> bool:
        text = str(cell)
        is_rate = len(text) < 12 and (headers.period_of(text) or headers.is_per_piece(text))
        return bool(headers.unit_named(text.rstrip(".")) or is_rate or headers.is_amount_unit(text))

    if column.hint not in (None, "quantity") or column.has_amounts:
        return None
    if not (
        column.mostly(is_unit) or says(column.header, "unit") and any(map(is_unit, column.sample))
    ):
        return None
    if shop.machines.share(column.tokens()) > 0.5:  # M2 and M3 are no square and cubic metres
        return None
    # Sizes such as S, M and L are no units.
    is_sure = says(column.header, "unit") or any(len(word) > 1 for word in column.words)
    if (owner := owner_of_unit(column)) and (is_sure or set(column.words) <= {"h", "H"}):
        return Meaning("unit", f"its values are units, beside {owner.header!r}")
    return None


def resource_in(column: Column, shop: Shop) -> str | None:
    """The resource that a header such as "Operators needed" is about."""
    subject = headers.subject_of(column.header)
    named = [r for r in shop.resources.listed[:200] if set() < headers.subject_of(r) <= subject]
    crews = [name for name in shop.resources.listed[:200] if says(name, "resource")]
    if not named and len(crews) == 1 and says(column.header, "resource") and column.is_numeric:
        return crews[0]  # "Crew size" for Operators
    return max(named, key=len, default=None)


def is_row_demand(column: Column, shop: Shop) -> bool:
    """For "Amount" just after a column of resources."""
    columns = column.table.columns
    before = columns[max(columns.index(column) - 1, 0)]
    is_linked = any(each.link is before for each in shop.resource_parts)
    is_amount = column.hint in ("quantity", "demand") or says(column.header, "count")
    return is_linked and is_amount and column.is_numeric and says(before.header, "resource")


def demand(column: Column, part: Part, shop: Shop) -> Meaning | None:
    if is_row_demand(column, shop):
        if part.kind == "lookup":
            return Meaning("demand", "it is an amount, beside the names of resources")
        return unclear(column, "this may be how much of the resource is needed", "demand", "ignore")
    is_amount = column.is_numeric or column.is_marks
    if is_amount and column.hint in (None, "ignore") and resource_in(column, shop):
        return Meaning("demand", "its header names a resource")
    return None


def _tool_count(column: Column, part: Part, shop: Shop) -> Meaning | None:
    if shop.counts_tools(part) and column is count_of(part.table):
        return Meaning("count", "by its header, in a table of tools")
    if shop.counts_tools(part) and holds_phases(column):
        return Meaning("during", "by its values")
    if part.kind == "lookup" and part.link and len(part.table.columns) == 2 and not column.hint:
        is_few = column.words and all(w.isdecimal() and len(w) == 1 for w in column.words)
        is_tool = says(part.link.header, "tool") or not part.link.hint
        if is_few and is_tool and not part.link.is_unique and part not in shop.timed_parts:
            cause = f"this may say how many of each {part.link.header} exist"
            return unclear(column, cause, "count", "ignore")
    return None


def _shop_rule(column: Column, part: Part, shop: Shop) -> Meaning | None:
    header, named = column.header, mentions(column.header)
    is_moment = column.is_numeric or column.mostly(is_date) or not column.sample
    is_hard = says(header, "hard") and (named & {"due", "end"} or is_word(header, "hard"))
    is_choice = column.is_marks or column.mostly(lambda cell: says(str(cell), "hard", "soft"))
    has_due = any(other.hint == "due" for other in shop.job_columns if other is not column)
    if has_due and is_choice and (is_hard or ("due" in named and not column.is_marks)):
        return Meaning("hard", "it marks some due dates as hard")
    if has_due and column.is_marks and headers.allows_delay(header):
        return Meaning("hard", "it says which due dates may be missed")
    is_sorted = is_choice and not column.is_marks and column.hint in (None, "family", "ignore")
    if has_due and is_sorted and all(len(word.split()) < 3 for word in column.words):
        return unclear(column, "this may say which due dates must be kept", "hard", "ignore")
    is_hard = is_hard and len(header) > 7  # not a machine called Fix
    if is_moment and (is_hard or says(header, "latest_end")) and column.hint in (None, "due"):
        return Meaning("deadline", "its header says that it must be kept")
    if column.is_marks and (says(header, "pause") or is_called(header, "no_pause")):
        is_denied = headers.denies(header, "pause") or says(header, "no_pause")
        return Meaning("cannot_pause" if is_denied else "can_pause", "by its header")
    is_price = is_moment or column.mostly(lambda cell: any(map(str.isdigit, str(cell))))
    if is_price and headers.is_money(header) and says(header, "late") and column.hint != "weight":
        return Meaning("weight", "its header puts a price on lateness")
    if says(header, "skip") and is_price and column.hint not in _BY_HEADER:
        if headers.is_money(header) or "weight" in named:
            return Meaning("skip_cost", "by its header")
        is_reference = "job" in named or any(map(headers.is_identifier, headers.words(header)))
        if part not in shop.timed_parts and column.sample and not is_reference:
            return unclear(
                column, "this may be the price of leaving a job out", "skip_cost", "ignore"
            )
    return None


def _due_week(column: Column, part: Part, shop: Shop) -> Meaning | None:
    header = column.header
    if "due" not in (column.hint, *mentions(header)) and not is_called(header, "week"):
        return None
    if headers.split_unit(header)[1] or not column.mostly(week_in):
        return None
    if is_called(header, "week") and "due" not in mentions(header):
        is_alone = not any(other.hint == "due" for other in shop.job_columns)
        return unused("it may be the week in which a job is due") if is_alone else None
    if says(header, "week") or not column.is_numeric or column.mostly(lambda c: "/" in str(c)):
        return Meaning("due_week", "it holds calendar weeks")
    if headers.bracketed(header) and shop.options.origin:
        cause = f"these may be calendar weeks, as {headers.bracketed(header)!r} is no known unit"
        return unclear(column, cause, "due_week", "due")
    return None


def is_machines_setup(column: Column, part: Part, shop: Shop) -> bool:
    name, measure = headers.machine_in(column.header)
    is_setup = measure == "setup" or (part.kind == "lookup" and part.topic == "setup")
    return is_setup and not column.hint and column.has_amounts and name in shop.machines


def _setup(column: Column, part: Part, shop: Shop) -> Meaning | None:
    is_titled = part.kind == "lookup" and part.topic == "setup" and column.hint == "duration"
    if column.hint == "setup" or is_titled or is_machines_setup(column, part, shop):
        return setup_meaning(column, part, shop, "by its header")
    return None


def setup_meaning(column: Column, part: Part, shop: Shop, reason: str) -> Meaning:
    if part.link in shop.families and part.link is not shop.main.key:
        return Meaning("family_setup", f"{reason}, in a table of families")
    if not shop.families or shop.setup_parts or part.second_key and not column.mapped:
        return Meaning("job_setup", reason)
    cause = "this setup may precede every job, or only a change of family"
    return unclear(column, cause, "job_setup", "family_setup")


def _header(column: Column, part: Part, shop: Shop) -> Meaning | None:
    hint = headers.role_of(column.header) if column.hint else None
    if hint in _BY_HEADER or hint == "ready":
        return Meaning("release" if hint == "ready" else str(hint), "by its header")
    if hint == "priority":
        if not column.is_numeric:
            return unused("it holds words; a column Weight with numbers would count")
        option = column.answer("weight")
        return unused(f"it may run either way; if more means more urgent, add {option}")
    if hint in ("start", "end", "from", "to", "capacity") and column.sample:
        return unused("it may be an earlier plan; upms times the jobs itself")
    if hint == "family" and says(column.header, "tool"):
        return Meaning("ignore", "no table says how many of each tool exist")
    return Meaning("ignore", "by its header") if hint else None


def has_figures(column: Column) -> bool:
    """Numbers or dates, also with a sign such as %."""
    return column.is_numeric or column.mostly(lambda x: is_date(x) or str(x).endswith("%"))


def _suspect(column: Column, part: Part, shop: Shop) -> Meaning | None:
    """Headers that are no known role, yet sound like a rule."""
    header = column.header
    if column.hint or not column.sample:
        return None
    if column.is_marks and says(header, "stop"):
        roles = ["can_pause", "cannot_pause"][:: -1 if says(header, "negative") else 1]
        return unclear(column, "this may say whether a job can pause", *roles, "ignore")
    if column.mostly(lambda cell: is_word(str(cell), "pause") or is_word(str(cell), "no_pause")):
        if any(is_word(word, "pause") for word in column.words):
            return Meaning("can_pause", "by its values")
        return unused("it may forbid pauses")
    is_stock = says(header, "tool") and says(header, "count") and "ready" in mentions(header)
    if is_stock and column.is_numeric and not headers.split_unit(header)[1]:
        cause = "how many tools exist belongs in a table of tools, with a column Count"
        return unclear(column, cause, "ignore", "release")
    is_rest = column.is_numeric and is_word(header, "revised") and part not in shop.timed_parts
    if is_rest and part.table.hinted("quantity") and not shop.main.table.hinted("duration"):
        return unclear(column, "this may be the quantity still to make", "quantity", "ignore")
    is_limit = says(header, "hard") or is_called(header, "expiry")
    if has_figures(column) and is_limit and not headers.is_money(header):
        if "start" in mentions(header):
            cause = "a fixed or latest start cannot be modelled; a release and a deadline can"
            return unclear(column, cause, "ignore", "release")
        return unclear(column, "this may be a hard deadline", "deadline", "due", "ignore")
    return None


def _other_family(column: Column, part: Part, shop: Shop) -> Meaning | None:
    """For "Not after" over colours."""
    if column.has_amounts or column.hint == "machine" or not says(column.header, "negative"):
        return None
    shares = [other.names.share(column.tokens(other.names)) for other in shop.families]
    if max(shares, default=0) >= 0.5 > shop.machines.share(column.tokens(shop.machines)):
        cause = "forbidden changes belong in a table of that name, with From and To"
        return unclear(column, cause, "ignore")
    return None


def _further_tool(column: Column, part: Part, shop: Shop) -> Meaning | None:
    if column.hint not in (None, "family") or not shop.resource_parts:
        return None
    is_said = says(column.header, "tool", "resource")
    if (column.is_numeric and not is_said) or shop.is_machine(column.header):
        return None
    if shop.resources.share(column.tokens(shop.resources)) < 0.5:
        return None
    if is_said and not (column.is_numeric or says(column.header, "alternative", "negative")):
        return Meaning("tool", "a table says how many of each exist")
    return unclear(column, "its values name tools or resources", "tool", "ignore")


def _remark(column: Column, part: Part, shop: Shop) -> Meaning | None:
    """Free text that speaks of machines, of other jobs or of being done."""
    if column.hint not in (None, "ignore") or column.has_amounts:
        return None
    key = shop.main.key
    for text in (text for text in column.words[:100] if " " in text):
        found = [word.strip(".,;:!()") for word in text.split()[:30]]
        is_limit = says(text, "eligible", "negative") and any(x in shop.machines for x in found)
        is_link = key and says(text, "predecessor", "successor") and key.names.share(found)
        is_hard = says(text, "latest_end") or (says(text, "hard") and "due" in mentions(text))
        if is_limit or is_link or is_hard or says(text, "pause") or is_word(found[0], "closed"):
            return unused(f"{text!r:.40} may state a rule, which needs a column of its own")
    return None


def _beside_quantity(column: Column, part: Part, shop: Shop) -> Meaning | None:
    """No machine's times. conflicts.py asks about it, if the quantity gives the times."""
    if shop.has_quantity and (role := quantity_role(column)):
        reason = (
            "it may say how much is done" if role == "made" else "it may count a cycle's pieces"
        )
        return unused(reason) if has_nonzero(column) else Meaning("ignore", "it holds only zeros")
    return None


def has_nonzero(column: Column) -> bool:
    return any(word.strip("0.,") for word in column.words)


def quantity_role(column: Column) -> str | None:
    """For "Qty delivered" and "Cavities"."""
    header = column.header
    if column.hint not in (None, "ignore") or column.mapped or not column.is_numeric:
        return None
    if "%" in header or headers.is_money(header) or headers.split_unit(header)[1]:
        return None
    if says(header, "cavities"):
        return "cavities"
    is_other = mentions(header) & {*MEASURES, "due", "setup", "start", "end"}
    is_made = says(header, "closed", "made") or "produced" in headers.words(header)
    is_made = is_made or (says(header, "actual") and "quantity" in mentions(header))
    return "made" if is_made and not is_other and not says(header, "week", "negative") else None


def _rest(column: Column, part: Part, shop: Shop) -> Meaning:
    is_grouping = column.sample and not column.is_unique and not column.is_numeric
    if shop.has_machine_changeovers and not shop.families and is_grouping:
        return unclear(column, "a changeover may be due when this changes", "family", "ignore")
    if any(map(headers.is_identifier, headers.words(column.header)[-1:])):
        return Meaning("ignore", "it is a name or a reference")
    if column.is_marks:
        return unused("it ticks some jobs, for a reason that is not known")
    if has_figures(column):
        return unused("what its numbers or dates mean is not known")
    is_few = is_grouping and len(column.sample) <= _MOST_CODES and len(column.names.listed) > 1
    if is_few and all(len(word.split()) < 3 for word in column.words):
        return unused("it sorts the jobs into kinds, whose meaning is not known")
    return Meaning("ignore", "it is free text" if column.sample else "it is empty")


RULES = (
    _key,
    _second_key,
    _position_of_steps,
    _referred_to,
    _side_note,
    _status,
    unit,
    _tool_count,
    _setup,
    time_rules.named_machine,
    demand,
    _shop_rule,
    time_rules.perhaps_machine,
    _due_week,
    _beside_quantity,
    _other_family,
    _further_tool,
    fit_rules.machine_names,
    waiting_rules.other_jobs,
    waiting_rules.lag,
    fit_rules.ticks,
    _suspect,
    _remark,
    _header,
    time_rules.unknown_numbers,
    _rest,
)
