"""Which table refers to which column, by the names that they share."""

from collections.abc import Sequence
from dataclasses import replace

from upms.io.sheets import headers
from upms.io.sheets.classify.keys import step_column
from upms.io.sheets.classify.kinds import KEYED, count_of, from_and_to, is_titled, lists_closed
from upms.io.sheets.headers import fold, is_identifier, is_word, says, subject_of
from upms.io.sheets.layout import finished
from upms.io.sheets.names import Names, key_of
from upms.io.sheets.options import Options
from upms.io.sheets.part import Part, of_kind
from upms.io.sheets.questions import Question
from upms.io.sheets.table import Column, Table
from upms.io.sheets.values import is_date, phase_in
from upms.io.sheets.weekdays import weekly_in

_NAMING = (None, "job", "family", "ignore", "key", "tool", "priority")
_MOST_COLUMNS = 60
_PAIRS = "two of its columns hold the same names"


def link_tables(main: Part, parts: list[Part], options: Options) -> list[Question]:
    """Gives each part its final kind, its key and its link. Lookups end in an order to join."""
    joined = [main]
    pending = [part for part in of_kind(parts, *KEYED, "machines") if part is not main]
    while part := next((p for p in pending if _place(p, joined, options)), None):
        pending.remove(part)
        if part.kind == "lookup":
            joined.append(part)
            parts.append(parts.pop(parts.index(part)))
    columns = naming_columns(joined)
    for part in of_kind(parts, "resources"):
        _link_resources(part, parts, joined, options)
    questions = [_place_stray(p, parts, joined) for p in pending if p.kind != "machines"]
    for part in parts:
        if part.kind == "precedence" and _pairs_families(part, columns, main):
            part.kind, part.reason = "setup list", _PAIRS
        if part.kind == "machines":
            part.key = _machine_keys(part.table)[0]
            questions.append(_repeated_machines(part, parts))
        elif part.kind in ("setup matrix", "setup list") and part.table.size:
            questions.append(_link_setups(part, columns, main))
        elif part.kind == "lookup":
            questions.append(_repeated_names(part, parts))
        elif part.kind == "calendar":
            questions.append(part.table.question(part.reason, "shifts", "breaks", "ignore"))
            part.kind = "shifts"
    return [question for question in questions if question]


def naming_columns(parts: Sequence[Part]) -> list[Column]:
    """The columns about jobs that other tables may refer to."""
    return [
        column
        for part in parts
        for column in part.table.columns[:_MOST_COLUMNS]
        if (column.hint in _NAMING or column is part.key) and column.sample
        if not (part.kind == "lookup" and column is part.key) and not column.mostly(is_date)
    ]


def _machine_keys(table: Table) -> list[Column]:
    hinted = sorted(table.hinted("machine"), key=lambda c: (not c.mapped, not c.is_unique))
    return hinted or [column for column in table.columns if not column.mapped] or table.columns


def _place(part: Part, joined: list[Part], options: Options) -> bool:
    table, targets = part.table, naming_columns(joined)
    if table.mapped not in ("job", "machine"):
        if part.kind != "machines" and _is_list_of_changes(part, targets):
            return True
        if part.kind != "machines" and _pairs_families(part, targets, joined[0]):
            part.kind, part.reason = "setup list", _PAIRS
            return True
        best = _best_link(table, targets, joined[0])
        if best and (part.kind != "machines" or _is_no_list_of_machines(part, *best)):
            part.key, part.link = best
            part.kind = "lookup"
            part.reason = f"its {best[0].header!r} matches {best[1].header!r} of the jobs"
            if (step := step_column(table)) and not part.key.is_unique:
                part.second_key = step
            return True
    across = Names(x for c in table.columns[1:] if (x := headers.without_brackets(c.header)))
    is_turnable = table.mapped != "machine" and not table.columns[0].mostly(is_date)
    for target in targets if is_turnable else ():
        is_named = target.hint in ("job", "family") or target is joined[0].key
        is_meant = 2 * len(table.hinted(None)) >= len(table.columns) - 1 or not target.is_numeric
        if (is_named or not target.is_numeric) and is_meant and _covers(across, target):
            part.table = finished(table.turned(), options)
            part.key, part.link, part.kind = part.table.columns[0], target, "lookup"
            part.reason = f"its headers match {target.header!r} of the jobs"
            return True
    return False


def _is_no_list_of_machines(part: Part, own: Column, target: Column) -> bool:
    """Products have rates too, and a machine may have a row for each of them."""
    if machines := part.table.hinted("machine"):
        return not any(column.is_unique for column in machines) and not own.is_marks
    is_sure = _is_called_alike(own, target) or not own.is_numeric and target.hint == "family"
    return part.topic != "machine" and is_sure and not headers.is_called(own.header, "equipment")


def _covers(names: Names, target: Column) -> bool:
    return names.share(target.words) >= 0.5 and target.names.share(names.listed) > 0.1


def _is_list_of_changes(part: Part, targets: list[Column]) -> bool:
    """Under unknown headers, two columns of the same names are a change from one to the other."""
    columns = [column for column in part.table.columns[:4] if column.hint != "machine"]
    if len(columns) < 3 or not any(c.has_amounts for c in columns[2:]):
        return False
    before, after = columns[:2]
    if before.hint != after.hint or before.is_unique and after.is_unique and part.table.size > 2:
        return False
    is_alike = not before.is_numeric and before.names.share(after.words) >= 0.5
    if is_alike and before.cells != after.cells and any(_covers(after.names, t) for t in targets):
        part.kind, part.reason = "setup list", _PAIRS
        return True
    return False


def _pairs_families(part: Part, targets: list[Column], main: Part) -> bool:
    """Whether each row names two families, and no time."""
    table, sides = part.table, part.table.columns[:2]
    if len(sides) < 2 or table.mapped not in (None, "forbidden"):
        return False
    if any(column.has_amounts for column in table.columns) or table.hinted("machine"):
        return False
    if any(a == b or "" in (a, b) for a, b in zip(sides[0].texts, sides[1].texts, strict=True)):
        return False
    named = [c for c in targets if all(c.names.share(side.words) >= 0.5 for side in sides)]
    return bool(named) and main.key not in named


def _best_link(table: Table, targets: list[Column], main: Part) -> tuple[Column, Column] | None:
    first = table.columns[0]
    owns = [
        column
        for column in table.columns[:_MOST_COLUMNS]
        if column.hint in ("job", "family", "key")
        or (column.hint in (None, "ignore") and (column is first or not column.has_amounts))
    ]
    is_long = bool(table.hinted("machine"))
    ranked: list[tuple[tuple[float, ...], Column, Column]] = []
    for own in owns:
        for target in targets:
            share = own.names.share(target.words)
            is_alike = _is_called_alike(own, target)
            is_named = target.hint in ("job", "family", "key") or target is main.key
            is_plain = own.hint in ("job", "family", "key") or own is first
            if own.is_numeric and not is_alike and _are_other_things(own, target):
                is_enough = False
            elif is_named and is_plain:
                is_enough = share > 0
            else:
                is_enough = share >= 0.5 and (is_alike or not target.is_numeric and own.is_unique)
            if is_enough:
                rank = (is_alike and share >= 0.5, share, own.is_unique or is_long)
                ties = (not is_identifier(own.header), own.hint == target.hint, is_named)
                ranked.append(((*rank, *ties, -len(ranked)), own, target))
    return max(ranked, key=lambda entry: entry[0])[1:] if ranked else None


def _are_other_things(own: Column, target: Column) -> bool:
    """Materials 1, 2 and 3 are not orders 1, 2 and 3."""
    if own.mapped or is_identifier(target.header):
        return False
    if is_identifier(own.header):
        named = set().union(*map(headers.mentions, own.table.headings)) & {"job", "family"}
        return bool(named) and target.hint not in named
    return {own.hint, target.hint} == {"job", "family"}


def _is_called_alike(own: Column, target: Column) -> bool:
    """The "id" of a table Products is the "product_id" of another."""
    wanted = subject_of(target.header)
    if is_identifier(own.header):
        return bool(wanted) and any(wanted <= subject_of(title) for title in own.table.titles)
    return bool(wanted) and wanted == subject_of(own.header)


def _repeated_names(part: Part, parts: list[Part]) -> Question | None:
    table, key = part.table, part.key
    fleets = [_machine_keys(each.table)[0] for each in of_kind(parts, "machines")]
    is_repeatable = part.second_key or any(
        c.hint in ("machine", "not_machine")
        or "machine" in headers.mentions(c.header)
        or any(fleet.names.share(c.words) == 1 for fleet in fleets)
        for c in table.columns
        if c is not key and not c.is_numeric or c.hint == "machine"
    )
    if key is None or is_repeatable or len(set(map(key_of, key.texts))) == table.size:
        return None
    firsts: dict[str, int] = {}
    at = next(i for i, text in enumerate(key.texts) if firsts.setdefault(key_of(text), i) != i)
    part.kind, part.reason = "ignored", "it names the same thing in several rows"
    texts = [c for c in table.columns if c is not key and not c.hint and not c.has_amounts]
    return key.question(
        at,
        f"a second row is named {key.texts[at]!r:.40}, so it is unclear which holds for a job",
        table.answer("ignore"),
        *(column.answer("machine") for column in texts[:2]),
    )


def _repeated_machines(part: Part, parts: list[Part]) -> Question | None:
    if part.key is None or part.key.is_unique or len(of_kind(parts, "machines")) < 2:
        return None
    part.kind, part.reason = "ignored", "it has several rows for a machine"
    return part.table.question(f"{part.reason}, whose meaning is unclear", "ignore")


def _place_stray(part: Part, parts: list[Part], joined: list[Part]) -> Question | None:
    """For a table that names no job or family."""
    table, first = part.table, part.table.columns[0]
    if lists_closed(table):
        part.kind, part.reason = "ignored", "its title says that its rows are done or cancelled"
        return None
    columns = [column for each in joined for column in each.table.columns]
    named = [headers.machine_in(c.header)[0] for c in columns if c.hint is None]
    named += [name for c in columns if c.hint == "machine" for name in c.tokens(first.names)]
    fleets = [_machine_keys(each.table)[0] for each in of_kind(parts, "machines")]
    named += [name for key in fleets for name in key.words]
    share = Names(named).share(first.words)
    is_counted = len(table.columns) > 1 and count_of(table) is not None
    if share > 0.5 and first.is_unique and not is_counted and not table.mapped:
        part.kind, part.reason = "machines", "its first column holds machines' names"
        return None
    has_numbers = any(column.is_numeric for column in table.columns if column.hint != "job")
    texts = [text for column in table.columns[:10] for text in column.words[:50]]
    if any(":" in text and weekly_in(text) for text in texts):
        part.kind, part.reason, part.matters = "ignored", "it is no table of shifts", True
        cause = "working hours belong in a table Shifts, with Days, Start and End"
        return table.question(cause, "ignore")
    is_free_text = part.kind == "unkeyed" and not has_numbers and not table.mapped
    part.kind, part.reason = "ignored", "it names none of the jobs or families"
    part.matters = not is_free_text
    if is_free_text or not table.size:
        return None
    roles = ["ignore"] + ["machine"] * (first.is_unique and not fleets)
    roles += ["resource"] * (has_numbers and first.is_unique and len(table.columns) < 4)
    roles += ["breaks"] * any(column.mostly(is_date) for column in table.columns)
    if first.mostly(is_date) and not any(column.has_amounts for column in table.columns[1:]):
        return table.question("these dates may be holidays", "breaks", "ignore")
    if share > 0.5:
        roles.sort(key=lambda role: role != "resource")
    cause = "this table names none of the jobs or families; correct its names, if it should"
    return table.question(cause, *roles)


def change_columns(part: Part) -> list[Column]:
    """What runs before, and in a list what runs after."""
    table = part.table
    free = [column for column in table.columns if column.hint != "machine"] or table.columns
    if part.kind == "setup matrix":
        return free[:1]
    said = free[1].header if free[1:] else ""
    if says(said, "negative") and says(said, "after") and not says(said, "successor"):
        return [free[1], free[0]]  # "Colour" beside "Never after"
    return from_and_to(table, part.topic) or free[:2]


def _link_setups(part: Part, columns: list[Column], main: Part) -> Question | None:
    table, sides = part.table, change_columns(part)
    if not table.mapped and any(headers.is_called(x, "predecessor") for x in table.headings):
        part.kind, part.reason = "ignored", "a matrix does not tell which job waits for which"
        return table.question(f"{part.reason}; list the pairs under Before and After", "ignore")
    labels = [text for side in sides for text in side.names.listed]
    if part.kind == "setup matrix":
        labels += [c.header for c in table.columns if c.index > sides[0].index and c.header]
    names = Names(labels)
    said = " ".join([sides[0].header, *table.headings])
    real = {key_of(name) for name in labels if name != "0" and not is_word(name, "first")}

    def fit(column: Column) -> tuple[float, ...]:
        share = names.share(column.words)
        is_said = bool(subject_of(column.header)) and subject_of(column.header) <= subject_of(said)
        is_named = column.hint in ("job", "family") or column is main.key
        is_same = share > 0 and real == set(map(key_of, column.names.listed)) - {"0"}
        if not (is_named or share >= 0.5 and (is_said or is_same or not column.is_numeric)):
            return (0,)
        is_mapped = column.mapped == "family" and share > 0
        is_hinted = column.hint in headers.mentions(sides[0].header)
        return share + is_mapped, is_said, is_hinted, is_same, column.hint == "family", is_named

    candidates = [column for column in columns if column.mapped != "ignore"]
    best = max(candidates, key=fit, default=None)
    if best and fit(best)[0]:
        part.link = best
        is_bare = part.kind == "setup list" and len(table.columns) == 2 and not table.mapped
        if is_bare and not is_titled(table, "negative") and part.topic != "setup":
            if any(says(x, "eligible") and not headers.role_of(x) for x in table.headings):
                cause = "allowed changes cannot be listed alone; list the forbidden ones instead"
                return table.question(cause, "ignore")
            roles = ["predecessor"] * (best is main.key) + ["forbidden", "ignore"]
            return table.question("these pairs have no time, so their meaning is unclear", *roles)
        return _bare_crosses(part, said)
    part.kind, part.reason = "ignored", "its setups name none of the jobs or families"
    cause = "these setups name none of the jobs or families; correct the names, if they should"
    return sides[0].question(None, cause, table.answer("ignore"))


def _bare_crosses(part: Part, said: str) -> Question | None:
    table = part.table
    if part.kind != "setup matrix" or table.mapped or says(said, "negative", "eligible"):
        return None
    if {word.lower() for column in table.columns[1:] for word in column.words} != {"x"}:
        return None
    allowed = replace(table.answer("setup"), meaning="if they mark the allowed ones")
    cause = "these crosses may mark the forbidden changes, or the allowed ones"
    return Question(table.place, cause, (table.answer("forbidden"), allowed))


def _link_resources(part: Part, parts: list[Part], joined: list[Part], options: Options) -> None:
    table = part.table
    key = part.key = next(iter(table.hinted("resource")), table.columns[0])
    columns = [c for each in joined for c in each.table.columns[:_MOST_COLUMNS] if c.sample]
    has_fleet = bool(of_kind(parts, "machines")) or options.machines is not None
    is_headed = any(headers.split_unit(c.header)[0] in key.names for c in columns)
    has_duration = any(column.hint in ("duration", "piece_time") for column in columns)
    has_machines = any(c.hint == "machine" and not key.names.share(c.tokens()) for c in columns)
    is_sure = table.mapped or has_fleet or has_machines or (is_headed and has_duration)
    if key.hint == "machine" and not is_sure and not any(map(holds_phases, table.columns)):
        part.kind, part.reason = "machines", "nothing else names machines"
        return
    shares = {
        column: key.names.share(column.tokens(key.names))
        for column in columns
        if column.hint in (*_NAMING, "machine") and column.mapped != "ignore"
        if not column.is_numeric or fold(column.header) == fold(key.header) or column.mapped
        if not any(column is each.key and each.kind == "lookup" for each in joined)
    }
    best = max(shares, key=lambda c: (shares[c], says(c.header, "tool")), default=None)
    part.link = best if best and shares[best] else None


def holds_phases(column: Column) -> bool:
    return column.mostly(lambda cell: phase_in(str(cell)))
