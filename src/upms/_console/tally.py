"""Counts finished runs on standard error."""

import sys
import time
from contextlib import suppress
from typing import Self

from upms.report.wording import plain


class Tally:
    """One line that redraws itself on a terminal; elsewhere, a new line every ten seconds."""

    def __init__(self, label: str, total: int) -> None:
        self._label, self._total, self._done = plain(label), total, 0
        self._resumed = 0
        self._is_terminal = sys.stderr.isatty()
        self._began = self._shown_at = time.perf_counter()

    def __enter__(self) -> Self:
        if self._is_terminal:
            self._show(end="")
        return self

    def __exit__(self, *_: object) -> None:
        self._show(end="\n")

    def advance(self, is_resumed: bool) -> None:
        self._resumed += is_resumed
        self._done += 1
        pause, end = (0.1, "") if self._is_terminal else (10, "\n")
        if time.perf_counter() >= self._shown_at + pause and self._done < self._total:
            self._show(end)

    def _show(self, end: str) -> None:
        self._shown_at = time.perf_counter()
        seconds = self._shown_at - self._began
        line = f"{self._label}: {self._done}/{self._total} runs, {seconds:.1f} s"
        if self._resumed:
            line += f" ({self._resumed} resumed)"
        with suppress(OSError):  # a closed terminal must not cost the runs
            print("\r" * self._is_terminal + line, end=end, file=sys.stderr, flush=True)
