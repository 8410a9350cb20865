"""A result as one HTML page that needs no network."""

import base64
import hashlib
import json
from datetime import datetime
from html import escape
from importlib.resources import files
from string import Template

from upms._files import FilePath, write_whole
from upms.display import SECONDS_IN
from upms.report import lanes, wording
from upms.report.page.table import Column, columns_of, table_html, text_html
from upms.result import Result
from upms.schedule import Schedule


def write_page(result: Result, path: FilePath) -> None:
    """Write the headline measures, a Gantt chart and a table of the jobs."""
    schedule = result.schedule
    problem = schedule.problem
    shown = lanes.lanes_of(schedule)
    columns = columns_of(schedule)
    script = _asset("page.js")
    jobs = wording.counted(problem.n_jobs, "job")
    goal = wording.measure_title(result.objective, problem)
    score = wording.measure_text(result.objective, result.value, problem)
    page = Template(_asset("page.html")).substitute(
        title=f"Plan for {jobs} on {wording.counted(problem.n_machines, 'machine')}",
        verdict=escape(f"Objective: {goal}, {score}. {wording.gap_in_words(result)}"),
        measures=_measures(schedule),
        late_filter="" if (schedule.lateness > 0).any() else "hidden",
        legend=_legend(schedule, shown),
        axis_title="" if lanes.has_dates(schedule) else lanes.time_title(problem),
        lanes="\n".join(_lane(schedule, lane) for lane in shown),
        table=table_html(schedule, columns),
        plan=_chart_json(schedule, shown, columns),
        late_colour=lanes.LATE_COLOUR,
        setup_colour=lanes.SETUP_COLOUR,
        closed_colour=lanes.CLOSED_COLOUR,
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    write_whole(path, [page])


def _asset(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def _measures(schedule: Schedule) -> str:
    problem = schedule.problem
    measures = schedule.measures()
    facts = {}
    if lanes.has_dates(schedule):
        facts["all done by"] = wording.moment(schedule.value(), problem.display)
    for name in ("makespan", "setup", "tardiness"):
        if name in measures and (name != "setup" or measures[name]):
            title = wording.measure_title(name, problem)
            facts[title] = wording.measure_text(name, measures[name], problem)
    if "late_jobs" in measures:
        facts["late jobs"] = f"{(schedule.lateness > 0).sum():,} of {problem.n_jobs:,}"
    return "".join(
        f"<div><dt>{title.capitalize()}</dt><dd>{text}</dd></div>" for title, text in facts.items()
    )


def _legend(schedule: Schedule, shown: list[lanes.Lane]) -> str:
    families = lanes.colours_of(schedule.problem)[1]
    items = [
        f'<i style="background: {colour}"></i>{text_html(name)}'
        for name, colour in families[: lanes.MOST_IN_LEGEND]
    ]
    if len(families) > lanes.MOST_IN_LEGEND:
        items = [f"{len(families):,} families share {len(lanes.COLOURS)} colours"]
    if schedule.setup.any():
        items.append('<i class="setup"></i>Setup')
    if any(lane.closed for lane in shown):
        items.append('<i class="closed"></i>Not available')
    if (schedule.lateness > 0).any():
        items.append('<i class="late"></i>Late')
    if idle := schedule.problem.n_machines - len(shown):
        items.append(f"Not shown: {wording.counted(idle, 'machine')} with no job")
    return "".join(f"<li>{item}</li>" for item in items)


def _lane(schedule: Schedule, lane: lanes.Lane) -> str:
    name = text_html(schedule.problem.machines[lane.machine])
    jobs = wording.counted(len(schedule.sequences[lane.machine]), "job")
    return (
        f'<div class="lane"><div class="machine" title="{name}">{name}'
        f"<small>{jobs}, {schedule.busy_share[lane.machine]:.0%} busy</small></div>"
        "<svg></svg></div>"
    )


def _chart_json(schedule: Schedule, shown: list[lanes.Lane], columns: list[Column]) -> str:
    """What page.js draws. It holds none of the user's text: the script reads that off the table."""
    display = schedule.problem.display
    order = schedule._order.tolist()
    row_of = {job: row for row, job in enumerate(order)}
    colours = lanes.colours_of(schedule.problem)[0]
    zero = wording.as_date(0, display) if lanes.has_dates(schedule) else None

    def closure(start: float, end: float) -> tuple[float, float, str]:
        since, until = wording.moment(start, display), wording.moment(end, display)
        return start, end, f"Not available\nFrom: {since}\nUntil: {until}"

    chart = {
        "span": lanes.time_span(schedule),
        "origin": zero and (zero - datetime(1970, 1, 1)).total_seconds(),
        "unitSeconds": SECONDS_IN.get(display.unit or ""),
        "colours": [colours[job] for job in order],
        "searched": [i for i, column in enumerate(columns) if not column.is_time],
        "lanes": [
            {
                "work": [(start, end, row_of[job]) for start, end, job in lane.work],
                "setups": [(start, end, row_of[job]) for start, end, job in lane.setups],
                "closed": [closure(start, end) for start, end in lane.closed],
            }
            for lane in shown
        ],
    }
    return json.dumps(chart, separators=(",", ":"), allow_nan=False)
