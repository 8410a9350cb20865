"""What the problem and plan formats share: strict JSON under a format and a version."""

import json
import math
import re
from collections import Counter
from typing import Any

from upms.errors import InputError

_TRAILING_COMMA = re.compile(r",\s*[\]}]")


def parse_versioned(text: str, kind: str, version: int) -> tuple[dict[str, Any], float]:
    """The keys other than "format", which must be `kind`, and "version", at most `version`.

    The version that it states comes with them.
    """
    if not text.strip():
        raise InputError("the file is empty")
    document = _parse_json(text)
    if not isinstance(document, dict) or "format" not in document:
        raise InputError(f'the JSON must begin {{"format": "{kind}", "version": {version}, ...')
    if (found := document.pop("format")) != kind:
        raise InputError(f"its format is {found!r:.40}, but {kind!r} is needed here")
    found = document.pop("version", None)
    if type(found) not in (int, float) or not found >= 1:
        raise InputError(f'"version" is missing or wrong; it must be the number {version}')
    if found > version:
        raise InputError(
            f"version {found!r:.40} of {kind} is newer than this upms reads ({version}); "
            "upgrade upms"
        )
    return document, found


def compact(number: float | None) -> float | None:
    """The number as JSON should hold it: 3 for 3.0, and null for inf."""
    if number is None or not math.isfinite(number):
        return None
    return int(number) if abs(number) < 2**53 and number == int(number) else number


def _parse_json(text: str) -> Any:
    def finite_float(word: str) -> float:
        # As inf, 1e999 would quietly mean "cannot run".
        number = float(word)
        if math.isinf(number):
            line = text.count("\n", 0, text.find(word)) + 1
            raise InputError(f"line {line}: {word:.40} is too large and would overflow")
        return number

    try:
        return json.loads(text, parse_float=finite_float, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        cause = f"not valid JSON: {error.msg}"
        if error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated"):
            cause = "the JSON is cut off"
        elif text.startswith(("//", "/*", "#", "```"), error.pos):
            cause = "JSON allows no comment or code fence; remove it"
        elif _TRAILING_COMMA.match(text, len(text[: error.pos].rstrip()) - 1):
            cause = "JSON allows no comma before a closing bracket"
        raise InputError(f"line {error.lineno}, column {error.colno}: {cause}") from None
    except ValueError:
        raise InputError("a number has thousands of digits and would overflow") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    keyed = dict(pairs)
    if len(keyed) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the key {key!r:.40} is given twice")
    return keyed
