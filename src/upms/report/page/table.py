"""The page's table: a row for each job, in running order by machine."""

from html import escape
from typing import NamedTuple

from upms._checks import Floats
from upms.objective import has_due_dates
from upms.report.lanes import family_name, has_dates
from upms.report.wording import moment, plain, rounded
from upms.schedule import Schedule


class Column(NamedTuple):
    """`texts` is by job. The search skips times and other numbers of ours."""

    header: str
    texts: list[str]
    is_time: bool = False


def columns_of(schedule: Schedule) -> list[Column]:
    """The script expects the job's name in the second column."""
    problem, display = schedule.problem, schedule.problem.display
    unit = f" ({display.unit})" if display.unit else ""
    moment_unit = "" if has_dates(schedule) else unit

    def moments(header: str, times: Floats) -> Column:
        return Column(header + moment_unit, [moment(t, display) for t in times.tolist()], True)

    def amounts(header: str, values: Floats) -> Column:
        return Column(header, [rounded(x) if x > 0 else "" for x in values.tolist()], True)

    columns = [
        Column("Machine", [problem.machines[k] for k in schedule.machine.tolist()]),
        Column("Job", list(problem.jobs)),
    ]
    if problem.family is not None:
        columns.append(Column("Family", [family_name(problem, f) for f in problem.family.tolist()]))
    if problem.release is not None and problem.release.any():
        columns.append(moments("Release", problem.release))
    if schedule.setup.any():
        columns.append(amounts(f"Setup{unit}", schedule.setup))
    columns += [moments("Start", schedule.start), moments("End", schedule.end)]
    if problem.due is not None and has_due_dates(problem):
        columns += [moments("Due", problem.due), amounts(f"Late by{unit}", schedule.lateness)]
    if problem.weight is not None and (problem.weight != 1).any():
        columns.append(Column("Weight", [rounded(x) for x in problem.weight.tolist()], True))
    return columns + [Column(header, list(texts)) for header, texts in display.columns.items()]


def table_html(schedule: Schedule, columns: list[Column]) -> str:
    def row(tag: str, texts: list[str]) -> str:
        return "".join(
            f"<{tag}{' class=time' if column.is_time else ''}>{text_html(text)}</{tag}>"
            for column, text in zip(columns, texts, strict=True)
        )

    is_late = (schedule.lateness > 0).tolist()
    body = "\n".join(
        f"<tr{' class=late' if is_late[job] else ''}>"
        f"{row('td', [column.texts[job] for column in columns])}</tr>"
        for job in schedule._order.tolist()
    )
    head = row("th", [column.header for column in columns])
    return f"<thead><tr>{head}</tr></thead>\n<tbody>\n{body}\n</tbody>"


def text_html(text: str) -> str:
    """A user's text, safe in an element or a quoted attribute. Its line breaks stay."""
    return escape(text if text.isprintable() else "\n".join(map(plain, text.splitlines())))
