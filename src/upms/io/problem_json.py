"""A problem as JSON, whose keys are Problem's arguments."""

import inspect
import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from upms import _checks as checks
from upms._files import FilePath, write_whole
from upms.errors import InputError
from upms.io.json_document import compact, parse_versioned
from upms.problem import Problem

FORMAT = "upms-problem"
VERSION = 2
# Version 1 has only the arguments up to this one, no forbidden change and no endless break.
_LAST_OF_VERSION_1 = "display"


def parse(text: str) -> Problem:
    """Unknown keys are refused: ignoring one would solve another problem than was meant."""
    arguments, _ = parse_versioned(text, FORMAT, VERSION)
    known = inspect.signature(Problem).parameters
    for key in arguments:
        checks.choice("key", key, known)
    if arguments.get("processing") is None:
        raise InputError('the key "processing" is missing')
    return Problem(**arguments)


def write_problem(problem: Problem, path: FilePath) -> None:
    """Save `problem` so that `upms.read` restores it, gzipped if `path` ends in .gz."""
    write_whole(path, format_problem(problem))


def version_of(problem: Problem) -> int:
    """The oldest version that holds the problem, so that older programs open what they can."""
    names = list(inspect.signature(Problem).parameters)
    newer = problem._arguments().keys() - names[: names.index(_LAST_OF_VERSION_1) + 1]
    return VERSION if newer or problem._features & {"forbidden", "endless_breaks"} else 1


def format_problem(problem: Problem) -> Iterator[str]:
    yield f'{{"format": "{FORMAT}", "version": {version_of(problem)}'
    for key, argument in problem._arguments().items():
        if key == "display" and version_of(problem) == 1:
            argument.pop("unused", None)
        yield f',\n "{key}": '
        yield from _format_value(argument)
    yield "}\n"


def _format_value(value: Any) -> Iterator[str]:
    """Row by row, so that a large table never exists as Python objects."""
    if isinstance(value, np.ndarray) and value.dtype == bool:
        yield json.dumps(value.tolist())
    elif isinstance(value, np.ndarray) and value.ndim == 1:
        yield json.dumps([compact(number) for number in value.tolist()])
    elif isinstance(value, np.ndarray):
        yield "["
        for index, row in enumerate(value):
            yield ",\n  " if index else "\n  "
            yield from _format_value(row)
        yield "]"
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        for index, entry in enumerate(value):
            for place, (key, part) in enumerate(entry.items()):
                yield ", " if place else "},\n  {" if index else "[\n  {"
                yield f'"{key}": '
                yield from _format_value(part)
        yield "}]"
    elif isinstance(value, tuple):
        yield json.dumps(_without_inf(value))
    else:
        yield json.dumps(value)


def _without_inf(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_without_inf(entry) for entry in value]
    return None if value == np.inf else value
