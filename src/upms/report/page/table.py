"""The page's table: a row for each job, in running order by machine, then those left out."""

from html import escape

from upms.report import columns
from upms.report.columns import TEXT, Column
from upms.report.wording import plain
from upms.schedule import Schedule

# The script expects the job's name in the second column.
_TITLES = (
    "Machine, Job, Family, Release, Setup, Start, End, Due, Late by, Deadline, Weight, Cost, "
    "Penalty, Replanned, Waited for"
)


def columns_of(schedule: Schedule) -> list[Column]:
    problem = schedule.problem
    is_weighted = problem.weight is not None and (problem.weight != 1).any()
    ours = columns.columns_of(schedule, _TITLES if is_weighted else _TITLES.replace("Weight, ", ""))
    ours = [x for x in ours if x.title not in ("Release", "Late by") or any(x.values)]
    return ours + [Column(x, TEXT, list(texts)) for x, texts in problem.display.columns.items()]


def table_html(schedule: Schedule, table: list[Column], groups: dict[str, set[int]]) -> str:
    """A row has the name of each of its job's `groups` as a class."""
    display = schedule.problem.display

    def row(tag: str, texts: list[str]) -> str:
        return "".join(
            f"<{tag}{_cell_class(column)}>{text_html(text)}</{tag}>"
            for column, text in zip(table, texts, strict=True)
        )

    def classes(job: int) -> str:
        names = " ".join(name for name, jobs in groups.items() if job in jobs)
        return f' class="{names}"' if names else ""

    cells = [column.texts(display) for column in table]
    body = "\n".join(
        f"<tr{classes(job)}>{row('td', [texts[job] for texts in cells])}</tr>"
        for job in columns.rows_of(schedule)
    )
    head = row("th", [column.header(display) for column in table])
    return f"<thead><tr>{head}</tr></thead>\n<tbody>\n{body}\n</tbody>"


def _cell_class(column: Column) -> str:
    if column.kind != TEXT:
        return " class=time"
    return " class=remark" if column.title in ("Replanned", "Waited for") else ""


def text_html(text: str) -> str:
    """A user's text, safe in an element or a quoted attribute. Its line breaks stay."""
    return escape(text if text.isprintable() else "\n".join(map(plain, text.splitlines())))
