"""An option is obeyed, or refused by name."""

from upms.errors import InputError
from upms.io.sheets.headers import fold
from upms.io.sheets.layout.chosen_rows import columns_named
from upms.io.sheets.options import Options
from upms.io.sheets.part import Part, listed
from upms.io.sheets.roles import MEASURES
from upms.io.sheets.table import Table

# The kinds of table that can take each role that --map gives a whole table.
_KINDS: dict[str, tuple[str, ...]] = dict.fromkeys(MEASURES, ("jobs", "lookup"))
_KINDS |= {"job": ("jobs",), "setup": ("setup matrix", "setup list", "lookup", "machines")}
_KINDS |= {"setup_cost": ("setup matrix", "setup list")}


def require_known_names(tables: list[Table], options: Options) -> None:
    columns = [column for table in tables for column in table.columns]
    path, known = tables[0].sheet.path, listed([c.header for c in columns if c.header], 20)
    for key in options.map:
        is_title = any(fold(key) == fold(title) for table in tables for title in table.titles)
        is_label = any(key in table.columns[0].names for table in tables if table.columns)
        is_found = any(c.named_by([key]) for c in columns) or any(t.map_key == key for t in tables)
        if not (is_found or is_title or ":" in key or is_label):
            raise InputError(
                f"{path}: --map names {key!r}, but no column or sheet is called that; "
                f"there are {known}"
            )
    for flag, pairs in ("--skip-rows", options.skip_rows), ("--keep-rows", options.keep_rows):
        for pair in pairs:
            if not any(columns_named(table, pair) for table in tables):
                raise InputError(f"{path}: {flag} {pair!r} names no column; there are {known}")


def require_obeyed(parts: list[Part], options: Options) -> None:
    obeyed = set()
    for part in parts:
        role = part.table.mapped
        if part.kind in _KINDS.get(role or "", [part.kind]):
            obeyed.add(part.table.map_key)
        for field in part.fields:
            if field.role != "ignore" or field.column.mapped == "ignore":
                obeyed.add(field.column.map_key)
            if field.role == "from":  # a row of a matrix may be named as the start
                firsts = [key for key, role in options.map.items() if role == "first_setup"]
                obeyed.update(key for key in firsts if key in field.column.names)
    for key, role in options.map.items():
        if key not in obeyed:
            raise InputError(
                f'{parts[0].table.sheet.path}: --map "{key}={role}" has no effect: no column or '
                "table of that name can take that role in this problem; `upms inspect` shows why"
            )
