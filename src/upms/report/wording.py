"""Numbers and names as text that is safe to show."""

import math
import unicodedata
from datetime import datetime, timedelta

from upms.display import SECONDS_IN, Display
from upms.objective import WEIGHTED
from upms.problem import Problem
from upms.result import Result

_TITLES = {
    "makespan": "makespan",
    "completion": "total completion time",
    "tardiness": "total tardiness",
    "late_jobs": "late jobs",
    "max_lateness": "greatest lateness",
    "setup": "total setup time",
}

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


def duration(length: float, display: Display) -> str:
    """`8.5 h`, or `8.5` if the unit is unknown."""
    return f"{rounded(length)} {display.unit or ''}".rstrip()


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
    """`2027-03-15 14:30` if the problem has dates, otherwise the number. Empty for inf."""
    if date := as_date(time, display):
        return date.isoformat(" ", "seconds" if date.second else "minutes")
    return rounded(time) if math.isfinite(time) else ""


def measure_title(name: str, problem: Problem) -> str:
    """A measure in words. A sum of measures stays as it is spelt."""
    is_weighted = name in WEIGHTED and problem.weight is not None and (problem.weight != 1).any()
    return _TITLES.get(name, name) + (" (weighted)" if is_weighted else "")


def measure_unit(name: str, problem: Problem) -> str:
    """Empty for a count, a sum of measures, or an unknown unit."""
    return (problem.display.unit or "") if name in _TITLES and name != "late_jobs" else ""


def measure_text(name: str, value: float, problem: Problem) -> str:
    """A value of the measure or objective `name`, with its unit."""
    return f"{rounded(value)} {measure_unit(name, problem)}".rstrip()


def gap_in_words(result: Result) -> str:
    """A sentence on how much better a plan could be."""
    if result.status == "optimal":
        return "This plan is optimal: no plan does better."
    if result.bound is None or result.gap is None:
        return "How far this plan is from optimal is not known."
    floor = measure_text(result.objective, result.bound, result.schedule.problem)
    if result.bound <= 0:
        return f"A better plan may exist, but none can go below {floor}."
    share = math.ceil(round(result.gap * 10_000, 6)) / 100  # "at most" must round up
    return f"The best possible plan is at most {share:g}% better: none can go below {floor}."
