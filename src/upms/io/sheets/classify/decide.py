"""The one place where a column gets its role.

The user's word comes first. Otherwise the rules for its kind of table are tried in order, and the
first that has something to say decides. conflicts.py then weighs the columns against each other.
"""

from collections.abc import Callable, Iterable

from upms.io.sheets import headers
from upms.io.sheets.classify import conflicts, job_rules, machine_rules, other_rules
from upms.io.sheets.classify.evidence import Meaning, Shop, unclear
from upms.io.sheets.classify.waiting_rules import jobs_named_by
from upms.io.sheets.part import Field, Part
from upms.io.sheets.questions import Question
from upms.io.sheets.roles import MEASURES, ROLES_IN
from upms.io.sheets.table import Column

Rule = Callable[[Column, Part, Shop], Meaning | None]
_RULES: dict[str, Iterable[Rule]] = {
    "jobs": job_rules.RULES,
    "lookup": job_rules.RULES,
    "machines": machine_rules.RULES,
    **other_rules.RULES,
}
_TAKE_A_UNIT = {*MEASURES, "quantity", "setup", "job_setup", "family_setup", "first_setup", "lag"}
_TAKE_A_UNIT |= {"machine_time", "due", "release", "ready", "deadline"}


def decide(shop: Shop) -> list[Question]:
    """Gives each part its fields."""
    meanings = {c: _meaning(c, part, shop) for part in shop.parts for c in part.table.columns}
    meanings |= conflicts.settle(meanings, shop)
    for part in shop.parts:
        part.fields = [_field(column, meanings, part, shop) for column in part.table.columns]
    return [c.question(None, x.reason, *x.answers) for c, x in meanings.items() if x.answers]


def _meaning(column: Column, part: Part, shop: Shop) -> Meaning:
    role = column.mapped
    if role is None or (role == "ignore" and part.kind != "ignored"):
        found = next(filter(None, (rule(column, part, shop) for rule in _RULES[part.kind])))
        matters = found.matters or found.role != "ignore" or bool(found.answers)
        return Meaning(role, "by --map", matters=matters) if role else found
    if part.kind == "ignored":
        return Meaning("ignore", "its table is not used")
    if role not in ROLES_IN[part.kind]:
        column.refuse(
            None,
            f"--map makes this the {role}, which has no use in a table of {part.kind}; "
            "give it another role, or leave that option out",
        )
    if role == "setup" and part in shop.job_parts:
        return job_rules.setup_meaning(column, part, shop, "by --map")
    if role == "family" and column not in shop.families and shop.setup_parts:
        return unclear(column, "--map makes this the family, but no setups name it", "ignore")
    return Meaning(role, "by --map")


def _field(column: Column, meanings: dict[Column, Meaning], part: Part, shop: Shop) -> Field:
    role, reason, _, matters = meanings[column]
    subject, link, name = "", None, headers.machine_in(column.header)[0]
    measure = conflicts.measure_of(column, role, part.topic, part.kind)
    if role in ("machine_time", "machine_mark"):
        is_whole = shop.listed_machines and column.header in shop.listed_machines
        subject = column.header if is_whole else name
    elif role == "duration":
        role = measure
    elif role == "demand":
        is_by_row = job_rules.is_row_demand(column, shop)
        subject = job_rules.resource_in(column, shop) or ("" if is_by_row else column.header)
    elif role in ("job_setup", "family_setup", "setup", "setup_cost", "hours"):
        is_machine = part.kind not in ("setup matrix", "machines") and name in shop.machines
        subject = name if is_machine or job_rules.is_machines_setup(column, part, shop) else ""
        link = part.link if part.link in shop.families else next(iter(shop.families), None)
    elif role in ("current", "products", "not_products"):
        link = shop.job_column_for(column) or next(iter(shop.families), None)
    elif role in ("upper_limit", "lower_limit"):
        link = shop.limited_by(column)
    elif role in ("predecessor", "successor"):
        link = jobs_named_by(column, shop)[0]
    units = next((c for c in part.table.columns if _is_unit_of(c, column, meanings)), None)
    return Field(column, column, role, reason, subject, measure, link, units, matters)


def _is_unit_of(other: Column, column: Column, meanings: dict[Column, Meaning]) -> bool:
    if meanings[other].role != "unit" or meanings[column].role not in _TAKE_A_UNIT:
        return False
    owner = job_rules.owner_of_unit(other)
    if owner is None or owner is column:
        return owner is column
    # One unit after a run of machines holds for them all, and one for all rows holds for setups.
    is_run = meanings[owner].role == meanings[column].role == "machine_time"
    if meanings[owner].role == "duration" and meanings[column].role.endswith("setup"):
        is_run = len(other.sample) == 1 and not headers.split_unit(column.header)[1]
    return is_run and sum(meanings[c].role == "unit" for c in column.table.columns) == 1
