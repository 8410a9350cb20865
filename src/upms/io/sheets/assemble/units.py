"""Units that stand in a header, in a title, in a column of their own, or after each number."""

import re
from dataclasses import replace
from functools import reduce

import numpy as np

from upms._checks import Floats
from upms.io.sheets import headers
from upms.io.sheets.layout.orientation import is_matrix
from upms.io.sheets.part import Field
from upms.io.sheets.table import Column
from upms.io.sheets.values import is_blank

_TYPED = re.compile(r"(\d[\d.,' ]*?) ?([^\W\d_][\w²³. ]{0,15}(?:/ ?[\w²³ ]{1,12})?)")


def by_unit(field: Field) -> list[Column]:
    """A column for each unit among the cells, which names it in its header and is else blank."""
    column, cells = field.column, field.column.cells
    if field.units:
        units = list(field.units.texts)
    elif column.plain is None and _is_typed(field):
        found = [isinstance(cell, str) and _TYPED.fullmatch(cell) for cell in cells]
        cells = [typed[1] if typed else cell for typed, cell in zip(found, cells, strict=True)]
        units = [typed[2] if typed else "" for typed in found]
    else:
        return [column]
    name, columns = headers.without_brackets(headers.split_unit(column.header)[0]), []
    used = dict.fromkeys(u for u, cell in zip(units, cells, strict=True) if not is_blank(cell))
    if field.units and "" in used and len(used) > 1 and name == column.header:
        at = next(i for i, unit in enumerate(units) if not unit and not is_blank(cells[i]))
        field.units.refuse(at, "the unit is missing; write it")
    for unit in used:
        if unit and not _is_unit(unit, field, is_alone=len(used.keys() - {""}) == 1):
            cause = f"{unit!r:.40} is no known unit for {column.header!r}; correct it"
            (field.units or column).refuse(units.index(unit), cause)
        own = [cell if each == unit else "" for cell, each in zip(cells, units, strict=True)]
        header = f"{name} ({unit.lower().rstrip('.')})" if unit else column.header
        columns.append(replace(column, header=header, cells=own))
    return columns or [column]


def merged(values: list[Floats]) -> Floats:
    """What the columns by unit give, as one again."""
    return reduce(np.fmax, values)


def _is_typed(field: Field) -> bool:
    """For "600 pcs" and "120 kg/h". A duration such as "1 h 30 min" is read cell by cell."""
    found = (_TYPED.fullmatch(word) for word in field.column.words)
    return any(typed and (field.role == "quantity" or "/" in typed[2]) for typed in found)


def _is_unit(text: str, field: Field, *, is_alone: bool) -> bool:
    if field.role == "quantity":  # one unknown word, such as "cases", changes no ratio
        is_multiple = text.lower() in ("k", "m", "mio", "tsd", "mil", "o") and not field.units
        return (is_alone or headers.is_amount_unit(text)) and not (is_multiple and text != "m")
    is_rate = headers.period_of(text) or headers.is_per_piece(text)
    is_pieces = field.measure != "duration" and headers.is_amount_unit(text)
    return bool(is_rate or is_pieces or headers.unit_named(text.rstrip(".")))


def time_unit_of(column: Column) -> float | None:
    """The seconds in the unit that the header, a matrix's corner or a title names."""
    if unit := headers.split_unit(column.header)[1]:
        return unit
    corner = column.table.columns[0].header
    is_caption = not column.table.columns[0].is_numeric or is_matrix(column.table)
    for text in (column.header, *[corner] * is_caption, *column.table.titles):
        if headers.is_per_piece(text):
            named = (headers.unit_named(word) for word in headers.words(text) if word != "m")
            unit = next(filter(None, named), None)
        elif text is not column.header:
            unit = headers.unit_in_title(text)
        if unit:
            return unit
    return None
