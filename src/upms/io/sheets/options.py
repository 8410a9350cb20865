"""The options of `upms.read`, checked."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, time
from numbers import Real
from typing import Any

from upms import _checks as checks
from upms.display import SECONDS_IN
from upms.errors import InputError
from upms.io.sheets.headers import fold, unit_named
from upms.io.sheets.vocabulary import ROLES
from upms.problem import MOST_MACHINES

MAPPED_ROLES = [*(r for r in ROLES if r not in ("priority", "capacity")), "machine_time", "breaks"]
_SYNONYMS = {"allowed": "machine", "machines": "machine", "rate": "speed", "time": "duration"}


@dataclass(frozen=True)
class Options:
    unit: str | None
    origin: datetime | None
    machines: int | None
    sheet: str | None
    map: dict[str, str]
    unlisted_setup: float | None
    dates: str | None
    decimal: str | None

    def mapped(self, header: str) -> str | None:
        roles = [role for known, role in self.map.items() if fold(known) == fold(header)]
        return self.map.get(header) or (roles[0] if roles else None)


def check_options(**given: Any) -> Options:
    checkers: dict[str, Any] = {
        "unit": _unit,
        "origin": _origin,
        "machines": lambda count: checks.whole("--machines", count, 1, MOST_MACHINES),
        "sheet": str,
        "map": _map,
        "unlisted_setup": _unlisted_setup,
        "dates": lambda order: _one_of("--dates", order, ["dmy", "mdy"]),
        "decimal": lambda mark: _one_of("--decimal", mark, ["point", "comma"]),
    }
    checked: dict[str, Any] = {
        name: None if value is None else checkers[name](value) for name, value in given.items()
    }
    checked["map"] = checked["map"] or {}
    return Options(**checked)


def _one_of(what: str, given: Any, choices: list[str]) -> str:
    checks.choice(what, given, choices)
    return str(given)


def _unit(given: Any) -> str:
    names = [name for name, size in SECONDS_IN.items() if size == unit_named(str(given))]
    return names[0] if names else _one_of("--unit", given, list(SECONDS_IN))


def _origin(given: Any) -> datetime:
    if isinstance(given, date):
        return given if isinstance(given, datetime) else datetime.combine(given, time())
    try:
        return datetime.fromisoformat(given)
    except (TypeError, ValueError):
        raise InputError(f"--origin is {given!r:.40}; write it as 2027-03-15T06:00") from None


def _unlisted_setup(given: Any) -> float:
    if not isinstance(given, Real) or not 0 <= float(given) < math.inf:
        raise InputError(f"--unlisted-setup is {given!r:.40}; it must be a time, 0 or more")
    return float(given)


def _map(given: Any) -> dict[str, str]:
    if isinstance(given, Mapping):
        given = [f"{header}={role}" for header, role in given.items()]
    roles = {}
    for pair in given if isinstance(given, list | tuple) else [given]:
        header, _, role = str(pair).rpartition("=")
        if not header.strip():
            raise InputError(f'--map is {pair!r:.40}; write it as "Header=role"')
        role = role.strip().lower().replace("-", "_").replace(" ", "_")
        roles[header.strip()] = _one_of("role in --map", _SYNONYMS.get(role, role), MAPPED_ROLES)
    return roles
