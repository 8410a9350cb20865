"""Any bytes give a problem, a plan or an InputError. UPMS_FUZZ=N runs N times as many, unseeded."""

import gzip
import io
import os
import re
import struct
import sys
import zipfile
from datetime import datetime
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from support.files import EXAMPLES, RABADI, VALLADA_RUIZ, read, refusal, result_of, saved

import upms
from upms.io import format_plan, read_plan

SCALE = int(os.environ.get("UPMS_FUZZ", "1"))
PLANNER_FILES = Path(__file__).parents[1] / "data" / "planner-files"
ROWS = [["Job", "M1", "M2", "Weight"], ["a", 1.5, 2, 1], ["b", 3, 4, 2]]
SHOP = upms.Problem([[1, 2], [3, 4]], jobs=["a", "b"])
DATED_PROBLEM = b"""{"format": "upms-problem", "version": 1, "processing": [3, 4], "speeds": [1, 2],
"machines": ["x", "y"], "jobs": ["a", "b"], "family": [0, 1], "setup": [[0, 1], [2, 0]],
"first_setup": [1, 2], "release": [0, 1], "due": [5, null], "weight": [1, 2], "ready": [0, 1],
"breaks": [[[1, 2]], []], "setup_needs_job": true, "display": {"unit": "h",
"origin": "2027-03-15T06:00", "families": ["p", "q"], "columns": {"Note": ["c", "d"]}}}"""
WAITING_PROBLEM = b"""{"format": "upms-problem", "version": 2, "processing": [[3, 4], [1, null]],
"precedence": [[0, 1, 2]], "resources": [{"name": "crew", "capacity": 1, "during": "setup"},
{"name": "power", "capacity": 2.5, "demand": [[2, 1], [2, null]], "during": "both"}]}"""
DATED_CSV = b"""Job,Time (h:mm),Machine,Family,Release,Due,Weight
a,1:30,M1,red,2027-03-15 06:00,15/03/2027 14:00,1
b,0:45,M2,blue,2027-03-15 07:00,16/03/2027 14:00,2
"""
PLAN_CSV = b"Machine,Position,Job,Start\nM1,1,a,2027-03-15 06:00\nM1,2,b,2027-03-15 07:00\n"
WORDS = [
    word.encode()
    for word in (
        *("", "0", "-1", "0.5", "1e-320", "1e308", "1e999", "nan", "inf", "1_0", "²", "٣", "1,5"),
        *("65536", "2147483648", "4294967295", "9" * 20, "9" * 400, "9" * 5000, "25:61", "5%"),
        *("null", "true", "[]", "{}", "[[]]", '""', '"\\ud800"', '"', ",", ";", "\t", "\n", "\0"),
        *("0001-01-01", "9999-12-31T23:59:59-23:00", "31/02/2027", "PT99999999999H", "2 h"),
        *("Job", "Due", "Machine", "Family", "Setup", "Speed", "Start", "SSD", "M0", "XFD1", "A0"),
    )
]
TOKEN = re.compile(rb'"[^"<\n]*"|\[[^][]*\]|[\w.:/-]+')
WORD = re.compile(rb"[\w.]+")
# In XML, only values: a broken tag would never get past the first check.
XML_VALUE = re.compile(rb'(?<==")[^"]{0,24}(?=")|(?<=>)[^<\n]+')
XML_ELEMENT = re.compile(rb"<[^<>]*/>|<([\w:]+)[^<>]*>[^<]*</\1>")


def mutate(content, random, patterns=(TOKEN, WORD)):
    for _ in range(random.choice((1, 1, 2, 4))):
        spans = [match.span() for match in random.choice(patterns).finditer(content)]
        if spans and random.random() < 0.8:
            start, end = random.choice(spans)
            other = content[slice(*random.choice(spans))]
            new = random.choice((other, random.choice(WORDS), random.choice(WORDS)))
        else:
            start = random.randrange(len(content) + 1)
            end = start + random.choice((0, 1, 1, 9, len(content)))
            new = random.randbytes(random.randrange(3))
        content = content[:start] + new + content[end:]
    return content


def overwrite(content, random):
    """Keeps the length, so that a binary file's offsets still lead somewhere."""
    content = bytearray(content)
    used = [at for at in range(len(content) - 4) if content[at : at + 4].strip(b"\0\xff ")]
    for at in random.choices(used, k=random.choice((1, 2, 8))):
        new = random.choice((b"\0", b"\xff\xff", b"\xff\xff\xff\x7f", random.randbytes(1)))
        content[at : at + len(new)] = new
    return bytes(content)


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def parts_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def mutate_part(content, random):
    parts = parts_of(content)
    name = random.choice([name for name in parts if not re.search("theme|docProps|Types", name)])
    parts[name] = mutate(parts[name], random, (XML_VALUE, XML_VALUE, XML_ELEMENT))
    return zipped(parts)


def ods():
    def row(*cells):
        return f'<table:table-row table:number-rows-repeated="1">{"".join(cells)}</table:table-row>'

    def cell(kind, name, value):
        return (
            f'<table:table-cell table:number-columns-repeated="1" office:value-type="{kind}" '
            f'office:{name}="{value}"><text:p>{value}<text:s text:c="1"/></text:p>'
            "</table:table-cell>"
        )

    body = row(*(cell("string", "string-value", word) for word in ("Job", "M1", "M2", "Due")))
    for job in "ab":
        body += row(
            cell("string", "string-value", job),
            cell("time", "time-value", "PT01H30M00S"),
            cell("time", "time-value", "PT02H00M00S"),
            cell("float", "value", 4),
        )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f'<table:table table:name="Jobs">{body}</table:table>',
        }
    )


def xls(rows=ROWS):
    xlwt = pytest.importorskip("xlwt")
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet, dated = book.add_sheet("Jobs"), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for i, row in enumerate(rows):
        for k, value in enumerate(row):
            sheet.write(i, k, value, *[dated] * isinstance(value, datetime))
    book.save(file)
    return file.getvalue()


def read_as_plan(path):
    return read_plan(path, SHOP)


def read_in_hours(path):
    return upms.read(path, unit="h")


def plan_json():
    return "".join(format_plan(result_of(SHOP, [[0], [1]]))).encode()


# Each has a valid file, a way to damage it, its reader, and a count of examples.
FORMATS = {
    "problem": (lambda: DATED_PROBLEM, mutate, upms.read, 100),
    "plan": (plan_json, mutate, read_as_plan, 50),
    "plan-csv": (lambda: PLAN_CSV, mutate, read_as_plan, 100),
    "vallada-ruiz": (VALLADA_RUIZ.encode, mutate, upms.read, 50),
    "rabadi": (RABADI.encode, mutate, upms.read, 50),
    "job-shop": (lambda: b"2 3 1.3\n2  2 1 5 3 4  1 2 7\n1  1 3 2\n", mutate, upms.read, 100),
    "waiting": (lambda: WAITING_PROBLEM, mutate, upms.read, 100),
    "csv": ((EXAMPLES / "orders.csv").read_bytes, mutate, upms.read, 50),
    "csv-dated": (lambda: DATED_CSV, mutate, upms.read, 100),
    "csv-german": ((PLANNER_FILES / "wide-german.csv").read_bytes, mutate, upms.read, 50),
    "utf-16": (lambda: RABADI.encode("utf-16"), overwrite, upms.read, 20),
    "gzip": (lambda: gzip.compress(DATED_PROBLEM, mtime=0), mutate, upms.read, 20),
    "xlsx": ((EXAMPLES / "paint-shop.xlsx").read_bytes, mutate_part, upms.read, 40),
    "xlsx-dated": ((PLANNER_FILES / "dated.xlsx").read_bytes, mutate_part, upms.read, 40),
    "ods": (ods, mutate_part, read_in_hours, 80),
    "zip": (ods, overwrite, read_in_hours, 80),
    "xls": (xls, overwrite, upms.read, 10),
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", FORMATS)
def test_a_damaged_file_is_read_or_refused(name, tmp_path, capfd):
    make, damage, reader, count = FORMATS[name]
    valid = make()
    assert reader(saved(tmp_path, valid))

    @settings(
        max_examples=count * SCALE,
        derandomize=SCALE == 1,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(st.randoms(use_true_random=True))
    def check(random):
        path = saved(tmp_path, damage(valid, random))
        try:
            assert isinstance(reader(path), upms.Problem | upms.Schedule)
        except upms.InputError as error:
            assert str(path) in str(error)
        assert "panicked" not in capfd.readouterr().err

    check()


def test_xls_gives_numbers_and_dates(tmp_path):
    assert read(tmp_path, xls()).processing.tolist() == [[1.5, 2], [3, 4]]
    rows = [["Job", "M1 (h)", "Due"], ["é", 2, datetime(2027, 3, 15, 14)]]
    problem = upms.read(saved(tmp_path, xls(rows)), origin="2027-03-15T06:00")
    assert (problem.jobs, problem.due.tolist()) == (("é",), [8])


HOSTS = {
    "a plain Python": ("path", sys.path),
    "a Path to import from": ("path", [*sys.path, Path("plugins")]),
    "an empty executable": ("executable", ""),
    "no executable": ("executable", None),
    "a program that embeds Python": ("executable", "/opt/planner/bin/planner"),
    "a frozen program": ("frozen", True),
}


@pytest.mark.parametrize("host", HOSTS)
def test_xls_is_read_in_any_host(host, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, *HOSTS[host], raising=False)
    assert read(tmp_path, xls()).processing.tolist() == [[1.5, 2], [3, 4]]


@pytest.mark.parametrize("host", ["a plain Python", "a frozen program"])
def test_an_xls_cell_beyond_the_grid_is_refused(host, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, *HOSTS[host], raising=False)
    number = struct.pack("<HHHH", 0x27E, 10, 1, 1)  # an RK record: length, row and column
    content = xls([["Job", "M1"], ["a", 1]])
    assert number in content
    assert refusal(tmp_path, content.replace(number, number[:4] + b"\xff" * 4))
