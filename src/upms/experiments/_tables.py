"""A table as terminal text, CSV, Markdown or LaTeX."""

import csv
import io
import re
import textwrap
from collections.abc import Callable, Sequence

from upms.experiments._design import Cell, Table
from upms.report.wording import number, plain

_TEXT_WIDTH = 100
_FORMULA = re.compile(r"\s*[=+@-].", re.DOTALL)
_MARKUP = re.compile(r"[\\`*_\[\]<>|&$~]")
_LATEX = str.maketrans(
    {char: f"\\{char}" for char in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": "$<$", ">": "$>$", "|": "$|$", "[": "{[}", "]": "{]}", "*": "{*}"}
    | {"×": r"$\times$", "−": "$-$", "≤": r"$\le$", "≥": r"$\ge$", "±": r"$\pm$"}
    | {"α": r"$\alpha$", "δ": r"$\delta$", "θ": r"$\theta$", "σ": r"$\sigma$"}
)


def as_text(table: Table) -> str:
    lines = ["  ".join(row).rstrip() for row in _grid(table, str)]
    lines.insert(1, "-" * max(map(len, lines)))
    notes = [textwrap.fill(plain(note), _TEXT_WIDTH) for note in table.notes]
    return _paragraphs(plain(table.title), "\n".join(lines), "\n".join(notes)) + "\n"


def as_csv(table: Table) -> str:
    """Numbers keep all their digits. Text that a spreadsheet would run gets a leading quote."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]
        for row in (table.columns, *table.rows)
    )
    return text.getvalue()


def as_markdown(table: Table) -> str:
    rows = _grid(table, _markdown)
    rows.insert(1, ["--:" if is_numeric else "---" for is_numeric in _numeric_columns(table)])
    body = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    notes = [_markdown(plain(note)) for note in table.notes]
    return _paragraphs(f"## {_markdown(plain(table.title))}", body, *notes)


def as_latex(table: Table) -> str:
    """A bare `tabular` that needs no package, with the title and the notes as comments."""
    header, *rows = (" & ".join(row) + r" \\" for row in _grid(table, _latex))
    alignment = "".join("r" if is_numeric else "l" for is_numeric in _numeric_columns(table))
    comments = [f"% {plain(text)}" for text in (table.title, *table.notes)]
    body = [r"\hline", header, r"\hline", *rows, r"\hline"]
    return "\n".join([*comments, rf"\begin{{tabular}}{{{alignment}}}", *body, "\\end{tabular}\n"])


def _markdown(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", text)


def _latex(text: str) -> str:
    return text.translate(_LATEX)


def _paragraphs(*texts: str) -> str:
    return "\n\n".join(filter(None, texts)) + "\n"


def _numeric_columns(table: Table) -> list[bool]:
    return [
        any(isinstance(row[index], int | float) for row in table.rows)
        for index in range(len(table.columns))
    ]


def _grid(table: Table, escape: Callable[[str], str]) -> list[list[str]]:
    """The header and the rows as text, padded so that the columns line up."""
    rows: list[Sequence[Cell]] = [table.columns, *table.rows]
    columns = []
    for index, is_numeric in enumerate(_numeric_columns(table)):
        style = table.formats.get(table.columns[index])
        texts = [escape(_spell(row[index], style)) for row in rows]
        width = max(map(len, texts))
        columns.append([text.rjust(width) if is_numeric else text.ljust(width) for text in texts])
    return [list(row) for row in zip(*columns, strict=True)]


def _spell(cell: Cell, style: str | None) -> str:
    if cell is None or isinstance(cell, str):
        return plain(cell or "")
    return number(cell) if style is None else format(cell, style)
