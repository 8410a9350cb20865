"""Matches names across tables, whatever their case and spacing."""

from collections.abc import Iterable
from difflib import get_close_matches
from itertools import islice
from unicodedata import normalize

from upms.io.sheets.table import Column


def key_of(name: str) -> str:
    return " ".join(normalize("NFKC", name).replace("_", " ").casefold().split()).rstrip(".")


class Names:
    """Distinct names in order of appearance. An exact spelling wins over a loose one."""

    def __init__(self, names: Iterable[str], *, merge: bool = False) -> None:
        self.listed: list[str] = []
        self._exact: dict[str, int] = {}
        self._loose: dict[str, int] = {}
        for name in dict.fromkeys(names):
            position = self._loose.setdefault(key_of(name), len(self.listed))
            if not merge or position == len(self.listed):
                self._exact[name] = len(self.listed)
                self.listed.append(name)

    def find(self, name: str) -> int:
        """The position, or -1."""
        found = self._exact.get(name)
        return self._loose.get(key_of(name), -1) if found is None else found

    def count_known(self, names: Iterable[str]) -> int:
        return sum(self.find(name) >= 0 for name in set(names))

    def suggestion(self, name: str) -> str:
        others = (known for known in islice(self.listed, 2000) if known != name)
        near = get_close_matches(name[:100], [known[:100] for known in others], 1, 0.6)
        return f" (did you mean {near[0]!r}?)" if near else ""


def unique_names(column: Column, what: str) -> list[str]:
    names = column.texts()
    if "" in names:
        column.refuse(names.index(""), f"a {what} has no name; name it, or remove the row")
    if "#ERROR" in names:
        column.refuse(names.index("#ERROR"), "this formula failed; correct it")
    if len(set(names)) < len(names):
        seen: set[str] = set()
        for i, name in enumerate(names):
            if name in seen:
                column.refuse(i, f"a second {what} is named {name!r:.40}; rename or remove one")
            seen.add(name)
    return names
