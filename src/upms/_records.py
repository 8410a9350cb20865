"""Results saved under a fingerprint of all that decided them, so that a rerun can resume."""

import hashlib
import json
import pickle
from collections.abc import Iterator, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from upms import _version
from upms._files import prepare_folder, write_whole
from upms.problem import Problem
from upms.result import Result
from upms.schedule import Schedule
from upms.solvers import Solver

# A result in plain JSON values, with sequences, and any times of their own, for its schedule.
Record = dict[str, Any]


def as_record(result: Result) -> Record:
    record = {field.name: getattr(result, field.name) for field in fields(result)}
    schedule = result.schedule
    if schedule._has_own_times:
        record["times"] = np.nan_to_num([schedule.setup_start, schedule.start]).tolist()
    return record | {"schedule": schedule.sequences}


def as_result(record: Record, problem: Problem) -> Result:
    record = dict(record)
    rebuilt: Record = {
        "schedule": Schedule(problem, record["schedule"], *record.pop("times", ())),
        "history": tuple(map(tuple, record["history"])),
    }
    return Result(**record | rebuilt)


def fingerprint(problem: Problem, settings: dict[str, Any]) -> str:
    digest = hashlib.sha256()
    for piece in _pieces([_version.__version__, problem._arguments(), settings]):
        digest.update(piece)
    return digest.hexdigest()[:32]


def _pieces(value: object) -> Iterator[bytes]:
    """Bytes that tell values apart. A whole pickle would vary with which objects are shared."""
    if isinstance(value, np.ndarray):
        yield f"array {value.dtype.str} {value.shape};".encode()
        yield value.tobytes()
    elif isinstance(value, Solver):
        yield from _pieces([type(value).__module__, type(value).__qualname__, vars(value)])
    elif isinstance(value, Mapping):
        yield from _pieces(["mapping", *value.items()])
    elif isinstance(value, list | tuple):
        yield f"list {len(value)};".encode()
        for item in value:
            yield from _pieces(item)
    elif isinstance(value, str | int | float | None):
        yield f"{value!a};".encode()
    else:
        yield pickle.dumps(value)


class Records:
    """A file for each result. Without a folder, nothing is saved or found."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        if folder is not None:
            prepare_folder(folder)

    def save(self, key: str, record: Record) -> None:
        if self._folder is not None:
            saved = {"checksum": _checksum(key, record), "result": record}
            write_whole(self._folder / f"{key}.json", [json.dumps(saved)])

    def find(self, key: str, problem: Problem) -> Result | None:
        """A file that is damaged, edited or renamed counts as missing."""
        if self._folder is None:
            return None
        try:
            saved = json.loads((self._folder / f"{key}.json").read_bytes())
            if saved["checksum"] == _checksum(key, saved["result"]):
                return as_result(saved["result"], problem)
        except (OSError, ValueError, TypeError, KeyError, RecursionError):
            pass
        return None


def _checksum(key: str, record: Record) -> str:
    return hashlib.sha256(json.dumps([key, record]).encode()).hexdigest()
