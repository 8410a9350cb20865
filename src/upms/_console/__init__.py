"""What `upms` and `python -m upms.experiments` share: streams, exit codes and workers."""

import os
import sys
import threading
from importlib import import_module

from upms._console.streams import note, prepare_streams
from upms._startup import INTERRUPTED, finish_loading
from upms.errors import InputError, NoScheduleError

BAD_INPUT = 2
NO_SCHEDULE = 3


def run_app(module: str, name: str) -> None:
    """Run the `app` of a module, and exit. It loads here, so that an early Ctrl-C is quiet too."""
    try:
        prepare_streams()
        app = import_module(module).app
        finish_loading()
        app(prog_name=name)
    except SystemExit as ending:
        _exit(ending.code)
    except InputError as error:
        note(str(error))
        _exit(NO_SCHEDULE if isinstance(error, NoScheduleError) else BAD_INPUT)
    except MemoryError:
        note("there is not enough memory for this problem")
        _exit(1)
    except ChildProcessError as error:
        note(str(error))
        _exit(1)
    except KeyboardInterrupt:
        _exit(INTERRUPTED)


def _exit(code: str | int | None) -> None:
    # HiGHS can be slow to heed a cancel, and Python would wait for its thread.
    if any(thread.name == "upms-highs" for thread in threading.enumerate()):
        sys.stdout.flush()
        os._exit(code if isinstance(code, int) else 0)
    sys.exit(code)
