"""Picks the tables of one problem, and the one that lists its jobs."""

from upms.errors import InputError
from upms.io.sheets.classify.keys import step_column
from upms.io.sheets.classify.kinds import KEYED, lists_closed, names_jobs
from upms.io.sheets.headers import fold, is_numbered_machine
from upms.io.sheets.layout import finished
from upms.io.sheets.names import key_of
from upms.io.sheets.options import Options
from upms.io.sheets.part import Part, listed, of_kind
from upms.io.sheets.questions import Answer
from upms.io.sheets.roles import MEASURES
from upms.io.sheets.table import Column, Table

_LISTING = ("quantity", "due", "release", "weight")


def select(parts: list[Part], options: Options) -> Part:
    """The table of jobs. Those of other problems become ignored."""
    own = _of_sheet(parts, options.sheet) if options.sheet is not None else parts
    candidates = _candidates(own, options)
    if not candidates:
        if options.sheet is not None:
            own[0].table.refuse("--sheet must name a sheet with jobs, and this one has none")
        parts[0].table.refuse(
            "no table of jobs was found; it needs a header such as Job,Duration or Job,M1,M2, "
            'or name your columns with --map "Header=job" and --map "Header=duration"'
        )
    others = [part for part in of_kind(parts, *KEYED) if part not in own]
    lookups = [p for p in candidates + others if any(_refers(q, p) for q in candidates)]
    main = max(candidates, key=lambda part: (part.table.mapped == "job", *_rank(part, lookups)))
    is_complete = bool(main.table.hinted("duration")) or any(
        is_numbered_machine(column.header) for column in main.table.columns
    )
    for other in others:
        is_spare = is_complete and other.kind in ("jobs", "unkeyed") and _contents(other.table)
        if other not in lookups and (_are_rivals(main, other) or is_spare):
            for part in parts:
                if part.table.sheet is other.table.sheet:
                    part.kind, part.reason = "ignored", "--sheet chooses another"
    rivals = [p for p in candidates if p not in (main, *lookups) and _are_rivals(main, p)]
    if rivals:
        _refuse_rivals(main, rivals)
    main.kind = "jobs"
    return main


def _candidates(parts: list[Part], options: Options) -> list[Part]:
    keyed = of_kind(parts, *KEYED)
    if found := [p for p in keyed if p.kind != "unkeyed" or _has_content(p.table)]:
        return found
    for part in parts:
        table, is_free = part.table, part.table.mapped is None
        numbers = [column for column in table.hinted(None) if column.has_amounts]
        if part.kind == "machines" and is_free and len(numbers) > (part.topic not in MEASURES):
            part.table = finished(table.turned(), options)
            part.kind, part.reason = "unkeyed", "its machines run down and its jobs across"
            return [part]
        # Jobs A and B on machines A and B look like a setup matrix.
        if (
            part.kind == "setup matrix"
            and is_free
            and table.hinted("job")
            and part.topic != "setup"
        ):
            part.reason = "it names jobs"
            return [part]
    return []


def _has_content(table: Table) -> bool:
    is_timed = table.hinted(*MEASURES, *_LISTING) or any(c.has_amounts for c in table.columns)
    return bool(is_timed) or len(table.columns) > 2


def _numbers(table: Table) -> list[Column]:
    """Unknown columns of numbers, other than the labels of the rows and ticks."""
    return [c for c in table.columns[1:] if not c.hint and c.has_amounts and not c.is_marks]


def _refers(part: Part, other: Part) -> bool:
    """Whether `other` is master data, with one row for many of `part`."""
    table = part.table
    is_listing = names_jobs(table) or table.hinted(*_LISTING, "job")
    if part is other or not is_listing or not other.table.size:
        return False
    if (
        table.hinted("machine")
        and table.hinted(*MEASURES)
        and not step_column(table)
        and not table.hinted(*_LISTING)
    ):
        return False  # a list of times by job and machine serves a list of jobs
    owns = dict.fromkeys([other.table.columns[0], *other.table.hinted("job", "family")])
    if names_jobs(other.table) and not step_column(table) and part.topic != "job":
        owns = {own: None for own in owns if own.hint == "job" and not table.hinted(*_LISTING)}
    return any(
        own.is_unique and own.names.share(column.words) > 0.5
        for column in table.hinted("job", "family")
        if not column.is_unique or (column.hint == "family" and not names_jobs(other.table))
        for own in owns
        if column.hint == "job" or not (own.hint == "job" and names_jobs(other.table))
        if column.hint == "family" or step_column(table) or table.hinted(*MEASURES)
    )


def _rank(part: Part, lookups: list[Part]) -> tuple[bool, ...]:
    table = part.table
    keys = table.hinted("job")
    return (
        not lists_closed(table),
        part not in lookups,
        any(key.is_unique for key in keys) or (names_jobs(table) and not table.hinted("machine")),
        bool(keys and table.hinted("family")),
        part.topic == "job",
        bool(table.hinted(*_LISTING)),
        bool(keys),
        part.topic not in (*MEASURES, "setup"),
        names_jobs(table),
    )


def _contents(table: Table) -> set[str | None]:
    roles = {column.hint for column in table.hinted("duration", "quantity", "due", "release")}
    if not roles & {"duration", "quantity"} and _numbers(table):
        return roles | {"duration"}
    return roles


def _are_rivals(main: Part, other: Part) -> bool:
    """Whether they are two problems rather than two parts of one."""
    if other.kind != main.kind or other.table.mapped or lists_closed(other.table):
        return False
    if other.topic in (*MEASURES, "setup") and other.topic != main.topic:
        return False
    first, second = ([fold(c.header) for c in p.table.columns] for p in (main, other))
    is_alike = first[0] == second[0] or names_jobs(other.table)
    return first == second or (is_alike and bool(_contents(main.table) & _contents(other.table)))


def _refuse_rivals(main: Part, rivals: list[Part]) -> None:
    names = list(dict.fromkeys(part.table.sheet.name for part in (main, *rivals)))
    table = rivals[0].table
    if len(names) == 1:
        table.refuse(
            "a second table of jobs begins here, and is to be joined to the first or left out",
            table.answer("ignore"),
        )
    choices = [Answer("to plan that one", "sheet", name) for name in names[:8]]
    table.refuse(f"there are several tables of jobs ({listed(names, 8)})", *choices)


def _of_sheet(parts: list[Part], wanted: str) -> list[Part]:
    sheets = dict.fromkeys(part.table.sheet for part in parts)
    chosen = [s for s in sheets if key_of(wanted) in map(key_of, (s.name, s.path.name))]
    if not chosen:
        names = listed([sheet.name for sheet in sheets], 12)
        raise InputError(f"{parts[0].table.sheet.path}: --sheet {wanted!r} is not one of {names}")
    return [part for part in parts if part.table.sheet in chosen]
