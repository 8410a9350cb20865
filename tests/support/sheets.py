"""Shorthands for tests of the spreadsheet reader."""

import re
import shlex
from datetime import datetime, time

import numpy as np
import pytest
import xlsxwriter

import upms


def keywords(words):
    """The arguments of `upms.read` for these words of a command line."""
    found = {}
    for flag, value in zip(words[::2], words[1::2], strict=True):
        name = flag.removeprefix("--").replace("-", "_")
        if name in ("map", "skip_rows", "keep_rows"):
            found.setdefault(name, []).append(value)
        else:
            found[name] = int(value) if name == "machines" else value
    return found


def save_tables(folder, text):
    """A CSV file for each line "Name: row / row / ...", whose cells are split at semicolons."""
    for line in text.strip().splitlines():
        name, _, rows = line.strip().partition(": ")
        (folder / f"{name}.csv").write_text(rows.replace(" / ", "\n"), encoding="utf-8")
    return folder


def _typed(text):
    if re.fullmatch(r"\d+(\.\d+)?", text):
        return float(text)
    if re.fullmatch(r"\d\d?:\d\d", text):
        return time(*map(int, text.split(":")))
    return datetime.fromisoformat(text) if re.match(r"\d{4}-\d\d-", text) else text


def save_workbook(path, text, way):
    """The same tables on their own "sheets", or under titles "below" or "beside" each other."""
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        clock, top, left = book.add_format({"num_format": "hh:mm"}), 0, 0
        sheet = None if way == "sheets" else book.add_worksheet()
        for line in text.splitlines():
            name, _, listed = line.partition(": ")
            rows = [[name]] * (way != "sheets") + [row.split(";") for row in listed.split(" / ")]
            own = sheet or book.add_worksheet(name)
            for i, row in enumerate(rows):
                for k, cell in enumerate(map(_typed, row)):
                    own.write(top + i, left + k, cell, clock if isinstance(cell, time) else None)
            top += (len(rows) + 1) * (way == "below")
            left += (len(rows[-1]) + 1) * (way == "beside")
    return path


def read_tables(folder, text, options=""):
    return upms.read(save_tables(folder, text), **keywords(shlex.split(options)))


def times_of(problem):
    """(jobs, machines), however the problem holds them."""
    times = problem.processing
    if times.ndim == 2:
        return times
    return times[:, None] / (
        np.ones(problem.n_machines) if problem.speeds is None else problem.speeds
    )


def by_job(problem, name):
    """Setups or their costs, as (machines, jobs, jobs) or for first jobs (machines, jobs)."""
    table, n = getattr(problem, name), problem.n_jobs
    family = np.arange(n) if problem.family is None else problem.family
    if name.startswith("first"):
        return np.broadcast_to(0 if table is None else table[..., family], (problem.n_machines, n))
    between = 0 if table is None else table[..., family[:, None], family]
    return np.where(np.eye(n), 0, np.broadcast_to(between, (problem.n_machines, n, n)))


def fact(problem, name):
    """One side of a problem, in plain lists."""
    if name == "times":
        return np.round(times_of(problem), 9).tolist()
    if "setup" in name:
        return np.round(by_job(problem, name), 9).tolist()
    if name == "precedence":
        return sorted(
            (problem.jobs[a], problem.jobs[b], lag) for a, b, lag in problem.precedence or ()
        )
    if name == "resources":
        demands = [np.array(x["demand"]).tolist() for x in problem.resources or ()]
        pairs = zip(problem.resources or (), demands, strict=True)
        return [(x["name"], x["capacity"], demand, x["during"]) for x, demand in pairs]
    if name in ("shifts", "breaks"):
        return [spans and sorted(spans) for spans in getattr(problem, name) or ()]
    found = getattr(problem.display if name in ("unit", "unused") else problem, name)
    if isinstance(found, np.ndarray):
        return found.tolist() if found.dtype == bool else np.round(found, 9).tolist()
    return list(found) if isinstance(found, tuple) else found


def assert_asks(folder, tables, options, answers):
    """The refusal offers each answer, and each answer gives a problem with its facts."""
    for answer, expected in answers.items():
        with pytest.raises(upms.InputError, match=re.escape(answer)):
            read_tables(folder, tables, options)
        problem = read_tables(folder, tables, f"{options} {answer}")
        found = {name: fact(problem, name) for name in expected}
        assert found == expected, (answer, found)
