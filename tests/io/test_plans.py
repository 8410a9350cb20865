import random
import zipfile
from datetime import datetime

import pytest
import xlsxwriter
from support.files import result_of, saved

import upms
from upms.io import read_plan, write_plan
from upms.io.sheets.cells import read_sheets
from upms.report.plan_csv import write_csv
from upms.report.workbook import write_workbook

ODD = ["=1+1", "'=1+1", "+a", "-3", "@x", "{=A1}", "<b>b</b>", "<r>&</r>", 'a, "q"', "a;b;c", "1E5"]
ODD += ["007", "7", "NA", "印刷", "two\nlines", " pad ", "'", "Job", "http://a.invalid", "_x0041_"]
SMALL = upms.Problem([1, 2, 3], machines=["A", "B"], jobs=["x", "y", "007"])


@pytest.mark.parametrize(
    ("name", "write"), [("p.json", write_plan), ("p.csv", write_csv), ("p.xlsx", write_workbook)]
)
@pytest.mark.parametrize("origin", [None, "2027-03-15T06:00"])
def test_every_plan_reads_back(tmp_path, name, write, origin):
    n = len(ODD)
    notes = {header: ["=2"] * n for header in ("Position", "Machine", "Order no", "Start", "=h")}
    display = {"unit": "min", "origin": origin, "columns": notes}
    problem = upms.Problem(range(n), machines=["=A", "1", "idle"], jobs=ODD, display=display)
    order = random.Random(0).sample(range(n), n)
    sequences = [order[:9], order[9:], []]
    write(result_of(problem, sequences), tmp_path / name)
    assert read_plan(tmp_path / name, problem).sequences == sequences


def test_names_stay_text(tmp_path):
    problem = upms.Problem([1] * len(ODD), machines=1, jobs=ODD)
    result = result_of(problem, [range(len(ODD))])
    write_csv(result, tmp_path / "p.csv")
    assert "M1,'=1+1,0,1,1" in (tmp_path / "p.csv").read_text("utf-8")
    write_workbook(result, tmp_path / "p.xlsx")
    rows = read_sheets(tmp_path / "p.xlsx")[1].rows
    assert [row[1] for row in rows[1:]] == [name.strip() for name in ODD]
    with zipfile.ZipFile(tmp_path / "p.xlsx") as book:
        page = book.read("xl/worksheets/sheet2.xml")
    assert b"<f" not in page
    assert b"hyperlink" not in page


def test_the_workbook_has_dates_lateness_and_the_users_columns(tmp_path):
    display = {"unit": "h", "origin": "2027-03-15T06:00", "columns": {"Customer": ["P", "Q"]}}
    problem = upms.Problem([2, 1], machines=1, due=[1.5, None], display=display)
    write_workbook(result_of(problem, [[1, 0]]), tmp_path / "p.xlsx")
    header, _, last = read_sheets(tmp_path / "p.xlsx")[1].rows
    row = dict(zip(header, last, strict=True))
    assert (row["End"], row["Late by (h)"], row["Customer"]) == (datetime(2027, 3, 15, 9), 1.5, "P")


def test_a_name_too_long_for_a_cell_is_refused(tmp_path):
    problem = upms.Problem([1], machines=1, jobs=["x" * 40_000])
    with pytest.raises(upms.InputError, match="as .csv"):
        write_workbook(result_of(problem, [[0]]), tmp_path / "p.xlsx")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "text",
    [
        "Machine,Job\nA,y\nB,007\nA,x\n",
        "Week 12\n\nAuftrag;Máquina\n Y ;a\nx;\n\n7;B\n",
        "Job,Line,Position\nx,A,10\ny,A,2\n007,B,1\n",
        "Job,Machine,Start\nx,A,10:00\ny,A,9:30\n007,B,8:00\n",
        "Job,Machine,Start\nx,A,2027-03-16\ny,A,2027-03-15 09:00\n007,B,2027-03-15\n",
        "Machine,Job,Start,End,Processing\nA,y,1,3,2\nA,x,0,1,1\nB,007,0,3,3\n",
        "Job;Machine;Start\nx;A;01.04.2027\ny;A;15.03.2027 9:00\n007;B;2027/3/15\n",
        "B,A\n007,y\n,x\n",
    ],
)
def test_plans_made_by_hand(tmp_path, text):
    assert read_plan(saved(tmp_path, text, "p.csv"), SMALL).sequences == [[1, 0], [2]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no plan was found"),
        ("Machine,Order,Task\nA,x,y\n", "could each be the job"),
        ("Machine,Job,Position\nA,x,first\n", "row 2: the position"),
        ("Machine,Start\nA,1\n", "no plan was found"),
        ("Machine,Job,Start\nA,x,03/04/2027\n", "row 2: the start .* is unclear"),
        ("Machine,Job\n,x\n", "row 2: job 'x' has no machine"),
        ("Machine,Job\nC,x\n", "row 2: job 'x' is misplaced"),
    ],
)
def test_refusals_name_the_cause(tmp_path, text, words):
    with pytest.raises(upms.InputError, match=f"p.csv.*{words}"):
        read_plan(saved(tmp_path, text, "p.csv"), SMALL)


def test_two_sheets_with_plans_are_refused(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "p.xlsx") as book:
        for name in ("Monday", "Tuesday"):
            book.add_worksheet(name).write_row(0, 0, ["Machine", "Job"])
    with pytest.raises(upms.InputError, match="'Monday', 'Tuesday'"):
        read_plan(tmp_path / "p.xlsx", SMALL)
