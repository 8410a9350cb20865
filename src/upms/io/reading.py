"""Tells the problem formats apart by their content."""

import re
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

from upms.errors import InputError
from upms.io import machine_csv, problem_json, rabadi, vallada_ruiz
from upms.io.numbers import is_number
from upms.io.source import opened
from upms.problem import Problem

_JSON = re.compile(r'\{|\[\s*[\[{"\]0-9]')
# Under a comment or a code fence: the JSON reader's complaint is the one that helps.
_WRAPPED_JSON = re.compile(r'^[ \t]*\{\s*"\w+"\s*:', re.MULTILINE)
_SETUP_SECTION = re.compile(r"\n[ \t]*SSD\s+M0\s")


def read(
    path: Any,
    *,
    unit: str | None = None,
    origin: datetime | str | None = None,
    machines: int | None = None,
    sheet: str | None = None,
    map: Mapping[str, str] | Iterable[str] | None = None,
    unlisted_setup: float | None = None,
    dates: str | None = None,
) -> Problem:
    """Read a problem: upms JSON, CSV, Vallada-Ruiz or Rabadi, gzipped or not.

    Raises:
        InputError: With the file, the place in it and the cause.
    """
    path = path[0] if isinstance(path, list | tuple) else path
    with opened(path) as text:
        head = text.lstrip()[:10_000]
        if not head:
            raise InputError("the file is empty")
        if _JSON.match(head) or _WRAPPED_JSON.search(head):
            return problem_json.parse(text)
        words = head.partition("\n")[0].split()
        is_numeric = all(map(is_number, words))
        if is_numeric and len(words) != 3:
            name, parse = "Rabadi", rabadi.parse
        elif is_numeric or _SETUP_SECTION.search(text):
            name, parse = "Vallada-Ruiz", vallada_ruiz.parse
        else:
            return machine_csv.parse(text)
        try:
            return parse(text)
        except InputError as error:
            raise InputError(f"{error} (read as a {name} file)") from None
