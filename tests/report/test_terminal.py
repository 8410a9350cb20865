import dataclasses

import numpy as np
import pytest
from support.charts import crewed, replanned
from support.files import result_of

import upms
from upms.report.terminal import MOST_MACHINES, format_gain, format_result
from upms.report.text_chart import chart_row
from upms.report.verdict import verdict
from upms.report.wording import duration


def test_few_jobs_get_a_row_each():
    problem = upms.Problem([2, 3.5], machines=2, jobs=["旋盤", "b"], first_setup=[1, 1])
    assert format_result(result_of(problem, [[1, 0], []], bound=6.25)).splitlines() == [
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
        "The best possible plan is at most 3.85% better: none can go below 6.25.",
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
    assert "18:30 h (J1)" in text


def test_the_chart_pauses_setups_and_jobs_over_breaks():
    dates = {"release": [5, 0], "due": [99, 1], "breaks": [[(1, 3), (6, 7)]]}
    problem = upms.Problem([2, 2], machines=1, first_setup=[2, 2], **dates)
    assert chart_row(upms.Schedule(problem, [[0, 1]]), 0, 10) == "~//~.#/#!!"


def test_a_loss_is_not_called_a_gain():
    problem = upms.Problem([1, 1], machines=2)
    earlier = upms.Schedule(problem, [[0], [1]])
    assert format_gain(earlier, result_of(problem, [[1], [0]])).startswith("No gain")
    assert format_gain(earlier, result_of(problem, [[0, 1], []])).startswith("Worse")


@pytest.mark.parametrize(
    ("hours", "text"),
    [(1 / 3, "0:20 h"), (8, "8 h"), (-1.5, "-1:30 h"), (0.9999, "1 h"), (0.005, "0:00:18 h")],
)
def test_hours_read_as_planners_write_them(hours, text):
    assert duration(hours, upms.display.Display("h")) == text


def test_a_replan_under_rules_says_what_happened():
    lines = [" ".join(line.split()) for line in format_result(replanned(None)).splitlines()]
    assert lines[:5] == [
        "machine job start (h) end (h) deadline (h) cost penalty replanned",
        "Lathe Axle 0 4 40 begun",
        "Cog 4 26 28 60 from Mill",
        "Mill Bolt 0 2 2 begun",
        "(left out) Dowel 0.50 was planned",
    ]
    assert set(lines) >= {
        "cost 102",
        "deadlines met; Cog has 2 h to spare",
        "left out 1 job, at a penalty of 0.5: Dowel",
        "begun 2 jobs: Axle and Bolt",
        "moved 1 job to another machine: Cog",
        "makespan 26.5, including 0.5 for jobs left out (optimal)",
        "This plan is optimal with the begun jobs kept.",
    }


@pytest.mark.parametrize(("closing", "is_restarted"), [(3, True), (2, False)])
def test_a_job_that_was_cut_off_is_called_restarted(closing, is_restarted):
    earlier = upms.Schedule(upms.Problem([2, 4], 2), [[0, 1], []])
    today = upms.Problem([2, 4], 2, breaks=[[(closing, None)], []])
    text = " ".join(format_result(upms.solve(today, start=earlier, now=3)).split())
    assert ("J2 3 7 restarted, from M1" in text) == is_restarted
    assert ("restarted 1 job cut off by a machine that stays down: J2" in text) == is_restarted


def test_a_new_job_has_not_waited_before_now():
    times = [[2, None], [None, 1], [None, 1]]
    today = upms.Problem(times, resources=[{"name": "Mould", "capacity": 1, "demand": [1, 0, 1]}])
    result = upms.solve(today, start={"M1": ["J1"], "M2": ["J2"]}, now=5)
    text = " ".join(format_result(result).split())
    assert "waiting no job waits" in text
    assert "last chain J3 on M2 now 5" in text


def test_a_bound_under_keep_is_for_the_kept_jobs():
    result = upms.solve(upms.Problem([2, 4], 2), start=[[0, 1], []], keep=[0, 1])
    assert "This plan is optimal with these jobs kept." in format_result(result)


def test_the_report_says_what_holds_the_plan_up():
    text = " ".join(format_result(crewed()).split())
    assert "Mill Bolt 2 4 5 <b>Setter, held by Axle (2)" in text
    assert "machines stand idle 6 for predecessors and 2 for <b>Setter" in text
    assert "end held up by <b>Setter (1 wait) and predecessors (1 wait)" in text
    assert "last chain Axle on Lathe; then Bolt on Mill; then Cog on Saw" in text


def test_the_verdict_names_what_the_file_holds_unused():
    problem = upms.Problem([1], machines=1, display={"unused": ["the column 'Pallets'"]})
    assert "That is without the column 'Pallets'" in verdict(upms.solve(problem))[0]


def test_closed_time_is_no_wait():
    problem = upms.Problem([2, 1], machines=2, precedence=[(0, 1)], breaks=[[], [(0, 5)]])
    assert "no job waits" in format_result(result_of(problem, [[0], [1]]))


def test_a_job_left_out_is_never_the_latest():
    problem = upms.Problem([1, 3], machines=1, due=[0, 1], skip_cost=[1, None])
    assert "2 (J2)" in format_result(result_of(problem, [[1]]))


def test_weeks_of_one_shift_show_as_work():
    problem = upms.Problem([808], machines=1, shifts=[[(0, 8)]], shift_period=24)
    assert chart_row(upms.Schedule(problem, [[0]]), 0, 10) == "#" * 10


@pytest.mark.parametrize(
    ("bound", "earlier", "words"),
    [
        (0, 125, ["no useful bound", "still gaining when it stopped: 20.0%"]),
        (30, 100.05, ["bound is weak, and shows only that none can go below 30.", "under 0.1%"]),
        (80, 100, ["at most 20% better", "no longer gaining when it stopped: nothing"]),
        (99, 125, ["at most 1% better"]),
    ],
)
def test_a_bound_that_says_little_comes_with_the_search_s_trend(bound, earlier, words):
    result = result_of(upms.Problem([100], machines=1), [[0]], bound=bound)
    history = ((0.1, 500, 0), (1, earlier, 0), (1.9, 100, bound))
    sentences = verdict(dataclasses.replace(result, seconds=2, history=history))
    assert all(part in sentence for part, sentence in zip(words, sentences, strict=True))
