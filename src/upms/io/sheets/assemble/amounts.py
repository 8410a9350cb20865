"""Numbers and durations, however they are spelt."""

import re
import unicodedata
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from upms._checks import LARGEST, Floats
from upms.io.numbers import is_number
from upms.io.sheets.headers import is_minutes_and_seconds, split_unit, unit_named
from upms.io.sheets.options import Options
from upms.io.sheets.questions import Answer
from upms.io.sheets.sheet import UNCALCULATED, text_of
from upms.io.sheets.table import Column, Table
from upms.io.sheets.values import is_blank, mark_of

_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([ .,'’])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_DECIMAL = re.compile(r"[+-]?[\d.,' ]*([.,])\d+")
_CLOCK = re.compile(r"(?:(\d{1,5}) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?( ?h)?")
_PART = re.compile(r"(\d[\d.,]{0,20}) ?([^\W\d_]{1,12})\.? ?")
_PRICE = re.compile(r"[^\d-]{0,4}?(\d[\d.,' ]*?)(?:,-)? ?(?:[^\d.,\s]\D{0,20})?")
_SPREADSHEET_ZERO = datetime(1899, 12, 31)


def numbers(column: Column, options: Options) -> Floats:
    """NaN where blank."""
    if column.plain is not None:
        return column.plain
    known = {
        cell: np.nan if is_blank(cell) else number(cell, cell, column, options)
        for cell in dict.fromkeys(column.cells)
    }
    return np.array([known[cell] for cell in column.cells], dtype=float)


def prices(column: Column, options: Options) -> Floats:
    """As numbers, with a currency before or after each."""
    if column.plain is not None:
        return column.plain
    found = (isinstance(cell, str) and _PRICE.fullmatch(cell) for cell in column.cells)
    cells = [price[1] if price else cell for price, cell in zip(found, column.cells, strict=True)]
    return numbers(replace(column, cells=cells), options)


def marks(column: Column, *, blank: bool = False) -> NDArray[np.bool_]:
    """Whether each cell says yes."""
    known = {cell: blank if cell == "" else mark_of(cell) for cell in dict.fromkeys(column.cells)}
    for cell, mark in known.items():
        if mark is None:
            refuse_text(column, cell, "is neither yes nor no; write one of those")
    return np.array([known[cell] for cell in column.cells], dtype=bool)


def require_filled(column: Column, values: Floats, what: str) -> None:
    if (is_missing := np.isnan(values)).any():
        column.refuse(int(is_missing.argmax()), f"a {what} is needed; write one, or remove the row")


def refuse_text(column: Column, cell: Any, cause: str) -> NoReturn:
    if cell == UNCALCULATED:
        cause = "this formula has no stored result; open the file in a spreadsheet and save it"
        column.refuse_cell(cell, cause)
    column.refuse_cell(cell, f"{text_of(cell)!r:.40} {cause}")


def number(word: Any, cell: Any, column: Column, options: Options, least: float = 0) -> float:
    """`word` is `cell` or a part of it."""
    if isinstance(word, float):
        value: float | None = word
    elif isinstance(word, str):
        value = float(word) if word.isdecimal() else _parse(word, cell, column, options)
    else:
        value = None
    if value is not None and least <= value <= LARGEST:
        return value
    shown = text_of(cell)
    if value is None:
        remedy = "write one, leave the cell blank if it does not apply, or skip the column with"
        refuse_text(column, cell, f"is not a number; {remedy} {column.answer('ignore')}")
    if value < least:
        column.refuse_cell(
            cell, f"{shown:.40} is negative; write 0 or more, or leave the cell blank"
        )
    return column.refuse_cell(cell, f"{shown:.40} is above {LARGEST:g} and would overflow")


def _parse(word: str, cell: Any, column: Column, options: Options) -> float | None:
    if not word.isascii():
        if any(unicodedata.category(c) == "No" for c in word):  # 2² is not 22
            return None
        word = " ".join(unicodedata.normalize("NFKC", word).split()).replace("−", "-")
    word = word.removeprefix("'")
    if _MAYBE_THOUSANDS.fullmatch(word):
        marks = _decimal_marks(column.table, options)
        if len(marks) != 1:
            thousands, decimals = ("point", "comma") if "," in word else ("comma", "point")
            column.refuse_cell(
                cell,
                f"{word} is ambiguous: {word[-4]!r} may mark decimals or thousands",
                Answer("for thousands", "decimal", thousands),
                Answer("for decimals", "decimal", decimals),
            )
        return float(word.replace(word[-4], "." if word[-4] in marks else ""))
    if is_number(pointed := word.replace(",", ".")):
        return float(pointed)
    if grouped := _GROUPED.fullmatch(word):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    return None


def _decimal_marks(table: Table, options: Options) -> set[str]:
    """The marks that this table is known to use for decimals rather than thousands."""
    if options.decimal:
        return {"." if options.decimal == "point" else ","}
    if "marks" not in table.evidence:
        marks = set()
        for column in table.columns:
            if column.hint not in ("job", "family", "machine", "ignore", "from", "to"):
                marks |= {_decimal_mark(c) for c in set(column.cells) if isinstance(c, str)} - {""}
        table.evidence["marks"] = marks
    if marks := table.evidence["marks"]:
        return marks
    cells = (cell for column in table.columns for cell in column.cells if isinstance(cell, str))
    if "assumed" not in table.evidence:
        has_comma = any("," in cell and _MAYBE_THOUSANDS.fullmatch(cell) for cell in cells)
        is_plain = table.sheet.delimiter not in (";", None) and not has_comma
        table.evidence["assumed"] = {"."} if is_plain else set()
    return table.evidence["assumed"]


def _decimal_mark(cell: str) -> str:
    found = _DECIMAL.fullmatch(cell[:40])
    if not found or _MAYBE_THOUSANDS.fullmatch(cell) or cell.count(found[1]) > 1:
        return ""
    return found[1]


def seconds_in(cell: Any, column: Column, options: Options) -> float | None:
    """For a duration that brings its own unit, such as 1:35 or "1 h 30 min"; else None."""
    if isinstance(cell, str):
        if clock := _CLOCK.fullmatch(cell):
            return _clock_seconds(clock, column)
        if not cell[-1].isalpha() and cell[-1] != "." or len(cell) > 60:
            return None
        parts = [(word, unit_named(unit)) for word, unit in _PART.findall(cell)]
        if not parts or _PART.sub("", cell) or not all(size for _, size in parts):
            return None
        return sum(number(word, cell, column, options) * (size or 0) for word, size in parts)
    if isinstance(cell, time):
        return cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6
    if isinstance(cell, date) and cell.year <= 1900:  # 24 hours or more in a time format
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        return (moment - _SPREADSHEET_ZERO).total_seconds()
    if isinstance(cell, timedelta) and cell >= timedelta():
        return cell.total_seconds()
    return None


def _clock_seconds(clock: re.Match[str], column: Column) -> float:
    days, first, second, third = (float((p or "0").replace(",", ".")) for p in clock.groups()[:4])
    if clock[4] is None:
        if is_minutes_and_seconds(column.header):
            return first * 60 + second
        if split_unit(column.header)[1] in (1, 60):
            column.refuse_cell(
                clock[0],
                f"{clock[0]} may be h:mm or mm:ss; write (h:mm) or (mm:ss) in the header",
            )
    return days * 86_400 + first * 3600 + second * 60 + third
