"""Charts on Matplotlib axes. They need the extra `plot`; importing this module does not."""

from typing import TYPE_CHECKING

from upms.errors import InputError
from upms.report.picture import require_matplotlib
from upms.result import Result
from upms.schedule import Schedule

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["gantt", "progress"]


def gantt(schedule_or_result: Schedule | Result, ax: "Axes | None" = None) -> "Axes":
    """Draw a lane for each machine, on `ax` or a new pyplot figure, and return the axes.

    The x axis is in the problem's own numbers, or in dates if the problem has an origin.
    """
    given = schedule_or_result
    schedule = given.schedule if isinstance(given, Result) else given
    if not isinstance(schedule, Schedule):
        raise InputError(f"gantt needs a Schedule or a Result, not {type(given).__name__}")
    require_matplotlib()
    from upms.report.axes import draw_gantt, gantt_size

    return draw_gantt(schedule, _axes(ax, gantt_size(schedule)))


def progress(result: Result, ax: "Axes | None" = None) -> "Axes":
    """Draw the value and the bound against seconds, on `ax` or a new pyplot figure."""
    if not isinstance(result, Result):
        raise InputError(f"progress needs a Result, not {type(result).__name__}")
    require_matplotlib()
    from upms.report.axes import draw_progress

    return draw_progress(result, _axes(ax, (7, 4)))


def _axes(given: "Axes | None", inches: tuple[float, float]) -> "Axes":
    from matplotlib.axes import Axes

    if given is None:
        from matplotlib import pyplot

        return pyplot.figure(figsize=inches, layout="constrained").add_subplot()
    if not isinstance(given, Axes):
        raise InputError(f"ax must be one Matplotlib Axes, not {type(given).__name__}")
    return given
