"""How good a result is, in words that claim no more than was proven or seen."""

import math

from upms._words import listed
from upms.problem import Problem
from upms.report.wording import measure_text, measure_unit, plain, rounded
from upms.result import Result

# A wider gap mostly measures the bound, and not the plan.
_WIDEST_TELLING_GAP = 0.25
# Within this gap, more search has little left to gain.
_NARROW_GAP = 0.05
_LAST_PART = 0.25
_LEAST_GAIN = 0.001
_SEARCHES = ("auto", "exact", "ruin-recreate")


def score_unit(result: Result) -> str:
    """Empty if prices are part of the value."""
    return "" if _prices(result) else measure_unit(result.objective, result.schedule.problem)


def score_text(result: Result, value: float) -> str:
    """A value of the result's objective."""
    if not score_unit(result):
        return rounded(value)
    return measure_text(result.objective, value, result.schedule.problem)


def score_in_words(result: Result) -> str:
    """The result's value, and the prices in it."""
    prices = " and ".join(f"{rounded(x)} for {what}" for what, x in _prices(result).items())
    return score_text(result, result.value) + f", including {prices}" * bool(prices)


def verdict(result: Result) -> list[str]:
    """A sentence on how much better a plan could be. If that says little, one on the search."""
    claim, *trend = _claims(result)
    return [f"{claim} {caveat(result.schedule.problem)}".rstrip(), *trend]


def caveat(problem: Problem) -> str:
    """A sentence on what the file holds that might have changed the plan, or nothing."""
    unused = [plain(phrase) for phrase in problem.display.unused]
    return f"That is without {listed(unused)}, which upms did not use." if unused else ""


def _claims(result: Result) -> list[str]:
    scope = f" {scope_of(result)}".rstrip()
    if result.status == "optimal":
        return [f"This plan is optimal{scope or ': no plan does better'}."]
    if result.bound is None or result.gap is None:
        return ["How far this plan is from optimal is not known.", *_trend(result)]
    floor = f"none can go below {_bound_text(result, result.bound)}"
    if result.gap <= _WIDEST_TELLING_GAP:
        share = math.ceil(round(result.gap * 10_000, 6)) / 100  # "at most" must round up
        claim = f"The best possible plan{scope} is at most {share:g}% better: {floor}."
        return [claim] if result.gap <= _NARROW_GAP else [claim, *_trend(result)]
    unknown = f"How close this is to the best plan{scope} is not known"
    if result.bound == 0 or result.bound < 0 < result.value:
        return [f"{unknown}: no useful bound was proven.", *_trend(result)]
    return [f"{unknown}: the bound is weak, and shows only that {floor}.", *_trend(result)]


def _bound_text(result: Result, bound: float) -> str:
    """Rounded down where it shows whole minutes, so that it stays a bound."""
    if ":" in score_text(result, bound) and abs(bound) >= 1 / 60:
        bound = math.floor(bound * 60 + 1e-6) / 60
    return score_text(result, bound)


def _trend(result: Result) -> list[str]:
    """What the history shows. An anneal gains late at any length, so this promises nothing."""
    if result.solver not in _SEARCHES or not result.history or result.seconds <= 0:
        return []
    seconds = f"{result.seconds:.2g}" if result.seconds < 10 else f"{result.seconds:.0f}"
    early = [value for at, value, _ in result.history if at <= (1 - _LAST_PART) * result.seconds]
    if not early:
        return ["The search had hardly begun when it stopped: give it more time."]
    gain = (early[-1] - result.value) / max(abs(early[-1]), abs(result.value), 1e-300)
    span = f"in the last quarter of its {seconds} s"
    if gain >= _LEAST_GAIN:
        amount = f"{gain:.1%} {span}. A longer run may do better"
        return [f"The search was still gaining when it stopped: {amount}."]
    amount = f"under {_LEAST_GAIN:.1%}" if gain > 1e-9 else "nothing"
    return [f"The search was no longer gaining when it stopped: {amount} {span}."]


def scope_of(result: Result) -> str:
    """Which plans the bound covers. Empty if it covers all."""
    changes = result.schedule._changes
    if changes is None or not (changes.kept or changes.now):
        return ""
    if changes.kept:
        return "with these jobs kept"
    return "with the begun jobs kept" if changes.begun else "from now on"


def _prices(result: Result) -> dict[str, float]:
    changes = result.schedule._changes
    prices = {
        "jobs left out": result.schedule._skip_cost,
        "moves": 0 if changes is None else changes.move_cost * len(changes.moved),
    }
    return {what: price for what, price in prices.items() if price}
