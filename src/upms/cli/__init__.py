"""The `upms` command, one module per subcommand."""

from upms._console import run_app
from upms._console.streams import show_log


def main() -> None:
    """Run the command line and exit."""
    show_log()
    run_app("upms.cli.app", "upms")
