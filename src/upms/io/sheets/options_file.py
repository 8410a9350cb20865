"""Reading options in a TOML file, so that answers are given once."""

import json
import tomllib
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from upms import _checks as checks
from upms._files import FilePath, write_whole
from upms.errors import InputError
from upms.io.sheets.options import FLAGS, Options
from upms.io.source import opened


def load_options(path: FilePath) -> Options:
    with opened(path) as text:
        try:
            given = tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"not valid TOML: {error}") from None
        names = [checks.choice("option", key.replace("-", "_"), FLAGS) for key in given]
        return Options(**dict(zip(names, given.values(), strict=True)))


def save_options(options: Options, path: FilePath) -> None:
    write_whole(path, (f"{line}\n" for line in _lines(options)))


def _lines(options: Options) -> Iterator[str]:
    yield "# How upms reads a planning file. Give this one with --options."
    yield from (f"{name} = {_toml(value)}" for name, value in options.given() if name != "map")
    if options.map:
        yield "\n[map]"
        yield from (f"{_toml(header)} = {_toml(role)}" for header, role in options.map.items())


def _toml(value: Any) -> str:
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, float):
        return repr(value)
    text = json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return text.encode(errors="replace").decode()
