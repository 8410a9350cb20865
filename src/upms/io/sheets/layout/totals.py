"""Finds the rows that add up others. A sum alone may be chance, so it needs a second sign."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import time, timedelta
from typing import Any

import numpy as np

from upms._checks import Floats
from upms.io.sheets.headers import cost_period, is_money, is_word, role_of, says
from upms.io.sheets.layout.chosen_rows import rows_named
from upms.io.sheets.layout.orientation import is_matrix
from upms.io.sheets.options import Options
from upms.io.sheets.table import Column, Table
from upms.io.sheets.values import is_value

_DIGIT = re.compile(r"\d")
_CLOCK = re.compile(r"(\d{1,6}):(\d\d)(?::(\d\d))?")
_NUMBER = re.compile(r"\d[\d.,' ]{0,20}")
_EXPONENT = re.compile(r"\d{1,9}([.,]\d{1,20})?[eE][+-]?\d\d?")
_MOST_COLUMNS = 30
_MOST_FOOTERS = 5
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
            elif self._is_figure(i, *above) and self._is_surely_figure(i):
                self.sure[i], start = "a figure on the rows above", i + 1
                in_totals += np.nan_to_num(self._numbers[i])
            elif self._is_called_so(i) or self._may_be_footer(i, *above):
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
            found |= set(range(size - _MOST_FOOTERS, size))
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
            is_unlike = not self._is_numbered or _shape(name) != self._shape
            if not name or (self._is_odd(i) and terms * agrees > 2):
                self.sure[i] = "the sum of other rows"
            elif self._is_odd(i) or (is_last and terms > 2 and is_unlike):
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

    def _is_called_so(self, i: int) -> bool:
        """A total by name, or in part if the rows about it are numbered, whatever its sum."""
        if self._is_called_total(i, wholly=True):
            return True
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

    def _is_figure(self, i: int, sums: Floats, terms: int) -> bool:
        """Whether it holds the mean or the count of the rows above, or what its name says."""
        name, row = self._label.texts[i], self._numbers[i]
        is_named = is_word(name, "average")
        if terms < 2 or self._is_matrix or not (is_named or self._is_near_end(i)):
            return False
        figures = [sums / terms, np.full(len(row), terms)]
        if is_named:
            rows = np.nan_to_num(self._numbers[[k for k in range(i) if k not in self.sure]])
            figures += [rows.max(axis=0), rows.min(axis=0), np.median(rows, axis=0)]
        agrees = (np.abs(np.array(figures) - row) <= 0.051)[:, ~np.isnan(row)]
        return bool(agrees.any() if is_named else agrees.size and agrees.any(axis=0).all())

    def _is_surely_figure(self, i: int) -> bool:
        name = self._label.texts[i]
        if not name:
            return bool(self._label.hint) and not any(column.texts[i] for column in self._texts)
        is_called = is_word(name, "average") or is_word(name, "tally")
        if self._is_odd(i):
            return is_called or says(name, "average", "tally")
        return is_called and len(name) > 5 and self._is_near_end(i)  # Max and Media are names too

    def _is_near_end(self, i: int) -> bool:
        return i >= self._table.size - _MOST_FOOTERS

    def _may_be_footer(self, i: int, sums: Floats, terms: int) -> bool:
        """Whether a row at the table's edge may speak of the table or of its machines."""
        name, rows = self._label.texts[i], self._label.rows
        if self._is_matrix or self._table.is_turned or not name or _DIGIT.search(name[-1]):
            return False
        is_wide = self._numbers.shape[1] > 1
        if (i == 0 or self._is_near_end(i)) and (is_wide or self._is_odd(i)):
            is_of_machines = role_of(name) in ("speed", "ready", "capacity")
            if is_of_machines or is_word(name, "load") or (is_money(name) and cost_period(name)):
                return True
        if not self._is_near_end(i) or terms < 2:
            return False
        if is_word(name, "average") or is_word(name, "tally"):
            return len(name) > 5 or self._is_odd(i) or self._is_figure(i, sums, terms)
        if not all(map(self._is_odd, range(i, self._table.size))):
            return False
        is_apart = rows[i] > rows[i - 1] + 1 or i - 1 in self.sure or i - 1 in self.doubtful
        is_said = says(name, "average", "tally", "load") or name.endswith(":")
        is_no_chance = terms > 9 or (terms > 2 and (is_wide or self._numbers[i, 0] % 1 > 0))
        return is_apart or is_said or bool(is_no_chance and self._is_figure(i, sums, terms))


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
        if _EXPONENT.fullmatch(text):
            return float(text.replace(",", "."))
        if found := _NUMBER.match(text):
            with suppress(ValueError):
                digits = re.sub(r"[' ]|(?<!^0)[.,](?=\d{3}(?!\d))", "", found[0])
                return float(digits.replace(",", "."))
    return np.nan
