"""A result's Gantt chart as a PNG, SVG or PDF file."""

import io
import logging
import warnings
from importlib.util import find_spec

from upms._files import FilePath, as_path, write_whole
from upms.errors import InputError
from upms.report.wording import gap_in_words, measure_text, measure_title
from upms.result import Result

SUFFIXES = (".png", ".svg", ".pdf")


def require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise ModuleNotFoundError(
            "charts need Matplotlib, the extra `plot`: run `pip install matplotlib`",
            name="matplotlib",
        )


def check_picture(given: FilePath) -> None:
    """Raise now if no picture of this name can be drawn, before work is spent."""
    path = as_path(given)
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: a picture's name must end in .png, .svg or .pdf")
    try:
        require_matplotlib()
    except ModuleNotFoundError as error:
        raise InputError(f"{path}: {error}; or write .html, which needs no extra") from None


def write_picture(result: Result, path: FilePath) -> None:
    """The name's ending chooses the format. This needs no screen and leaves pyplot alone."""
    check_picture(path)
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    from upms.report.axes import draw_gantt, gantt_size

    problem = result.schedule.problem
    goal = measure_title(result.objective, problem).capitalize()
    score = measure_text(result.objective, result.value, problem)
    kind = as_path(path).suffix.lower()[1:]
    content = io.BytesIO()
    # Text stays text in SVG and PDF, so that it can be searched.
    with (
        rc_context({"svg.fonttype": "none", "pdf.fonttype": 42}),
        warnings.catch_warnings(record=True) as complaints,
    ):
        warnings.simplefilter("always")
        figure = Figure(gantt_size(result.schedule), layout="constrained")
        ax = draw_gantt(result.schedule, figure.add_subplot())
        ax.set_title(f"{goal}: {score}. {gap_in_words(result)}", loc="left", size=10)
        figure.savefig(content, format=kind, dpi=150)
    write_whole(path, [content.getvalue()])
    if kind != "svg" and any("missing from" in str(one.message) for one in complaints):
        logging.getLogger("upms").warning(
            "%s: the font lacks some letters of your names; .svg and .html show them", path
        )
