"""`python -m upms.experiments`."""

from upms._console import run_app


def main() -> None:
    """Run the command line and exit."""
    run_app("upms.experiments._command", "python -m upms.experiments")


if __name__ == "__main__":
    main()
