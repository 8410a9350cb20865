"""Days of the week and hours of the day, as shift tables spell them."""

import re
from collections.abc import Sequence
from datetime import datetime, time, timedelta
from functools import lru_cache
from typing import Any

from upms.io.sheets.headers import fold, is_word, says
from upms.io.sheets.vocabulary import WEEKDAYS

DAY = 86_400
EVERY_DAY = frozenset(range(7))
Span = tuple[float, float]  # in seconds

_NAMES = [[set(map(fold, day.split("/"))) for day in week.split()] for week in WEEKDAYS]
_LIST = re.compile(r"[,;&+、]|(?<!\bt)/| (?:and|und|y|et|e) ")
_TO = re.compile(
    r"\s*(?:[-–—~～〜至]|\.\.+|\s(?:to|through|thru|bis|a|à|às|al|au|do|tot|t/m|по|до)\s)\s*", re.I
)
_CLOCK = re.compile(
    r"(\d\d?)(?:[:.h](\d\d)(?::(\d\d))?)? ?(?:([ap])\.?m\.?|h|uhr|hrs?)?", re.IGNORECASE
)
_DAYS_FIRST = re.compile(r"(\D+?):?\s+(\d.*)")


def days_of(texts: Sequence[str]) -> list[frozenset[int] | None]:
    """As days_in for each text, in the language that fits most of them."""
    if all(re.fullmatch(r"[1-7, -]*", text) for text in texts):  # Monday is 1, as in ISO 8601
        texts = [re.sub(r"\d", lambda x: WEEKDAYS[0].split()[int(x[0]) - 1][:3], t) for t in texts]
    readings = [[_days(text, language) for text in texts] for language in range(len(_NAMES))]
    best = max(readings, key=lambda reading: sum(days is not None for days in reading))
    return [days or days_in(text) for days, text in zip(best, texts, strict=True)]


@lru_cache(maxsize=4096)
def days_in(text: str) -> frozenset[int] | None:
    """From "Mon-Fri", "Sa, So" or "daily", with Monday as 0. None for any other text."""
    return next(filter(None, (_days(text, language) for language in range(len(_NAMES)))), None)


def days_within(text: str) -> frozenset[int] | None:
    """From a title or header such as "Shifts Mon-Fri" or "Hours (weekdays)"."""
    found = re.sub(r"[():]", " ", text[:200]).split()
    ends = [" ".join(found[i:]) for i in range(1, len(found))]
    ends += [" ".join(found[:i]) for i in range(len(found) - 1, 0, -1)]
    # Two or three letters alone may be anything.
    days = next(filter(None, (days_in(end) for end in ends if len(end) > 4)), None)
    if days and says(text, "negative"):
        return EVERY_DAY - days
    # "Saturday shift", unlike "Shifts from Monday"
    is_named = len(found) == 2 and any(len(word) > 5 and days_in(word) for word in found)
    return days if days and (len(days) > 1 or is_named) else None


def _days(text: str, language: int) -> frozenset[int] | None:
    for cue, days in ("daily", range(7)), ("workdays", range(5)), ("weekend", (5, 6)):
        if is_word(text, cue):
            return frozenset(days)
    found: set[int] = set()
    for part in filter(None, map(str.strip, _LIST.split(text[:200].replace("-feira", "")))):
        ends = [_day(name, language) for name in _TO.split(part)]
        if len(ends) == 2 and -1 not in ends:
            found |= {(ends[0] + i) % 7 for i in range((ends[1] - ends[0]) % 7 + 1)}
        else:
            found |= {_day(name, language) for name in part.split()}
    return frozenset(found) if found and -1 not in found else None


def _day(text: str, language: int) -> int:
    name, week = fold(text), list(enumerate(_NAMES[language]))
    days = [day for day, names in week if name in names] or [
        day for day, names in week if len(name) > 1 and any(n.startswith(name) for n in names)
    ]
    return days[0] if len(days) == 1 and not re.search(r"\w[-–]\w", text) else -1


def time_of_day(cell: Any) -> float | None:
    """Seconds since midnight, up to 24:00. A bare number is an hour."""
    if isinstance(cell, time):
        seconds = cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6
    elif isinstance(cell, timedelta):
        seconds = cell.total_seconds()
    elif isinstance(cell, datetime) and cell.year <= 1900:
        seconds = (cell - datetime(1899, 12, 31)).total_seconds()
    elif isinstance(cell, float):
        seconds = cell * 3600
    elif isinstance(cell, str) and (found := _CLOCK.fullmatch(cell)):
        hour = int(found[1]) % 12 + 12 * (found[4] in "pP") if found[4] else int(found[1])
        seconds = hour * 3600 + int(found[2] or 0) * 60 + int(found[3] or 0)
    else:
        return None
    return round(seconds) if 0 <= seconds <= DAY else None


def is_clock_time(cell: Any) -> bool:
    """Unlike a bare number, it can only be a time of day or a duration."""
    is_bare = isinstance(cell, float) or (isinstance(cell, str) and not re.search("[:hmM]", cell))
    return not is_bare and time_of_day(cell) is not None


def span_of(start: float, end: float) -> Span:
    """An end that is not later is on the next day."""
    return start, end if end > start else end + DAY


def spans_in(cell: Any) -> list[Span] | None:
    """From "06:00-14:00" or "6-12, 13-17". None for any other cell."""
    if not isinstance(cell, str):
        return None
    if is_word(cell, "all_day"):
        return [(0, DAY)]
    spans = []
    for part in re.split(r"\s*(?:[,;/&+\n]| and | und )\s*", cell[:200]):
        ends = [time_of_day(end) for end in _TO.split(part)]
        if len(ends) != 2 or ends[0] is None or ends[1] is None:
            return None
        spans.append(span_of(ends[0], ends[1]))
    return spans


def weekly_in(cell: Any) -> list[tuple[frozenset[int] | None, Span]] | None:
    """As spans_in, where days may come first: "Mon-Fri 6:00-14:00; Sat 6:00-12:00"."""
    if spans := spans_in(cell):
        return [(None, span) for span in spans]
    found: list[tuple[frozenset[int] | None, Span]] = []
    for part in re.split(r"(?<=[\dm])\s*[,;\n]\s*(?=[^\d\s])", str(cell)[:300]):
        split = _DAYS_FIRST.fullmatch(part)
        if not (split and (days := days_in(split[1])) and (spans := spans_in(split[2]))):
            return None
        found += [(days, span) for span in spans]
    return found
