"""Each kind of planning file, in several wordings. A case is its tables, options and facts."""

import shlex
from math import inf

import pytest
from support.sheets import assert_asks, fact, keywords, read_tables, save_workbook

import upms

TWO = "--machines 2"
MONDAY = "--origin 2027-03-15T00:00"
FLEET = "Machines: Machine / North / South"
ONE_JOB = "Jobs: Job;Duration (h) / a;3"
COLOURS = "Jobs: Job;Colour;Duration (h) / a;Red;1 / b;Blue;2"
MATRIX = "Setups: Setup (h);Red;Blue / Red;0;4 / Blue;5;0"
SPLIT = {"times": [[1, inf], [2, 2]]}
ABC = {"jobs": ["a", "b", "c"]}


def days(start, end, count=5):
    return [(24 * day + start, 24 * day + end) for day in range(count)]


ELIGIBILITY = [
    (f"Jobs: Job;Time;Geht auf / a;1;North / b;2;North, South\n{FLEET}", "", SPLIT),
    (f"Jobs: Job;Time;Where / a;1;North / b;2;\n{FLEET}", "", SPLIT),
    (f"Jobs: Job;Time;Not on / a;1;South / b;2;\n{FLEET}", "", SPLIT),
    (f"Jobs: Job;Time;Excluded machines / a;1;South / b;2;-\n{FLEET}", "", SPLIT),
    ("Jobs: Job;Time;Machine;Alternative machine / a;1;N; / b;2;N;S", "", SPLIT),
    ("Jobs: Job;Time;Machine 1;Machine 2 / a;1;N; / b;2;N;S\nMachines: Machine / N / S", "", SPLIT),
    (f"Jobs: Job;Time;North;South / a;1;ja;nein / b;2;ja;ja\n{FLEET}", "", SPLIT),
    (f"Jobs: Job;Time;North;South / a;1;1;0 / b;2;1;1\n{FLEET}", "", SPLIT),
    (f"{COLOURS}\nMachines: Machine;Kann / North;Red, Blue / South;Blue", "", SPLIT),
    (f"{COLOURS}\nMáquinas: Máquina;Frobs / North;Red, Blue / South;Blue", "", SPLIT),
    (f"{COLOURS}\nMachines: Machine;Cannot run / North; / South;Red", "", SPLIT),
    (f"{COLOURS}\nFit: Colour;North;South / Red;x; / Blue;x;x", "", SPLIT),
    (f"{COLOURS}\nFit: Machine;Red;Blue / North;✓;✓ / South;;✓", "", SPLIT),
    (f"{COLOURS}\nFit: Machine;Red;Blue / North;1;1 / South;0;1", "", SPLIT),
    (f"{COLOURS}\nFit: Colour;North;South / Red;1;0 / Blue;1;1\n{FLEET}", "", SPLIT),
    (f"{COLOURS}\nFit: Line;Product / North;Red / North;Blue / South;Blue", "", SPLIT),
    (f"{COLOURS}\nFit: Job;Machine / a;North / b;North / b;South", "", SPLIT),
    (f"{COLOURS}\nFit: Job;Machine;OK / a;N;1 / a;S;0 / b;N;1 / b;S;1", "", SPLIT),
    (f"{COLOURS}\nForbidden: Colour;Machine / Red;South\n{FLEET}", "", SPLIT),
    (
        "Jobs: Job;Time;Machine type / a;1;Saw / b;2;Mill\n"
        "Machines: Machine;Type / S1;Saw / F1;Mill / F2;Mill",
        "",
        {"times": [[1, inf, inf], [inf, 2, 2]]},
    ),
    (
        "Jobs: Job;Time;Lines / a;1;North / b;2;North|South\n"
        "Lines: line_id;name / L1;North / L2;South",
        "",
        SPLIT,
    ),
]

MASTER_DATA = [
    (
        "Aufträge: Auftrag;Artikel;Menge / a;10;60 / b;20;30\n"
        "Artikel: Artikel;Bezeichnung;Stückzeit (min) / 20;Deckel;4 / 10;Kappe;1 / 30;Topf;9",
        f"{TWO} --unit h",
        {"times": [[1, 1], [2, 2]]},
    ),
    (
        "orders: id;product_id;qty / 1;2;60 / 2;1;30\n"
        "products: id;name;pcs/h / 1;Cap;15 / 2;Lid;60",
        TWO,
        {"times": [[1, 1], [2, 2]]},
    ),
    (
        "Orders: Order;Part;Qty / a;Cap;60 / b;Lid;30\n"
        "Rates: Part;Line;Rate (pcs/h) / Cap;N;60 / Lid;N;15 / Lid;S;15",
        "",
        SPLIT,
    ),
    (
        "Orders: Order;Product;Qty / a;Cap;60 / b;Lid;30\n"
        "Rates: Line;Cap (pcs/h);Lid (pcs/h) / North;60;15 / South;;15",
        "",
        SPLIT,
    ),
    (
        "Orders: Order;Product;Qty / a;Cap;60 / b;Lid;30\n"
        "Items: SKU;Name / P1;Cap / P2;Lid\nRates per hour: SKU;N;S / P1;60; / P2;15;15",
        "",
        SPLIT,
    ),
    (
        "Jobs: Job;Quantity (t) / a;1,5\nMachines: Machine;Output (kg/h) / N;500 / S;750",
        "",
        {"times": [[3, 2]]},
    ),
    (
        "Jobs: Job;Menge / a;1 t / b;500 kg\nMachines: Machine;Leistung / N;500 kg/h",
        "",
        {"times": [[2], [1]]},
    ),
    ("Jobs: Job;Qty / a;30\nLines: Line;Cycle time (min) / N;2 / S;4", "", {"times": [[60, 120]]}),
    ("Jobs: Job;Qty;min/100 pcs / a;300;5", "--machines 1", {"times": [[15]]}),
    ("Jobs: Job;Qty;Stk/h / a;300;100", "--machines 1", {"times": [[3]]}),
    ("Jobs: Job;Qty;Saw (pcs/h);Mill (pcs/h) / a;300;100;50", "", {"times": [[3, 6]]}),
    ("Jobs: Job;Time / a;6\nMachines: Machine;Speed / N;100% / S;150%", "", {"times": [[6, 4]]}),
    (
        "Jobs: Job;Qty / a;60\nMachines: Machine;Year;kW;Operator;Units per hour / N;1999;7;Kim;30",
        "",
        {"times": [[2]]},
    ),
]

EXPORTS = [
    ("Jobs: Job;Time / a;1 / b;2 / c;4 / Gesamt:;7", TWO, ABC),
    ("Jobs: Job;Time / a;1 / b;2 / c;4 / ;7", TWO, ABC),
    ("Jobs: Job;Time / 合计;7 / a;1 / b;2 / c;4", TWO, ABC),
    ("Jobs: Job;N;S / a;1;2 / b;2;3 / c;4;1 / Jumlah;7;6", "", ABC),
    ("Jobs: Job;Time / a;1 / b;2 / Summe Rot;3 / c;4 / Summe Blau;4 / Summe;7", TWO, ABC),
    ("Jobs: Job;Time / J1;1 / J2;2 / J3;4 / Jumlah;7", TWO, {"jobs": ["J1", "J2", "J3"]}),
    ("Jobs: Job;Time / J1;1 / J2;2 / J3;3", TWO, {"jobs": ["J1", "J2", "J3"]}),
    ("Jobs: Job;N;S;Total / a;1;2;3 / b;2;3;5 / c;4;1;5", "", {"machines": ["N", "S"]}),
    ("Jobs: Job;Time;Estado / a;1;Abierto / x;1;Anulado / b;2; / c;4;Pendiente", TWO, ABC),
    ("Jobs: Job;Time;Phase / a;1;open / x;1;shipped / b;2;open / c;4;new", TWO, ABC),
    ("Jobs: Job;Time;Done / a;1; / x;1;x / b;2; / c;4;", TWO, ABC),
    ("Jobs: Job;Time;Cancelled? / a;1;FALSE / x;1;TRUE / b;2;FALSE / c;4;FALSE", TWO, ABC),
    ("Jobs: Job;Time;Status / a;1;Open / x;;Cancelled / b;2;Open / c;4;Open / Total;7;", TWO, ABC),
    ("Jobs: Auftrag;Position;Dauer / 7;1;1 / 7;2;2 / 8;1;3", TWO, {"jobs": ["7/1", "7/2", "8/1"]}),
    ("Jobs: Order;Item;Hours / 7;10;1 / 7;20;2 / 8;10;3", TWO, {"jobs": ["7/10", "7/20", "8/10"]}),
    ("Jobs: Job;Dauer;ZE / a;1;Std / b;30;Min", "--machines 1 --unit h", {"times": [[1], [0.5]]}),
    ("Jobs: Job;Unit;Time / a;days;1 / b;h;3", "--machines 1 --unit h", {"times": [[24], [3]]}),
    ("Jobs: Job;Qty;UoM;Time;UoM / a;5;kg;1;h / b;3;pcs;30;min", TWO, {"processing": [1, 0.5]}),
    ("Jobs: Job;Sollzeit;Istzeit / a;1;0 / b;2;1", TWO, {"processing": [1, 2]}),
    ("Jobs: Job;Actual time;Estimated time / a;0;1 / b;1;2", TWO, {"processing": [1, 2]}),
    ("Jobs: Job;Hours;Due week / a;1;11 / b;1;12", f"{TWO} {MONDAY}", {"due": [168, 336]}),
    ("Jobs: Job;Hours;Due / a;1;2027-W11 / b;1;KW 12", f"{TWO} {MONDAY}", {"due": [168, 336]}),
    ("Jobs: Job;Time;Due;Cost of delay / a;1;2;3", TWO, {"weight": [3]}),
    ("Jobs: Job;Time;Due;Late fee (€/h) / a;1;2;3", TWO, {"weight": [3]}),
    ("Jobs: Job;Time / a;1 / b;2 / Job;Time / c;4", TWO, ABC),
    ("Jobs: Job;Time / -;h / a;1 / b;2 / c;4", TWO, ABC | {"unit": "h"}),
    ("Jobs: Job;Time;% complete / a;1;0 / b;2;50 / x;1;100 / c;4;0", TWO, ABC),
    ("Jobs: Job;X;Y;Z / a;1;2;3", "", {"machines": ["X", "Y", "Z"]}),
    (
        "Jobs: Job;Time;Due / a;1;5 / b;2;5 / c;4;5\n"
        "Explanations: Field;Meaning / Job;its name / Time;how long / Due;when",
        TWO,
        ABC,
    ),
    ("Jobs: Order;;;Dates; / Job;Time;;Due;Weight / a;1;;5;2 / b;2;;6;2", TWO, {"due": [5, 6]}),
    ("Jobs: Job;Time;;Line;Due / a;1;;N1;5 / b;2;;N2;6", "", {"due": [5, 6], "n_machines": 2}),
    ("Jobs: Job;Time;Neu / a;1;5", f"{TWO} --map Neu=duration", {"processing": [5]}),
    ("Jobs: Job;Time;Due;Frist 2 / a;1;5;6", f"{TWO} --map 'Frist 2=due'", {"due": [6]}),
]

CHANGEOVERS = [
    (
        f"{COLOURS}\n{MATRIX}\nMachines: Machine;Zuletzt gerüstet / N;Red / S;Blue",
        "",
        {"first_setup": [[0, 4], [5, 0]]},
    ),
    (
        f"{COLOURS}\n{MATRIX}\n{FLEET}\nState: Machine;Last colour / South;Blue",
        "",
        {"first_setup": [[0, 0], [5, 0]]},
    ),
    (
        f"{COLOURS}\nSetups: From;To;Hours / Red;Blue;4 / Blue;Red;5 / Tan;Red;6 / Tan;Blue;7\n"
        "Machines: Machine;Current colour / N;Tan",
        "",
        {"first_setup": [[6, 7]]},
    ),
    (
        f"Jobs: Job;Product;Hours / a;Cap;1 / b;Lid;2\n{MATRIX}\n"
        "Products: Product;Colour / Cap;Red / Lid;Blue / Jar;Blue\n"
        "Machines: Machine;Current product / N;Jar",
        "",
        {"first_setup": [[5, 0]]},
    ),
    (
        f"{COLOURS}\nMaschinen: Maschine;Rüstzeit (min) / N;30 / S;60",
        "",
        {"setup": [[[0, 0.5], [0.5, 0]], [[0, 1], [1, 0]]], "first_setup": [[0, 0], [0, 0]]},
    ),
    (
        "Jobs: Job;Colour;Size;Hours / a;Red;S;1 / b;Blue;L;2\n"
        f"{MATRIX}\nSizes: From;To;Minutes / S;L;60 / L;S;360",
        "--machines 1 --changeovers max",
        {"setup": [[[0, 4], [6, 0]]]},
    ),
    (
        f"Jobs: Job;Colour;Hours;Job setup (h) / a;Red;1;1 / b;Blue;2;2\n{MATRIX}",
        "--machines 1 --changeovers sum",
        {"setup": [[[0, 6], [6, 0]]], "first_setup": [[1, 2]]},
    ),
    (
        f"{COLOURS}\nSetups: Setup (h);Red;Blue / Red;0;verboten / Blue;5;0",
        "--machines 1",
        {"setup": [[[0, inf], [5, 0]]]},
    ),
    (
        f"{COLOURS}\nSetups: From;To;Hours;Allowed / Red;Blue;;no / Blue;Red;5;yes",
        "--machines 1",
        {"setup": [[[0, inf], [5, 0]]]},
    ),
    (
        f"{COLOURS}\n{MATRIX}\nForbidden changes: From;To / Red;Blue",
        "--machines 1",
        {"setup": [[[0, inf], [5, 0]]]},
    ),
    (
        f"{COLOURS}\nTransitions: From;Red;Blue / Red;Yes;No / Blue;Yes;Yes",
        "--machines 1",
        {"setup": [[[0, inf], [0, 0]]]},
    ),
    (
        f"{COLOURS}\nSetups: From;To;Hours / Blue;Red;5",
        "--machines 1 --unlisted-setup forbidden",
        {"setup": [[[0, inf], [5, 0]]]},
    ),
    (
        f"{COLOURS}\nSetups: From;To;Hours;Cost (€) / Red;Blue;4;40 / Blue;Red;5;€ 50",
        "--machines 1",
        {"setup": [[[0, 4], [5, 0]]], "setup_cost": [[[0, 40], [50, 0]]]},
    ),
    (
        f"{COLOURS}\n{MATRIX}\nChangeover cost: ;Red;Blue / Red;0;40 / Blue;50;0",
        "--machines 1",
        {"setup": [[[0, 4], [5, 0]]], "setup_cost": [[[0, 40], [50, 0]]]},
    ),
    (
        "Jobs: Job;Machine;Time;Setup / a;N;1;3 / a;S;1;4 / b;N;2;5 / b;S;2;6",
        "",
        {"first_setup": [[3, 5], [4, 6]]},
    ),
]

CALENDARS = [
    (f"{ONE_JOB}\n{line}", f"--machines 1 {MONDAY}", {"shifts": [spans]})
    for line, spans in [
        ("Schichten: Tage;Beginn;Ende / Mo-Fr;06:00;14:00", days(6, 14)),
        ("Turnos: Días;Horario / lunes a viernes;6:00-14:00", days(6, 14)),
        ("Shifts: Shift;Start;End / Early;6:00;14:00 / Late;14:00;22:00", days(6, 22, 7)),
        ("Shifts: Days;Start;End / weekdays;6 AM;2 PM", days(6, 14)),
        ("Shifts: Days;From;To / Mon-Fri;6;14", days(6, 14)),
        ("Shifts: Days;Start;Hours / Mon-Fri;06:00;8", days(6, 14)),
        ("Shifts: Days;Start;End / Mon-Fri;22:00;06:00", days(22, 30)),
        ("Shifts: Days;Start;End / Sun;22:00;06:00", [(0, 6), (166, 168)]),
        (
            "Week: Day;Opens;Closes / Mon;6:00;14:00 / Tue;6:00;14:00 / Wed;6:00;14:00",
            days(6, 14, 3),
        ),
        ("Calendar: Day;Start;End / Mon;6:00;14:00 / Tue;closed; / Wed;;", days(6, 14, 1)),
        (
            "Calendar: Day;Start;End;Working / Mon;6:00;14:00;yes / Tue;6:00;14:00;no",
            days(6, 14, 1),
        ),
        ("Plan: Machine;Mon;Tue;Wed;Thu / M1;6-14;6-14;off;", days(6, 14, 2)),
        ("Shifts: Shift;Start;End;Mon;Tue;Wed / Early;6:00;14:00;x;x;", days(6, 14, 2)),
        ("Shifts: Days;Start;End;Break / Mon;6:00;14:00;10:00-11:00", [(6, 10), (11, 14)]),
        (
            "Shifts: Day;Start;End;Break start;Break end / Mon;6:00;14:00;10:00;11:00",
            [(6, 10), (11, 14)],
        ),
        (
            "Shifts: Name;Day;Start;End / Early;Mon;6:00;14:00 / Lunch;Mon;10:00;11:00",
            [(6, 10), (11, 14)],
        ),
        (
            "Shifts: Days;Start;End / Mon;6:00;14:00\nBreaks: Start;End / 10:00;11:00",
            [(6, 10), (11, 14)],
        ),
        ("Breaks: Days;Start;End / Sat, Sun;;", [(0, 120)]),
        ("Shifts: Weekdays;Start;End / 1-5;6:00;14:00", days(6, 14)),
        ("Shifts: From day;To day;Start;End / Mon;Fri;6:00;14:00", days(6, 14)),
        ("Shifts: ;Mon;Tue;Wed / Start;6:00;6:00;6:00 / End;14:00;14:00;14:00", days(6, 14, 3)),
        ("Pausen: Tag;Von;Bis / täglich;22:00;06:00", days(6, 22, 7)),
        ("Breaks: Start;End / 22:00;06:00", days(6, 22, 7)),
        ("Machines: Machine;Working hours / M1;Mon-Fri 6:00-14:00", days(6, 14)),
        ("Machines: Machine;Shift start;Shift end / M1;6:00;14:00", days(6, 14, 7)),
        (
            "Machines: Machine;Speed;Available from;Available until / M1;1;6:00;14:00",
            days(6, 14, 7),
        ),
        ("班次: 星期;开始时间;结束时间 / 周一至周五;06:00;14:00", days(6, 14)),
    ]
] + [
    (
        f"{ONE_JOB}\nMachines: Machine;Shifts / N;Early / S;Early, Late\n"
        "Shifts: Shift;Days;Start;End / Early;Mon;6:00;14:00 / Late;Mon;14:00;22:00",
        MONDAY,
        {"shifts": [[(6, 14)], [(6, 22)]]},
    ),
    (
        f"{ONE_JOB}\n{FLEET}\nShifts: Day;North;South / Mon;6:00-14:00;6:00-22:00",
        MONDAY,
        {"shifts": [[(6, 14)], [(6, 22)]]},
    ),
    (
        f"{ONE_JOB}\nShifts: Machine;Days;Start;End / N;Mon;6:00;14:00 / S;Mon;6:00;22:00",
        MONDAY,
        {"shifts": [[(6, 14)], [(6, 22)]]},
    ),
]
CALENDARS += [
    (f"{ONE_JOB}\n{line}", f"--machines 1 {MONDAY}", {"breaks": [spans]})
    for line, spans in [
        ("Feiertage: Datum;Name / 16.03.2027;Fest", [(24, 48)]),
        ("Holidays: Date / 2027-03-16 / 2027-03-18", [(24, 48), (72, 96)]),
        (
            "Holidays: Holiday;From;To / Fair;2027-03-16;2027-03-17 / Fête;2027-03-19;",
            [(24, 72), (96, 120)],
        ),
        ("Maintenance: Machine;Date;Start;End / M1;2027-03-16;08:00;10:00", [(32, 34)]),
        ("Maintenance: Machine;Start;Hours / M1;2027-03-16 08:00;2", [(32, 34)]),
        ("Downtime: Machine;Start;End / M1;2027-03-16 08:00;", [(32, inf)]),
        ("Breaks: Start;End / 12:00;13:00", [(12, 13)]),
        ("Holidays: 2027-03-16 / 2027-03-18", [(24, 48), (72, 96)]),
        ("Free days: Day;Why / 2027-03-16;Fair", [(24, 48)]),
        ("Breakdowns: Machine;Since / M1;2027-03-16 08:00", [(32, inf)]),
        ("Breaks: Machine;From;To / M1;2027-03-16 08:00;until further notice", [(32, inf)]),
        ("Shifts: Date;Start;End / 2027-03-15;06:00;14:00", [(0, 6), (14, inf)]),
        ("Calendar: Date;Working day / 2027-03-15;yes / 2027-03-16;no", [(24, 48)]),
    ]
]

RULES = [
    ("Jobs: Job;Time;Deadline / a;1;5", TWO, {"due": [5], "deadline": None}),
    ("Jobs: Job;Time;Deadline / a;1;5", f"{TWO} --map Deadline=deadline", {"deadline": [5]}),
    ("Jobs: Job;Time;Due;Latest finish / a;1;5;7", TWO, {"due": [5], "deadline": [7]}),
    ("Jobs: Job;Dauer;Fixtermin / a;1;5 / b;1;", TWO, {"deadline": [5, inf]}),
    ("Jobs: Job;Time;Deadline (hard) / a;1;5", TWO, {"deadline": [5]}),
    ("Jobs: Job;Time;Due;Hard? / a;1;5;yes / b;1;6;no", TWO, {"deadline": [5, inf]}),
    ("Jobs: Job;Time;Due;Due type / a;1;5;hard / b;1;6;soft", TWO, {"deadline": [5, inf]}),
    ("Jobs: Job;Time;Can pause / a;1;no / b;1;", TWO, {"can_pause": [False, True]}),
    ("Jobs: Job;Time;Cannot be interrupted / a;1;x / b;1;", TWO, {"can_pause": [False, True]}),
    ("Jobs: Job;Time;Unterbrechbar / a;1;nein / b;1;ja", TWO, {"can_pause": [False, True]}),
    ("Jobs: Job;Time;Non-preemptive / a;1;1 / b;1;0", TWO, {"can_pause": [False, True]}),
    ("Jobs: Job;Time;Subcontract price / a;1;$40 / b;1;", TWO, {"skip_cost": [40, inf]}),
    ("Jobs: Job;Time;Rejection penalty / a;1;40 / b;1;", TWO, {"skip_cost": [40, inf]}),
    ("Jobs: Job;Minutes / a;1\nMachines: Machine;Stundensatz / N;60", "", {"running_cost": [1]}),
    ("Jobs: Job;Minutes / a;1\nMachines: Machine;€/h / N;60", "", {"running_cost": [1]}),
    (
        "Jobs: Job;Hours / a;1\nMachines: Machine;Hourly rate ($) / N;60",
        "",
        {"running_cost": [60], "times": [[1]]},
    ),
    ("Jobs: Job;Hours / a;1\nMachines: Machine;Cost / N;2 €/min", "", {"running_cost": [120]}),
]

A_B = {"precedence": [("a", "b", 0)]}
STEPS = {"precedence": [("7/10", "7/20", 0)]}
WAITING = [
    ("Jobs: Job;Time;Depends on / a;1; / b;1;a", TWO, A_B),
    ("Jobs: Job;Time;Vorgänger / a;1;- / b;1;a", TWO, A_B),
    ("Jobs: Job;Order;Step;Hours / a;7;1;1 / b;7;2;1", TWO, A_B),
    ("Jobs: Order;Step;Machine;Hours / 7;10;S1;1 / ;20;S2;1 / 8;10;S1;1", "", STEPS),
    (
        "Jobs: Order;Pos;Step;Hours / 7;1;10;1 / 7;1;20;1 / 7;2;10;1",
        TWO,
        {"precedence": [("7/1/10", "7/1/20", 0)]},
    ),
    (
        "Jobs: Job;Hours / a;1 / b;1\nResources: Resource;Capacity / Crane;2 / Oven;1\n"
        "Needs: Job;Resource;Amount / a;Crane;2 / a;Oven;1 / b;Crane;1",
        TWO,
        {"resources": [("Crane", 2, [2, 1], "processing"), ("Oven", 1, [1, 0], "processing")]},
    ),
    ("Jobs: Job;Time;Comment / a;1; / b;1;after a", TWO, {"unused": ["the column 'Comment'"]}),
    (
        "Plan: Order;Step;Time;Predecessor / 7;10;1; / 7;20;1;10 / 7;30;1;10 / 8;10;1; / 8;20;1;10",
        TWO,
        {"precedence": [("7/10", "7/20", 0), ("7/10", "7/30", 0), ("8/10", "8/20", 0)]},
    ),
    ("Jobs: Job;Time;After / a;1; / b;1;a", TWO, A_B),
    ("Jobs: Job;Time;Successor / a;1;b / b;1;", TWO, A_B),
    ("Jobs: Job;Time / a;1 / b;1\nLinks: Predecessor;Successor / a;b", TWO, A_B),
    ("Jobs: Job;Time / a;1 / b;1\nLinks: Job;Depends on / b;a", TWO, A_B),
    ("Jobs: Job;Time / a;1 / b;1\nPrecedence: From;To / a;b", TWO, A_B),
    (
        "Jobs: Job;Time / a;1 / b;1\nLinks: Before;After;Lag / a;b;2",
        TWO,
        {"precedence": [("a", "b", 2)]},
    ),
    ("Jobs: Job;Time;Status;Predecessor / x;1;Done; / a;1;Open;x / b;1;Open;a", TWO, A_B),
    (
        "Jobs: Job;Hours;Predecessor;Lag (min) / a;1;; / b;1;a;30",
        TWO,
        {"precedence": [("a", "b", 0.5)]},
    ),
    (
        "Jobs: ID;Task;Hours;Predecessors / 1;a;1; / 2;b;1;1FS+2h",
        TWO,
        {"precedence": [("a", "b", 2)]},
    ),
    (
        "Jobs: Job;Time;Predecessors / 1;1; / 2;1; / 3;1;1,2",
        TWO,
        {"precedence": [("1", "3", 0), ("2", "3", 0)]},
    ),
    ("Plan: Auftrag;Vorgang;Arbeitsplatz;Dauer / 7;20;F;1 / 7;10;S;1 / 8;10;S;2", "", STEPS),
    (
        "Plan: Job;Operation;Machine;Time / 7;10;S;1 / 7;10;T;2 / 7;20;T;3",
        "",
        STEPS | {"times": [[1, 2], [inf, 3]]},
    ),
    ("Plan: Job;Op;Saw;Mill / 7;10;1;2 / 7;20;;3", "", STEPS | {"times": [[1, 2], [inf, 3]]}),
    ("Plan: Order;Step;Line;Time;Due / 7;10;S;1;9 / 7;20;T;3;9", "", {"due": [inf, 9]}),
    (
        "Plan: Order;Operation;Machine;Time / 7;Cut;S;1 / 7;Bend;T;3",
        "",
        {"precedence": [("7/Cut", "7/Bend", 0)]},
    ),
    (
        "Orders: Order;Product;Qty;Due (min) / 7;Cap;2;50 / 8;Lid;3;60\n"
        "Routings: Product;Step;Machine;Cycle time (min) / Cap;10;S;1 / Cap;20;T;2 / Lid;10;T;4",
        "",
        STEPS | {"times": [[2, inf], [inf, 4], [inf, 12]], "due": [inf, 50, 60]},
    ),
    (
        "Orders: Order;Due / 7;50 / 8;60\n"
        "Operations: Order;Operation;Machine;Time / 7;10;S;1 / 7;20;T;2 / 8;10;T;4",
        "",
        STEPS | {"due": [inf, 50, 60]},
    ),
    (
        "Jobs: Job;Time;Werkzeug / a;1;W1 / b;1;W1 / c;1;\n"
        "Werkzeuge: Werkzeug;Anzahl / W1;1 / W2;1",
        TWO,
        {"resources": [("W1", 1, [1, 1, 0], "both")]},
    ),
    (
        "Jobs: Job;Time;Tools / a;1;T1, T2 / b;1;T2\nTools: Tool;Available / T1;1 / T2;1",
        TWO,
        {"resources": [("T1", 1, [1, 0], "both"), ("T2", 1, [1, 1], "both")]},
    ),
    (
        "Jobs: Job;Product;Time / a;Cap;1 / b;Lid;1\nProducts: Product;Mould / Cap;F1 / Lid;F1\n"
        "Moulds: Mould;Quantity / F1;1",
        TWO,
        {"resources": [("F1", 1, [1, 1], "both")]},
    ),
    (
        "Jobs: Job;Time;Power (kW) / a;1;30 / b;1;40\nResources: Resource;Limit / Power;50",
        TWO,
        {"resources": [("Power", 50, [30, 40], "processing")]},
    ),
    (
        "Jobs: Job;Time;Workers needed / a;1;2 / b;1;1\nStaff: Role;Count / Workers;2",
        TWO,
        {"resources": [("Workers", 2, [2, 1], "processing")]},
    ),
    (
        f"{COLOURS}\n{MATRIX}\nRessourcen: Ressource;Anzahl / Einrichter;1",
        TWO,
        {"resources": [("Einrichter", 1, 1, "setup")]},
    ),
    (
        f"{ONE_JOB}\nMachines: Machine;Operators / N;1 / S;2\n"
        "Resources: Resource;Capacity / Operators;2",
        "",
        {"resources": [("Operators", 2, [[1, 2]], "processing")]},
    ),
    (
        "Jobs: Job;Colour;Tool;Hours / a;Red;F1;1 / b;Blue;;2\n"
        f"Resources: Resource;Count;Used during / F1;1; / F2;1; / Setter;1;setup\n{MATRIX}",
        TWO,
        {"resources": [("F1", 1, [1, 0], "both"), ("Setter", 1, 1, "setup")]},
    ),
    ("Jobs: Job;Time;Mould / a;1;F1 / b;1;F1", TWO, {"resources": [], "family": [0, 0]}),
]


CASES = ELIGIBILITY + MASTER_DATA + EXPORTS + CHANGEOVERS + CALENDARS + RULES + WAITING


@pytest.mark.parametrize(("tables", "options", "expected"), CASES)
def test_is_read_unaided(tmp_path, tables, options, expected):
    problem = read_tables(tmp_path, tables, options)
    assert {name: fact(problem, name) for name in expected} == expected


@pytest.mark.parametrize("way", ["sheets", "below", "beside"])
def test_the_same_tables_in_one_workbook(tmp_path, way):
    asked = []
    for tables, options, expected in (case for case in CASES if "\n" in case[0]):
        path = save_workbook(tmp_path / "shop.xlsx", tables, way)
        try:
            problem = upms.read(path, **keywords(shlex.split(options)))
        except upms.InputError:
            asked.append(tables)
        else:
            assert {name: fact(problem, name) for name in expected} == expected, tables
    assert len(asked) <= (0 if way == "sheets" else 5), asked


# Each with the answers that must be offered, and the facts that follow from each.
QUESTIONS = [
    (
        "Jobs: Job;Time;Progress / a;1;0% / b;1;100%",
        TWO,
        {'--map "Progress=status"': {"jobs": ["a"]}},
    ),
    ("Jobs: Job;Time;Active / a;1;yes / b;1;no", TWO, {'--map "Active=status"': {"jobs": ["a"]}}),
    (
        "Jobs: Job;Time;Finished on / a;1; / b;1;2027-03-01",
        TWO,
        {'--map "Finished on=status"': {"jobs": ["a"]}},
    ),
    ("Jobs: Job;Time / a;1 / Page 1;", TWO, {'--skip-rows "Job=Page 1"': {"jobs": ["a"]}}),
    ("Jobs: Job;Time;Kelpoiset / a;1;1 / b;2;1,2", TWO, {'--map "Kelpoiset=machine"': SPLIT}),
    (
        "Jobs: Job;Time;Vats / a;1;Big / b;2;Big, Small\nVats: Vat / Big / Small",
        "",
        {'--map "Jobs:Vats=machine"': SPLIT},
    ),
    (
        "Jobs: Job;Time;No breaks / a;1;x",
        TWO,
        {'--map "No breaks=cannot_pause"': {"can_pause": [False]}},
    ),
    (
        f"{ONE_JOB}\nMachines: Machine;Available / North;yes / South;no",
        "",
        {'--skip-rows "Available=no"': {"machines": ["North"]}},
    ),
    (
        f"{ONE_JOB}\nMachines: Machine;OEE / North;100% / South;50%",
        "",
        {'--map "OEE=speed"': {"times": [[3, 6]]}},
    ),
    (
        f"{ONE_JOB}\nMachines: Machine;Busy until (h) / North;2",
        "",
        {'--map "Busy until (h)=ready"': {"ready": [2]}},
    ),
    (
        f"{ONE_JOB}\nMachines: Machine;Hourly rate / North;40",
        "",
        {'--map "Hourly rate=running_cost"': {"running_cost": [40]}},
    ),
    (
        f"{COLOURS}\nMachines: Machine;Wash (h) / North;4",
        "",
        {'--map "Wash (h)=setup"': {"setup": [[[0, 4], [4, 0]]]}},
    ),
    (
        "Jobs: Order;Pos;Machine;Time / 7;10;Saw;1 / 7;20;Mill;1",
        "",
        {'--map "Pos=step"': STEPS, '--map "Pos=position"': {"precedence": []}},
    ),
    ("Jobs: Job;Step 1;Step 2 / a;1;2", "", {'--map "Step 1=machine_time"': {"n_machines": 2}}),
    (
        "Jobs: Job;Time;Status / a;1;Open / b;1;Z9",
        TWO,
        {
            '--skip-rows "Status=Z9"': {"jobs": ["a"]},
            '--keep-rows "Status=Z9"': {"jobs": ["a", "b"]},
        },
    ),
    (
        "Jobs: Job;Time / a;1 / b;2 / c;4 / Jumlah;7",
        TWO,
        {'--skip-rows "Job=Jumlah"': ABC, '--keep-rows "Job=Jumlah"': {"n_jobs": 4}},
    ),
    (
        "Jobs: Job;Time;Frobs / a;1; / b;1;a",
        TWO,
        {'--map "Frobs=predecessor"': A_B, '--map "Frobs=ignore"': {"precedence": []}},
    ),
    (
        "Jobs: Job;Foo;Bar / a;1;3 / b;2;4",
        "--machines 3",
        {
            '--map "Foo=duration"': {"processing": [1, 2]},
            '--map "Bar=duration"': {"processing": [3, 4]},
        },
    ),
    (
        "Jobs: Job;Duration;Remaining time / a;5;3",
        TWO,
        {'--map "Remaining time=duration"': {"processing": [3]}},
    ),
    (
        "Jobs: Job;Machine;Time / a;S;1 / a;T;2 / b;T;3 / b;S;4",
        "",
        {
            '--map "Machine=route"': {"precedence": [("a/1", "a/2", 0), ("b/1", "b/2", 0)]},
            '--map "Machine=machine"': {"times": [[1, 2], [4, 3]]},
        },
    ),
    (
        "Jobs: Job;Time;Width / a;1;900 / b;2;500\nMachines: Machine;Max width / N;1000 / S;800",
        "",
        {'--map "Max width=upper_limit"': SPLIT},
    ),
    (
        f"{ONE_JOB}\nMachines: Machine;Count / Saw;2 / Mill;1",
        "",
        {'--map "Count=count"': {"machines": ["Saw #1", "Saw #2", "Mill"]}},
    ),
    (
        f"{ONE_JOB}\nMachines: Machine;Status / N;Running / S;Broken",
        "",
        {'--skip-rows "Status=Broken"': {"machines": ["N"]}},
    ),
    (
        f"{ONE_JOB}\nZeiten: Machine;Start;End / M1;06:00;14:00",
        f"--machines 1 {MONDAY}",
        {
            '--map "Zeiten=shifts"': {"shifts": [days(6, 14, 7)]},
            '--map "Zeiten=breaks"': {"breaks": [[(6, 14)]]},
        },
    ),
    (
        "Jobs: Job;Hours / a;60\nBreaks: Start;End / 23:00;24:00",
        f"--machines 1 {MONDAY}",
        {
            '--map "Breaks=daily_breaks"': {"shifts": [days(0, 23, 7)]},
            '--map "Breaks=breaks"': {"breaks": [[(23, 24)]]},
        },
    ),
    (
        f"{ONE_JOB}\nMachines: Machine;Hours per day / N;8",
        "",
        {'--map "Hours per day=ignore"': {"unused": ["the column 'Hours per day'"]}},
    ),
    (
        f"{ONE_JOB}\nShifts: Day;Hours / Mon;8 / Tue;8",
        f"--machines 1 {MONDAY}",
        {'--map "Shifts=ignore"': {"unused": ["the table 'Shifts'"]}},
    ),
    (
        "Jobs: Job;Time;Predecessors / a;1; / b;1;a SS",
        TWO,
        {'--map "Predecessors=ignore"': {"unused": ["the column 'Predecessors'"]}},
    ),
    (
        f"{COLOURS}\nSetups: Setup (h);Red;Blue / Red;-;X / Blue;5;-",
        "--machines 1",
        {"--unlisted-setup forbidden": {"setup": [[[0, inf], [5, 0]]]}},
    ),
]


@pytest.mark.parametrize(("tables", "options", "answers"), QUESTIONS)
def test_each_answer_leads_to_its_meaning(tmp_path, tables, options, answers):
    assert_asks(tmp_path, tables, options, answers)


@pytest.mark.parametrize(
    ("tables", "options", "message"),
    [
        ("Jobs: Job;Time;Predecessor / a;1;b / b;1;a", TWO, "a.*b"),
        ("Jobs: Job;Time;Predecessor / ab1;1; / b;1;ab2", TWO, "line 3.*no job 'ab2'.*'ab1'"),
        (ONE_JOB, f"{TWO} --map Frobs=due", "no column or sheet is called that"),
        (ONE_JOB, f"{TWO} --skip-rows Frobs=1", "names no column"),
        ("Jobs: Job;Time;X / a;1;2", f"{TWO} --map X=current", "no use in a table of jobs"),
        (
            "Jobs: Job;Time;Unit / a;1;h / b;1;h / c;1;shifts",
            TWO,
            "line 4.*'shifts' is no known unit",
        ),
        (f"{ONE_JOB}\nShifts: Days;Start;End / Mon;6:00;14:00", TWO, "--origin"),
        (
            f"{ONE_JOB}\nShifts: Days;Start;End / Mon;6:00;14:00 / Tue;6:00;7:00 / Xy;6:00;7:00",
            f"{TWO} {MONDAY}",
            "'Xy' names no days",
        ),
    ],
)
def test_is_refused_by_name(tmp_path, tables, options, message):
    with pytest.raises(upms.InputError, match=message):
        read_tables(tmp_path, tables, options)
