"""One line of a plan, as its file has it."""

from typing import NamedTuple


class Entry(NamedTuple):
    """A job on a machine. Either name is None where the file gives none.

    The job keeps its times if `setup_start` is given, even as NaN. `start` alone only says what
    has begun.
    """

    machine: str | None
    job: str | None
    place: str
    setup_start: float | None = None
    start: float | None = None
