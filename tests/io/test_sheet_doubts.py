"""Rows that are no jobs, columns that are no machines, and rules in unusual places."""

import logging
from math import inf

import pytest
import xlsxwriter
from support.sheets import assert_asks, fact, read_tables

import upms
from upms.io.sheets.template import template_workbook

TWO = "--machines 2"
MONDAY = "--origin 2027-03-15T00:00"
ONE = f"--machines 1 {MONDAY}"
JOB = "Jobs: Job;Time (h) / a;3"
NUMBERED = "Jobs: Job;Time / A1;1 / A2;2 / A3;7"
COLOURS = "Jobs: Job;Colour;Time / a;Red;1 / b;Blue;2"
THREE = {"jobs": ["A1", "A2", "A3"]}
ONLY_B = {"jobs": ["b"]}
SPLIT = {"times": [[1, inf], [2, 2]]}
FIRST_IS_HARD = {"deadline": [5, inf]}
RED_TO_BLUE = {"setup": [[[0, inf], [0, 0]]]}
BLUE_TO_RED = {"setup": [[[0, 0], [inf, 0]]]}
WORKING_WEEK = {"shifts": [[(24 * day + 6, 24 * day + 14) for day in range(5)]]}
DATED = "Date;Start;End / 2027-03-15;06:00;14:00 / 2027-03-16;06:00;14:00"
LINES = "Machines: Machine;Ready / Line 1;0 / Line 2;1"
LONG = "Jobs: Order;Machine;Time / 1;{0};1 / 1;{1};2"

UNAIDED = [
    *(
        (tables.format(rule), "", {"unused": [f"the note {rule!r}"], "n_machines": 2, "n_jobs": 2})
        for rule in ("Red must never follow black", "Line 2 is down on Friday", "No work on Friday")
        for tables in (
            f"{COLOURS}\n{LINES}\nNotes: {{}}",
            f"{COLOURS}\n{LINES}\nNotes: Notes / Ask Kim about it / {{}}",
            f"{COLOURS} / {{}}\n{LINES}",
            f"{COLOURS}\n{LINES} / ; / {{}};",
            f"{COLOURS}\nMachines: Machine / Line 1 / Line 2 / {{}}",
        )
    ),
    (f"{COLOURS}\nNotes: Times do not include a setup / Red is RAL 3020", TWO, {"unused": []}),
    (f"{COLOURS}\nNotes: Red must be last", f"{TWO} --map Notes=ignore", {"unused": []}),
    *(
        (f"Jobs: Job;Time / {a};1 / {b};2 / {c};1", options, {"unused": unused})
        for a, b, c in (("4711-10", "4711-20", "4712-10"), ("A7.1", "A7.2", "A8.1"))
        for options, unused in (
            (TWO, [f"the numbering of jobs such as {a!r}, {b!r}"]),
            (f"{TWO} --map Job=job", []),
        )
    ),
    ("Jobs: Job;Time;Note / a;1;Not on Friday", TWO, {"unused": ["the note 'Not on Friday'"]}),
    (f"{COLOURS}\nNotes: b must run first", TWO, {"unused": ["the note 'b must run first'"]}),
    ("Jobs: Job;Colour;Seq;Time / a;Red;1;2 / b;Red;2;3 / c;Blue;1;3", TWO, {"precedence": []}),
    ("Jobs: Job;Time / 2027-001;1 / 2027-002;2", TWO, {"unused": []}),
    (LONG.format("Big saw", "Saw 2"), "", {"times": [[1, 2]]}),
    ("Jobs: Job;Lathe 1;Lathe 2;Mill / a;3;4;5", "", {"n_machines": 3}),
    ("Jobs: Job;Qty;Delivered;pcs/h / a;100;0;10", "--machines 1", {"times": [[10]]}),
    ("Jobs: Job;Qty;Cavities;pcs/h / a;100;4;10", "--machines 1", {"times": [[10]]}),
    ("Jobs: Job;Qty;Delivered;Time / a;100;40;3", TWO, {"unused": ["the column 'Delivered'"]}),
    *(
        (f"{NUMBERED} / {footer}", TWO, THREE)
        for footer in (
            "Count;3",
            "Ø;3.3",
            "Median;2",
            ";3.33",
            "Number of orders;3",
            "Stand: 12.03.2027",
            "As of:;2027-03-12",
            "Total;10 / Printed by Kim / Page 1 of 1;",
        )
    ),
    ("Jobs: Job;Time / a;1 / b;5 / Average;3", TWO, {"jobs": ["a", "b"]}),
    (f"{NUMBERED} / Rework;4", TWO, {"jobs": ["A1", "A2", "A3", "Rework"]}),
    ("Jobs: Job;Time / a;1 / b;5 / Stand 2;3", TWO, {"jobs": ["a", "b", "Stand 2"]}),
    ("Jobs: Job;Time;Kz / a;1;erl. / b;2;", TWO, ONLY_B),
    ("Jobs: Job;Time / a;1 / b;3\nCancelled orders: Job / a", TWO, ONLY_B),
    ("Open: Job;Time / b;3\nCompleted: Job;Time / a;1", TWO, ONLY_B),
    ("Jobs: Job;Time;Kz / a;1;E / b;2;F / c;1;F", TWO, {"unused": ["the column 'Kz'"]}),
    ("Jobs: Job;Time;Note / a;1;never interrupt", TWO, {"unused": ["the column 'Note'"]}),
    (
        f"{COLOURS}\nRules: Rule / Never run Red after Blue",
        TWO,
        {"unused": ["the note 'Never run Red after Blue'"]},
    ),
    ("Jobs: Job;Time;External order no / a;1;7001", TWO, {"skip_cost": None}),
    ("Jobs: Job;Lead press;Case packer / a;3;4", "", {"machines": ["Lead press", "Case packer"]}),
    ("Jobs: Job;Time;Finish type / b;1;klar / b2;1;rot / b3;1;matt", TWO, {"n_jobs": 3}),
    (f"{JOB}\nMachines: Machine;Note / N;repaired in May", "", {"unused": ["the column 'Note'"]}),
    (
        f"{JOB}\nShifts except weekends: Start;End / 06:00;14:00",
        ONE,
        WORKING_WEEK,
    ),
    (
        f"{JOB}\nShifts from Monday: Start;End / 06:00;14:00",
        ONE,
        {"shifts": [[(24 * day + 6, 24 * day + 14) for day in range(7)]]},
    ),
    ("Jobs: Job;Bag line;Can line / a;2;1", "", {"times": [[2, 1]]}),
    ("Jobs: Job;Time / A1;2.5E+00 / A2;1E1 / Total;1.25E+01", TWO, {"jobs": ["A1", "A2"]}),
    ("Jobs: Job;Hall 1;Hall 2 / a;3;4", "", {"machines": ["Hall 1", "Hall 2"]}),
    ("Jobs: Job;Saw;Mill;Max / a;3;4;4 / b;2;1;2", "", {"machines": ["Saw", "Mill"]}),
    ("Jobs: Job;Time;Machine / a;1;N / b;2;egal / c;1;S", "", {"machines": ["N", "S"]}),
    ("Jobs: Job;Time;Oven / a;1;Big / b;2;any\nOvens: Oven / Big / Small", "", SPLIT),
    ("Jobs: Job;Qty (1000 pcs);pcs/h / a;1;500", "--machines 1", {"times": [[2]]}),
    ("Jobs: Job;Qty (1000 pcs);Rate (1000 pcs/h) / a;4;2", "--machines 1", {"times": [[2]]}),
    (
        "Jobs: Job;Menge;te (min);tr (min) / a;20;5;30",
        "--machines 1",
        {"times": [[100]], "first_setup": [[30]]},
    ),
    ("Jobs: Job;Time;Due;May be late / a;1;5;no / b;2;6;yes", TWO, FIRST_IS_HARD),
    ("Jobs: Operation;Colour;Time / Cut;Red;1 / Bend;Red;2", TWO, {"precedence": []}),
    (
        "Jobs: Order;Activity;Machine;Time / 1;Cut;Saw;1 / 1;Face;Mill;2",
        "",
        {"precedence": [("1/Cut", "1/Face", 0)]},
    ),
    (f"{JOB}\nShifts Mon-Fri: Start;End / 06:00;14:00", ONE, WORKING_WEEK),
    (f"{JOB}\nMachines: Machine;Hours (Mon-Fri) / N;06:00-14:00", ONE, WORKING_WEEK),
    (
        f"{JOB}\nT: Machine;Available from;Available until / N;2027-03-15 06:00;2027-03-15 14:00",
        ONE,
        {"breaks": [[(0, 6), (14, inf)]]},
    ),
    (
        "Jobs: Job;Teinte;Time / a;Rouge;1 / b;Bleu;2\nLignes: Ligne;Teinte en place / N;Rouge\n"
        "Nettoyage: ;Rouge;Bleu / Rouge;0;4 / Bleu;5;0",
        "",
        {"first_setup": [[0, 4]]},
    ),
    (
        "Jobs: Job;Time;Tool 1;Tool 2 / a;1;T1;T2 / b;1;T2;\nTools: Tool;Count / T1;1 / T2;1",
        TWO,
        {"resources": [("T1", 1, [1, 0], "both"), ("T2", 1, [1, 1], "both")]},
    ),
    *(
        (
            f"Jobs: Job;Time;Crane / a;1;x / b;1;\nLimits: Resource;{header} / Crane;1",
            TWO,
            {"resources": [("Crane", 1, [1, 0], "processing")]},
        )
        for header in ("Available", "Max")
    ),
]


@pytest.mark.parametrize(("tables", "options", "expected"), UNAIDED)
def test_is_read_unaided(tmp_path, tables, options, expected):
    problem = read_tables(tmp_path, tables, options)
    assert {name: fact(problem, name) for name in expected} == expected


ASKED = [
    (
        LONG.format("Saw", "Paint"),
        "",
        {
            '--map "Machine=route"': {"precedence": [("1/1", "1/2", 0)]},
            '--map "Machine=machine"': {"times": [[1, 2]]},
        },
    ),
    *(
        (
            f"Jobs: Job;Project;{header};Time / b;P;2;1 / a;P;1;2 / c;Q;1;1",
            TWO,
            {
                f'--map "{header}=step"': {"precedence": [("a", "b", 0)]},
                f'--map "{header}=ignore"': {"precedence": [], "jobs": ["b", "a", "c"]},
            },
        )
        for header in ("Seq", "Step")
    ),
    *(
        (
            f"Jobs: Job;Qty;{header};pcs/h / a;100;40;10 / b;50;;10 / c;20;25;10",
            "--machines 1",
            {
                f'--map "{header}=made"': {"times": [[6], [5]]},
                f'--map "{header}=ignore"': {"times": [[10], [5], [2]]},
            },
        )
        for header in ("Delivered", "Qty done", "Produced", "Gutmenge")
    ),
    *(
        (
            tables,
            "--machines 1",
            {
                '--map "Cavities=cavities"': {"times": [[90]]},
                '--map "Cavities=ignore"': {"times": [[300]]},
            },
        )
        for tables in (
            "Jobs: Job;Qty;Cycle time (s);Cavities / a;10;30;4",
            "Jobs: Job;Product;Qty / a;P;10\nProducts: Product;Cycle time (s);Cavities / P;30;4",
        )
    ),
    *(
        (
            f"Jobs: Job;{machines};{other} / a;3;4;3 / b;2;2;3",
            "",
            {f'--map "{other}=ignore"': {"n_machines": 2}},
        )
        for machines, other in (
            ("M1 (h);M2 (h)", "Frobs (h)"),
            ("M1;M2", "Frobs 2 (h)"),
            ("CNC-1 (h);CNC-2 (h)", "Frobs (h)"),
            ("Oven A (h);Oven B (h)", "Frobs (h)"),
            ("Saw;Mill", "Frobs (h)"),
        )
    ),
    *(
        (
            f"Jobs: Job;Time;{header} / a;1;{text} / b;2;{other}",
            TWO,
            {
                f'--skip-rows "{header}={text}"': ONLY_B,
                f'--keep-rows "{header}={text}"': {"jobs": ["a", "b"]},
            },
        )
        for header, text, other in (
            ("Flag", "Frobbed", "In progress"),
            ("Comment", "Kunde hat storniert", "call first"),
            ("On hold", "x", ""),
            ("Is done", "TRUE", "FALSE"),
            ("Type", "Forecast", "Order"),
        )
    ),
    (
        "Jobs: Job;Time;Actual end / a;3;2027-03-10 / b;2;",
        TWO,
        {'--map "Actual end=status"': ONLY_B},
    ),
    *(
        (f"{NUMBERED} / {rows}", TWO, {f'--skip-rows "Job={name}"': THREE})
        for name, rows in (
            ("Capacity", "Capacity;40"),
            ("Cost per hour", "Cost per hour;40"),
            ("Frobs", "Total;10 / Frobs;5"),
            ("Frobs", "; / Frobs;5"),
            ("Frobs", "Frobs;3.33"),
            ("Week 11", "Week 11;10"),
        )
    ),
    ("Jobs: Job;M1;M2 / North;; / b;1;2", "", {'--skip-rows "Job=North"': ONLY_B}),
    *(
        (
            f"Jobs: Job;Saw (h);Mill (h);{name} ({unit}) / a;3;4;1 / b;2;2;1",
            "",
            {
                f'--map "{name} ({unit})=ignore"': {"machines": ["Saw", "Mill"]},
                f'--map "{name} ({unit})=machine_time"': {"machines": ["Saw", "Mill", name]},
            },
        )
        for name, unit in (("Cooling", "h"), ("Frobs", "d"), ("Real", "h"), ("Max", "h"))
    ),
    (
        "Jobs: Job;Saw;Mill;Frobs / a;30;40;1 / b;20;25;2 / c;35;20;1 / d;50;45;3",
        "",
        {'--map "Frobs=ignore"': {"machines": ["Saw", "Mill"]}},
    ),
    (
        "Jobs: Job;Sem;Tom / a;3;4",
        "",
        {'--map "Sem=machine_time"': {"machines": ["Sem", "Tom"]}},
    ),
    (
        "Jobs: Job;Cutting;Welding / a;3;4",
        "",
        {'--map "Cutting=machine_time"': {"times": [[3, 4]]}},
    ),
    (
        "Jobs: Job;Time;Press / a;1;P1 / b;2;P2",
        TWO,
        {'--map "Press=machine"': {"times": [[1, inf], [inf, 2]]}},
    ),
    (
        "Jobs: Job;Time;Width / a;1;300 / b;2;100\nMachines: Machine;Width / N;350 / S;150",
        "",
        {'--map "Machines:Width=upper_limit"': SPLIT},
    ),
    (
        "Jobs: Job;Time;Plant / a;1;Ulm / b;2;Bonn\nMachines: Machine;Plant / N;Ulm / S;Bonn",
        "",
        {'--map "Machines:Plant=products"': {"times": [[1, inf], [inf, 2]]}},
    ),
    (
        f"{JOB}\nMachines: Machine;Remark / N; / S;broken until Friday",
        "",
        {'--skip-rows "Remark=broken until Friday"': {"machines": ["N"]}},
    ),
    *(
        (f"{COLOURS}\nT: {header} / Red;Blue", "--machines 1", {'--map "T=forbidden"': expected})
        for header, expected in (
            ("Colour;Never followed by", RED_TO_BLUE),
            ("Eerst;Daarna", RED_TO_BLUE),
            ("Previous;Next", RED_TO_BLUE),
            ("Farbe;darf nicht nach", BLUE_TO_RED),
        )
    ),
    (
        f"{COLOURS}\nT: ;Red;Blue / Red;;x / Blue;;",
        "--machines 1",
        {'--map "T=forbidden"': RED_TO_BLUE, '--map "T=setup"': BLUE_TO_RED},
    ),
    (
        f"{JOB}\nT: {DATED}",
        ONE,
        {
            '--map "T=shifts"': {"breaks": [[(0, 6), (14, 30), (38, inf)]]},
            '--map "T=breaks"': {"breaks": [[(6, 14), (30, 38)]]},
        },
    ),
    (f"{JOB}\nT: Datum / 2027-03-16", ONE, {'--map "T=breaks"': {"breaks": [[(24, 48)]]}}),
    (
        "Jobs: Job;Time;Due;Kind / a;1;5;hard / b;2;6;soft",
        TWO,
        {'--map "Kind=hard"': FIRST_IS_HARD},
    ),
    (
        "Jobs: Job;Time;Due;Deadline / a;1;4;5 / b;2;4;",
        TWO,
        {'--map "Deadline=deadline"': {"due": [4, 4], **FIRST_IS_HARD}},
    ),
    ("Jobs: Job;Time;Expires / a;1;5 / b;2;", TWO, {'--map "Expires=deadline"': FIRST_IS_HARD}),
    (
        "Jobs: Job;Qty;Remaining;pcs/h / a;100;60;10",
        "--machines 1",
        {'--map "Remaining=quantity"': {"times": [[6]]}},
    ),
    (
        "Jobs: Job;Time;Not before job / a;1; / b;1;a",
        TWO,
        {'--map "Not before job=predecessor"': {"precedence": [("a", "b", 0)]}},
    ),
    (
        "Jobs: Job;Time;Parent / 101;1; / 102;2;101",
        TWO,
        {'--map "Parent=successor"': {"precedence": [("102", "101", 0)]}},
    ),
]


@pytest.mark.parametrize(("tables", "options", "answers"), ASKED)
def test_each_answer_leads_to_its_meaning(tmp_path, tables, options, answers):
    assert_asks(tmp_path, tables, options, answers)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        *(
            (f"Jobs: Job;Time;Machine / a;1;M1 / b;2;{text}", f"line 3.*'{text}' seems to be no")
            for text in ("M1-M3", "only M1", "all except M1", "tbd")
        ),
        ("Jobs: Job;Colour;Time;Never after / a;Red;1;Blue / b;Blue;2;", "forbidden changes"),
        (f"{COLOURS}\nAllowed changes: From;To / Red;Blue", "list the forbidden ones"),
        (f"{COLOURS}\nSetups: From;To;Time;Note / Red;Blue;3;never", "in place of its time"),
        (f"{JOB}\nSettings: Setting;Value / Open;06:00-14:00 / Site;Ulm / Boss;Kim", "Shifts"),
        (f"{JOB}\nMachines: Machine;Available until (h) / N;8", "closing time"),
        (f"{JOB}\nMachines: Machine;Weekend work / N;no / S;yes", "limits the working hours"),
        (f"{JOB}\nMachines: Machine;2027-03-15 / N;8", "limits the working hours"),
        (f"{JOB}\nMachines: Machine;Maintenance / N;2027-03-16", "a break belongs"),
        ("Jobs: Job;Time;Mould;Moulds available / a;1;T1;1", "table of tools"),
    ],
)
def test_a_rule_that_cannot_be_read_is_named(tmp_path, tables, message):
    with pytest.raises(upms.InputError, match=message):
        read_tables(tmp_path, tables)


def test_a_job_that_is_crossed_out_is_asked_about(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "orders.xlsx") as book:
        sheet, bold = book.add_worksheet(), book.add_format({"bold": True})
        sheet.write_row(0, 0, ["Job", "M1", "M2"], bold)
        sheet.write_row(1, 0, ["a", 1, 2], book.add_format({"font_strikeout": True}))
        sheet.write_row(2, 0, ["b", 3, 4], bold)
    with pytest.raises(upms.InputError, match="cell A2.*'a' is crossed out"):
        upms.read(path)
    assert list(upms.read(path, skip_rows=["Job=a"]).jobs) == ["b"]
    assert list(upms.read(path, keep_rows=["Job=a"]).jobs) == ["a", "b"]


def test_a_choice_of_machines_names_the_option_for_steps(tmp_path, caplog):
    with caplog.at_level(logging.INFO, "upms"):
        read_tables(tmp_path, LONG.format("M1", "M2"))
    assert 'a choice of machines; --map "Machine=route" reads them as steps' in caplog.text


def test_the_template_has_no_empty_table_or_note_that_counts(tmp_path, caplog):
    (path := tmp_path / "orders.xlsx").write_bytes(template_workbook())
    with caplog.at_level(logging.INFO, "upms"):
        assert not upms.read(path).display.unused
    assert "'Resources': ignored, as it has no rows" in caplog.text
