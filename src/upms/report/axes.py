"""Draws on Matplotlib axes. Import it only once Matplotlib is known to be there."""

from collections.abc import Sequence
from typing import Any

from matplotlib import dates
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch
from matplotlib.text import Text

from upms.display import SECONDS_IN
from upms.report import lanes, wording
from upms.result import Result
from upms.schedule import Schedule

_LONGEST_NAME = 30
_MOST_NAMED_LANES = 100
_MOST_LABELS = 3000

_Box = tuple[float, float, int]  # start, end, lane


class _BarLabel(Text):
    """Shows only while it fits its bar, so that zooming in reveals more names."""

    def __init__(self, name: str, left: float, right: float, lane: int) -> None:
        super().__init__((left + right) / 2, lane, name, parse_math=False, usetex=False)
        self.set(ha="center", va="center", size=8, color="black", clip_on=True, in_layout=False)
        self._corners = [(left, lane - 0.4), (right, lane + 0.4)]

    def draw(self, renderer: RendererBase) -> None:
        (left, top), (right, bottom) = self.get_transform().transform(self._corners)
        room = abs(right - left) - renderer.points_to_pixels(2)
        if min(room, abs(top - bottom)) < renderer.points_to_pixels(6):
            return
        if self.get_window_extent(renderer).width <= room:
            super().draw(renderer)


def gantt_size(schedule: Schedule) -> tuple[float, float]:
    """Inches that suit the number of machines."""
    return 11, min(1.6 + 0.45 * schedule.problem.n_machines, 18)


def draw_gantt(schedule: Schedule, ax: Axes) -> Axes:
    problem = schedule.problem
    shown = lanes.lanes_of(schedule)
    zero, scale = _time_axis(schedule, ax)
    colours, families = lanes.colours_of(problem)
    key: list[tuple[str, Artist]] = []
    if len(families) <= lanes.MOST_IN_LEGEND:
        key = [(name, Patch(facecolor=colour)) for name, colour in families]

    def paint(label: str, boxes: Sequence[_Box], top: float, bottom: float, **style: Any) -> None:
        if not boxes:
            return
        corners = [
            [
                (zero + scale * time, lane + y)
                for time, y in ((start, top), (end, top), (end, bottom), (start, bottom))
            ]
            for start, end, lane in boxes
        ]
        style = {"linewidth": 0, **style}
        ax.add_collection(PolyCollection(corners, label=label, **style), autolim=False)
        if label != "Jobs":
            key.append((label, Patch(**style)))

    work = [(bar, i) for i, lane in enumerate(shown) for bar in lane.work]
    setups = [(bar.start, bar.end, i) for i, lane in enumerate(shown) for bar in lane.setups]
    closed = [(start, end, i) for i, lane in enumerate(shown) for start, end in lane.closed]
    late = [(bar.start, bar.end, i) for bar, i in work if schedule.lateness[bar.job] > 0]
    # Outlines would hide the bars of a crowded lane.
    outline = 0.6 if all(len(lane.work) < 100 for lane in shown) else 0
    jobs = [(bar.start, bar.end, i) for bar, i in work]
    fills = [colours[bar.job] for bar, _ in work]
    paint("Jobs", jobs, -0.32, 0.32, facecolor=fills, edgecolor="white", linewidth=outline)
    paint("Setup", setups, -0.13, 0.13, facecolor=lanes.SETUP_COLOUR)
    hatching = {"facecolor": "#f6f8fa", "edgecolor": lanes.CLOSED_COLOUR, "hatch": "////"}
    paint("Not available", closed, -0.5, 0.5, **hatching)
    paint("Late", late, 0.32, 0.42, facecolor=lanes.LATE_COLOUR)

    for bar, i in sorted(work, key=lambda item: item[0].start - item[0].end)[:_MOST_LABELS]:
        left, right = zero + scale * bar.start, zero + scale * bar.end
        ax.add_artist(_BarLabel(_short(problem.jobs[bar.job]), left, right, i))
    named = range(0, len(shown), len(shown) // _MOST_NAMED_LANES + 1)
    names = [_short(problem.machines[shown[i].machine]) for i in named]
    ax.set_yticks(named, names, parse_math=False, usetex=False)
    ax.set_ylim(max(len(shown), 1) - 0.5, -0.5)
    ax.tick_params(axis="y", length=0)
    ax.grid(axis="x", color="#e4e8ec")
    ax.set_axisbelow(True)
    _legend(ax, key)
    return ax


def draw_progress(result: Result, ax: Axes) -> Axes:
    history = [*result.history, (result.seconds, result.value, result.bound)]
    values = [(seconds, value) for seconds, value, _ in history]
    bounds = [(seconds, bound) for seconds, _, bound in history if bound is not None]
    for label, points, line in (("Best plan", values, "-"), ("Lower bound", bounds, "--")):
        if points:
            times, levels = zip(*points, strict=True)
            ax.step(times, levels, line, where="post", marker="o", markevery=[-1], label=label)
    problem = result.schedule.problem
    title = wording.measure_title(result.objective, problem).capitalize()
    unit = wording.measure_unit(result.objective, problem)
    ax.set_ylabel(f"{title} ({unit})" if unit else title)
    ax.set_xlabel("Search time (s)")
    ax.set_xlim(left=0)
    ax.legend(frameon=False)
    return ax


def _time_axis(schedule: Schedule, ax: Axes) -> tuple[float, float]:
    """Sets the x axis up. A time t then lies at x = zero + scale * t; returns (zero, scale)."""
    display = schedule.problem.display
    first, last = lanes.time_span(schedule)
    zero, scale = 0.0, 1.0
    if display.unit and lanes.has_dates(schedule):
        calendar: Any = dates  # it has no annotations
        zero = float(calendar.date2num(wording.as_date(0, display)))
        scale = SECONDS_IN[display.unit] / SECONDS_IN["d"]
        # UTC leaves the planner's wall clock as it is.
        ax.xaxis_date("UTC")
        locator = calendar.AutoDateLocator("UTC", minticks=4)
        formatter = calendar.ConciseDateFormatter(locator, "UTC", show_offset=False)
        formatter.zero_formats[3] = "%a %d %b"
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(formatter)
        ax.set_xlabel(f"{wording.moment(first, display)} to {wording.moment(last, display)}")
    else:
        ax.set_xlabel(lanes.time_title(schedule.problem))
    ax.set_xlim(zero + scale * first, zero + scale * last)
    return zero, scale


def _legend(ax: Axes, key: list[tuple[str, Artist]]) -> None:
    if not key:
        return
    # The names go in afterwards, because some versions drop a label that starts with "_".
    legend = ax.legend(
        [patch for _, patch in key],
        ["name"] * len(key),
        loc="upper left",
        bbox_to_anchor=(1, 1),
        ncols=1 if len(key) <= 4 + 2 * len(ax.get_yticks()) else 2,
        fontsize=9,
        frameon=False,
    )
    for text, (name, _) in zip(legend.get_texts(), key, strict=True):
        text.set(text=_short(name), parse_math=False, usetex=False)


def _short(name: str) -> str:
    text = wording.plain(" ".join(name.splitlines()))
    return text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…"
