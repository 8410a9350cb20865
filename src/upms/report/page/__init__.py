"""A result as one HTML page that needs no network."""

import base64
import hashlib
import json
from datetime import datetime
from html import escape
from importlib.resources import files
from string import Template

import numpy as np

from upms._files import FilePath, write_whole
from upms.display import SECONDS_IN
from upms.report import lanes, wording
from upms.report.changes import now_of
from upms.report.columns import TEXT, Column, rows_of
from upms.report.facts import facts_of
from upms.report.page.table import columns_of, table_html, text_html
from upms.report.usage import Usage, usages_of
from upms.report.verdict import score_in_words, verdict
from upms.report.waiting import idle_waits, last_chain
from upms.result import Result
from upms.schedule import Schedule

_FILTERS = {"late": "Late only", "moved": "Moved only", "chain": "Last chain only"}
_MOST_RESOURCES = 200


def write_page(result: Result, path: FilePath) -> None:
    """Write the headline measures, a Gantt chart and a table of the jobs."""
    schedule = result.schedule
    problem = schedule.problem
    shown, usages = lanes.lanes_of(schedule), usages_of(schedule, _MOST_RESOURCES)
    columns, groups = columns_of(schedule), _groups(schedule)
    script = _asset("page.js")
    jobs = wording.counted(problem.n_jobs, "job")
    goal = wording.measure_title(result.objective, problem)
    page = Template(_asset("page.html")).substitute(
        title=f"Plan for {jobs} on {wording.counted(problem.n_machines, 'machine')}",
        verdict=escape(
            " ".join([f"Objective: {goal}, {score_in_words(result)}.", *verdict(result)])
        ),
        measures=_terms(_measures(schedule)),
        facts=_terms(facts_of(schedule)),
        filters="".join(
            f'<label><input id="{name}-only" name="{name}" type="checkbox"> {title}</label>'
            for name, title in _FILTERS.items()
            if groups.get(name)
        ),
        legend=_legend(schedule, shown, usages),
        axis_title="" if lanes.has_dates(schedule) else lanes.time_title(problem),
        lanes="\n".join(_lanes(schedule, shown, usages)),
        table=table_html(schedule, columns, groups),
        plan=_chart_json(schedule, shown, usages, columns),
        late_colour=lanes.LATE_COLOUR,
        setup_colour=lanes.SETUP_COLOUR,
        closed_colour=lanes.CLOSED_COLOUR,
        moved_colour=lanes.MOVED_COLOUR,
        now_colour=lanes.NOW_COLOUR,
        usage_colour=lanes.USAGE_COLOUR,
        full_colour=lanes.FULL_COLOUR,
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    write_whole(path, [page])


def _groups(schedule: Schedule) -> dict[str, set[int]]:
    return {
        "late": set(np.flatnonzero(schedule.lateness > 0).tolist()),
        "moved": set(schedule._changes.moved if schedule._changes else ()),
        "chain": {job for job, _ in last_chain(schedule)},
        "out": set(schedule.skipped),
    }


def _asset(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def _measures(schedule: Schedule) -> dict[str, str]:
    problem = schedule.problem
    measures = schedule.measures()
    texts = {}
    if lanes.has_dates(schedule):
        texts["all done by"] = wording.moment(schedule._makespan, problem.display)
    for name in ("makespan", "setup", "tardiness", "cost"):
        if name in measures and (name != "setup" or measures[name]):
            title = wording.measure_title(name, problem)
            texts[title] = wording.measure_text(name, measures[name], problem)
    if "late_jobs" in measures:
        texts["late jobs"] = f"{(schedule.lateness > 0).sum():,} of {problem.n_jobs:,}"
    return texts


def _terms(texts: dict[str, str]) -> str:
    return "".join(
        f"<div><dt>{title.capitalize()}</dt><dd>{text_html(text)}</dd></div>"
        for title, text in texts.items()
    )


def _legend(schedule: Schedule, shown: list[lanes.Lane], usages: list[Usage]) -> str:
    problem, span = schedule.problem, lanes.time_span(schedule)
    families = lanes.colours_of(problem)[1]
    items = [
        f'<i style="background: {colour}"></i>{text_html(name)}'
        for name, colour in families[: lanes.MOST_IN_LEGEND]
    ]
    if len(families) > lanes.MOST_IN_LEGEND:
        items = [f"{len(families):,} families share {len(lanes.COLOURS)} colours"]
    marks = (
        ("setup", "Setup", any(lane.setups for lane in shown)),
        ("closed", "Not available", any(lane.closed.within(span, 100) != [] for lane in shown)),
        ("late", "Late", (schedule.lateness > 0).any()),
        ("deadline", "Deadline", any(bar.end <= span[1] for x in shown for bar in x.deadlines)),
        ("moved", "Moved", schedule._changes and schedule._changes.moved),
        ("now", "Now", now_of(schedule) is not None),
        ("usage", "Resource partly in use", any(usage.is_ever_partial for usage in usages)),
        ("full", "Resource fully in use", any(usage.is_full.any() for usage in usages)),
    )
    items += [f'<i class="{name}"></i>{title}' for name, title, is_used in marks if is_used]
    if idle := problem.n_machines - len(shown):
        items.append(f"Not shown: {wording.counted(idle, 'machine')} with no job")
    if others := len(problem.resources or ()) - len(usages):
        items.append(f"Not shown: {wording.counted(others, 'resource')} in less use")
    fine = '<li id="fine" hidden><i class="shifts"></i>Shifts too fine to draw: zoom in</li>'
    return "".join(f"<li>{item}</li>" for item in items) + fine * any(x.closed.gaps for x in shown)


def _lanes(schedule: Schedule, shown: list[lanes.Lane], usages: list[Usage]) -> list[str]:
    def lane(kind: str, name: str, detail: str) -> str:
        return (
            f'<div class="{kind}"><div class="machine" title="{text_html(name)}">{text_html(name)}'
            f"<small>{detail}</small></div><svg></svg></div>"
        )

    rows = []
    for k in (x.machine for x in shown):
        jobs = wording.counted(len(schedule.sequences[k]), "job")
        busy = f"{jobs}, {schedule.busy_share[k]:.0%} busy"
        rows.append(lane("lane", schedule.problem.machines[k], busy))
    for usage in usages:
        used = f"{usage.share(schedule._makespan):.0%} used"
        used = f"capacity {wording.rounded(usage.capacity)}, {used}"
        rows.append(lane("lane resource", usage.name, used))
    return rows


def _chart_json(
    schedule: Schedule, shown: list[lanes.Lane], usages: list[Usage], columns: list[Column]
) -> str:
    """What page.js draws. It holds none of the user's text: the script reads that off the page."""
    display, rows = schedule.problem.display, rows_of(schedule)
    row_of = {job: row for row, job in enumerate(rows)}
    colours = lanes.colours_of(schedule.problem)[0]
    zero = wording.as_date(0, display) if lanes.has_dates(schedule) else None
    span = lanes.time_span(schedule)

    def by_row(bars: list[lanes.Bar]) -> list[tuple[float, float, int]]:
        return [(start, end, row_of[job]) for start, end, job in bars]

    chart: dict[str, object] = {
        "span": span,
        "now": now_of(schedule),
        "origin": zero and (zero - datetime(1970, 1, 1)).total_seconds(),
        "unitSeconds": SECONDS_IN.get(display.unit or ""),
        "period": schedule.problem.shift_period,
        "colours": [colours[job] for job in rows],
        "searched": [i for i, column in enumerate(columns) if column.kind == TEXT],
        "lanes": [
            {
                "work": by_row(lane.work),
                "setups": by_row(lane.setups),
                "deadlines": by_row(lane.deadlines),
                "closed": [
                    (start, None if end == np.inf else end)
                    for start, end in lane.closed.once
                    if start < span[1]
                ],
                "gaps": lane.closed.gaps,
            }
            for lane in shown
        ],
        "resources": [
            {
                "capacity": x.capacity,
                "steps": list(
                    zip(x.times.tolist(), x.levels.tolist(), x.is_full.tolist(), strict=True)
                ),
                "holds": by_row(list(map(lanes.Bar, x.holds.start, x.holds.end, x.holds.job))),
            }
            for x in usages
        ],
    }
    if schedule.problem._waits:
        chart["waits"] = {
            row_of[job]: [(wait.since, wait.until, row_of[wait.other]) for wait, _ in own]
            for job, own in idle_waits(schedule).items()
        }
    return json.dumps(chart, separators=(",", ":"), allow_nan=False)
