import zipfile
from math import inf

import numpy as np
import pytest
import xlsxwriter

import upms
from upms.io.sheets.cells import archive
from upms.io.sheets.headers import role_of

HEADERS = {
    "job": "Job,job_id,Order,order_id,Prod. Order,id,Task,Auftrag,pedido,İş No",
    "duration": "Duration,Processing time,operation time,ptime,PT,p_j,Dauer,Duración [min],"
    "Tempo processamento (horas),İşlem Süresi,hour",
    "quantity": "Quantity,qty,Order qty,Pieces,Surface,cantidad",
    "machine": "Machine,Line,line_id,machine tool id,Máquina",
    "speed": "Speed,RunSpeed,rate,8h capacity,pcs/h",
    "family": "Family,Product_Family,Product,Colour,Mould,grade,Group,type,Produkt",
    "setup": "Setup time,changeover_min",
    "from": "from_sku,From job,grade_from,From / To",
    "due": "Due,due_date,Deadline,Delivery_Date,Needed on,fecha_entrega",
    "release": "Release,rdate,r_j,arrival time",
    "weight": "Weight,Penalty",
    "ignore": "Weight (kg),Customer note",
}
WIDE = {"processing": [[1, inf], [2, 3]]}
JOBS = "Job,Colour,M1,M2\na,Red,1,1\nb,Blue,2,3"
SETUP = {"setup": [[0, 4], [5, 0]]}
DUE = {"origin": "2027-03-15T06:00"}


def read(folder, files, **options):
    for name, text in ({"a": files} if isinstance(files, str) else files).items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return upms.read(folder, **options)


@pytest.mark.parametrize("role", HEADERS)
def test_headers(role):
    assert [header for header in HEADERS[role].split(",") if role_of(header) != role] == []


@pytest.mark.parametrize(
    ("files", "options", "expected"),
    [
        ("Job,Machine,Time\na,M1,1\nb,M1,2\nb,M2,3", {}, WIDE),
        ("Job,A,B\nA,１,\nB,2,3", {}, WIDE),
        ("Job,Saw,Mill\nWork,1,\nb,2,3", {}, WIDE),
        ("Job,M1,M2,Mass\n,h,h,(kg)\na,1,,5\nb,2,3,5", {"map": {"Mass (kg)": "ignore"}}, WIDE),
        ("Job,1,,2\nM1,1,,2\nM2,,,3", {}, WIDE),
        ("Job,Type,M1\na,Blé,1\nb,ble\u0301.,1", {}, {"family": [0, 0]}),
        ("Machine,a,b\nSaw,1,2\nMill,-1,3", {}, WIDE),
        ("Job,M1,M2,,Notes\na,1,,,call\nb,2,3,,\n,,,,later", {}, WIDE),
        ("Week,12,\nJob,M1,M2\na,1,-\nb,2,3", {}, WIDE),
        ("Job,Time (h),\n,Saw,Mill\na,1,\nb,2,3", {}, WIDE),
        (
            "Job,PT,Eligible\na,1,[0]\nb,2,[0 1]",
            {"machines": 2},
            {"processing": [[1, inf], [2, 2]]},
        ),
        ("Job,PT,Line\na,1,A\nb,2,A|B", {}, {"processing": [[1, inf], [2, 2]]}),
        ("Job,PT,M1,M2\na,1,x,\nb,2,x,x", {}, {"processing": [[1, inf], [2, 2]]}),
        (
            'Job;"Dauer\n(h)"\na;5.315,46\nb;992.88',
            {"machines": 1},
            {"processing": [5315.46, 992.88]},
        ),
        ("Job,M1\na,1 h 30 min\nb,0:20", {}, {"processing": [[90], [20]]}),
        ("Job,Qty,Cycle time (s)\na,30,4", {"machines": 1, "unit": "min"}, {"processing": [2]}),
        ("Job,Qty\na,50\n\nLine,8h capacity\nA,80\nB,40", {}, {"speeds": [10, 5]}),
        ("Job,PT,,Machine,Speed\na,5,,A,1\nb,6,,B,2\nc,7,,,", {}, {"speeds": [1, 2]}),
        ("Job,Z\na,5", {"machines": 2, "map": {"Z": "duration"}}, {"processing": [5]}),
        ({"a": "Job,M1\na,1", "b": "Job,M1\na,2"}, {"sheet": "b"}, {"processing": [[2]]}),
        ({"a": "Job,Due\na,1\nb,2", "b": "Job,M1,M2\nb,2,3\na,1,"}, {}, WIDE),
        ({"a": "Job,Type\na,P\nb,Q", "times": ",P,Q\nSaw,1,2\nMill,,3"}, {}, WIDE),
        ({"a": JOBS, "s": "from_job,to_job,hour\na,b,4\nb,a,5"}, {"unit": "h"}, SETUP),
        ({"a": JOBS, "s": ",,To,\n,,Blue,Red\nFrom,red,4,0\n,blue,0,5"}, {}, SETUP),
        ({"a": JOBS, "s": "From,To,Setup\nRed,Blue,4"}, {"unlisted_setup": 5}, SETUP),
        (
            {"a": JOBS, "setup M2": ",a,b\na,,1\nb,2,", "setup M1": ",a,b\na,,3\nb,4,"},
            {},
            {"setup": [[[0, 3], [4, 0]], [[0, 1], [2, 0]]]},
        ),
        ("Job,M1,Setup\na,1,4\nb,1,5", {}, {"setup": [[4, 5], [4, 5]], "first_setup": [4, 5]}),
        ("Job,M1 (h),Due\na,1,15.03.2027 14:00\nb,1,16 März 2027", DUE, {"due": [8, 42]}),
        ("Job,M1 (h),Due\na,1,3/15/27 2:00 PM\nb,1,-1", DUE, {"due": [8, inf]}),
        ("Job,M1 (h),Due\na,1,04/03/2027 6:00", DUE | {"dates": "mdy"}, {"due": [456]}),
        ({"a": JOBS, "breaks": "From,To\n4,5"}, {}, {"breaks": [[[4, 5]], [[4, 5]]]}),
    ],
)
def test_layouts(tmp_path, files, options, expected):
    problem = read(tmp_path, files, **options)
    assert {name: np.array(getattr(problem, name)).tolist() for name in expected} == expected


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ("Job,Duration\na,1", "--machines"),
        ("Job,M1,M2,Frobs\na,1,2,3", '--map "Frobs=ignore"'),
        ("Job,M1,Customer due day no\na,1,2", "=due"),
        ("Job,M1 (h),M2\na,1,2", "--unit"),
        ("Job,M1 (h),Due\na,1,2027-03-15", "--origin"),
        ("Job,M1 (h),Due\na,1,46461", "lost its format"),
        ("Job;M1\na;1,250", "--decimal"),
        ('Job,M1\n"a,1\nb,2', "never closes"),
        ("Job,Type,M1,Setup\na,P,1,2", "=family_setup"),
        ({"a": "Job,M1\na,1", "b": "Job,M1\na,2"}, "--sheet"),
        ({"a": JOBS, "s": "From,To,Setup\nRed,Blue,4"}, "'Blue' to 'Red'.*--unlisted-setup"),
        ({"a": "Job,Type,Qty\na,P,5", "b": "Type,M1\nP,2"}, "=piece_time"),
    ],
)
def test_refuses_to_guess(tmp_path, files, message):
    with pytest.raises(upms.InputError, match=message):
        read(tmp_path, files)


def workbook(path, address, cell):
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet()
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Job", "M1", "M2"])
        sheet.write_row(1, 0, ["a", 1])
        sheet.write_formula(address, "=1/0", None, cell)
    return path


def test_a_failed_formula_is_no_blank(tmp_path):
    with pytest.raises(upms.InputError, match="cell C2.*#ERROR"):
        upms.read(workbook(tmp_path / "a.xlsx", "C2", "#DIV/0!"))


def test_workbook_limits(tmp_path, monkeypatch):
    path = workbook(tmp_path / "a.xlsx", "XFD1048576", 1)
    with pytest.raises(upms.InputError, match="limit of 20,000,000 cells"):
        upms.read(path)
    monkeypatch.setattr(archive, "MOST_UNPACKED", 2**10)
    with pytest.raises(upms.InputError, match="unpacks past the limit"):
        upms.read(path)


def test_repeated_ods_cells_count(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as file:
        file.writestr(
            "content.xml",
            '<table:table><table:table-row table:number-rows-repeated="1000000">'
            '<table:table-cell table:number-columns-repeated="1000" office:value="1"/>'
            "</table:table-row></table:table>",
        )
    with pytest.raises(upms.InputError, match="limit"):
        upms.read(tmp_path / "a.ods")


def test_ods(tmp_path):
    def cell(value):
        kind = "string" if isinstance(value, str) else f'float" office:value="{value}'
        text = f"<text:p>{value}</text:p>"
        return f'<table:table-cell office:value-type="{kind}">{text}</table:table-cell>'

    rows = [["Job", "M1"], ["a", 1.5]]
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as file:
        file.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        file.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        file.writestr("content.xml", f'<table:table table:name="Jobs">{body}</table:table>')
    assert upms.read(tmp_path / "a.ods").processing.tolist() == [[1.5]]


def test_shared_text_counts_for_each_cell(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.add_worksheet().write_column(0, 0, ["x" * 32_000] * 9000)
    with pytest.raises(upms.InputError, match="text is past the limit"):
        upms.read(tmp_path / "a.xlsx")
