"""What a cell looks like, whatever its column."""

import re
from datetime import date
from typing import Any

from upms.io.sheets.headers import is_word, mentions, says, unit_named
from upms.io.sheets.names import Names
from upms.io.sheets.sheet import FAILED, UNCALCULATED, text_of

_VALUE = re.compile(r"[+-]?[.,]?\d[\d.,:/' eE+-]*")
_BLANKS = {"", "-", "--", "–", "—", "n/a", "n.a.", "na", "nan", "none", "null", "inf", "∞"}
_DATE = re.compile(r"(\w{2,3}\.?,? )?(\d{1,4}([./-]) ?\d\d?\3 ?\d{2,4}|\d\d?[. -]+\D{3,10}\d{4})\b")
_WEEK = re.compile(
    r"(?:(?P<before>20\d\d)[-/. ]?)?(?P<word>[^\W\d_]{1,14})?[. -]{0,2}(?P<week>\d\d?)"
    r"(?:[/. -](?P<after>20\d\d))?"
)
_FAULTS = (FAILED, UNCALCULATED, "#DIV/0", "#REF!", "#N/A", "#VALUE!", "#NAME?", "#NUM!")
_SEPARATOR = re.compile(r"[,;|\n、，；]| [/+&] | (?:or|and|oder|und|ou|o|y|e|или|и) ")


def is_value(cell: Any) -> bool:
    """Whether it looks like a number, a duration or a date."""
    return not isinstance(cell, str) or _VALUE.fullmatch(cell) is not None


def is_blank(cell: Any) -> bool:
    """Empty, or a mark for "does not apply", as -1 is."""
    if isinstance(cell, str):
        return cell.lower() in _BLANKS or cell in ("-1", "-1.0", "-1,0", "-1.00", "-1,00", "−1")
    return bool(cell == -1)


def is_fault(cell: Any) -> bool:
    return isinstance(cell, str) and cell.startswith(_FAULTS)


def is_date(cell: Any) -> bool:
    if isinstance(cell, date):
        return cell.year > 1900
    return isinstance(cell, str) and _DATE.match(cell) is not None


def is_amount(cell: Any) -> bool:
    """A value, or what stands for one, as "90 min", a failed formula and "tbd" do."""
    if is_value(cell) or is_fault(cell) or cell.lower() == "tbd":
        return True
    return cell[:1].isdigit() and bool(unit_named(cell.lstrip("0123456789., ") or "?"))


def week_in(cell: Any) -> tuple[int | None, int] | None:
    """The year, if it is given, and the week of 11, "KW 11", "2027-W11", "11/2027" or 202711."""
    found = _WEEK.fullmatch(text_of(cell))
    if not found or (
        found["word"] and not (is_word(found["word"], "week") or found["word"] in "Ww")
    ):
        return None
    year = found["before"] or found["after"]
    week = int(found["week"])
    return (int(year) % 2000 + 2000 if year else None, week) if 1 <= week <= 53 else None


def mark_of(cell: Any) -> bool | None:
    """True for a tick or a yes, False for a no or a blank, None for anything else."""
    text = text_of(cell)
    if is_blank(cell) or is_word(text, "no"):
        return False
    return is_word(text, "yes") or None


def is_forbidding(text: str) -> bool:
    """For "not allowed" among setups, unlike "no changeover" and a bare "no"."""
    is_denial = says(text, "negative") and not is_word(text, "no") and not is_blank(text)
    return is_denial and not says(text, "needless") and "setup" not in mentions(text)


def phase_in(text: str) -> str | None:
    """When a resource is held: "setup", "processing" or "both"."""
    is_setup, is_run = "setup" in mentions(text), says(text, "processing")
    if is_word(text, "both") or (is_setup and is_run):
        return "both"
    return "setup" if is_setup else "processing" if is_run else None


def split_list(text: str, known: Names | None = None) -> list[str]:
    """The names in a cell. There are none in a blank or in "all"."""
    if known is not None and text in known:
        return [text]
    if is_blank(text) or is_word(text, "all"):
        return []
    if text[0] + text[-1] in ("[]", "()", "{}"):
        text = text[1:-1]
    names: list[str] = []
    for part in _SEPARATOR.split(text):
        part = part.strip(" '\"")
        if known is None or part not in known:
            for pieces in re.split(r" ?[/+&] ?", part), part.replace("/", " ").split():
                is_list = all(re.fullmatch(r"[A-Za-z]{0,2}\d+", piece) for piece in pieces)
                if is_list or (known and known.share(pieces) == 1):
                    names += pieces
                    break
            else:
                names.append(part)
        else:
            names.append(part)
    return names
