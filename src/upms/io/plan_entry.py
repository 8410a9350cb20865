"""One line of a plan, as its file has it."""

from typing import NamedTuple


class Entry(NamedTuple):
    """A job on a machine. Either name is None where the file gives none."""

    machine: str | None
    job: str | None
    place: str
