"""A problem's times and names in the messages of errors."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import timedelta

from upms.display import SECONDS_IN, hours_and_minutes
from upms.problem import Problem

_MOST_NAMED = 6
_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


def duration(problem: Problem, time: float) -> str:
    """Hours as `0:20 h`. Else with at most three decimals, or four digits if it is small."""
    if problem.display.unit == "h" and abs(time) < 1e9 and round(time, 9) % 1:
        return f"{hours_and_minutes(time)} h"
    number = f"{time:,.3f}".rstrip("0").rstrip(".") if 1 <= abs(time) < 1e15 else f"{time:.4g}"
    return f"{number} {problem.display.unit or ''}".rstrip()


def moment(problem: Problem, time: float) -> str:
    """A date, if the problem has an origin."""
    origin, unit = problem.display.origin, problem.display.unit
    if origin is not None and unit is not None:
        with suppress(OverflowError):
            date = origin + timedelta(seconds=round(time * SECONDS_IN[unit]))
            return date.isoformat(" ", "seconds" if date.second else "minutes")
    return duration(problem, time)


def family_name(problem: Problem, family: int) -> str:
    names = problem.display.families
    return names[family] if names else f"family {family}"


def counted(count: int, noun: str) -> str:
    words = _NUMBERS[count] if count < len(_NUMBERS) else f"{count:,}"
    return f"{words} {noun}{'s' * (count != 1)}"


def listed(names: Sequence[str]) -> str:
    """Such as "A1, A3 and A5". A long list ends with a count of the rest."""
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
