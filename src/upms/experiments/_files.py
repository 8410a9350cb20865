"""Saves an experiment's tables and figures in a folder."""

import io
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from upms._console.streams import note
from upms._files import write_whole
from upms.experiments import _tables
from upms.experiments._design import Figure, Table

_FORMATS = {"csv": _tables.as_csv, "md": _tables.as_markdown, "tex": _tables.as_latex}


def save(outputs: Sequence[Table | Figure], folder: Path) -> None:
    for table in outputs:
        if isinstance(table, Table):
            for suffix, spell in _FORMATS.items():
                write_whole(folder / f"{table.name}.{suffix}", [spell(table)])
    figures = [figure for figure in outputs if isinstance(figure, Figure)]
    if figures and find_spec("matplotlib") is None:
        note("no figures were saved: they need Matplotlib, which the `plot` extra installs")
        return
    for figure in figures:
        write_whole(folder / f"{figure.name}.svg", [_as_svg(figure)])


def _as_svg(figure: Figure) -> str:
    import matplotlib.figure

    # Text stays text, and the same run gives the same bytes.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": figure.name}):
        canvas = matplotlib.figure.Figure(figsize=(7, 4), layout="constrained")
        figure.draw(canvas.subplots())
        text = io.StringIO()
        canvas.savefig(text, format="svg", metadata={"Date": None})
    return text.getvalue()
