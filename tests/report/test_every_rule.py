"""Each report takes any mix of rules."""

import re

import pytest
from support.rules import ruled_problem
from support.waiting import waiting_problem

import upms
from upms.io import read_plan
from upms.report.page import write_page
from upms.report.plan_csv import write_csv
from upms.report.terminal import format_result
from upms.report.workbook import write_workbook

DISPLAYS = [{}, {"unit": "h"}, {"unit": "min", "origin": "2027-03-15T06:00"}]


def results(draw, seeds):
    for seed in seeds:
        problem, objective = draw(seed, seed % 6 + 1, seed % 3 + 1)
        problem = upms.Problem(**problem._arguments() | {"display": DISPLAYS[seed // 6 % 3]})
        try:
            result = upms.solve(problem, objective, iterations=50, threads=1)
            yield result
            now = result.schedule._makespan / 2
            yield upms.solve(problem, objective, iterations=50, threads=1, start=result, now=now)
        except upms.NoScheduleError:
            continue


@pytest.mark.parametrize("draw", [ruled_problem, waiting_problem])
def test_no_number_is_lost_and_tables_read_back(tmp_path, draw):
    found = list(results(draw, range(18)))
    assert len(found) > 12
    for result in found:
        schedule = result.schedule
        write_page(result, tmp_path / "p.html")
        page = (tmp_path / "p.html").read_text("utf-8").partition("<script>")[0]
        assert not re.search(r"\b(nan|inf|None)\b", format_result(result) + page)
        for name, write in (("p.csv", write_csv), ("p.xlsx", write_workbook)):
            write(result, tmp_path / name)
            again = read_plan(tmp_path / name, schedule.problem)
            assert again.sequences == schedule.sequences
            assert again.end == pytest.approx(schedule.end, rel=1e-9, nan_ok=True)
