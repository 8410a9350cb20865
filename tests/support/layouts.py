"""Lays one known shop out as a planner might, in a different way for each seed."""

import csv
import random
from dataclasses import dataclass

import numpy as np
import xlsxwriter

WORDS = {
    "job": ["Job", "Order no.", "Auftrag", "Pedido", "Zlecenie", "work_order_id"],
    "time": ["Duration", "Processing time", "Dauer", "Tiempo", "Planned time", "Süre"],
    "family": ["Family", "Colour", "Farbe", "Familia", "Setup group"],
    "machine": ["Machine", "Line", "Maschine", "Máquina", "Work centre"],
    "allowed": ["Machines", "Can run on", "Suitable lines", "Erlaubte Maschinen"],
    "due": ["Due", "Liefertermin", "Fecha entrega", "Needed by"],
    "quantity": ["Qty", "Menge", "Cantidad", "Order quantity"],
    "product": ["Product", "SKU", "Artikel", "item_id"],
    "total": ["Total", "Summe", "Grand total", "Razem", "", "Jumlah", "All orders"],
}
UNKNOWN = ["Frobs", "Xyzzy", "Wert 3", "Kolom", "ZZ_F1", "Mtu"]
FLEETS = [["North", "South", "East"], ["M1", "M2", "M3"], ["Press 12", "Press 14", "Big one"]]
FAMILIES = [["White", "Green", "Black"], ["F1", "F2", "F3"], ["Stahl", "Alu", "Messing"]]
NAMES = [[f"A{j}" for j in range(1, 8)], [str(4711 + j) for j in range(7)]]
NAMES += [["Axle", "Bracket", "Bushing", "Cover", "Flange", "Spindle", "Yoke"]]


@dataclass
class Shop:
    jobs: list
    machines: list
    times: np.ndarray  # (jobs, machines) in hours
    setups: np.ndarray  # (jobs, jobs)
    due: list | None
    renamed: list  # the unknown headers that were used


class _Layout:
    def __init__(self, seed):
        self.random = pick = random.Random(seed)
        self.jobs = pick.choice(NAMES)[: pick.randint(4, 7)]
        self.machines = pick.choice(FLEETS)[: pick.randint(2, 3)]
        self.unknown, self.renamed = pick.sample(UNKNOWN, len(UNKNOWN)), []
        self.columns = {self.word("job"): self.jobs}
        self.tables, self.summed = {}, []

    def word(self, role):
        if self.random.random() < 0.1 and self.unknown:
            self.renamed.append(self.unknown.pop())
            return self.renamed[-1]
        return self.random.choice(WORDS[role])

    def chance(self, share=0.3):
        return self.random.random() < share

    def numbers(self, low, high):
        return [self.random.randint(low, high) for _ in self.jobs]

    def add_times(self):
        pick, machines = self.random, self.machines
        fits = [pick.sample(machines, pick.randint(1, len(machines))) for _ in self.jobs]
        fits[0] = machines
        is_fit = np.array([[name in own for name in machines] for own in fits])
        way = pick.choice([self._wide, self._long, self._with_lists, self._by_product])
        return np.where(is_fit, way(fits), np.inf)

    def _grid(self, fits):
        times = np.array([self.numbers(2, 40) for _ in self.machines]).T
        cells = [
            [time if name in own else "" for name, time in zip(self.machines, row, strict=True)]
            for own, row in zip(fits, times.tolist(), strict=True)
        ]
        return times, cells

    def _wide(self, fits):
        times, cells = self._grid(fits)
        headers = [f"{name} (h)" for name in self.machines]
        if self.chance():
            rows = [[job, *row] for job, row in zip(self.jobs, cells, strict=True)]
            self.tables["Times"] = [[self.word("job"), *headers], *rows]
        else:
            self.columns |= dict(zip(headers, map(list, zip(*cells, strict=True)), strict=True))
            self.summed += headers
        return times

    def _long(self, fits):
        times, cells = self._grid(fits)
        self.tables["Times"] = [[self.word("job"), self.word("machine"), "Hours"]] + [
            [job, name, time]
            for job, row in zip(self.jobs, cells, strict=True)
            for name, time in zip(self.machines, row, strict=True)
            if time
        ]
        return times

    def _with_lists(self, fits):
        hours, header = self.numbers(2, 40), self.word("time")
        if self.chance():
            units = [self.random.choice(["h", "min"]) for _ in hours]
            self.columns[header] = [
                x * 60 ** (u == "min") for x, u in zip(hours, units, strict=True)
            ]
            self.columns["Unit"] = units
        else:
            self.columns[f"{header} (h)"] = hours
            self.summed.append(f"{header} (h)")
        self._add_fits(fits)
        return np.array(hours)[:, None]

    def _by_product(self, fits):
        quantities, codes = [60 * x for x in self.numbers(1, 9)], self.numbers(0, 3)
        minutes, key = [self.random.randint(1, 9) for _ in range(5)], self.word("product")
        self.columns[key] = [f"P-{code}" for code in codes]
        self.columns[self.word("quantity")] = quantities
        self.tables["Products"] = [[key, "Description", "Cycle time (min)"]] + [
            [f"P-{code}", f"Thing {code}", time] for code, time in enumerate(minutes)
        ]
        self._add_fits(fits)
        return np.array([q * minutes[c] / 60 for q, c in zip(quantities, codes, strict=True)])[
            :, None
        ]

    def _add_fits(self, fits):
        self.tables["Machines"] = [[self.word("machine"), "Built"]]
        self.tables["Machines"] += [[name, 2001 + k] for k, name in enumerate(self.machines)]
        if self.chance():
            self.columns |= {m: ["x" * (m in own) for own in fits] for m in self.machines}
        elif self.chance():
            self.tables["Eligibility"] = [[self.word("job"), self.word("machine")]]
            self.tables["Eligibility"] += [
                [job, name] for job, own in zip(self.jobs, fits, strict=True) for name in own
            ]
        else:
            joint = self.random.choice([", ", "|", "; "])
            self.columns[self.word("allowed")] = list(map(joint.join, fits))

    def add_setups(self):
        pick, names = self.random, self.random.choice(FAMILIES)
        if self.chance(0.4):
            return np.zeros((len(self.jobs), len(self.jobs)))
        family = np.array([0, 1, 2, *self.numbers(0, 2)][: len(self.jobs)])
        hours = [[pick.randint(1, 6) * (a != b) for b in names] for a in names]
        self.columns[self.word("family")] = [names[code] for code in family]
        rows = list(zip(names, hours, strict=True))
        if self.chance(0.5):
            corner = pick.choice(["Changeover (h)", "From / To", ""])
            self.tables["Setups (h)"] = [[corner, *names], *([a, *row] for a, row in rows)]
        else:
            self.tables["Changeovers"] = [
                [*pick.choice([("From", "To"), ("Von", "Nach")]), "Minutes"]
            ]
            self.tables["Changeovers"] += [
                [a, b, 60 * x] for a, row in rows for b, x in zip(names, row, strict=True) if x
            ]
        return np.array(hours)[family[:, None], family]

    def add_clutter(self):
        pick, columns = self.random, self.columns
        extras = {
            "Customer": [pick.choice(["Acme", "Harbour works", "Stock"]) for _ in self.jobs],
            "Price": self.numbers(100, 900),
            "Comment": [pick.choice(["", "call first", "rush"]) for _ in self.jobs],
            "Actual hours": self.numbers(0, 2),
            "Pallets": self.numbers(1, 5),
        }
        columns |= {header: cells for header, cells in extras.items() if self.chance(0.2)}
        key, *others = columns
        if "Unit" not in columns and self.chance(0.5):
            pick.shuffle(others)
        headers = [key, *others]
        rows = [[columns[header][j] for header in headers] for j in range(len(self.jobs))]
        if not self.tables.keys() & {"Times", "Eligibility"} and self.chance():
            headers, rows = [*headers, "Status"], [[*row, "Open"] for row in rows]
            rows.insert(
                1, ["9000", *rows[0][1:-1], pick.choice(["Done", "Storniert", "Cancelled"])]
            )
        if self.summed and self.chance():
            sums = [
                sum(row[k] or 0 for row in rows) if x in self.summed else ""
                for k, x in enumerate(headers)
            ]
            rows.append([pick.choice(WORDS["total"]), *sums[1:]])
        table = [headers, *rows]
        if self.chance(0.15):
            table = list(map(list, zip(*table, strict=True)))
        self.tables = {pick.choice(["Jobs", "Orders", "Data"]): table} | self.tables

    def save(self, folder):
        tables = {
            name: [["Plan for March"], []] * self.chance(0.2) + rows
            for name, rows in self.tables.items()
        }
        if self.chance(0.7):
            delimiter = self.random.choice(",;\t")
            for name, rows in tables.items():
                with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                    csv.writer(file, delimiter=delimiter).writerows(rows)
            return
        with xlsxwriter.Workbook(folder / "shop.xlsx") as book:
            for name, rows in tables.items():
                sheet, left = book.add_worksheet(name), self.random.randint(0, 1)
                for i, row in enumerate(rows):
                    sheet.write_row(i, left, row)


def lay_out(seed, folder):
    """Saves the files, and gives the shop that they describe."""
    layout = _Layout(seed)
    times, setups, due = layout.add_times(), layout.add_setups(), None
    if "Machines" not in layout.tables:
        layout.unknown = []  # among machines' hours, nothing tells other hours from a machine
    if layout.chance(0.5):
        due = layout.columns[f"{layout.word('due')} (h)"] = layout.numbers(50, 99)
    layout.add_clutter()
    layout.save(folder)
    return Shop(layout.jobs, layout.machines, times, setups, due, layout.renamed)
