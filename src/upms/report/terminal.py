"""A plan as plain text that fits a screen or two, whatever its size."""

import numpy as np
from rich.cells import cell_len, set_cell_size

from upms.objective import has_due_dates
from upms.problem import Problem
from upms.report.text_chart import chart_row, legend
from upms.report.wording import (
    as_date,
    counted,
    duration,
    gap_in_words,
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


def format_result(result: Result) -> str:
    """The tables and measures, then the objective's value and how good it is."""
    problem = result.schedule.problem
    value = measure_text(result.objective, result.value, problem)
    lines = [
        format_schedule(result.schedule),
        "",
        f"{result.objective} {value} ({result.status})",
        gap_in_words(result),
        f"{describe_size(problem)}, {result.seconds:.2f} s, solver {result.solver}",
    ]
    return "\n".join(lines).lstrip("\n")


def format_schedule(schedule: Schedule) -> str:
    """A row per job if there are few, a chart row per machine, and the measures."""
    if not schedule.problem.n_jobs:
        return ""
    parts = [_job_table(schedule)] if schedule.problem.n_jobs <= MOST_JOBS else []
    parts += [_machine_table(schedule), _measures(schedule)]
    return "\n\n".join("\n".join(lines) for lines in parts)


def format_gain(earlier: Schedule, result: Result) -> str:
    """A sentence that compares the result with the plan that the search began from."""
    before = earlier.value(result.objective)
    gain = before - result.value
    was, change = (measure_text(result.objective, x, earlier.problem) for x in (before, abs(gain)))
    if abs(gain) <= 1e-12 * abs(before):
        return f"No gain on the starting plan ({was})."
    share = f", or {rounded(round(100 * abs(gain) / before, 2))}%" if before > 0 else ""
    return f"{'Better' if gain > 0 else 'Worse'} than the starting plan ({was}) by {change}{share}."


def describe_size(problem: Problem) -> str:
    return f"{counted(problem.n_jobs, 'job')} on {counted(problem.n_machines, 'machine')}"


def _job_table(schedule: Schedule) -> list[str]:
    problem, order = schedule.problem, schedule._order
    display = problem.display
    machines = schedule.machine[order].tolist()
    columns = {
        "machine": [
            "" if i and k == machines[i - 1] else _name(problem.machines[k])
            for i, k in enumerate(machines)
        ],
        "job": [_name(problem.jobs[j]) for j in order],
    }
    unit = f" ({display.unit})" if display.unit else ""
    time_unit = "" if display.origin else unit
    if schedule.setup.any():
        columns[f"setup{unit}"] = [rounded(time) for time in schedule.setup[order]]
    columns[f"start{time_unit}"] = [moment(time, display) for time in schedule.start[order]]
    columns[f"end{time_unit}"] = [moment(time, display) for time in schedule.end[order]]
    if problem.due is not None and has_due_dates(problem):
        columns[f"due{time_unit}"] = [moment(time, display) for time in problem.due[order]]
        columns[f"late by{unit}"] = [rounded(x) if x > 0 else "" for x in schedule.lateness[order]]
    return _align(columns)


def _machine_table(schedule: Schedule) -> list[str]:
    problem = schedule.problem
    display = problem.display
    ends = np.zeros(problem.n_machines)
    np.maximum.at(ends, schedule.machine, schedule.end)
    counts = np.diff(schedule._offsets)
    shown = np.sort(np.argsort(-ends, kind="stable")[:MOST_MACHINES]).tolist()
    unit = f" ({display.unit})" if display.unit and not display.origin else ""
    lines = _align(
        {
            "machine": [_name(problem.machines[k]) for k in shown],
            "jobs": [f"{counts[k]:,}" for k in shown],
            "busy": [f"{schedule.busy_share[k]:.0%}" for k in shown],
            f"end{unit}": [moment(ends[k], display) if counts[k] else "-" for k in shown],
        }
    )
    indent = cell_len(lines[0]) + 2
    width = int(np.clip(_LINE_WIDTH - indent, *_CHART_WIDTHS))
    rows = [chart_row(schedule, k, width) for k in shown]
    first, last = moment(0, display), moment(schedule.value(), display)
    axis = f"{first} {last.rjust(width - len(first) - 1)}"
    lines = [f"{line}  {row}" for line, row in zip(lines, [axis, *rows], strict=True)]
    key = legend(rows)
    lines.append(" " * min(indent, _LINE_WIDTH - len(key)) + key)
    if hidden := problem.n_machines - len(shown):
        lines.append(f"(and {counted(hidden, 'machine')} ending no later)")
    return lines


def _measures(schedule: Schedule) -> list[str]:
    problem = schedule.problem
    measures = schedule.measures()
    texts = {name: measure_text(name, value, problem) for name, value in measures.items()}
    if as_date(measures["makespan"], problem.display):
        texts["makespan"] += f", ending {moment(measures['makespan'], problem.display)}"
    if problem.setup is None and problem.first_setup is None:
        del texts["setup"]
    rows = {measure_title(name, problem): text for name, text in texts.items()}
    if late := np.flatnonzero(schedule.lateness > 0).tolist():
        worst = int(schedule.lateness.argmax())
        rows["late jobs"] = f"{len(late):,} of {problem.n_jobs:,}"
        lateness = duration(schedule.lateness[worst], problem.display)
        rows["greatest lateness"] = f"{lateness} ({_name(problem.jobs[worst])})"
    width = max(map(len, rows))
    return [f"{title.ljust(width)}  {text}" for title, text in rows.items()]


def _align(columns: dict[str, list[str]]) -> list[str]:
    padded = []
    for title, cells in columns.items():
        texts = [title, *cells]
        width = max(map(cell_len, texts))
        if title in ("machine", "job"):
            padded.append([set_cell_size(text, width) for text in texts])
        else:
            padded.append([text.rjust(width) for text in texts])
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def _name(name: str) -> str:
    text = plain(name)
    return text if cell_len(text) <= _NAME_WIDTH else set_cell_size(text, _NAME_WIDTH - 3) + "..."
