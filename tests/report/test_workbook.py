import openpyxl
import pytest
from support.charts import crewed, replanned
from support.files import result_of

import upms
from upms.report.workbook import write_workbook


@pytest.fixture
def book_of(tmp_path):
    def write_and_open(result):
        write_workbook(result, tmp_path / "plan.xlsx")
        return openpyxl.load_workbook(tmp_path / "plan.xlsx")

    return write_and_open


def test_headers_stand_over_their_cells(book_of):
    book = book_of(replanned())
    for name in ("Plan", "By machine", "Closed time"):
        header, *_, last = book[name].rows
        sides = [[cell.alignment.horizontal for cell in row] for row in (header, last)]
        assert sides[0] == sides[1]
        assert set(sides[0]) == {"left", "right"}


def test_each_machine_prints_on_a_page_of_its_own(book_of):
    sheet = book_of(replanned())["By machine"]
    [page_break] = sheet.row_breaks.brk
    assert sheet.cell(page_break.id + 1, 1).value == "Mill: 1 job, done by 2027-03-15 08:00"
    assert [cell.value for cell in sheet["B"]] == ["Job", None, "Axle", "Cog", None, "Bolt"]


def test_the_rules_are_listed(book_of):
    book = book_of(replanned(origin=None))
    summary = {row[0]: row[1] for row in book["Summary"].values}
    assert summary["Left out"] == "1 job, at a penalty of 0.5: Dowel"
    assert summary["No plan goes below, with the begun jobs kept"] == 26.5
    assert list(book["Closed time"].values)[1:] == [
        ("Lathe", 8, 24, None),
        ("Mill", 3, None, "until further notice"),
    ]


def test_the_summary_has_each_resource_and_what_holds_the_plan_up(book_of):
    rows = {row[0]: row[1:5] for row in book_of(crewed())["Summary"].values}
    assert rows["<b>Setter"] == pytest.approx((1, 1, 4, 4 / 7))
    assert rows["Power"] == pytest.approx((5, 4, 0, 0.2))
    assert rows["End held up by"][0].startswith("<b>Setter")


def test_years_of_shifts_are_listed_once(book_of):
    problem = upms.Problem([1e6], machines=1, shifts=[[(0, 8)]], shift_period=24)
    rows = list(book_of(result_of(problem, [[0]]))["Closed time"].values)
    assert rows[1:] == [("M1", 8, 24, "and again every 24")]


def test_a_third_of_an_hour_is_twenty_minutes(book_of):
    problem = upms.Problem([1 / 3], machines=1, display={"unit": "h"})
    cell = book_of(result_of(problem, [[0]]))["Plan"]["E2"]
    assert (cell.value.total_seconds(), cell.number_format) == (1200, "[h]:mm")
