"""A filled-in workbook to edit, which reads back as a problem."""

import io
from datetime import datetime
from typing import Any


def _march(day: int, hour: int) -> datetime:
    return datetime(2027, 3, day, hour)


_SHEETS: dict[str, list[list[Any]]] = {
    "Jobs": [
        ["Job", "Duration (h)", "Family", "Release", "Due", "Weight", "Machines", "Customer"]
        + ["Hard deadline", "Can pause", "Predecessors", "Tool", "Outsourcing cost"],
        ["Axle", 3, "Steel", None, _march(15, 12), 1, None, "North depot"],
        ["Bracket", 1.5, "Aluminium", None, _march(15, 10), 2, "Mill", "North depot"],
        ["Bushing", 2, "Brass", _march(15, 9), _march(15, 16), 1, None, "Harbour works"],
        ["Cover", 2.5, "Aluminium", None, _march(15, 15), 1, None, "Harbour works"],
        ["Flange", 4, "Steel", None, _march(15, 18), 3, "Lathe, Mill", "Stock"]
        + [_march(16, 12), "no"],
        ["Spindle", 2, "Steel", None, _march(15, 14), 1, "Lathe", "Stock"],
    ],
    "Machines": [
        ["Machine", "Speed", "Available from", "Current family", "Cost per hour"],
        ["Lathe", 1, _march(15, 6), "Steel", 40],
        ["Mill", 1.25, _march(15, 7), None, 65],
    ],
    "Setups (min)": [
        ["From / To", "Steel", "Aluminium", "Brass"],
        ["Steel", 0, 30, 20],
        ["Aluminium", 15, 0, 20],
        ["Brass", 25, "not allowed", 0],
    ],
    "Shifts": [
        ["Machine", "Days", "Start", "End"],
        ["Lathe", "Mon-Fri", "06:00", "22:00"],
        ["Mill", "Mon-Fri", "06:00", "18:00"],
    ],
    "Breaks": [["Machine", "Start", "End"], ["Lathe", _march(15, 12), _march(15, 13)]],
    "Holidays": [["Date", "Reason"]],
    "Resources": [["Resource", "Count", "Used during"]],
    "Notes": [
        ["Replace the rows with your own, then run: upms solve FILE --out plan.xlsx"],
        ["upms inspect FILE shows how it is understood."],
        ["Only Job, Duration and the machines' names are needed. Delete what you do not use."],
        ["A job takes its duration divided by the machine's speed."],
        ["A blank Machines cell means any machine. Weight is what an hour's delay counts."],
        ["Due may be missed, and a Hard deadline must not. Can pause is yes unless it says no."],
        ["Predecessors lists the jobs that must end first, such as: Axle, Cover"],
        ["A job with an Outsourcing cost may be left out at that price."],
        ["Setups run from the family in the row to the family in the column."],
        ["Shifts repeat every week. A break with no End lasts until further notice."],
        ["Resources counts what the Tool column names, or a crew: Setter, 1, setup"],
        ["The plan starts at the earliest Release or Available from; --origin sets another start."],
        ["Other columns, such as Customer, are carried into the plan."],
    ],
}


INSTRUCTIONS = {line for (line,) in _SHEETS["Notes"]}


def template_workbook() -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    settings: dict[str, Any] = {"in_memory": True, "default_date_format": "yyyy-mm-dd hh:mm"}
    settings["default_format_properties"] = {"align": "left"}  # each number under its header
    with xlsxwriter.Workbook(content, settings) as book:
        heading = book.add_format({"bold": True, "bg_color": "#E3EAF3", "bottom": 1})
        for name, rows in _SHEETS.items():
            sheet, is_table = book.add_worksheet(name), len(rows[0]) > 1
            sheet.set_column(0, len(rows[0]) - 1, 18 if is_table else 90)
            if is_table:
                sheet.freeze_panes(1, 1)
            for i, row in enumerate(rows):
                sheet.write_row(i, 0, row, heading if is_table and i == 0 else None)
    return content.getvalue()
