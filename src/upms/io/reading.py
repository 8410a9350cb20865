"""Gathers the input files, and tells their formats apart by content."""

import gc
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from upms._files import FilePath, as_path
from upms.errors import InputError
from upms.io import job_shop, plain_list, problem_json, rabadi, vallada_ruiz
from upms.io.numbers import is_number
from upms.io.sheets.cells.code_page import HEAD, likeliest_code_page
from upms.io.sheets.cells.delimited import split_text
from upms.io.sheets.cells.workbook import open_workbook
from upms.io.sheets.options import FLAGS, Options
from upms.io.sheets.options_file import load_options
from upms.io.sheets.questions import ask, spelt
from upms.io.sheets.reader import Reading, read_tables
from upms.io.sheets.sheet import Sheet
from upms.io.sheets.summary import log_reading
from upms.io.source import loaded, named
from upms.io.text import WORKBOOK_MARKS, decode, is_unicode, note_code_page
from upms.problem import Problem

_JSON = re.compile(r'\{|\[\s*[\[{"\]0-9]')
# Under a comment or a code fence: the JSON reader's complaint is the one that helps.
_WRAPPED_JSON = re.compile(r'^[ \t]*\{\s*"\w+"\s*:', re.MULTILINE)
_SETUP_SECTION = re.compile(r"\n[ \t]*SSD\s+M0\s")
_TABLE_FILE = re.compile(r"[^.~].*\.(csv|tsv|xlsx|xlsm|xls|ods)(\.gz)?", re.IGNORECASE)


def read(
    paths: FilePath | Iterable[FilePath],
    *,
    unit: str | None = None,
    origin: datetime | str | None = None,
    machines: int | None = None,
    sheet: str | None = None,
    map: Mapping[str, str] | list[str] | None = None,
    unlisted_setup: float | str | None = None,
    dates: str | None = None,
    decimal: str | None = None,
    changeovers: str | None = None,
    hidden: str | None = None,
    encoding: str | None = None,
    skip_rows: list[str] | None = None,
    keep_rows: list[str] | None = None,
    options: FilePath | None = None,
) -> Problem:
    """Read a problem: spreadsheets or CSV, upms JSON, or a benchmark's text, gzipped or not.

    What was understood is logged to "upms" at level INFO.

    Args:
        paths: A file, several files or a folder.
        unit: Of the results and of unlabelled numbers: "s", "min", "h" or "d".
        origin: The date and time of time zero.
        machines: Their count, where the file has none.
        sheet: The sheet with the jobs, where a workbook holds several problems.
        map: A role for each header or sheet name that is not understood.
        unlisted_setup: The time of a change that the setups do not list, or "forbidden".
        dates: "dmy" or "mdy", where 03/04/2027 could be either.
        decimal: "point" or "comma", where 1,250 could be either.
        changeovers: "sum" or "max": how setups from several tables join.
        hidden: "skip" leaves out hidden rows, columns and sheets.
        encoding: The code page of text files that are not Unicode.
        skip_rows: Each "Header=value" leaves out the rows with that value.
        keep_rows: The same keeps them, though they look done or like totals.
        options: A TOML file of these options. Those given here overrule it.

    Raises:
        InputError: With the file, the place in it and the cause; a line for each open question.
    """
    given = locals()
    chosen = Options(**{name: given[name] for name in FLAGS})
    reading = examine(paths, chosen if options is None else load_options(options).overruled(chosen))
    return problem_of(reading)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """The collector would walk over every row again and again, for a third of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_collecting()
def examine(paths: FilePath | Iterable[FilePath], options: Options) -> Reading:
    """What the files hold, as far as it is clear, and every open question."""
    contents = {}
    for file in _files(paths):
        with loaded(file) as content:
            contents[file] = content
    legacy = [f for f, x in contents.items() if not (x.startswith(WORKBOOK_MARKS) or is_unicode(x))]
    page = options.encoding or likeliest_code_page([contents[file][:HEAD] for file in legacy])
    sheets, is_alone = [], len(contents) == 1
    for file in list(contents):
        if page and file in legacy and not options.encoding:
            note_code_page(str(file), page)
        with named(file):
            found = _parse(contents.pop(file), file, page if file in legacy else None)
            if isinstance(found, Problem):
                if not is_alone:
                    raise InputError("this is a whole problem; give it without other files")
                return Reading(_with_options(found, options))
        sheets += found
    reading = read_tables(sheets, options)
    for sheet in sheets:
        sheet.rows.clear()  # the tables hold their own cells
    return reading


def problem_of(reading: Reading) -> Problem:
    """Logs what was understood, or raises the open questions."""
    if reading.questions or reading.problem is None:
        ask(*reading.questions)
    log_reading(reading.parts, reading.remarks, reading.problem)
    return reading.problem


def _files(given: FilePath | Iterable[FilePath]) -> list[Path]:
    if isinstance(given, str | bytes | os.PathLike) or not isinstance(given, Iterable):
        given = [given]
    files = []
    for path in [as_path(name) for name in given]:
        try:
            is_folder = path.is_dir()
            inside = sorted(path.iterdir()) if is_folder else []
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
        tables = [file for file in inside if _TABLE_FILE.fullmatch(file.name)]
        if is_folder and not tables:
            raise InputError(f"{path}: this folder has no CSV, TSV, xlsx, xls or ods file")
        files += tables or [path]
    if not files:
        raise InputError("no file is given")
    return list(dict.fromkeys(files))


def _parse(content: bytes, path: Path, code_page: str | None) -> Problem | list[Sheet]:
    if content.startswith(WORKBOOK_MARKS):
        return open_workbook(content, path) or [Sheet(path.stem, [], path)]
    text = decode(content, str(path), code_page)
    head = text.lstrip()[:10_000]
    if not head:
        return [Sheet(path.stem, [], path)]
    if _JSON.match(head) or _WRAPPED_JSON.search(head):
        return problem_json.parse(text)
    words = head.partition("\n")[0].split()
    is_numeric = all(is_number(word) for word in words)
    if is_numeric and plain_list.recognises(text):
        name, parse = "P||Cmax", plain_list.parse
    elif is_numeric and job_shop.recognises(text):
        name, parse = "flexible job shop", job_shop.parse
    elif is_numeric and len(words) != 3:
        name, parse = "Rabadi", rabadi.parse
    elif is_numeric or _SETUP_SECTION.search(text):
        name, parse = "Vallada-Ruiz", vallada_ruiz.parse
    else:
        return [split_text(text, path)]
    try:
        return parse(text)
    except InputError as error:
        raise InputError(f"{error} (read as a {name} file)") from None


def _with_options(problem: Problem, options: Options) -> Problem:
    """A whole problem takes a unit and an origin that it lacks, and nothing else."""
    for name, _ in options.given():
        if name not in ("machines", "unit", "origin", "encoding"):
            raise InputError(f"{spelt(name)} is for spreadsheets; leave it out")
    display = problem.display
    for name, own in (
        ("machines", problem.n_machines),
        ("unit", display.unit),
        ("origin", display.origin),
    ):
        if own is not None and getattr(options, name) not in (None, own):
            raise InputError(f"the file sets {name} to {own}; leave --{name} out")
    if options.unit is None and options.origin is None:
        return problem
    labels = {"unit": options.unit or display.unit, "origin": options.origin or display.origin}
    arguments = problem._arguments()
    arguments["display"] = display._as_argument() | labels
    return Problem(**arguments)
