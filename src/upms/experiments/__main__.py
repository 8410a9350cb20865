"""`python -m upms.experiments`."""

import sys

from upms.cli import BAD_INPUT, INTERRUPTED
from upms.cli.streams import note, prepare_streams
from upms.errors import InputError


def main() -> None:
    """Run the command line and exit."""
    try:
        prepare_streams()
        from upms.experiments._command import app  # here, so that an early Ctrl-C is quiet too

        app(prog_name="python -m upms.experiments")
    except InputError as error:
        note(str(error))
        sys.exit(BAD_INPUT)
    except (MemoryError, ChildProcessError) as error:
        note(str(error) or "memory ran out")
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)


if __name__ == "__main__":
    main()
