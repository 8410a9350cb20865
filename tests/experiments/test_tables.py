from upms.experiments import _tables
from upms.experiments._design import Table

TABLE = Table(
    "t", "Title", ("file", "gap %"), [("=a_b|c", 1 / 3), ("d", None)], ["Note."], {"gap %": ".2f"}
)


def test_text_lines_up():
    lines = ["file    gap %", "-------------", "=a_b|c   0.33", "d"]
    assert _tables.as_text(TABLE).splitlines() == ["Title", "", *lines, "", "Note.", ""]


def test_csv_keeps_digits_and_disarms_formulas():
    assert _tables.as_csv(TABLE) == f"file,gap %\n'=a_b|c,{1 / 3}\nd,\n"


def test_markdown_escapes_markup():
    lines = _tables.as_markdown(TABLE).splitlines()
    assert lines[3:5] == ["| --- | --: |", r"| =a\_b\|c |  0.33 |"]


def test_latex_escapes_special_characters():
    lines = [" ".join(line.split()) for line in _tables.as_latex(TABLE).splitlines()]
    assert lines[2:5] == [r"\begin{tabular}{lr}", r"\hline", r"file & gap \% \\"]
    assert lines[6] == r"=a\_b$|$c & 0.33 \\"
