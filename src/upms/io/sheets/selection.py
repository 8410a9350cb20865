"""Picks the tables of one problem, and the one that lists its jobs."""

from upms.errors import InputError
from upms.io.sheets.headers import fold, is_identifier, is_numbered_machine
from upms.io.sheets.names import key_of
from upms.io.sheets.options import Options
from upms.io.sheets.roles import MEASURES, has_numbers, has_values
from upms.io.sheets.table import Table
from upms.io.sheets.tables import is_value

KEYED = ("jobs", "families", "unkeyed", "pairs")


def select(tables: list[Table], options: Options) -> tuple[Table, list[Table]]:
    """The table of jobs, and the others."""
    _require_mapped_headers(tables, options)
    if options.sheet is not None:
        tables = _of_sheet(tables, options.sheet)
    candidates = [table for table in tables if table.kind in KEYED]
    if not candidates:  # jobs A and B on machines A and B look like a setup matrix
        candidates = [t for t in tables if t.having("job") and t.kind == "setup matrix"]
        candidates = [table for table in candidates if table.topic != "setup"]
    if not candidates:
        tables[0].refuse(
            "no table of jobs was found; it needs a header such as Job,Duration or Job,M1,M2, "
            'or name your columns with --map "Header=job" and --map "Header=duration"'
        )
    main = max(candidates, key=_rank)
    rivals = [table for table in candidates if table is not main and _are_rivals(main, table)]
    if rivals:
        names = list(dict.fromkeys(table.sheet.name for table in (main, *rivals)))
        if len(names) == 1:
            rivals[0].refuse("a second table of jobs begins here; join the two, or remove one")
        rivals[0].refuse(
            f"there are several tables of jobs ({', '.join(map(repr, names[:8]))}); "
            f'choose one, as in --sheet "{names[0]}"'
        )
    if main.kind == "unkeyed":
        _find_job_names(main)
    return main, [table for table in tables if table is not main]


def _rank(table: Table) -> tuple[bool, ...]:
    keys = table.having("job")
    is_listing = bool(table.having("quantity", "due", "release", "weight"))
    is_unique = any(len(set(key.cells)) == len(key.cells) for key in keys)
    is_named = any(not is_identifier(key.header) for key in keys)
    is_other = table.topic in (*MEASURES, "setup")
    return (
        is_unique,
        bool(keys and table.having("family")),
        table.topic == "job",
        is_listing,
        bool(keys),
        not is_other,
        is_named,
    )


def _contents(table: Table) -> set[str | None]:
    roles = {c.role for c in table.columns} & {"duration", "quantity", "due", "release"}
    if not roles & {"duration", "quantity"} and has_numbers(table):
        return roles | {"duration"}
    return roles


def _are_rivals(main: Table, other: Table) -> bool:
    """Whether they are two problems rather than two parts of one."""
    if other.kind != main.kind or (
        other.topic in (*MEASURES, "setup") and other.topic != main.topic
    ):
        return False
    same = [fold(c.header) for c in main.columns] == [fold(c.header) for c in other.columns]
    return same or bool(_contents(main) & _contents(other))


def _of_sheet(tables: list[Table], wanted: str) -> list[Table]:
    """That sheet's tables, and those elsewhere that all problems share."""
    chosen = [t for t in tables if key_of(wanted) in map(key_of, (t.sheet.name, t.sheet.path.name))]
    if not chosen:
        names = ", ".join(dict.fromkeys(repr(table.sheet.name) for table in tables))
        raise InputError(f"{tables[0].sheet.path}: --sheet {wanted!r} is not one of {names:.300}")
    own = [table for table in chosen if table.kind in KEYED]
    if not own:
        chosen[0].refuse("--sheet must name a sheet with jobs, and this one has none")
    main = max(own, key=_rank)
    is_complete = bool(main.having("duration")) or any(
        is_numbered_machine(column.header) for column in main.columns
    )
    rivals = [
        table.sheet
        for table in tables
        if table not in chosen
        and (_are_rivals(main, table) or (is_complete and table.kind in ("jobs", "unkeyed")))
    ]
    return [t for t in tables if t in chosen or not any(t.sheet is sheet for sheet in rivals)]


def _find_job_names(table: Table) -> None:
    first = table.columns[0]
    others = [column for column in table.columns[1:] if column.header]
    if all(is_value(column.header) for column in others or [first]) and not table.is_turned:
        table.refuse("the first row must name the machines or the columns, as in Job,M1,M2")
    # One number is enough to make it a machine: a typo must not turn times into names.
    if first.role is None and others and not is_numbered_machine(first.header):
        if not first.header or not has_values(first):
            first.role = "job"
        elif not table.having(*MEASURES, "quantity") and _counts_up(first.texts()):
            first.refuse(
                None,
                "these may be job numbers or times; "
                f"say which with {first.option('job')} or {first.option('machine_time')}",
            )


def _counts_up(texts: list[str]) -> bool:
    if len(texts) < 3 or not all(text.isdecimal() and len(text) < 18 for text in texts):
        return False
    first = int(texts[0])
    return not 1 < first < 100 and all(int(text) == first + i for i, text in enumerate(texts))


def _require_mapped_headers(tables: list[Table], options: Options) -> None:
    known = {fold(c.header) for table in tables for c in table.columns}
    known |= {fold(title) for table in tables for title in table.titles}
    for header in options.map:
        if fold(header) not in known:
            listed = ", ".join(repr(c.header) for table in tables for c in table.columns[:12])
            raise InputError(
                f"{tables[0].sheet.path}: --map names {header!r}, but no column or sheet is "
                f"called that; there are {listed:.300}"
            )
