"""`python -m upms` is the `upms` command."""

from upms.cli import main

if __name__ == "__main__":
    main()
