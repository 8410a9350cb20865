"""The one table of reading options. It drives `upms.read` and each command."""

import codecs
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from datetime import date, datetime, time
from numbers import Real
from typing import Any, NamedTuple

from upms import _checks as checks
from upms._shop import MOST_MACHINES
from upms.display import SECONDS_IN
from upms.errors import InputError
from upms.io.sheets.headers import unit_named
from upms.io.sheets.questions import Answer, spelt
from upms.io.sheets.roles import MAPPED_ROLES

_SYNONYMS = {"allowed": "machine", "machines": "machine", "rate": "speed", "time": "duration"}
_SYNONYMS |= {"jobs": "job", "setups": "setup", "predecessors": "predecessor"}


class Flag(NamedTuple):
    """An option as the command line takes it, and its check, which is given its name."""

    metavar: str
    help: str
    check: Callable[[str, Any], Any] = lambda _, given: given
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
    with suppress(ValueError):
        if isinstance(given, Real | str):
            time = math.inf if given == "forbidden" else float(given)
            if time >= 0:
                return time
    raise InputError(f"{name} is {given!r:.40}; it must be a time, 0 or more, or forbidden")


def _encoding(name: str, given: Any) -> str:
    try:
        "".encode(given)  # base64 and its like are codecs too, but not for text
        return codecs.lookup(given).name
    except (LookupError, TypeError, ValueError):
        raise InputError(f"{name} is {given!r:.40}; name a code page, such as cp1250") from None


def _rows(name: str, given: Any) -> list[str]:
    pairs = [str(pair) for pair in (given if isinstance(given, list | tuple) else [given])]
    for pair in pairs:
        if not pair.partition("=")[0].strip() or "=" not in pair:
            raise InputError(f'{name} {pair!r:.60}: write it as "Header=value"')
    return pairs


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
        "TIME", "The setup of pairs that the file does not list, or `forbidden`.", _time
    )
    dates: str | None = _option(
        "ORDER", "dmy or mdy: how to read a date such as 03/04/2027.", _one_of("dmy", "mdy")
    )
    decimal: str | None = _option(
        "MARK", "point or comma: the decimal mark in 1,250.", _one_of("point", "comma")
    )
    changeovers: str | None = _option(
        "HOW", "sum or max: how setups from several tables join.", _one_of("sum", "max")
    )
    hidden: str | None = _option(
        "WHAT", "read or skip: hidden rows, columns and sheets.", _one_of("read", "skip")
    )
    encoding: str | None = _option("PAGE", "The code page of text files: cp1250, gbk.", _encoding)
    skip_rows: list[str] = _option(
        "HEADER=VALUE", "Leave out the rows with this value. May be repeated.", _rows, list[str]
    )
    keep_rows: list[str] = _option(
        "HEADER=VALUE", "Plan these rows, though they look done or like totals.", _rows, list[str]
    )

    def __post_init__(self) -> None:
        for name, flag in FLAGS.items():
            if (given := getattr(self, name)) is not None:
                setattr(self, name, flag.check(spelt(name), given))
        self.map, self.skip_rows = self.map or {}, self.skip_rows or []
        self.keep_rows = self.keep_rows or []

    def given(self) -> Iterator[tuple[str, Any]]:
        return ((name, value) for name, value in vars(self).items() if value not in (None, {}, []))

    def overruled(self, other: "Options") -> "Options":
        """With the options of `other` in place of these. Those that repeat add up."""
        joined: dict[str, Any] = dict(other.given()) | {"map": self.map | other.map}
        for name, opposite in ("skip_rows", other.keep_rows), ("keep_rows", other.skip_rows):
            own = [pair for pair in getattr(self, name) if pair not in opposite]
            joined[name] = list(dict.fromkeys(own + getattr(other, name)))
        return replace(self, **joined)

    def answered(self, answer: Answer) -> "Options":
        value: Any = answer.value if answer.trial is None else answer.trial
        if FLAGS[answer.option].kind is int and str(value).isdecimal():
            value = int(value)
        return self.overruled(Options(**{answer.option: value}))


FLAGS: dict[str, Flag] = {option.name: option.metadata["flag"] for option in fields(Options)}
