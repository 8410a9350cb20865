"""Tables and columns whose cells can say where they stand in the file."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple, NoReturn

import numpy as np

from upms._checks import Floats
from upms.io.sheets import values
from upms.io.sheets.headers import bracketed, fold, role_of, without_brackets
from upms.io.sheets.names import Names
from upms.io.sheets.questions import Answer, Question, ask
from upms.io.sheets.roles import MEANINGS, TABLE_MEANINGS
from upms.io.sheets.sheet import Sheet, column_letters, text_of
from upms.io.sheets.user_map import UserMap, choose

_SAMPLE = 500
_UNNAMED = re.compile(r"(Sheet|Tabelle|Hoja|Feuil|Planilha|Foglio|Blad|Arkusz|Sayfa|Лист) ?1")
_NOT_PLAIN = re.compile(r"[^0-9.\n]|\.[0-9]{3}(?![0-9])")  # 1.250 may be a thousand


class LeftOut(NamedTuple):
    row: int
    name: str
    reason: str


@dataclass(eq=False)
class Column:
    """`rows` and `index` count from 0 in the sheet; in a turned table they swap meanings."""

    table: "Table"
    header: str
    index: int
    cells: Sequence[Any]
    rows: Sequence[int]
    is_apart: bool = False  # beyond an empty column
    gone: set[str] = field(default_factory=set)  # its texts in the rows that were left out

    @cached_property
    def map_key(self) -> str | None:
        return self.named_by(self.table.user_map.roles)

    @property
    def mapped(self) -> str | None:
        """The role that --map gives it."""
        return self.table.user_map.roles.get(self.map_key or "")

    @cached_property
    def hint(self) -> str | None:
        """What --map or else the header alone suggests."""
        if (
            self.header.upper() in ("N", "Z", "FA", "MO")
            and self.index > self.table.columns[0].index
        ):
            return self.mapped  # a word in the first column, but elsewhere a machine's name
        return self.mapped or role_of(self.header)

    @cached_property
    def texts(self) -> Sequence[str]:
        if self.table.sheet.delimiter:
            return self.cells
        return [cell if type(cell) is str else text_of(cell) for cell in self.cells]

    @cached_property
    def names(self) -> Names:
        return Names(self.texts)

    @cached_property
    def is_unique(self) -> bool:
        return len(set(self.cells)) == len(self.cells)

    @cached_property
    def sample(self) -> list[Any]:
        """The first distinct cells that are not blank. Evidence is drawn from these."""
        found: dict[Any, None] = {}
        for start in range(0, len(self.cells), 4 * _SAMPLE):
            block = dict.fromkeys(self.cells[start : start + 4 * _SAMPLE])
            found |= dict.fromkeys(cell for cell in block if not values.is_blank(cell))
            if len(found) >= _SAMPLE:
                break
        return list(islice(found, _SAMPLE))

    @cached_property
    def words(self) -> list[str]:
        """The sample as text."""
        return [text_of(cell) for cell in self.sample]

    @cached_property
    def has_amounts(self) -> bool:
        return any(map(values.is_amount, self.sample))

    @cached_property
    def is_numeric(self) -> bool:
        return self.mostly(values.is_amount)

    @cached_property
    def is_marks(self) -> bool:
        return bool(self.sample) and all(values.mark_of(c) is not None for c in self.sample)

    @cached_property
    def plain(self) -> Floats | None:
        """Its numbers, NaN where empty, if no cell needs a closer look."""
        cells = self.cells
        if self.table.sheet.delimiter:
            if _NOT_PLAIN.search("\n".join(cells)):
                return None
        elif not all(type(cell) is float or cell == "" for cell in cells):
            return None
        with suppress(ValueError):
            found = np.array([float(cell) if cell != "" else np.nan for cell in cells])
            return None if ((found < 0) | (found > 1e15)).any() else found
        return None

    def mostly(self, test: Any) -> bool:
        return 2 * sum(bool(test(cell)) for cell in self.sample) > len(self.sample)

    def tokens(self, known: Names | None = None) -> list[str]:
        """The names that the sample lists."""
        return [name for text in self.words for name in values.split_list(text, known)]

    def take(self, picks: Sequence[int]) -> "Column":
        """The cells at `picks`, with a blank for -1."""
        cells = [self.cells[i] if i >= 0 else "" for i in picks]
        rows = [self.rows[i] if i >= 0 else self.table.header_row for i in picks]
        return replace(self, cells=cells, rows=rows)

    def refill(self, cells: Sequence[Any]) -> None:
        """With other cells, and without what it had cached."""
        self.cells = cells
        self.__dict__ = {each.name: getattr(self, each.name) for each in fields(self)}

    @property
    def address(self) -> str:
        return str(self.index + 1) if self.table.is_turned else column_letters(self.index)

    def named_by(self, keys: Any) -> str | None:
        return choose(keys, self.table.sheet, self.header, self.address)

    @property
    def label(self) -> str:
        """How an option names it."""
        is_twin = sum(fold(c.header) == fold(self.header) for c in self.table.columns) > 1
        own = self.table.user_map.column_label(self.table.sheet, self.header, self.address, is_twin)
        return self.map_key or own

    def place(self, at: int | None = None) -> str:
        """Of a cell, or of the header."""
        sheet = self.table.sheet
        row, column = self.table.header_row if at is None else self.rows[at], self.index
        if self.table.is_turned:
            row, column = column, row
        if not sheet.delimiter:
            return f"{sheet.place}, cell {column_letters(column)}{row + 1} ({self.header!r:.40})"
        is_named = self.header and not self.table.is_turned
        name = f"{self.header!r:.40}" if is_named else column_letters(column)
        return f"{sheet.place}, line {row + 1}, column {name}"

    def answer(self, role: str) -> Answer:
        return Answer(f"if it {MEANINGS[role]}", "map", f"{self.label}={role}")

    def question(self, at: int | None, cause: str, *answers: Answer) -> Question:
        return Question(self.place(at), cause, answers)

    def refuse(self, at: int | None, cause: str, *answers: Answer) -> NoReturn:
        ask(self.question(at, cause, *answers))

    def refuse_cell(self, cell: Any, cause: str, *answers: Answer) -> NoReturn:
        self.refuse(self.cells.index(cell), cause, *answers)


@dataclass(eq=False)
class Table:
    sheet: Sheet
    titles: list[str]  # the lines above it, nearest first, then the sheet's and the file's name
    header_row: int
    user_map: UserMap
    corner: str = "A1"
    columns: list[Column] = field(default_factory=list)
    is_turned: bool = False
    left_out: list[LeftOut] = field(default_factory=list)
    possible_totals: list[int] = field(default_factory=list)  # rows of the sheet
    merged: list[tuple[int, list[Column]]] = field(default_factory=list)  # a row, across these
    evidence: dict[str, set[str]] = field(default_factory=dict)  # on how numbers and dates run

    def hinted(self, *roles: str | None) -> list[Column]:
        return [column for column in self.columns if column.hint in roles]

    @property
    def size(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0

    @property
    def name(self) -> str:
        is_alone = self.user_map.tables[self.sheet] < 2
        return self.sheet.name if is_alone else f"{self.sheet.name}:{self.corner}"

    @property
    def headings(self) -> list[str]:
        """The titles that speak of this table alone, as a workbook's name seldom does."""
        is_own_file = self.user_map.has_several_files and _UNNAMED.fullmatch(self.sheet.name)
        return self.titles if is_own_file else self.titles[:-1]

    @cached_property
    def map_key(self) -> str | None:
        roles = self.user_map.roles
        keys = [key for key, role in roles.items() if role in TABLE_MEANINGS]
        own = {fold(column.header) for column in self.columns}
        particular = choose([key for key in keys if ":" in key], self.sheet, "", self.corner)
        titled = (
            key
            for title in self.titles
            for key in keys
            if fold(key) == fold(title) and not key.endswith(":") or key == title
            if fold(title) not in own or (title == self.sheet.name and roles[key] == "ignore")
        )
        return particular or next(titled, None)

    @property
    def mapped(self) -> str | None:
        return self.user_map.roles.get(self.map_key or "")

    @property
    def place(self) -> str:
        row = self.columns[0].index if self.is_turned else self.header_row
        return f"{self.sheet.place}, {'line' if self.sheet.delimiter else 'row'} {row + 1}"

    def answer(self, role: str) -> Answer:
        label = self.map_key or self.user_map.table_label(self.sheet, self.corner)
        return Answer(f"if the table {TABLE_MEANINGS[role]}", "map", f"{label}={role}")

    def question(self, cause: str, *roles: str) -> Question:
        return Question(self.place, cause, tuple(map(self.answer, roles)))

    def refuse(self, cause: str, *answers: Answer) -> NoReturn:
        ask(Question(self.place, cause, answers))

    def leave_out(self, reasons: Mapping[int, str]) -> None:
        """Removes the rows at these positions, and remembers why."""
        if not reasons:
            return
        for i, reason in reasons.items():
            name = next((c.texts[i] for c in self.columns if c.texts[i]), "")
            self.left_out.append(LeftOut(self.columns[0].rows[i], name, reason))
        kept = [i for i in range(self.size) if i not in reasons]
        for column in self.columns:
            column.gone.update(column.texts[i] for i in reasons)
            taken = column.take(kept)
            column.rows = taken.rows
            column.refill(taken.cells)

    def turned(self, *, keeps_corner: bool = False) -> "Table":
        """With rows and columns swapped. "Machine" in the corner spoke of the rows."""
        labels, *others = [c for c in self.columns if not c.is_apart or c.has_amounts]
        table = Table(self.sheet, self.titles, labels.index, self.user_map, self.corner)
        table.is_turned, table.left_out = not self.is_turned, self.left_out
        rows = [column.index for column in others]
        names = [column.header for column in others]
        units = set(map(bracketed, names))
        unit = f" ({units.pop()})" if len(units) == 1 < len(names) and "" not in units else ""
        names = list(map(without_brackets, names)) if unit else names
        corner = "" if labels.hint == "machine" and not keeps_corner else labels.header
        table.columns.append(Column(table, corner, self.header_row, names, rows))
        lines = zip(*(column.cells for column in others), strict=True)
        for header, index, cells in zip(labels.texts, labels.rows, lines, strict=False):
            table.columns.append(Column(table, " ".join(header.split()) + unit, index, cells, rows))
        return table
