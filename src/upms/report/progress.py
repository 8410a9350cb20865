"""One line on a terminal that follows the search."""

import math
import os
from contextlib import suppress
from typing import TextIO

from upms.report.wording import bound_and_gap, number
from upms.result import relative_gap

_REDRAW_SECONDS = 0.1


class ProgressLine:
    """Redraws itself in place. It writes nothing unless `stream` is a terminal."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._is_terminal = stream.isatty()
        self._drawn_at = -math.inf
        self._length = 0

    def show(self, seconds: float, value: float, bound: float | None) -> None:
        """Takes what `on_progress` is given."""
        if self._is_terminal and seconds >= self._drawn_at + _REDRAW_SECONDS:
            self._drawn_at = seconds
            proof = bound_and_gap(bound, relative_gap(value, bound))
            self._draw(f"{seconds:.1f} s  value {number(value)}, {proof}  (Ctrl-C stops here)")

    def clear(self) -> None:
        """Leave the line empty for what follows."""
        if self._length:
            self._draw("")

    def _draw(self, text: str) -> None:
        columns = 80
        with suppress(OSError):
            columns = os.get_terminal_size(self._stream.fileno()).columns or columns
        text = text[: columns - 1]  # a line that wraps cannot be redrawn
        with suppress(OSError):  # a closed terminal must not cost the search
            self._stream.write(f"\r{text.ljust(self._length)}\r")
            self._stream.flush()
        self._length = len(text)
