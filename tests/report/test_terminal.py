import numpy as np
from support.files import result_of

import upms
from upms.report.terminal import MOST_ROWS, format_result


def test_few_jobs_get_a_row_each():
    problem = upms.Problem([2, 3.5], machines=2, jobs=["旋盤", "b"], first_setup=[1, 1])
    assert format_result(result_of(problem, [[1, 0], []], bound=3.25)).splitlines() == [
        "machine  job   setup  start  end",
        "M1       b         1      1  4.5",
        "         旋盤      0    4.5  6.5",
        "(1 machine with no job)",
        "",
        "makespan 6.5 (feasible), bound 3.25, gap 50.00%",
        "2 jobs on 2 machines, 0.25 s, solver auto",
    ]


def test_many_jobs_stay_short_and_show_the_last_machine_to_end():
    problem = upms.Problem(np.arange(100_000), machines=1000)
    text = format_result(result_of(problem, np.arange(100_000).reshape(1000, 100)))
    assert len(text.splitlines()) == MOST_ROWS + 5
    assert max(map(len, text.splitlines())) <= 80
    assert "M1000" in text
    assert "960 machines" in text


def test_names_are_plain_text():
    problem = upms.Problem([1], machines=["[red]A[/]"], jobs=["\x1b[2J\n\u202e"])
    assert "[red]A[/]  \\x1b[2J\\n\\u202e" in format_result(result_of(problem, [[0]]))


def test_no_jobs():
    text = format_result(result_of(upms.Problem([], machines=1), [[]]))
    assert text.startswith("makespan 0 (feasible), no bound")


def test_due_dates_add_two_columns_that_are_blank_for_a_job_without_one():
    problem = upms.Problem([2, 3, 1], machines=1, due=[5, 4, None])
    assert format_result(result_of(problem, [[0, 1, 2]], bound=6)).splitlines()[:4] == [
        "machine  job  start  end  due  lateness",
        "M1       J1       0    2    5        -3",
        "         J2       2    5    4         1",
        "         J3       5    6",
    ]
