"""A plan as plain text that fits a screen or two, whatever its size."""

from textwrap import wrap

import numpy as np
from rich.cells import cell_len, set_cell_size

from upms.problem import Problem
from upms.report.changes import now_of
from upms.report.columns import MOMENT, TEXT, Column, columns_of, rows_of
from upms.report.facts import facts_of
from upms.report.text_chart import chart_row, legend
from upms.report.verdict import score_in_words, score_text, verdict
from upms.report.wording import (
    as_date,
    counted,
    duration,
    measure_text,
    measure_title,
    moment,
    plain,
    rounded,
)
from upms.result import Result
from upms.schedule import Schedule

MOST_JOBS = 40
MOST_MACHINES = 20
_NAME_WIDTH = 40
_LINE_WIDTH = 79
_CHART_WIDTHS = (20, 50)
_TITLES = (
    "Machine, Job, Setup, Start, End, Due, Late by, Deadline, Cost, Penalty, Replanned, Waited for"
)


def format_result(result: Result) -> str:
    """The tables and measures, then the objective's value and how good it is."""
    return f"{format_schedule(result.schedule)}\n\n{format_verdict(result)}".lstrip("\n")


def format_verdict(result: Result) -> str:
    size = describe_size(result.schedule.problem)
    lines = [
        f"{result.objective} {score_in_words(result)} ({result.status})",
        *verdict(result),
        f"{size}, {result.seconds:.2f} s, solver {result.solver}",
    ]
    return "\n".join(lines)


def format_schedule(schedule: Schedule) -> str:
    """A row per job if there are few, a chart row per machine, and the measures."""
    if not schedule.problem.n_jobs:
        return ""
    parts = [_job_table(schedule)] if schedule.problem.n_jobs <= MOST_JOBS else []
    return "\n\n".join([*parts, format_chart(schedule), format_measures(schedule)])


def format_gain(earlier: Schedule, result: Result) -> str:
    """A sentence that compares the result with the plan that the search began from."""
    changes = earlier._changes
    # Such a plan's value is not the one that the planner saw.
    is_adapted = changes and (
        changes.moved or changes.reordered or changes.added or changes.dropped
    )
    name = "adapted starting plan" if is_adapted else "starting plan"
    if broken := earlier._broken:
        return f"The {name} broke a rule that this one keeps: {plain(broken[0].words)}."
    before = earlier.value(result.objective)
    if changes:
        before += changes.move_cost * len(changes.moved)
    gain = before - result.value
    was, change = (score_text(result, x) for x in (before, abs(gain)))
    if abs(gain) <= 1e-12 * abs(before):
        return f"No gain on the {name} ({was})."
    share = f", or {rounded(round(100 * abs(gain) / before, 2))}%" if before > 0 else ""
    return f"{'Better' if gain > 0 else 'Worse'} than the {name} ({was}) by {change}{share}."


def describe_size(problem: Problem) -> str:
    return f"{counted(problem.n_jobs, 'job')} on {counted(problem.n_machines, 'machine')}"


def _job_table(schedule: Schedule) -> str:
    display, rows = schedule.problem.display, rows_of(schedule)
    table, left = {}, set()
    for column in columns_of(schedule, _TITLES):
        if column.title == "Late by" and not any(column.values):
            continue
        header, texts = column.header(display).lower(), column.texts(display)
        spell = plain if column.title == "Waited for" else _name
        table[header] = [spell(texts[job]) for job in rows]
        if column.kind == TEXT:
            left.add(header)
    for i in np.flatnonzero(np.diff(schedule.machine[rows]) == 0).tolist():
        table["machine"][i + 1] = ""
    return "\n".join(_align(table, left))


def format_chart(schedule: Schedule) -> str:
    """A row for each of the machines that end last."""
    problem = schedule.problem
    display = problem.display
    ends = np.zeros(problem.n_machines)
    np.maximum.at(ends, schedule.machine[schedule._order], schedule.end[schedule._order])
    counts = np.diff(schedule._offsets)
    shown = np.sort(np.argsort(-ends, kind="stable")[:MOST_MACHINES]).tolist()
    end = Column("end", MOMENT, [float(ends[k]) if counts[k] else None for k in shown])
    lines = _align(
        {
            "machine": [_name(problem.machines[k]) for k in shown],
            "jobs": [f"{counts[k]:,}" for k in shown],
            "busy": [f"{schedule.busy_share[k]:.0%}" for k in shown],
            end.header(display): [text or "-" for text in end.texts(display)],
        },
        {"machine"},
    )
    indent = cell_len(lines[0]) + 2
    width = int(np.clip(_LINE_WIDTH - indent, *_CHART_WIDTHS))
    rows = [chart_row(schedule, k, width) for k in shown]
    first, last = end._replace(values=[0, schedule._makespan]).texts(display)
    axis = f"{first} {last.rjust(width - len(first) - 1)}"
    lines = [f"{line}  {row}" for line, row in zip(lines, [axis, *rows], strict=True)]
    if (now := now_of(schedule)) is not None and now < schedule._makespan:
        lines.append(" " * (indent + int(width * now / schedule._makespan)) + "^ now")
    key = legend(rows)
    lines.append(" " * min(indent, _LINE_WIDTH - len(key)) + key)
    if hidden := problem.n_machines - len(shown):
        lines.append(f"(and {counted(hidden, 'machine')} ending no later)")
    return "\n".join(lines)


def format_measures(schedule: Schedule) -> str:
    problem = schedule.problem
    measures = schedule.measures()
    texts = {name: measure_text(name, value, problem) for name, value in measures.items()}
    if as_date(measures["makespan"], problem.display):
        texts["makespan"] += f", ending {moment(measures['makespan'], problem.display)}"
    if problem.setup is None and problem.first_setup is None:
        del texts["setup"]
    texts.pop("skip_cost", None)  # the facts name it with its jobs
    rows = {measure_title(name, problem): text for name, text in texts.items()}
    if late := np.flatnonzero(schedule.lateness > 0).tolist():
        worst = int(np.nanargmax(schedule.lateness))
        rows["late jobs"] = f"{len(late):,} of {problem.n_jobs:,}"
        lateness = duration(schedule.lateness[worst], problem.display)
        rows["greatest lateness"] = f"{lateness} ({_name(problem.jobs[worst])})"
    rows |= {title: plain(text) for title, text in facts_of(schedule).items()}
    width = max(map(len, rows))
    room = _LINE_WIDTH - width - 2
    return "\n".join(
        f"{('' if i else title).ljust(width)}  {line}"
        for title, text in rows.items()
        for i, line in enumerate(wrap(text, room, break_long_words=False, break_on_hyphens=False))
    )


def _align(columns: dict[str, list[str]], left: set[str]) -> list[str]:
    padded = []
    for title, cells in columns.items():
        texts = [title, *cells]
        width = max(map(cell_len, texts))
        if title in left:
            padded.append([set_cell_size(text, width) for text in texts])
        else:
            padded.append([text.rjust(width) for text in texts])
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def _name(name: str) -> str:
    text = plain(name)
    return text if cell_len(text) <= _NAME_WIDTH else set_cell_size(text, _NAME_WIDTH - 3) + "..."
