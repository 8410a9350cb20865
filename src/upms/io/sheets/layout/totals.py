"""Finds the rows that add up others. A sum alone may be chance, so it needs a second sign."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import time, timedelta
from typing import Any

import numpy as np

from upms._checks import Floats
from upms.io.sheets.headers import is_word, says
from upms.io.sheets.layout.chosen_rows import rows_named
from upms.io.sheets.layout.orientation import is_matrix
from upms.io.sheets.options import Options
from upms.io.sheets.table import Column, Table
from upms.io.sheets.values import is_value

_DIGIT = re.compile(r"\d")
_CLOCK = re.compile(r"(\d{1,6}):(\d\d)(?::(\d\d))?")
_NUMBER = re.compile(r"\d[\d.,' ]{0,20}")
_MOST_COLUMNS = 30
_ROUNDING = 0.0051  # of each term, where a file shows two decimals


def leave_out_totals(table: Table, options: Options) -> None:
    """Rows that may or may not be totals go to `possible_totals`."""
    summing = table.sheet.markup.summing_rows
    if summing and not table.is_turned:
        kept, rows = rows_named(table, options.keep_rows), table.columns[0].rows
        found = [i for i, row in enumerate(rows) if row in summing and i not in kept]
        table.leave_out(dict.fromkeys(found, "a total, by its formula"))
    label = label_of(table)
    numeric = [c for c in table.columns if c is not label and c.is_numeric][:_MOST_COLUMNS]
    if not numeric or table.size < 2 or table.hinted("from", "start"):
        return
    search = _Search(table, label, numeric, set(rows_named(table, options.keep_rows)))
    search.run()
    skipped = rows_named(table, options.skip_rows)
    table.possible_totals = [label.rows[i] for i in sorted(search.doubtful) if i not in skipped]
    table.leave_out(dict(sorted(search.sure.items())))


def label_of(table: Table) -> Column:
    return next(iter(table.hinted("job")), table.columns[0])


class _Search:
    def __init__(self, table: Table, label: Column, numeric: list[Column], kept: set[int]) -> None:
        self.sure: dict[int, str] = {}
        self.doubtful: set[int] = set()
        self._table, self._label, self._kept = table, label, kept
        self._texts = [c for c in table.columns if c is label or c not in numeric][:_MOST_COLUMNS]
        self._numbers = np.column_stack([_rough_numbers(column) for column in numeric])
        self._running = np.zeros((table.size + 1, len(numeric)))
        np.cumsum(np.nan_to_num(self._numbers), axis=0, out=self._running[1:])
        self._is_matrix = is_matrix(table)
        head = label.texts[:1000]
        digits = sum(bool(_DIGIT.search(text)) for text in head)
        self._is_numbered = digits >= max(2, len(head) / 2)
        self._shape = Counter(map(_shape, head)).most_common(1)[0][0]

    def run(self) -> None:
        start, size = 0, self._table.size
        in_totals = np.zeros(self._numbers.shape[1])
        for i in self._candidates():
            group = self._running[i] - self._running[start], i - start
            above = self._running[i] - in_totals, i - len(self.sure)
            below = self._running[-1] - self._running[i + 1], size - i - 1
            if any(self._judge(i, *terms) for terms in [group, above, *[below] * (i == 0)]):
                start = i + 1
                in_totals += np.nan_to_num(self._numbers[i])
            elif self._is_average(i, *above):
                self.sure[i], start = "a figure on the rows above", i + 1
                in_totals += np.nan_to_num(self._numbers[i])
            elif self._is_called_total(i, wholly=True) or self._heads_group(i):
                self.doubtful.add(i)
        self.doubtful -= self.sure.keys()

    def _candidates(self) -> list[int]:
        """Rows whose name stands out, and the last. Others are not worth a look."""
        size, texts = self._table.size, self._label.texts
        if size <= 2000:
            found = set(range(size))
        else:
            found = {0, size - 1} | {i for i, text in enumerate(texts) if not text[-1:].isdigit()}
            if len(found) > size / 4:  # names are words: a total is at least twice as large
                with np.errstate(invalid="ignore"):
                    pairs = self._running[2:-1] - self._running[:-3]
                    is_large = ~(self._numbers[2:] < pairs - 2 * _ROUNDING).any(axis=1)
                large = (np.flatnonzero(is_large) + 2).tolist()
                found = {0, size - 1} | {
                    i for i in large if says(texts[i], "total") or not texts[i]
                }
        return sorted(found - self._kept)

    def _judge(self, i: int, sums: Floats, terms: int) -> bool:
        row = self._numbers[i]
        slack = np.where(row == np.round(row), 1e-6, _ROUNDING * min(terms, 10))
        agrees = int(((np.abs(row - sums) <= slack) & (row > 0)).sum())
        if not agrees or not terms:
            return False
        if self._is_called_total(i, wholly=terms < 2 and not (self.sure or self._is_odd(i))):
            self.sure[i] = "a total"
        elif terms > 1 and agrees == (row > 0).sum() and not self._is_matrix:
            name = self._label.texts[i]
            is_last = i == self._table.size - 1 and len(name.encode()) > 2
            if not name or (self._is_odd(i) and terms * agrees > 2):
                self.sure[i] = "the sum of other rows"
            elif self._is_odd(i) or (is_last and terms > 2 and not self._is_numbered):
                if terms > 2 and agrees > 1:
                    self.sure[i] = "the sum of other rows"
                else:
                    self.doubtful.add(i)
                    return self._is_odd(i) and self._is_one_of_several(i)
        return i in self.sure

    def _is_one_of_several(self, i: int) -> bool:
        """A short group's sum is a total if a later row with a name as odd adds up too."""
        later = range(i + 3, min(i + 200, self._table.size))
        end = next(filter(self._is_odd, later), None)
        if end is None and not self.sure:
            return False
        sums = self._running[end] - self._running[i + 1] if end else None
        if self.sure or (sums is not None and np.allclose(np.nan_to_num(self._numbers[end]), sums)):
            self.sure[i] = "the sum of other rows"
        return i in self.sure

    def _is_called_total(self, i: int, *, wholly: bool) -> bool:
        texts = [self._label.texts[i]]
        if not texts[0] or is_value(texts[0]) and not self._is_numbered:
            texts = [column.texts[i] for column in self._texts]
        return any(is_word(text, "total") if wholly else says(text, "total") for text in texts)

    def _heads_group(self, i: int) -> bool:
        """Called a total, unlike the numbered rows about it, though its sum does not fit."""
        return self._is_odd(i) and self._is_called_total(i, wholly=False)

    def _is_odd(self, i: int) -> bool:
        """Whether its name breaks the others' pattern, or it lacks what they all have."""
        text = self._label.texts[i]
        if self._is_numbered and _shape(text) != self._shape and not _DIGIT.search(text[-1:]):
            return True
        near = [k for k in range(max(i - 3, 0), i) if k not in self.sure]
        return len(near) > 1 and any(
            column.hint in ("family", "machine")
            and not column.texts[i]
            and not self._is_numbered
            and all(column.texts[k] for k in near)
            for column in self._texts
        )

    def _is_average(self, i: int, sums: Floats, terms: int) -> bool:
        if terms < 2 or not self._is_odd(i) or not is_word(self._label.texts[i], "average"):
            return False
        rows = np.nan_to_num(self._numbers[[k for k in range(i) if k not in self.sure]])
        figures = np.array([sums / terms, rows.max(axis=0), rows.min(axis=0)])
        return bool((np.abs(figures - self._numbers[i]) <= 0.051).any())


def _shape(text: str) -> str:
    return re.sub(r"\d+", "0", text[:60])


def _rough_numbers(column: Column) -> Floats:
    """Good enough to test a sum: the notation is not known yet."""
    if column.plain is not None:
        return column.plain
    cells: Sequence[Any] = column.cells
    known = {cell: _rough_number(cell) for cell in set(cells)}
    return np.array([known[cell] for cell in cells])


def _rough_number(cell: Any) -> float:
    if isinstance(cell, float):
        return cell if abs(cell) < 1e15 else np.nan
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    text = cell.isoformat() if isinstance(cell, time) else cell
    if isinstance(text, str):
        if clock := _CLOCK.fullmatch(text):
            return int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3] or 0)
        if found := _NUMBER.match(text):
            with suppress(ValueError):
                digits = re.sub(r"[' ]|(?<!^0)[.,](?=\d{3}(?!\d))", "", found[0])
                return float(digits.replace(",", "."))
    return np.nan
