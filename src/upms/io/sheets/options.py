"""The one table of reading options. It drives `upms.read` and each command."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from datetime import date, datetime, time
from numbers import Real
from typing import Any, NamedTuple

from upms import _checks as checks
from upms._shop import MOST_MACHINES
from upms.display import SECONDS_IN
from upms.errors import InputError
from upms.io.sheets.headers import fold, unit_named
from upms.io.sheets.vocabulary import ROLES

MAPPED_ROLES = [*(r for r in ROLES if r not in ("priority", "capacity")), "machine_time", "breaks"]
_SYNONYMS = {"allowed": "machine", "machines": "machine", "rate": "speed", "time": "duration"}


class Flag(NamedTuple):
    """An option as the command line takes it, and its check, which is given its name."""

    metavar: str
    help: str
    check: Callable[[str, Any], Any]
    kind: Any = str


def _option(*flag: Any) -> Any:
    return field(default=None, metadata={"flag": Flag(*flag)})


def _one_of(*choices: str) -> Callable[[str, Any], str]:
    return lambda name, given: checks.choice(name, given, list(choices))


def _unit(name: str, given: Any) -> str:
    units = [unit for unit, size in SECONDS_IN.items() if size == unit_named(str(given))]
    return units[0] if units else checks.choice(name, given, list(SECONDS_IN))


def _origin(name: str, given: Any) -> datetime:
    if isinstance(given, date):
        return given if isinstance(given, datetime) else datetime.combine(given, time())
    try:
        return datetime.fromisoformat(given)
    except (TypeError, ValueError):
        raise InputError(f"{name} is {given!r:.40}; write it as 2027-03-15T06:00") from None


def _count(name: str, given: Any) -> int:
    return checks.whole(name, given, 1, MOST_MACHINES)


def _time(name: str, given: Any) -> float:
    if not isinstance(given, Real) or not 0 <= float(given) < math.inf:
        raise InputError(f"{name} is {given!r:.40}; it must be a time, 0 or more")
    return float(given)


def _map(name: str, given: Any) -> dict[str, str]:
    if isinstance(given, Mapping):
        given = [f"{header}={role}" for header, role in given.items()]
    roles: dict[str, str] = {}
    for pair in given if isinstance(given, list | tuple) else [given]:
        header, _, role = (part.strip() for part in str(pair).rpartition("="))
        if not header or not role:
            raise InputError(f'{name} {pair!r:.60}: write it as "Header=role"')
        role = role.lower().replace("-", "_").replace(" ", "_")
        role = checks.choice(f"role in {name}", _SYNONYMS.get(role, role), MAPPED_ROLES)
        if roles.setdefault(header, role) != role:
            raise InputError(f"{name} gives {header!r:.60} two roles")
    return roles


@dataclass
class Options:
    unit: str | None = _option("UNIT", "s, min, h or d: of results and unlabelled numbers.", _unit)
    origin: datetime | None = _option("DATE", "Time zero, such as 2027-03-15T06:00.", _origin)
    machines: int | None = _option(
        "N", "How many identical machines, if the file names none.", _count, int
    )
    sheet: str | None = _option("NAME", "The sheet, if each holds a problem.", lambda _, x: str(x))
    map: dict[str, str] = _option(
        "HEADER=ROLE", "What a column means. May be repeated.", _map, list[str]
    )
    unlisted_setup: float | None = _option(
        "TIME", "The setup of pairs that the file does not list.", _time, float
    )
    dates: str | None = _option(
        "ORDER", "dmy or mdy: how to read a date such as 03/04/2027.", _one_of("dmy", "mdy")
    )
    decimal: str | None = _option(
        "MARK", "point or comma: the decimal mark in 1,250.", _one_of("point", "comma")
    )

    def __post_init__(self) -> None:
        for name, flag in FLAGS.items():
            if (given := getattr(self, name)) is not None:
                setattr(self, name, flag.check(spelt(name), given))
        self.map = self.map or {}

    def mapped(self, header: str) -> str | None:
        roles = [role for known, role in self.map.items() if fold(known) == fold(header)]
        return self.map.get(header) or (roles[0] if roles else None)


FLAGS: dict[str, Flag] = {option.name: option.metadata["flag"] for option in fields(Options)}


def spelt(name: str) -> str:
    return f"--{name.replace('_', '-')}"
