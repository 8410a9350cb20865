"""What was understood, as plain data for `upms inspect`."""

from typing import Any

import numpy as np

from upms._features import unmodelled
from upms.io.sheets.part import Part
from upms.io.sheets.questions import Question, likeliest_words
from upms.io.sheets.reader import Reading
from upms.problem import Problem

_FIRST_JOBS = 5


def inspection(reading: Reading) -> dict[str, Any]:
    remarks = reading.remarks
    return {
        "tables": [_table(part) for part in reading.parts],
        "problem": reading.problem and _problem(reading.problem),
        "notes": list(dict.fromkeys(remarks.notes + remarks.warnings)),
        "unused": remarks.unused,
        "questions": [_question(question) for question in reading.questions],
        "likeliest_options": likeliest_words(reading.questions),
    }


def _table(part: Part) -> dict[str, Any]:
    table = part.table
    roles = {field.source: (field.role, field.reason) for field in part.fields}
    columns = [(column, *roles.get(column, ("unknown", ""))) for column in table.columns]
    return {
        "place": table.place,
        "kind": part.kind,
        "reason": part.reason,
        "rows": table.size,
        "columns": [
            {"column": column.address, "header": column.header, "role": role, "reason": reason}
            for column, role, reason in columns
        ],
        "left_out": [x._asdict() | {"row": x.row + 1} for x in sorted(table.left_out)],
    }


def _question(question: Question) -> dict[str, Any]:
    answers = [{"options": answer.words, "meaning": answer.meaning} for answer in question.answers]
    return {"place": question.place, "cause": question.cause, "answers": answers}


def _problem(problem: Problem) -> dict[str, Any]:
    display = problem.display
    return {
        "jobs": problem.n_jobs,
        "machines": problem.machines,
        "unit": display.unit,
        "origin": display.origin and display.origin.isoformat(),
        "features": [unmodelled({name}, set()) for name in sorted(problem._features)],
        "first_jobs": [_job(problem, job) for job in range(min(problem.n_jobs, _FIRST_JOBS))],
    }


def _job(problem: Problem, job: int) -> dict[str, Any]:
    times = problem.processing[job] / (1 if problem.speeds is None else problem.speeds)
    found: dict[str, Any] = {"job": problem.jobs[job], "time": float(np.min(times))}
    if np.ndim(times):
        pairs = zip(problem.machines, times.tolist(), strict=True)
        found["time"] = {name: time for name, time in pairs if time < np.inf}
    if problem.display.families and problem.family is not None:
        found["family"] = problem.display.families[problem.family[job]]
    for name in "release", "due", "deadline", "weight", "skip_cost":
        if (values := getattr(problem, name)) is not None and values[job] < np.inf:
            found[name] = float(values[job])
    if not problem.can_pause[job]:
        found["can_pause"] = False
    if before := [problem.jobs[a] for a, b, _ in problem.precedence or () if b == job]:
        found["after"] = before
    demands = {x["name"]: np.asarray(x["demand"]) for x in problem.resources or ()}
    if held := [name for name, x in demands.items() if (x[job] if x.ndim else x).any()]:
        found["holds"] = held
    return found
