"""Reads text made of numbers and white space, fast, and knows each number's line."""

import re
from collections.abc import Iterator
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from upms._checks import LARGEST, Floats
from upms.errors import InputError

_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_SPACE = re.compile(r"[ \t\n]")
_WIDE_SPACE = re.compile(r"[^\S\n]")
_CHUNK = 2**17  # keeps the temporary arrays in cache
_EXACT_DIGITS = 15  # a float holds every whole number of this length

Positions = NDArray[np.intp]


def is_number(word: str) -> bool:
    """Stricter than float(), which also takes "nan", "inf" and "1_0"."""
    return _NUMBER.fullmatch(word) is not None


def parse_time(word: str, place: str) -> float:
    """`word` as a time, or an InputError that begins with `place`."""
    if not is_number(word):
        raise InputError(f"{place}: {word!r:.40} is not a number")
    time = float(word)
    if time < 0:
        raise InputError(f"{place}: {word:.40} is negative")
    if time > LARGEST:
        raise InputError(f"{place}: {word:.40} is above {LARGEST:g} and would overflow")
    return time


class Numbers:
    """A text's numbers, taken from first to last.

    Memory follows the size of the text, never what a header claims.

    Args:
        labels: A pattern for the words that may stand among the numbers.
    """

    def __init__(self, text: str, labels: str | None = None) -> None:
        self._label_pattern = labels
        self._labels: dict[int, str] = {}
        self._position = 0
        self._uneven_row = ""
        values, line_starts, line_numbers = [], [], []
        count, line = 0, 1
        for chunk in _chunks(text):
            chunk_values, lines = self._scan(chunk, count, line)
            firsts = np.flatnonzero(np.diff(lines, prepend=0))
            values.append(chunk_values)
            line_starts.append(count + firsts)
            line_numbers.append(lines[firsts])
            count += len(chunk_values)
            line += chunk.count("\n")
        self.values: Floats = np.concatenate(values)
        # Of lines that hold something. One that spans two chunks was listed twice.
        self._line_numbers, kept = np.unique(np.concatenate(line_numbers), return_index=True)
        self._line_starts = np.concatenate(line_starts)[kept]
        self.line_widths: Positions = np.diff(self._line_starts, append=count)

    @property
    def position(self) -> int:
        """The index in `values` of the next number."""
        return self._position

    @property
    def at_end(self) -> bool:
        return self._position == len(self.values)

    def count(self, what: str, least: int = 0) -> int:
        """The next number, which must be whole."""
        value = self.table(1, 1, what, is_rows=False)[0, 0]
        if value < least or not value.is_integer():
            cause = f"{what} is {value:g}; it must be a whole number, at least {least}"
            self.refuse(self._position - 1, cause)
        return int(value)

    def table(self, rows: int, width: int, what: str, *, is_rows: bool = True) -> Floats:
        """The next rows × width numbers. With `is_rows`, a line of another width is suspect."""
        first = self._position
        last = min(first + rows * width, len(self.values))
        if is_rows:
            self._note_uneven_row(first, last, width)
        if last - first < rows * width:
            self.refuse(
                last - 1,
                f"the file ends before the end of {what}; "
                "it is cut off, or its header claims more than it holds",
            )
        table = self.values[first:last]
        is_label = np.isnan(table)
        if is_label.any():
            index = first + int(is_label.argmax())
            self.refuse(index, f"{self._labels[index]!r} comes before the end of {what}")
        self._position = last
        return table.reshape(rows, width)

    def label(self, expected: str) -> None:
        """Step over a word."""
        index = self._position
        if self.at_end:
            self.refuse(index - 1, f"the file is cut off before {expected!r}")
        found = self._labels.get(index, f"{self.values[index]:g}")
        if found.upper() != expected:
            self.refuse(index, f"expected {expected!r}, but found {found!r}")
        self._position += 1

    def finish(self) -> None:
        """Refuse whatever is left."""
        if not self.at_end:
            self.refuse(self._position, "the file holds more than its header claims")

    def refuse(self, index: int, cause: str) -> NoReturn:
        """Raise an InputError at the line of values[index]."""
        row = np.searchsorted(self._line_starts, index, side="right") - 1
        line = self._line_numbers[row] if row >= 0 else 1
        raise InputError(f"line {line}: {cause}{self._uneven_row}")

    def _note_uneven_row(self, first: int, last: int, width: int) -> None:
        """A dropped number shows only further on, so remember where it probably was."""
        low, high = np.searchsorted(self._line_starts, [first, last])
        is_uneven = self.line_widths[low:high] != float(width)
        is_uneven &= ~np.isnan(self.values[self._line_starts[low:high]])
        if not self._uneven_row and is_uneven.any():
            row = low + is_uneven.argmax()
            self._uneven_row = (
                f"; line {self._line_numbers[row]} has {self.line_widths[row]} numbers "
                f"instead of {width:g}"
            )

    def _scan(self, chunk: str, offset: int, line: int) -> tuple[Floats, Positions]:
        """Each word's value (NaN for a label) and line. Plain integers never touch Python."""
        if not chunk.isascii():
            chunk = _WIDE_SPACE.sub(" ", chunk)
        # One byte a character, so that positions in `codes` are positions in `chunk`.
        codes = np.frombuffer(chunk.encode("ascii", errors="replace"), dtype=np.uint8)
        in_word = (codes != ord(" ")) & ((codes < ord("\t")) | (codes > ord("\r")))
        edges = np.flatnonzero(np.diff(in_word, prepend=False, append=False))
        starts, ends = edges[0::2], edges[1::2]
        words_before_breaks = np.searchsorted(starts, np.flatnonzero(codes == ord("\n")))
        widths = np.diff(words_before_breaks, prepend=0, append=len(starts))
        lines = np.repeat(np.arange(line, line + len(widths)), widths)

        digits = codes - np.uint8(ord("0"))
        lengths = ends - starts
        values = np.zeros(len(starts))
        for place in range(min(lengths.max(initial=0), _EXACT_DIGITS)):
            digit = digits.take(ends - (place + 1), mode="clip") * (lengths > place)
            values += digit * np.float64(10**place)

        is_other = lengths > _EXACT_DIGITS
        is_other[np.searchsorted(ends, np.flatnonzero(in_word & (digits > 9)), side="right")] = True
        for i in np.flatnonzero(is_other).tolist():
            word = chunk[starts[i] : ends[i]]
            if self._label_pattern and re.fullmatch(self._label_pattern, word, re.IGNORECASE):
                self._labels[offset + i] = word
                values[i] = np.nan
            else:
                values[i] = parse_time(word, f"line {lines[i]}")
        return values, lines


def _chunks(text: str) -> Iterator[str]:
    """Pieces that split no word; at least one."""
    start = 0
    while space := _SPACE.search(text, start + _CHUNK):
        yield text[start : space.end()]
        start = space.end()
    yield text[start:]
