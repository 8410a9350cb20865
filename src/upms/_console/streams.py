"""Standard output and error, which may be closed, full, piped to `head` or not UTF-8."""

import errno
import io
import logging
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from upms.report.wording import plain

BROKEN_PIPE = 141  # what a shell reports for a program ended by SIGPIPE


def prepare_streams() -> None:
    """Let any name be printed: characters that the encoding lacks come out as escapes."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def emit(pieces: Iterable[str]) -> None:
    """Write results to standard output, or exit if it takes no more."""
    try:
        sys.stdout.writelines(pieces)
        sys.stdout.flush()
    except OSError as error:
        # Python flushes again at exit, and would report the same failure.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if error.errno in (errno.EPIPE, errno.EINVAL):  # Windows reports the latter
            sys.exit(BROKEN_PIPE)
        note(f"cannot write to standard output: {error.strerror}")
        sys.exit(1)


def note(message: str) -> None:
    """One line on standard error."""
    with suppress(OSError):
        print(f"upms: {plain(message)}", file=sys.stderr)


def show_log() -> None:
    """Print what the readers understood as notes, each once."""
    logger = logging.getLogger("upms")
    logger.setLevel(logging.INFO)
    logger.addHandler(_Notes())


class _Notes(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._shown: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._shown:
            self._shown.add(message)
            note(message)
