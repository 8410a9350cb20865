"""A result as a notebook shows it."""

import base64
from html import escape
from importlib.util import find_spec

from upms.report.picture import picture_of
from upms.report.terminal import format_chart, format_measures, format_verdict
from upms.result import Result


def notebook_html(result: Result) -> str:
    """The summary and the Gantt chart, which is in characters without Matplotlib.

    It has no script, so that it also shows in a notebook that is not trusted.
    """
    schedule = result.schedule
    parts, picture = [format_verdict(result), format_measures(schedule)], ""
    if find_spec("matplotlib") is None:
        parts.append(format_chart(schedule))
    else:
        content = base64.b64encode(picture_of(result, "png", 90, has_title=False)[0]).decode()
        picture = f'<img alt="Gantt chart" src="data:image/png;base64,{content}">'
    text = escape("\n\n".join(parts))
    return f"<div><pre>{text}</pre>{picture}</div>"
