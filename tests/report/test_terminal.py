import numpy as np
from support.files import result_of

import upms
from upms.report.terminal import MOST_MACHINES, format_gain, format_result
from upms.report.text_chart import chart_row


def test_few_jobs_get_a_row_each():
    problem = upms.Problem([2, 3.5], machines=2, jobs=["旋盤", "b"], first_setup=[1, 1])
    assert format_result(result_of(problem, [[1, 0], []], bound=3.25)).splitlines() == [
        "machine  job   setup  start  end",
        "M1       b         1      1  4.5",
        "         旋盤      0    4.5  6.5",
        "",
        "machine  jobs  busy  end  0                                              6.5",
        "M1          2  100%  6.5  ~~~~~~~~###########################===============",
        "M2          0    0%    -  ..................................................",
        "                          # job  = next job  ~ setup  . idle",
        "",
        "makespan               6.5",
        "total completion time  11",
        "total setup time       1",
        "",
        "makespan 6.5 (feasible)",
        "The best possible plan is at most 50% better: none can go below 3.25.",
        "2 jobs on 2 machines, 0.25 s, solver auto",
    ]


def test_many_jobs_stay_short_and_show_the_last_machine_to_end():
    problem = upms.Problem(np.arange(100_000), machines=1000)
    text = format_result(result_of(problem, np.arange(100_000).reshape(1000, 100)))
    assert len(text.splitlines()) == MOST_MACHINES + 10
    assert max(map(len, text.splitlines())) <= 80
    assert "M1000" in text
    assert "980 machines" in text


def test_names_are_plain_text():
    problem = upms.Problem([1], machines=["[red]A[/]"], jobs=["\x1b[2J\n\u202e"])
    assert "[red]A[/]  \\x1b[2J\\n\\u202e" in format_result(result_of(problem, [[0]]))


def test_no_jobs():
    text = format_result(result_of(upms.Problem([], machines=1), [[]]))
    assert text.startswith("makespan 0 (feasible)\nHow far")


def test_due_dates_add_two_columns_that_are_blank_for_a_job_without_one():
    problem = upms.Problem([2, 3, 1], machines=1, due=[5, 4, None])
    assert format_result(result_of(problem, [[0, 1, 2]], bound=6)).splitlines()[:4] == [
        "machine  job  start  end  due  late by",
        "M1       J1       0    2    5",
        "         J2       2    5    4        1",
        "         J3       5    6",
    ]


def test_times_are_dates_in_the_users_unit():
    display = {"unit": "h", "origin": "2027-03-15T06:00"}
    problem = upms.Problem([20.5], machines=1, due=[2], display=display)
    text = format_result(result_of(problem, [[0]]))
    assert "2027-03-15 06:00  2027-03-16 02:30  2027-03-15 08:00" in text
    assert "18.5 h (J1)" in text


def test_the_chart_pauses_setups_and_jobs_over_breaks():
    dates = {"release": [5, 0], "due": [99, 1], "breaks": [[(1, 3), (6, 7)]]}
    problem = upms.Problem([2, 2], machines=1, first_setup=[2, 2], **dates)
    assert chart_row(upms.Schedule(problem, [[0, 1]]), 0, 10) == "~//~.#/#!!"


def test_a_loss_is_not_called_a_gain():
    problem = upms.Problem([1, 1], machines=2)
    earlier = upms.Schedule(problem, [[0], [1]])
    assert format_gain(earlier, result_of(problem, [[1], [0]])).startswith("No gain")
    assert format_gain(earlier, result_of(problem, [[0, 1], []])).startswith("Worse")
