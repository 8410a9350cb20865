"""Turns Ctrl-C into a request to stop, so that the best schedule so far survives."""

import signal
import time
from typing import Self

# Wrappers such as `timeout` deliver one Ctrl-C twice.
_ECHO_SECONDS = 0.5


class StopRequest:
    """Inside the block, the first Ctrl-C sets `is_made` and a later one aborts as usual."""

    def __init__(self) -> None:
        self._made_at: float | None = None

    @property
    def is_made(self) -> bool:
        return self._made_at is not None

    def __enter__(self) -> Self:
        self._previous_handler = signal.signal(signal.SIGINT, self._on_signal)
        return self

    def __exit__(self, *_: object) -> None:
        signal.signal(signal.SIGINT, self._previous_handler)

    def _on_signal(self, *_: object) -> None:
        if self._made_at is None:
            self._made_at = time.monotonic()
        elif time.monotonic() > self._made_at + _ECHO_SECONDS:
            raise KeyboardInterrupt
