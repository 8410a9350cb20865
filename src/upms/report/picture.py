"""A result's Gantt chart as a PNG, SVG or PDF file."""

import io
import logging
import warnings
from importlib.util import find_spec
from textwrap import fill

from upms._files import FilePath, as_path, write_whole
from upms.errors import InputError
from upms.report.verdict import score_in_words, verdict
from upms.report.wording import measure_title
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
    content, lacks_letters = picture_of(result, as_path(path).suffix.lower()[1:])
    write_whole(path, [content])
    if lacks_letters:
        logging.getLogger("upms").warning(
            "%s: no installed font has all the letters of your names; install one, such as Noto "
            "Sans, or write .svg or .html",
            path,
        )


def picture_of(
    result: Result, kind: str, dpi: int = 150, *, has_title: bool = True
) -> tuple[bytes, bool]:
    """The file's content, and whether some letters are drawn as boxes."""
    from matplotlib import rc_context, rcParams
    from matplotlib.figure import Figure

    from upms.report.axes import draw_gantt, gantt_size
    from upms.report.fonts import families_for

    goal = measure_title(result.objective, result.schedule.problem).capitalize()
    title = f"{goal}: {score_in_words(result)}. {verdict(result)[0]}"
    content = io.BytesIO()
    with warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always")
        figure = Figure(gantt_size(result.schedule), layout="constrained")
        ax = draw_gantt(result.schedule, figure.add_subplot())
        title, families = fill(title, 120) * has_title, families_for([title])
        ax.set_title(title, loc="left", size=10, fontfamily=families, parse_math=False)
        # Text stays text in SVG and PDF, so that it can be searched. Type 42 holds only TrueType
        # outlines, which a font found for other letters may not have.
        is_own_font = ax.xaxis.label.get_fontfamily() == families == list(rcParams["font.family"])
        with rc_context({"svg.fonttype": "none", "pdf.fonttype": 42 if is_own_font else 3}):
            figure.savefig(content, format=kind, dpi=dpi)
    lacks_letters = any("missing from" in str(one.message) for one in complaints)
    return content.getvalue(), lacks_letters and kind != "svg"
