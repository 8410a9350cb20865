"""The machines, and what their names stand for."""

import re

from upms._shop import MOST_MACHINES
from upms.io.sheets.assemble import amounts
from upms.io.sheets.assemble.jobs import Jobs, require_unique
from upms.io.sheets.headers import is_word, says
from upms.io.sheets.names import Names, key_of
from upms.io.sheets.options import Options
from upms.io.sheets.part import Field, Part, listed
from upms.io.sheets.questions import Answer
from upms.io.sheets.table import Column
from upms.io.sheets.values import split_list

_RANGE = re.compile(r"(\D{1,12})\d+ ?(?:[-–]|\.\.|to|bis) ?\1\d+")


def spellings(parts: list[Part]) -> Names | None:
    """Every name that the tables of machines give."""
    columns = [field.column for part in parts for field in part.having("machine", "machine_group")]
    names = (name for column in columns for name in (*column.texts, *column.gone) if name)
    return Names(names) if columns else None


class Fleet:
    """A name stands for one machine, for a group, or for none if that machine was left out."""

    def __init__(self, parts: list[Part], shifts: list[Part], jobs: Jobs, options: Options) -> None:
        self.fields: list[Field] = []  # with one cell a machine
        self._groups: dict[str, list[int]] = {}
        parts = sorted(parts, key=lambda part: (-part.table.size, part.topic != "machine"))
        columns = jobs.having("machine_time") or jobs.having("machine_mark")
        _require_distinct(columns)
        if parts:
            self.names, rows = _listed_in(parts[0], options)
            self._add(parts[0], rows)
        else:
            self.names = [field.subject for field in columns] or _from_lists(
                jobs, shifts, options.machines
            )
        self._groups |= {name: [k] for k, name in enumerate(self.names)}
        for part in parts[1:]:
            self._add(part, self._rows_in(part))
        self.known = Names(self._groups)
        if options.machines not in (None, self.count):
            other = (
                f", or if that is a duration add {columns[0].source.answer('duration')}"
                if len(columns) == 1
                else ""
            )
            jobs.main.table.refuse(
                f"--machines is {options.machines}, but the file names {self.count} "
                f"({', '.join(self.names):.80}); list them all in a table of machines, or leave "
                f"the option out{other}"
            )

    @property
    def count(self) -> int:
        return len(self.names)

    def having(self, *roles: str) -> list[Field]:
        return [field for field in self.fields if field.role in roles]

    def first(self, *roles: str) -> Field | None:
        return next(iter(self.having(*roles)), None)

    def find(self, name: str, column: Column, at: int | None = None) -> list[int]:
        """The machines that a name in this column stands for."""
        if name not in self.known:
            cause = f"there is no machine {name!r:.40}{self.known.suggestion(name)}"
            column.refuse(at, f"{cause}; use one of {listed(self.names, 12)}")
        return self._groups[self.known.listed[self.known.find(name)]]

    def lists_in(self, column: Column) -> list[list[int] | None]:
        """For each cell the machines that it names; None if it is blank or says "all"."""
        texts = column.texts
        lists = {text: split_list(text, self.known) for text in dict.fromkeys(texts)}
        counted = self._by_number({name for names in lists.values() for name in names}, column)
        known: dict[str, list[int] | None] = {}
        for text, names in lists.items():
            if text == "[]":
                known[text] = []
                continue
            unknown = any(name not in self.known and name not in counted for name in names)
            at = texts.index(text) if unknown else None
            found = [k for n in names for k in counted.get(n) or self.find(n, column, at)]
            known[text] = found if names else None
        return [known[text] for text in texts]

    def _by_number(self, names: set[str], column: Column) -> dict[str, list[int]]:
        """Where a column counts the machines instead of naming them."""
        if not names or any(n in self.known or not n.isdecimal() or len(n) > 8 for n in names):
            return {}
        numbers = set(map(int, names))
        first = 0 if 0 in numbers else 1
        if first and self.count not in numbers:
            column.refuse(None, "these numbers may count machines from 0 or 1; write their names")
        return {name: [int(name) - first] for name in names if int(name) - first < self.count}

    def _add(self, part: Part, rows: list[int]) -> None:
        for field in part.fields:
            self.fields.append(taken := field.take(rows))
            if field.role in ("machine", "machine_group"):
                groups: dict[str, list[int]] = {name: [] for name in field.column.gone if name}
                for k, name in enumerate(taken.column.texts):
                    groups.setdefault(name, []).append(k)
                self._groups = groups | self._groups
                self._groups.pop("", None)

    def _rows_in(self, part: Part) -> list[int]:
        """Each machine's row in a further table, or -1."""
        assert part.key
        self.known, rows = Names(self._groups), [-1] * self.count
        for i, name in enumerate(part.key.texts):
            for k in self.find(name, part.key, i):
                if rows[k] >= 0:
                    part.key.refuse(i, f"a second row is about {name!r:.40}; remove one")
                rows[k] = i
        return rows


def _listed_in(part: Part, options: Options) -> tuple[list[str], list[int]]:
    """The names, and the row of each: one row may stand for several machines."""
    assert part.key
    names = list(part.key.texts)
    require_unique(names, part.key, "machine")
    counts = [1.0] * len(names)
    if field := part.first("count"):
        counts = [1 if x != x else x for x in amounts.numbers(field.column, options).tolist()]
        if sum(counts) > MOST_MACHINES or any(count % 1 for count in counts):
            field.column.refuse(None, f"these must be whole numbers, {MOST_MACHINES:,} at most")
    copies = [(i, copy) for i, count in enumerate(counts) for copy in range(int(count))]
    if not copies:
        part.table.refuse("no machine is listed; add one")
    named = [names[i] if counts[i] == 1 else f"{names[i]} #{copy + 1}" for i, copy in copies]
    return named, [i for i, _ in copies]


def _require_distinct(fields: list[Field]) -> None:
    firsts: dict[str, Field] = {}
    for field in fields:
        if (first := firsts.setdefault(key_of(field.subject), field)) is not field:
            cause = f"a second machine is named {field.subject!r}"
            field.source.refuse(
                None, cause, field.source.answer("ignore"), first.source.answer("ignore")
            )


def _may_list_machines(column: Column) -> bool:
    names = column.tokens()
    is_repeated = len(column.words) < len(names) and len(set(names)) < len(names)
    return not (column.hint or column.has_amounts) and is_repeated


def _require_names(named: list[str], fields: list[Field]) -> None:
    """With no table to check against, "only M1" or "tbd" would become one more machine."""
    known = Names(named)
    for name in named:
        others = [word for word in name.split() if word != name and word in known]
        is_phrase = others and says(name, "eligible", "negative", "all", "preferred", "alternative")
        if is_phrase or is_word(name, "endless") or _RANGE.fullmatch(name):
            column = next(x.column for x in fields if any(name in t for t in x.column.texts))
            column.refuse(
                next(i for i, text in enumerate(column.texts) if name in text),
                f"{name!r:.40} seems to be no machine's name; list the names with commas between, "
                "leave the cell blank for any machine, or add a table of machines",
            )


def _from_lists(jobs: Jobs, shifts: list[Part], count: int | None) -> list[str]:
    fields = jobs.having("machine", "route") + [
        x for part in shifts for x in part.having("machine")
    ]
    cells = dict.fromkeys(text for field in fields for text in field.column.texts if text != "[]")
    named = Names((name for cell in cells for name in split_list(cell)), merge=True).listed
    _require_names(named, fields)
    if count is None and not named:
        answer = Answer("for N identical ones", "machines", "N", 2)
        lists = [x.source for x in jobs.having("ignore", "key") if _may_list_machines(x.source)]
        others = [column.answer("machine") for column in lists[:3]]
        jobs.main.table.refuse("the file does not say how many machines there are", answer, *others)
    if count is None or len(named) == count:
        return sorted(named, key=lambda name: int(name[:9]) if name.isdecimal() else 0)
    numbered = Names(f"M{k + 1}" for k in range(count))
    return numbered.listed if all(n.isdecimal() or n in numbered for n in named) else named
