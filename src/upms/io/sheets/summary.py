"""Tells the user what each table and column became."""

import logging
from collections.abc import Iterator

from upms.io.sheets.part import Field, Part, Remarks, listed
from upms.problem import Problem

_log = logging.getLogger("upms")
_MEASURES = {"duration": "times", "speed": "rates", "piece_time": "piece times"}


def unused_in(parts: list[Part]) -> list[str]:
    """What was not used, and might have changed the plan."""
    found = []
    for part in parts:
        if part.kind == "ignored":
            found += [f"the table {part.table.name!r:.40}"] * part.matters
        else:
            fields = [x for x in part.having("ignore") if x.matters]
            found += [f"the column {x.source.header or x.source.address!r:.40}" for x in fields]
    return list(dict.fromkeys(found))


def log_reading(parts: list[Part], remarks: Remarks, problem: Problem) -> None:
    notes = [line for part in parts for line in _describe(part)] + remarks.notes
    notes += [f"Times are in {problem.display.unit}"] * bool(parts and problem.display.unit)
    for note in dict.fromkeys(notes):
        _log.info("%s", note)
    for warning in [line for part in parts for line in _cautions(part)] + remarks.warnings:
        _log.warning("%s", warning)


def _describe(part: Part) -> Iterator[str]:
    table, name = part.table, part.table.sheet.title
    if part.kind == "ignored":
        is_whole = table.user_map.tables[table.sheet] < 2
        yield f"{name}: ignored{'' if is_whole else f' from {table.corner}'}, as {part.reason}"
        return
    if part.kind == "setup matrix":
        what = (
            "setup costs"
            if part.having("setup_cost")
            else "allowed changes"
            if part.having("possible")
            else "setups"
        )
        yield f"{name}: {what}, from each row to each column"
    else:
        groups: dict[str, list[str]] = {}
        for field in part.fields:
            groups.setdefault(_meaning(field), []).append(field.source.header or "(no header)")
        ignored = groups.pop("ignore", None)
        said = [f"{listed(names)} = {meaning}" for meaning, names in groups.items()]
        said += [f"ignored {listed(ignored)}"] if ignored else []
        kind = (
            f"by {part.link.header or 'job'}" if part.kind == "lookup" and part.link else part.kind
        )
        yield f"{name} ({kind}): {'; '.join(said)}"
    reasons: dict[str, list[str]] = {}
    for row in table.left_out:
        reasons.setdefault(row.reason, []).append(row.name)
    for reason, names in reasons.items():
        yield f"{name}: left out {listed(names)} ({reason})"


def _cautions(part: Part) -> Iterator[str]:
    """On columns that the user may have meant otherwise."""
    for field in part.fields if part.kind != "ignored" else ():
        if field.matters and not field.source.mapped:
            fate = "is not used" if field.role == "ignore" else f"is read as the {field.role}"
            yield f"{field.source.header!r:.40} {fate}: {field.reason}"


def _meaning(field: Field) -> str:
    if field.role == "machine_time":
        return f"{_MEASURES[field.measure]} per machine"
    return "allowed machines" if field.role == "machine_mark" else field.role.replace("_", " ")
