"""Matches names across tables, whatever their case and spacing."""

from collections.abc import Iterable
from difflib import get_close_matches
from functools import cached_property
from itertools import islice
from unicodedata import normalize


def key_of(name: str) -> str:
    return " ".join(normalize("NFKC", name).replace("_", " ").casefold().split()).rstrip(".")


class Names:
    """Distinct names in order of appearance. An exact spelling wins over a loose one."""

    def __init__(self, names: Iterable[str], *, merge: bool = False) -> None:
        self.listed = list(dict.fromkeys(names))
        if merge:
            self.listed = [self.listed[position] for position in self._loose.values()]
            del self._loose
        self._exact = dict(zip(self.listed, range(len(self.listed)), strict=True))

    @cached_property
    def _loose(self) -> dict[str, int]:
        positions: dict[str, int] = {}
        for position, name in enumerate(self.listed):
            positions.setdefault(key_of(name), position)
        return positions

    def __contains__(self, name: str) -> bool:
        return self.find(name) >= 0

    def find(self, name: str) -> int:
        """The position, or -1."""
        found = self._exact.get(name)
        return self._loose.get(key_of(name), -1) if found is None else found

    def share(self, names: Iterable[str]) -> float:
        """The part of these distinct names that is known."""
        distinct = set(names)
        return sum(name in self for name in distinct) / max(len(distinct), 1)

    def suggestion(self, name: str) -> str:
        others = (known for known in islice(self.listed, 2000) if known != name)
        near = get_close_matches(name[:100], [known[:100] for known in others], 1, 0.6)
        return f" (did you mean {near[0]!r}?)" if near else ""
