"""What an experiment is given, and what it gives back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import upms

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Cell = str | int | float | None


@dataclass(frozen=True)
class Request:
    """One call of `upms.solve`, on one thread unless `options` says otherwise.

    `problem` may be a function that builds it, so that not all are in memory at once.
    """

    problem: upms.Problem | Callable[[], upms.Problem]
    options: dict[str, Any]


@dataclass(frozen=True)
class Outcome:
    """A result without its schedule, so that thousands fit in memory."""

    value: float
    bound: float | None
    status: str
    seconds: float


@dataclass(frozen=True)
class Settings:
    """`solve_all(requests, label)` shows progress, and keeps the requests' order."""

    solve_all: Callable[[Sequence[Request], str], list[Outcome]]
    seed: int = 0
    data: Path | None = None
    full: bool = False
    published: bool = False


@dataclass(frozen=True)
class Table:
    """`name` is its file's stem. `formats` maps a column to a format such as ".2f"."""

    name: str
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()
    formats: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Figure:
    name: str
    draw: Callable[["Axes"], None]


@dataclass(frozen=True)
class Experiment:
    """`options` names which of "data", "full" and "published" it takes."""

    name: str
    summary: str
    run: Callable[[Settings], list[Table | Figure]]
    aliases: tuple[str, ...] = ()
    options: tuple[str, ...] = ()
