"""Runs the four stages, and gathers every open question."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from upms.errors import InputError
from upms.io.sheets.assemble import assemble
from upms.io.sheets.classify import classify
from upms.io.sheets.classify.step_names import name_numbered_steps
from upms.io.sheets.layout import find_tables
from upms.io.sheets.options import Options
from upms.io.sheets.part import Part, Remarks
from upms.io.sheets.questions import OpenQuestions, Question
from upms.io.sheets.sentences import name_written_rules
from upms.io.sheets.sheet import Sheet
from upms.io.sheets.summary import unused_in
from upms.problem import Problem

_MOST_ROUNDS = 12


@dataclass
class Reading:
    """With questions, the rest is as it would be with their likeliest answers."""

    problem: Problem | None = None
    parts: list[Part] = field(default_factory=list)
    remarks: Remarks = field(default_factory=Remarks)
    questions: list[Question] = field(default_factory=list)


def read_tables(sheets: Sequence[Sheet], options: Options) -> Reading:
    """Each round takes the likeliest answers so far, to see what else is open."""
    reading = _attempt(sheets, options)
    asked = list(reading.questions)
    for _ in range(_MOST_ROUNDS):
        if not reading.questions or not all(question.answers for question in reading.questions):
            break
        for question in reading.questions:
            options = options.answered(question.answers[0])
        try:
            later = _attempt(sheets, options)
        except InputError:
            break  # it may come from a wrong guess
        if any(question in asked for question in later.questions):
            break
        reading = later
        asked += later.questions
    reading.questions = asked
    return reading


def _attempt(sheets: Sequence[Sheet], options: Options) -> Reading:
    reading = Reading()
    try:
        tables = find_tables(sheets, options, reading.remarks)
        if not tables:
            raise InputError(f"{sheets[0].path}: the file is empty")
        reading.questions = classify(tables, options, reading.parts)
        if not reading.questions:
            reading.remarks.unused += unused_in(reading.parts)
            name_written_rules(reading.parts, reading.remarks)
            name_numbered_steps(reading.parts, reading.remarks)
            reading.problem = assemble(reading.parts, options, reading.remarks)
    except OpenQuestions as error:
        reading.questions = error.questions
    return reading
