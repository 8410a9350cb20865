"""Tables and columns whose cells can say where they stand in the file."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NoReturn

from upms.errors import InputError
from upms.io.sheets.sheet import Sheet, column_letters, text_of


@dataclass(eq=False)
class Column:
    """`rows` and `index` count from 0 in the sheet; in a turned table they swap meanings."""

    table: "Table"
    header: str
    index: int
    cells: Sequence[Any]
    rows: Sequence[int]
    role: str | None = None
    is_apart: bool = False  # beyond an empty column
    is_mapped: bool = False  # its role came from --map
    machine: str = ""  # of a "machine_time" column
    measure: str = "duration"  # of a "machine_time" column: duration, speed or piece_time
    is_by_family: bool = False

    @property
    def is_note(self) -> bool:
        """Whether it stands apart and holds no number."""
        return self.is_apart and not any(text[:1].isdigit() for text in self.texts())

    def texts(self) -> list[str]:
        return [cell if type(cell) is str else text_of(cell) for cell in self.cells]

    def take(self, picks: Sequence[int]) -> "Column":
        """The cells at `picks`, with a blank for -1."""
        cells = [self.cells[i] if i >= 0 else "" for i in picks]
        rows = [self.rows[i] if i >= 0 else self.table.header_row for i in picks]
        return replace(self, cells=cells, rows=rows)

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

    def refuse(self, at: int | None, cause: str) -> NoReturn:
        raise InputError(f"{self.place(at)}: {cause}")

    def refuse_cell(self, cell: Any, cause: str) -> NoReturn:
        self.refuse(self.cells.index(cell), cause)

    def option(self, role: str) -> str:
        return f'--map "{self.header}={role}"'


@dataclass(eq=False)
class Table:
    sheet: Sheet
    titles: list[str]  # the lines above it, nearest first, then the sheet's and the file's name
    header_row: int
    columns: list[Column] = field(default_factory=list)
    is_turned: bool = False
    kind: str = ""
    topic: str | None = None  # the role that its titles name
    evidence: dict[str, set[str]] = field(default_factory=dict)  # on how numbers and dates run

    def having(self, *roles: str | None) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def first(self, *roles: str) -> Column | None:
        """The column with the earliest of these roles."""
        return next((column for role in roles for column in self.having(role)), None)

    def refuse(self, cause: str) -> NoReturn:
        where = "line" if self.sheet.delimiter else "row"
        row = self.columns[0].index if self.is_turned else self.header_row
        raise InputError(f"{self.sheet.place}, {where} {row + 1}: {cause}")

    def turned(self) -> "Table":
        """The same cells with rows and columns swapped."""
        labels, *others = [c for c in self.columns if not c.is_note]
        table = Table(self.sheet, self.titles, labels.index, [], not self.is_turned)
        table.kind, table.topic = self.kind, self.topic
        rows = [column.index for column in others]
        names = [column.header for column in others]
        table.columns.append(Column(table, labels.header, self.header_row, names, rows))
        lines = zip(*(column.cells for column in others), strict=True)
        for header, index, cells in zip(labels.texts(), labels.rows, lines, strict=False):
            table.columns.append(Column(table, " ".join(header.split()), index, cells, rows))
        return table
