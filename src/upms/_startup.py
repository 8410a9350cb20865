"""Lets Ctrl-C end a command quietly while its modules load.

The package imports this first, since a command has no code that runs sooner. Programs that
import upms are left alone.
"""

import os
import signal
import sys
from contextlib import suppress

INTERRUPTED = 130


def finish_loading() -> None:
    """From here on, Ctrl-C raises KeyboardInterrupt again."""
    if signal.getsignal(signal.SIGINT) is _exit:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _exit(*_: object) -> None:
    # An exception would not do: extensions that are loading turn it into an ImportError.
    os._exit(INTERRUPTED)


def _is_command() -> bool:
    program, *words = getattr(sys, "argv", None) or [""]
    if program == "-m":  # `python -m` is still importing the module's package
        module = sys.orig_argv[-len(words) - 1] if len(sys.orig_argv) > len(words) else ""
        return module.removeprefix("-m") in ("upms", "upms.experiments")
    return os.path.basename(program) in ("upms", "upms.exe")  # noqa: PTH119, pathlib loads slowly


if _is_command() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    with suppress(ValueError):  # not the main thread
        signal.signal(signal.SIGINT, _exit)
