"""Reads a command's files. On a terminal it asks the open questions, and saves the answers."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from upms._console.streams import note
from upms.errors import InputError
from upms.io import check_output
from upms.io.reading import examine, problem_of
from upms.io.sheets.options import FLAGS, Options
from upms.io.sheets.options_file import load_options, save_options
from upms.io.sheets.part import Part, of_kind
from upms.io.sheets.questions import Question, as_typed, likeliest_words
from upms.problem import Problem
from upms.report.wording import plain


def options_of(flags: dict[str, Any]) -> Options:
    given = Options(**{name: flags[name] for name in FLAGS})
    return load_options(flags["options"]).overruled(given) if flags["options"] else given


def save_if_asked(options: Options, flags: dict[str, Any], files: Sequence[str]) -> None:
    if flags["save_options"]:
        _save(options, flags["save_options"], files)


def read_problem(files: list[str], flags: dict[str, Any]) -> Problem:
    given = options = options_of(flags)
    reading, answered = examine(files, options), set[Question]()
    if not any(part.table.left_out for part in reading.parts):  # else a guess may be the cause
        _require_jobs(reading.parts)
    while reading.questions:
        question = reading.questions[0]
        if not (_is_terminal() and question.answers) or question in answered:
            _refuse(reading.questions)
        answered.add(question)
        options = _answered(question, options, reading.questions)
        reading = examine(files, options)
    _require_jobs(reading.parts)
    problem = problem_of(reading)
    save_if_asked(options, flags, files)
    if options != given and not flags["save_options"]:
        _offer_to_save(options, flags["options"], files)
    return problem


def _require_jobs(parts: list[Part]) -> None:
    """A program may want an empty problem, but a planner has the wrong file."""
    for table in (part.table for part in of_kind(parts, "jobs") if not part.table.size):
        cause = "every row was left out" if table.left_out else "add a row for each"
        table.refuse(f"there are no jobs; {cause}")


def _is_terminal() -> bool:
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stderr))


def _refuse(questions: list[Question]) -> None:
    lines = list(map(str, questions))
    if words := likeliest_words(questions):
        command = as_typed(["upms", *sys.argv[1:], *words])
        lines.append(f"with the likeliest answer{'s' * (len(questions) > 1)}: {command}")
    for line in lines[:-1]:
        note(line)
    raise InputError(lines[-1])


def _prompt(text: str) -> str | None:
    """None at the end of input. Standard output is kept for results."""
    print(text, end="", file=sys.stderr, flush=True)
    line = sys.stdin.readline()
    return line.strip() if line else None


def _answered(question: Question, options: Options, all_open: list[Question]) -> Options:
    print(plain(f"{question.place}: {question.cause}"), file=sys.stderr)
    choices = {str(number): answer for number, answer in enumerate(question.answers, 1)}
    for number, answer in choices.items():
        print(plain(f"  {number}. {answer} {answer.meaning}".rstrip()), file=sys.stderr)
    while True:
        is_value = len(choices) == 1 and choices["1"].trial is not None
        typed = "1" if is_value else _prompt("Your choice: ")
        if typed in choices and choices[typed].trial is None:
            return options.answered(choices[typed])
        if typed in choices and (value := _prompt(f"{choices[typed].value}: ")) is not None:
            try:
                return options.answered(replace(choices[typed], value=value, trial=None))
            except InputError as error:
                note(str(error))
        elif typed is None or typed in choices:
            print(file=sys.stderr)
            _refuse(all_open)


def _offer_to_save(options: Options, loaded: str | None, files: Sequence[str]) -> None:
    path = Path(loaded or f"{Path(files[0]).resolve().stem}.options.toml")
    verb = "Add the answers to" if loaded else "Replace" if path.exists() else "Save the answers in"
    if (_prompt(plain(f"{verb} {path}? [y/N]") + " ") or "").lower() in ("y", "yes"):
        try:
            _save(options, str(path), files)
        except InputError as error:  # the plan is still wanted
            note(str(error))


def _save(options: Options, path: str, files: Sequence[str]) -> None:
    if not path.lower().endswith(".toml"):
        raise InputError(f"{path}: a file of options needs a name that ends in .toml")
    check_output(Path(path), files)
    save_options(options, path)
    note(f"saved the reading options; next time add {as_typed(['--options', path])}")
