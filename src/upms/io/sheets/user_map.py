"""Finds what the user's options name, and names things so that an option finds them again.

A column is `Header`, or `Sheet:Header` or `Sheet:C` where that is needed. A table is its sheet or
its title, or `Sheet:A12` for one of several.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

from upms.io.sheets.headers import fold
from upms.io.sheets.sheet import Sheet


def choose(keys: Iterable[str], sheet: Sheet, name: str, address: str) -> str | None:
    """The option's key that is most particular about this column or table."""
    places = {fold(sheet.name), fold(sheet.path.stem), fold(sheet.path.name)}
    ranked: list[tuple[int, str]] = []
    for key in keys:
        place, _, rest = (part.strip() for part in key.partition(":"))
        if name and fold(key) == fold(name):
            ranked.append((key == name, key))
        elif ":" in key and fold(place) in places:
            ranked += [(3, key)] * (rest == address) + [(2, key)] * (fold(rest) == fold(name))
    return max(ranked)[1] if ranked else None


class UserMap:
    """`roles` is --map. The counts tell which names alone would be ambiguous."""

    def __init__(self, roles: dict[str, str], sheets: Sequence[Sheet]) -> None:
        self.roles = roles
        self.headers: Counter[str] = Counter()
        self.tables: Counter[Sheet] = Counter()
        self.has_several_files = len({sheet.path for sheet in sheets}) > 1
        self._sheet_names = Counter(fold(sheet.name) for sheet in sheets)

    def of_label(self, text: str) -> str | None:
        return next((role for key, role in self.roles.items() if fold(key) == fold(text)), None)

    def column_label(self, sheet: Sheet, header: str, address: str, is_twin: bool) -> str:
        """`is_twin`: another column of the table has this header."""
        if is_twin or not header:
            return f"{self._place(sheet)}:{address}"
        is_unique = self.headers[fold(header)] < 2 and fold(header) not in self._sheet_names
        return header if is_unique else f"{self._place(sheet)}:{header}"

    def table_label(self, sheet: Sheet, address: str) -> str:
        if self.tables[sheet] > 1:
            return f"{self._place(sheet)}:{address}"
        return self._place(sheet) + ":" * bool(self.headers[fold(self._place(sheet))])

    def _place(self, sheet: Sheet) -> str:
        return sheet.name if self._sheet_names[fold(sheet.name)] < 2 else sheet.path.stem
