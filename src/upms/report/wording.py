"""Numbers and names as text that is safe to show."""

import math
import unicodedata
from collections.abc import Sequence
from datetime import datetime, timedelta

from upms._words import listed
from upms.display import SECONDS_IN, Display, hours_and_minutes
from upms.objective import WEIGHTED
from upms.problem import Problem

_TITLES = {
    "makespan": "makespan",
    "completion": "total completion time",
    "tardiness": "total tardiness",
    "late_jobs": "late jobs",
    "max_lateness": "greatest lateness",
    "setup": "total setup time",
    "cost": "cost",
    "skip_cost": "penalty for jobs left out",
}
_LENGTHS = ("makespan", "completion", "tardiness", "max_lateness", "setup")
_LONGEST_LISTED = 40

# Marks that reorder the rest of a line.
_DIRECTION_MARKS = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def plain(text: str) -> str:
    """`text` with whatever could steer a terminal spelt out, such as \\x1b."""
    return "".join(
        ascii(char)[1:-1]
        if unicodedata.category(char) in ("Cc", "Cs", "Zl", "Zp") or char in _DIRECTION_MARKS
        else char
        for char in text
    )


def number(value: float) -> str:
    """Enough digits to tell values apart, without the noise of summed floats."""
    return f"{value:.0f}" if 1e10 <= abs(value) < 1e16 else f"{value:.10g}"


def bound_and_gap(bound: float | None, gap: float | None) -> str:
    """`bound 95, gap 5.00%`. An open gap never shows as zero."""
    if bound is None or gap is None:
        return "no bound"
    share = "<0.01%" if 0 < gap < 0.0001 else f"{gap:.2%}"
    return f"bound {number(bound)}, gap {share}"


def rounded(value: float) -> str:
    """For reading: two decimals, or four digits of a small number."""
    return f"{value + 0.0:.4g}" if abs(value) < 10 else number(round(value, 2))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def job_list(problem: Problem, jobs: Sequence[int]) -> str:
    """`A1, A3 and A5`. A long list ends with a count of the rest."""
    return listed([shortened(problem.jobs[job], _LONGEST_LISTED) for job in jobs])


def shortened(name: str, most: int) -> str:
    return name if len(name) <= most else name[: most - 3] + "..."


def unit_suffix(display: Display) -> str:
    """What follows a column's title."""
    return f" ({display.unit})" if display.unit else ""


def length_text(length: float, display: Display) -> str:
    """For a column that names the unit. Hours read as `0:20` and `8:00`."""
    is_clock = display.unit == "h" and abs(length) < 1e9
    return hours_and_minutes(length) if is_clock else rounded(length)


def duration(length: float, display: Display) -> str:
    """`8 h`, `8:30 h` or `20 min`; `8.5` if the unit is unknown."""
    text = length_text(length, display) if abs(length) < 10_000 else rounded(length)
    text = text.removesuffix(":00") if text.count(":") == 1 else text
    return f"{text} {display.unit or ''}".rstrip()


def as_date(time: float, display: Display) -> datetime | None:
    """The wall-clock time, to the second. None without an origin, or beyond the calendar."""
    if display.origin is None or display.unit is None or not math.isfinite(time):
        return None
    try:
        elapsed = timedelta(seconds=round(time * SECONDS_IN[display.unit]))
        return display.origin.replace(tzinfo=None) + elapsed
    except OverflowError:
        return None


def moment(time: float, display: Display) -> str:
    """For a column: `2027-03-15 14:30` if the problem has dates, else the time. Empty for inf."""
    if not math.isfinite(time):
        return ""
    if (date := as_date(time, display)) is None:
        return length_text(time, display)
    # A shop that counts in hours has no use for seconds.
    has_seconds = date.second and display.unit in ("s", "min")
    return date.isoformat(" ", "seconds" if has_seconds else "minutes")


def moment_text(time: float, display: Display) -> str:
    """For a sentence: a date, or a time with its unit."""
    return moment(time, display) if as_date(time, display) else duration(time, display)


def measure_title(name: str, problem: Problem) -> str:
    """A measure in words. A sum of measures stays as it is spelt."""
    return _TITLES.get(name, name) + " (weighted)" * is_weighted(name, problem)


def is_weighted(name: str, problem: Problem) -> bool:
    return name in WEIGHTED and problem.weight is not None and bool((problem.weight != 1).any())


def measure_unit(name: str, problem: Problem) -> str:
    """Empty for a count, a cost, a sum of measures, or an unknown unit."""
    return (problem.display.unit or "") if name in _LENGTHS else ""


def measure_text(name: str, value: float, problem: Problem) -> str:
    """A value of the measure or objective `name`, with its unit."""
    if name in _LENGTHS and not is_weighted(name, problem):
        return duration(value, problem.display)
    return f"{rounded(value)} {measure_unit(name, problem)}".rstrip()
