"""`upms inspect`."""

import json
import sys
from collections.abc import Iterator
from typing import Annotated, Any

from typer import Option

from upms._console.streams import emit
from upms.cli import inputs
from upms.cli.reading import options_of, save_if_asked
from upms.io.reading import examine
from upms.io.sheets.inspection import inspection
from upms.io.sheets.questions import as_typed
from upms.report.wording import counted, plain

_MOST_LINES = 40


@inputs.with_reading_options
def inspect(
    files: inputs.Files,
    as_json: Annotated[bool, Option("--json", help="Print the same as JSON.")] = False,
    **reading: Any,
) -> None:
    """Show how FILE is understood, and every open question, without solving."""
    options = options_of(reading)
    found = inspection(examine(files, options))
    save_if_asked(options, reading, files)
    if as_json:
        emit([json.dumps(found, indent=1), "\n"])
    else:
        emit(f"{line}\n" for line in _lines(found))


def _lines(found: dict[str, Any]) -> Iterator[str]:
    for table in found["tables"]:
        yield plain(f"{table['place']}: {table['kind']}, as {table['reason']}")
        columns = table["columns"] if table["kind"] != "ignored" else []
        yield from _aligned([[x["column"], x["header"], x["role"], x["reason"]] for x in columns])
        left_out = table["left_out"]
        yield from _aligned(
            [["left out", f"row {x['row']}", x["name"], x["reason"]] for x in left_out]
        )
        yield ""
    if problem := found["problem"]:
        size = (
            f"{counted(problem['jobs'], 'job')} on {counted(len(problem['machines']), 'machine')}"
        )
        unit = f", in {problem['unit']}" if problem["unit"] else ""
        guess = ", with the likeliest answers" if found["questions"] else ""
        yield plain(f"{size}{unit}{guess}. The first:" if problem["jobs"] else f"{size}.")
        for job in problem["first_jobs"]:
            facts = [
                f"{key.replace('_', ' ')} {_text(x)}" for key, x in job.items() if key != "job"
            ]
            yield f"  {plain(job['job'])}: {plain('; '.join(facts))}"
        if problem["features"]:
            yield f"The problem has: {', '.join(problem['features'])}."
    yield from (plain(f"Note: {text}") for text in found["notes"])
    if found["unused"]:
        yield plain(f"Not used, and might matter: {', '.join(found['unused'])}.")
    for number, question in enumerate(found["questions"], 1):
        yield "\n" + plain(f"Question {number}. {question['place']}: {question['cause']}")
        yield from _aligned(
            [[as_typed(x["options"]), x["meaning"]] for x in question["answers"]], 200
        )
    if found["likeliest_options"]:
        words = ["upms", "solve", *sys.argv[2:], *found["likeliest_options"]]
        yield "\n" + plain(f"With the likeliest answers: {as_typed(words)}")
    elif not found["questions"]:
        yield "There are no open questions."


def _text(value: Any) -> str:
    if isinstance(value, dict):
        shown = [f"{_text(each)} on {name}" for name, each in value.items()]
        return ", ".join(shown[:8]) + ", ..." * (len(shown) > 8)
    if isinstance(value, list):
        return ", ".join(value)
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _aligned(rows: list[list[str]], widest: int = 40) -> Iterator[str]:
    shown = [[plain(cell) for cell in row] for row in rows[:_MOST_LINES]]
    widths = [min(max(map(len, column)), widest) for column in zip(*shown, strict=True)]
    for row in shown:
        yield ("  " + "  ".join(map(str.ljust, row, widths))).rstrip()
    if len(rows) > len(shown):
        yield f"  and {len(rows) - len(shown):,} more"
