"""A result as a plain-text table that fits a screen or two, whatever its size."""

import numpy as np
from rich.cells import cell_len, set_cell_size

from upms.objective import has_due_dates
from upms.report.wording import bound_and_gap, number, plain
from upms.result import Result
from upms.schedule import Schedule

MOST_ROWS = 40
_NAME_WIDTH = 40
_SEQUENCE_WIDTH = 44


def format_result(result: Result) -> str:
    """A row per job if there are few, otherwise a row per machine; then the summary."""
    schedule = result.schedule
    problem = schedule.problem
    lines = []
    if problem.n_jobs > MOST_ROWS:
        lines = [*_machine_table(schedule), ""]
    elif problem.n_jobs:
        lines = [*_job_table(schedule), ""]
    proof = bound_and_gap(result.bound, result.gap)
    lines.append(f"{result.objective} {number(result.value)} ({result.status}), {proof}")
    lines.append(
        f"{_counted(problem.n_jobs, 'job')} on {_counted(problem.n_machines, 'machine')}, "
        f"{result.seconds:.2f} s, solver {result.solver}"
    )
    return "\n".join(lines)


def _job_table(schedule: Schedule) -> list[str]:
    problem = schedule.problem
    order = schedule._order
    machines = schedule.machine[order].tolist()
    columns = {
        "machine": [
            "" if i and k == machines[i - 1] else _name(problem.machines[k])
            for i, k in enumerate(machines)
        ],
        "job": [_name(problem.jobs[j]) for j in order],
    }
    if schedule.setup.any():
        columns["setup"] = [number(time) for time in schedule.setup[order]]
    columns["start"] = [number(time) for time in schedule.start[order]]
    columns["end"] = [number(time) for time in schedule.end[order]]
    if problem.due is not None and has_due_dates(problem):
        for title, times in (("due", problem.due), ("lateness", schedule.lateness)):
            columns[title] = [number(time) if np.isfinite(time) else "" for time in times[order]]
    lines = _align(columns)
    if idle := problem.n_machines - len(set(machines)):
        lines.append(f"({_counted(idle, 'machine')} with no job)")
    return lines


def _machine_table(schedule: Schedule) -> list[str]:
    problem = schedule.problem
    ends = np.zeros(problem.n_machines)
    np.maximum.at(ends, schedule.machine, schedule.end)
    shown = np.sort(np.argsort(-ends, kind="stable")[:MOST_ROWS])
    sequences = [schedule._order[schedule._offsets[k] : schedule._offsets[k + 1]] for k in shown]
    columns = {
        "machine": [_name(problem.machines[k]) for k in shown],
        "jobs": [str(len(jobs)) for jobs in sequences],
    }
    if schedule.setup.any():
        columns["setup"] = [number(schedule.setup[jobs].sum()) for jobs in sequences]
    columns["end"] = [number(end) for end in ends[shown]]
    columns["sequence"] = [
        _shorten(", ".join(_name(problem.jobs[j]) for j in jobs[:_SEQUENCE_WIDTH]), _SEQUENCE_WIDTH)
        for jobs in sequences
    ]
    lines = _align(columns)
    if hidden := problem.n_machines - len(shown):
        lines.append(f"(and {_counted(hidden, 'machine')} ending no later)")
    return lines


def _align(columns: dict[str, list[str]]) -> list[str]:
    padded = []
    for title, cells in columns.items():
        texts = [title, *cells]
        width = max(map(cell_len, texts))
        if title in ("machine", "job", "sequence"):
            padded.append([set_cell_size(text, width) for text in texts])
        else:
            padded.append([text.rjust(width) for text in texts])
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def _name(name: str) -> str:
    return _shorten(plain(name), _NAME_WIDTH)


def _shorten(text: str, width: int) -> str:
    return text if cell_len(text) <= width else set_cell_size(text, width - 3) + "..."


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
