"""Draws on Matplotlib axes. Import it only once Matplotlib is known to be there."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text

from upms.display import SECONDS_IN
from upms.report import lanes, wording
from upms.report.changes import now_of
from upms.report.facts import facts_of
from upms.report.fonts import families_for
from upms.report.usage import Usage, usages_of
from upms.report.verdict import score_unit
from upms.result import Result
from upms.schedule import Schedule

_LONGEST_NAME = 30
_MOST_NAMED_LANES = 100
_MOST_LABELS = 3000
_MOST_CLOSURES = 200
_MOST_RESOURCES = 12

_Box = tuple[float, float, int]  # start, end, lane


class _BarLabel(Text):
    """Shows only while it fits its bar, so that zooming in reveals more names."""

    def __init__(self, name: str, left: float, right: float, lane: int) -> None:
        super().__init__((left + right) / 2, lane, name)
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
    """Inches that suit the number of lanes."""
    problem = schedule.problem
    count = problem.n_machines + min(len(problem.resources or ()), _MOST_RESOURCES)
    return 11, min(1.8 + 0.45 * count, 18)


def draw_gantt(schedule: Schedule, ax: Axes) -> Axes:
    chart = _Gantt(schedule, ax)
    chart.draw_bars()
    chart.draw_marks()
    chart.draw_resources()
    chart.draw_texts()
    return ax


class _Gantt:
    """Lane i lies at y = i: the machines, and then the resources. `key` gathers the legend."""

    def __init__(self, schedule: Schedule, ax: Axes) -> None:
        self.schedule, self.problem, self.ax = schedule, schedule.problem, ax
        self.lanes, self.span = lanes.lanes_of(schedule), lanes.time_span(schedule)
        self.usages = usages_of(schedule, _MOST_RESOURCES)
        self.zero, self.scale = _time_axis(schedule, ax)
        self.colours, families = lanes.colours_of(self.problem)
        self.key: list[tuple[str, Artist]] = []
        if len(families) <= lanes.MOST_IN_LEGEND:
            self.key = [(name, Patch(facecolor=colour)) for name, colour in families]
        self.closed = [lane.closed.within(self.span, _MOST_CLOSURES) for lane in self.lanes]
        self.work = [
            (bar, i)
            for i, lane in enumerate(self.lanes)
            for bar in lanes.cut(lane.work, self.closed[i] or [])
        ]

    def x(self, times: Any) -> Any:
        return self.zero + self.scale * np.asarray(times, dtype=float)

    def draw_bars(self) -> None:
        schedule, work = self.schedule, self.work
        setups = [
            (bar.start, bar.end, i)
            for i, lane in enumerate(self.lanes)
            for bar in lanes.cut(lane.setups, self.closed[i] or [])
        ]
        closed = [
            (start, min(end, self.span[1]), i)
            for i, spans in enumerate(self.closed)
            for start, end in (self.lanes[i].closed.once if spans is None else spans)
            if start < self.span[1]
        ]
        on_shifts = [(*self.span, i) for i, spans in enumerate(self.closed) if spans is None]
        moved = set(schedule._changes.moved if schedule._changes else ())
        # Outlines would hide the bars of a crowded lane.
        outline = 0.6 if all(len(lane.work) < 100 for lane in self.lanes) else 0
        jobs = [(bar.start, bar.end, i) for bar, i in work]
        fills = [self.colours[bar.job] for bar, _ in work]
        self.paint("Shifts too fine to draw", on_shifts, -0.45, 0.45, facecolor="#eceff2")
        self.paint("Jobs", jobs, -0.32, 0.32, facecolor=fills, edgecolor="white", linewidth=outline)
        self.paint("Setup", setups, -0.13, 0.13, facecolor=lanes.SETUP_COLOUR)
        hatching = {"facecolor": "#f6f8fa", "edgecolor": lanes.CLOSED_COLOUR, "hatch": "////"}
        self.paint("Not available", closed, -0.5, 0.5, **hatching)
        late = [(bar.start, bar.end, i) for bar, i in work if schedule.lateness[bar.job] > 0]
        self.paint("Late", late, 0.32, 0.42, facecolor=lanes.LATE_COLOUR)
        moves = [(bar.start, bar.end, i) for bar, i in work if bar.job in moved]
        self.paint("Moved", moves, -0.32, -0.22, facecolor=lanes.MOVED_COLOUR)

    def paint(
        self, label: str, boxes: Sequence[_Box], top: float, bottom: float, **style: Any
    ) -> None:
        if not boxes:
            return
        spans = np.array(boxes, dtype=float)
        corners = [self.x(spans[:, [0, 1, 1, 0]]), spans[:, 2:] + [top, top, bottom, bottom]]
        style = {"linewidth": 0, **style}
        bars = PolyCollection(list(np.stack(corners, axis=-1)), label=label, **style)
        self.ax.add_collection(bars, autolim=False)
        if label != "Jobs":
            self.key.append((label, Patch(**style)))

    def draw_marks(self) -> None:
        first, last = self.span
        marks = [
            (bar.start, i - 0.4, self.colours[bar.job])
            for i, lane in enumerate(self.lanes)
            for bar in lane.deadlines
            if first <= bar.start <= last
        ]
        if marks:
            times, heights, fills = zip(*marks, strict=True)
            style: Any = {"edgecolors": "black", "linewidths": 0.7, "label": "Deadline"}
            self.ax.scatter(self.x(times), heights, 34, list(fills), marker="v", zorder=3, **style)
            self.key.append(("Deadline", Line2D([], [], ls="", marker="v", c="k", mfc="white")))
        if (now := now_of(self.schedule)) is not None and now <= last:
            line = self.ax.axvline(self.x(now), color=lanes.NOW_COLOUR, lw=1.5, label="Now")
            self.key.append(("Now", line))

    def draw_resources(self) -> None:
        for i, usage in enumerate(self.usages, len(self.lanes)):
            self._draw_usage(usage, i + 0.4)
        if self.usages:
            self.ax.axhline(len(self.lanes) - 0.5, color="black", linewidth=0.6)
        if any(usage.is_ever_partial for usage in self.usages):
            self.key.append(("Resource partly in use", Patch(facecolor=lanes.USAGE_COLOUR)))
        if any(usage.is_full.any() for usage in self.usages):
            self.key.append(("Resource fully in use", Patch(facecolor=lanes.FULL_COLOUR)))

    def _draw_usage(self, usage: Usage, floor: float) -> None:
        heights, x = 0.7 * usage.levels / (usage.capacity or 1), self.x(usage.times)
        for share, colour in ((1, lanes.USAGE_COLOUR), (usage.is_full, lanes.FULL_COLOUR)):
            self.ax.fill_between(x, floor, floor - heights * share, step="post", fc=colour, lw=0)
        self.ax.axhline(floor - 0.7, color=lanes.CLOSED_COLOUR, linewidth=0.7, linestyle=":")

    def draw_texts(self) -> None:
        ax, problem = self.ax, self.problem
        longest = sorted(self.work, key=lambda item: item[0].start - item[0].end)[:_MOST_LABELS]
        texts: list[Text] = [
            _BarLabel(_short(problem.jobs[bar.job]), self.x(bar.start), self.x(bar.end), i)
            for bar, i in longest
        ]
        for label in texts:
            ax.add_artist(label)
        names = [_short(problem.machines[lane.machine]) for lane in self.lanes]
        names += [f"{_short(x.name)} ({wording.rounded(x.capacity)})" for x in self.usages]
        step = len(self.lanes) // _MOST_NAMED_LANES + 1
        named = [*range(0, len(self.lanes), step), *range(len(self.lanes), len(names))]
        ax.set_yticks(named, [names[i] for i in named])
        ax.set_ylim(max(len(names), 1) - 0.5, -0.55)
        ax.tick_params(axis="y", length=0)
        ax.grid(axis="x", color="#e4e8ec")
        ax.set_axisbelow(True)
        if self.schedule.skipped:
            left_out = wording.plain(facts_of(self.schedule)["left out"])
            ax.set_xlabel(f"{ax.get_xlabel()}\nLeft out: {wording.shortened(left_out, 120)}")
        texts += [*ax.get_yticklabels(), ax.xaxis.label, *_legend(ax, self.key)]
        families = families_for(text.get_text() for text in texts)
        for text in texts:
            text.set(parse_math=False, usetex=False, fontfamily=families)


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
    unit = score_unit(result)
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
        ax.set_xlabel(" to ".join(wording.moment(x, display) for x in (first, schedule._makespan)))
    else:
        ax.set_xlabel(lanes.time_title(schedule.problem))
    ax.set_xlim(zero + scale * first, zero + scale * last)
    return zero, scale


def _legend(ax: Axes, key: list[tuple[str, Artist]]) -> list[Text]:
    if not key:
        return []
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
        text.set_text(_short(name))
    return legend.get_texts()


def _short(name: str) -> str:
    text = wording.plain(" ".join(name.splitlines()))
    return text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…"
