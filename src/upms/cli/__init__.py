"""The `upms` command, one module per subcommand."""

import os
import sys
import threading

from upms.cli.streams import note, prepare_streams, show_log
from upms.errors import InputError

BAD_INPUT = 2
INTERRUPTED = 130


def main() -> None:
    """Run the command line and exit."""
    try:
        _run()
    except SystemExit as ending:
        # HiGHS can be slow to heed a cancel, and Python would wait for its thread.
        if any(thread.name == "upms-highs" for thread in threading.enumerate()):
            sys.stdout.flush()
            os._exit(ending.code if isinstance(ending.code, int) else 0)
        raise


def _run() -> None:
    try:
        prepare_streams()
        show_log()
        from upms.cli.app import app  # here, so that Ctrl-C while Typer loads is quiet too

        app(prog_name="upms")
    except InputError as error:
        note(str(error))
        sys.exit(BAD_INPUT)
    except MemoryError:
        note("there is not enough memory for this problem")
        sys.exit(1)
    except ChildProcessError as error:
        note(str(error))
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
