"""A sheet that takes rows of texts, numbers and times."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from textwrap import wrap
from typing import Any

from rich.cells import cell_len

from upms.display import Display
from upms.report.columns import LENGTH, MOMENT, SHARE, TEXT, Column
from upms.report.wording import as_date, length_text

Cell = str | float | datetime | timedelta | None

_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14},
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3A5F"},
    "left": {"align": "left", "indent": 1},
    "right": {"align": "right"},
    "wrapped": {"text_wrap": True},
    "top": {"valign": "top"},
    "late": {"font_color": "#9C0006", "bg_color": "#FFC7CE"},
    "out": {"font_color": "#59636E", "italic": True},
    "first": {"top": 1},
    "ruled": {"bottom": 1, "bottom_color": "#D0D7DE"},
    "share": {"num_format": "0%", "align": "right"},
    "text": {"num_format": "@"},  # so that a name stays text when it is retyped
    "fraction": {"num_format": "0.00"},
    "date": {"num_format": "yyyy-mm-dd hh:mm"},
    "hours": {"num_format": "[h]:mm"},
}
_SIDES = {TEXT: "left", SHARE: "share"}
_MOST_HOURS = 1e6
_WIDEST = 50


class Table:
    """Columns as cells. With `as_clock`, hours are times such as 0:20, and not numbers."""

    def __init__(self, columns: Sequence[Column], display: Display, as_clock: bool) -> None:
        self.headers = [column.header(display) for column in columns]
        self.sides = [_SIDES.get(column.kind, "right") for column in columns]
        self.cells = [[cell_of(x, c.kind, display, as_clock) for x in c.values] for c in columns]

    def row(self, index: int) -> list[Cell]:
        return [cells[index] for cells in self.cells]

    def widths(self, margin: int) -> list[int]:
        return [
            min(max(map(_width, [header, *cells[:1000]])) + margin, _WIDEST)
            for header, cells in zip(self.headers, self.cells, strict=True)
        ]


def cell_of(value: Any, kind: str, display: Display, as_clock: bool) -> Cell:
    if value is None or kind not in (MOMENT, LENGTH):
        return value  # type: ignore[no-any-return]
    if kind == MOMENT and (date := as_date(value, display)):
        return date
    if as_clock and abs(value) < _MOST_HOURS:
        # Excel shows no negative time.
        return timedelta(seconds=round(value * 3600)) if value >= 0 else length_text(value, display)
    return float(value)


def _width(cell: Cell) -> int:
    if isinstance(cell, datetime | timedelta):
        return 15 if isinstance(cell, datetime) else 7
    return cell_len(cell) if isinstance(cell, str) else len(f"{cell or 0:.2f}")


class Sheet:
    """Appends rows. Each cell is written by its type, so no text becomes a formula or a link."""

    def __init__(self, book: Any, name: str) -> None:
        self.page = book.add_worksheet(name)
        self.page.set_landscape()
        self.page.fit_to_pages(1, 0)
        self.page.set_footer("&CPage &P of &N")
        self.rows = 0
        self._book = book
        self._formats: dict[tuple[str, ...], Any] = {}

    def append(self, cells: Sequence[Cell], *styles: str, sides: Sequence[str] = ()) -> None:
        """`sides` aligns each cell, so that a header stands over its numbers."""
        for column, cell in enumerate(cells):
            self.put(column, cell, *styles, *sides[column : column + 1])
        self.rows += 1

    def append_table(self, table: Table) -> None:
        self.append(table.headers, "header", sides=table.sides)
        for index in range(len(table.cells[0])):
            self.append(table.row(index), sides=table.sides)

    def set_widths(self, widths: Sequence[int]) -> None:
        for column, width in enumerate(widths):
            self.page.set_column(column, column, width)

    def append_wide(self, title: str | None, text: str, columns: int, width: int) -> None:
        """A text over the first `columns`, which are `width` wide without that of the title."""
        first = int(title is not None)
        self.page.merge_range(self.rows, first, self.rows, columns - 1, "", self._format())
        self.page.set_row(self.rows, 15 * max(len(wrap(text, width)), 1))
        self.put(first, text, "wrapped", "top", "left")
        self.append([title] * first, "top", "left")

    def put(self, column: int, cell: Cell, *styles: str) -> None:
        if isinstance(cell, datetime) and cell.year <= 1900:  # before Excel's calendar
            cell = cell.isoformat(" ")
        if cell is None or cell == "":
            self.page.write_blank(self.rows, column, None, self._format(*styles))
        elif isinstance(cell, str):  # Excel shows a long text as ### under the text format
            self._put_text(column, cell, self._format(*["text"] * (len(cell) < 256), *styles))
        elif isinstance(cell, datetime):
            self.page.write_datetime(self.rows, column, cell, self._format("date", *styles))
        elif isinstance(cell, timedelta):
            days = cell / timedelta(days=1)
            self.page.write_number(self.rows, column, days, self._format("hours", *styles))
        else:
            kind = ("fraction",) if abs(cell) >= 0.1 and round(cell, 9) % 1 else ()
            self.page.write_number(self.rows, column, cell, self._format(*kind, *styles))

    def _put_text(self, column: int, text: str, style: Any) -> None:
        text = text.encode(errors="backslashreplace").decode()
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for its own markup, and copy it unescaped.
            self.page.write_rich_string(self.rows, column, text[0], text[1], text[2:], style)
        else:
            self.page.write_string(self.rows, column, text, style)

    def _format(self, *styles: str) -> Any:
        if styles not in self._formats:
            merged = {key: value for style in styles for key, value in _STYLES[style].items()}
            self._formats[styles] = self._book.add_format(merged)
        return self._formats[styles]
