"""A problem as JSON, whose keys are Problem's arguments."""

import inspect
import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from upms import _checks as checks
from upms._files import FilePath, write_whole
from upms.errors import InputError
from upms.io.json_document import compact, parse_document
from upms.problem import Problem

FORMAT = "upms-problem"
VERSION = 1


def parse(text: str) -> Problem:
    """Unknown keys are refused: ignoring one would solve another problem than was meant."""
    arguments = parse_document(text, FORMAT, VERSION)
    known = inspect.signature(Problem).parameters
    for key in arguments:
        checks.choice("key", key, known)
    if arguments.get("processing") is None:
        raise InputError('the key "processing" is missing')
    return Problem(**arguments)


def write_problem(problem: Problem, path: FilePath) -> None:
    """Save `problem` so that `upms.read` restores it, gzipped if `path` ends in .gz."""
    write_whole(path, format_problem(problem))


def format_problem(problem: Problem) -> Iterator[str]:
    yield f'{{"format": "{FORMAT}", "version": {VERSION}'
    for key, argument in problem._arguments().items():
        yield f',\n "{key}": '
        yield from _format_value(argument)
    yield "}\n"


def _format_value(value: Any) -> Iterator[str]:
    """Row by row, so that a large table never exists as Python objects."""
    if isinstance(value, np.ndarray) and value.ndim == 1:
        yield json.dumps([compact(number) for number in value.tolist()])
    elif isinstance(value, np.ndarray):
        yield "["
        for index, row in enumerate(value):
            yield ",\n  " if index else "\n  "
            yield from _format_value(row)
        yield "]"
    else:
        yield json.dumps(value)
