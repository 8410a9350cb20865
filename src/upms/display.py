"""How a problem's numbers are shown to the people who brought it. Solvers never read this."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from upms import _checks as checks
from upms.errors import InputError

SECONDS_IN = {"s": 1, "min": 60, "h": 3600, "d": 86_400}


@dataclass(frozen=True)
class Display:
    """What reports need beyond the numbers.

    Attributes:
        unit: Of all times: "s", "min", "h" or "d". None if unknown.
        origin: The date and time of time zero, if times are to be shown as dates.
        families: A name for each family.
        columns: The user's other columns, each with a text for every job.
        unused: What the file holds that was not used, and might have changed the plan.
    """

    unit: str | None = None
    origin: datetime | None = None
    families: tuple[str, ...] | None = None
    columns: dict[str, tuple[str, ...]] = field(default_factory=dict)
    unused: tuple[str, ...] = ()

    def _as_argument(self) -> dict[str, Any]:
        origin = self.origin and self.origin.isoformat()
        return {key: given for key, given in (vars(self) | {"origin": origin}).items() if given}


def hours_and_minutes(hours: float) -> str:
    """`0:20`, to the nearest minute. What is shorter than a minute shows its seconds."""
    sign, seconds = "-" if hours < 0 else "", abs(hours) * 3600
    if 0 < seconds < 59.5:
        return f"{sign}0:00:{seconds:02.0f}" if seconds >= 1 else f"{hours:.2g}"
    whole, minutes = divmod(round(seconds / 60), 60)
    return f"{sign}{whole}:{minutes:02}"


def parse_display(given: Any, jobs: int, families: int) -> Display:
    if given is None:
        return Display()
    if isinstance(given, Display):
        given = given._as_argument()
    if not isinstance(given, Mapping):
        raise InputError(f"display is {given!r:.40}; it must be a dict")
    for key in given:
        checks.choice("key of display", key, ("unit", "origin", "families", "columns", "unused"))
    unit, names = given.get("unit"), given.get("families")
    if unit is not None:
        checks.choice("unit", unit, SECONDS_IN)
    if names is not None and len(names := checks.names("families", names)) < families:
        raise InputError(f"display has {len(names)} family names for {families} families")
    if not isinstance(unused := given.get("unused", ()), list | tuple):
        raise InputError("display's unused must be a list of texts")
    origin, columns = _origin(given.get("origin"), unit), _columns(given.get("columns"), jobs)
    return Display(unit, origin, names, columns, tuple(map(str, unused)))


def _origin(given: Any, unit: str | None) -> datetime | None:
    if given is None:
        return None
    if unit is None:
        raise InputError("display has an origin, so it needs a unit")
    try:
        return given if isinstance(given, datetime) else datetime.fromisoformat(given)
    except (TypeError, ValueError):
        raise InputError(f"the origin is {given!r:.40}; write it as 2027-03-15T06:00") from None


def _columns(given: Any, jobs: int) -> dict[str, tuple[str, ...]]:
    if not isinstance(given, Mapping | None):
        raise InputError("display's columns must map each header to a list of texts")
    for header, cells in (given or {}).items():
        if not isinstance(cells, list | tuple) or len(cells) != jobs:
            raise InputError(f"display's column {header!r:.40} needs a list of {jobs} texts")
    return {str(header): tuple(map(str, cells)) for header, cells in (given or {}).items()}
