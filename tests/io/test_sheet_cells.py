"""Code pages, formulas, and merged or hidden cells."""

import pytest
import xlsxwriter
from support.files import read, saved

import upms

HEADERS = {
    "cp1250": "Zlecenie;Czas obróbki;Ilość\nŁódź;7;1",
    "cp1251": "Заказ;Время\nВал;7",
    "cp1253": "Εργασία;Διάρκεια\nΆξονας;7",
    "cp1254": "İş;Süre\nDişli;7",
    "gbk": "订单;加工时间\n齿轮;7",
    "shift_jis": "ジョブ;作業時間\n歯車;7",
    "cp949": "작업;작업시간\n기어;7",
}
ROWS = [["Job", "North", "South"], ["a", 1, None], ["b", 3, 4], ["c", 5, 6]]


@pytest.mark.parametrize("page", HEADERS)
def test_the_headers_tell_the_code_page(tmp_path, page):
    problem = upms.read(saved(tmp_path, HEADERS[page].encode(page)), machines=2)
    name = HEADERS[page].split("\n")[1].partition(";")[0]
    assert (problem.jobs, problem.processing.tolist()) == ((name,), [7])


def test_the_named_code_page_wins(tmp_path):
    path = saved(tmp_path, "Job;M1\nŁoś;7".encode("cp1250"))
    assert upms.read(path, encoding="cp1250").jobs == ("Łoś",)


def xls(path, formula=None):
    xlwt = pytest.importorskip("xlwt")
    book = xlwt.Workbook()
    sheet = book.add_sheet("Jobs", cell_overwrite_ok=True)
    for i, row in enumerate(ROWS):
        for k, value in enumerate(row):
            sheet.write(i, k, value)
    sheet.write_merge(1, 1, 1, 2, 1)
    sheet.row(2).hidden = True
    if formula:
        sheet.write(3, 2, xlwt.Formula(formula))
    book.save(path)
    return path


def xlsx(path, formula=None):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Jobs")
        for i, row in enumerate(ROWS):
            sheet.write_row(i, 0, row)
        sheet.merge_range(1, 1, 1, 2, 1)
        sheet.set_row(2, options={"hidden": True})
        if formula:
            sheet.write_formula(3, 2, formula)
    return path


@pytest.mark.parametrize("write", [xls, xlsx])
def test_merged_and_hidden_cells(tmp_path, write):
    path = write(tmp_path / "shop")
    assert upms.read(path).processing.tolist() == [[1, 1], [3, 4], [5, 6]]
    assert upms.read(path, hidden="skip").jobs == ("a", "c")


@pytest.mark.parametrize("write", [xls, xlsx])
def test_a_formula_without_a_result_is_no_time(tmp_path, write):
    with pytest.raises(upms.InputError, match="cell C4.*formula.*save"):
        upms.read(write(tmp_path / "shop", "B4*2"))


@pytest.mark.parametrize("text", ["2\n3\n7\n4\n6\n", "2 3\n7 4 6", "3\n2\n7 4 6"])
def test_a_plain_list_of_times(tmp_path, text):
    problem = read(tmp_path, text)
    assert (problem.n_machines, problem.processing.tolist()) == (2, [7, 4, 6])
