"""Joins the tables about jobs and families into columns with one cell a job."""

import logging
from dataclasses import replace

from upms.io.sheets import headers
from upms.io.sheets.machine_columns import mark_machine_columns
from upms.io.sheets.names import Names, unique_names
from upms.io.sheets.options import Options
from upms.io.sheets.roles import MEASURES, assign_roles, has_numbers, has_values
from upms.io.sheets.sheet import require_size
from upms.io.sheets.table import Column, Table
from upms.io.sheets.vocabulary import TOTALS

_log = logging.getLogger("upms")
_TOTALS = {word.strip() for word in TOTALS.split(",")}
_UNUSED = (None, "ignore", "priority", "capacity", "start", "end", "to")


class Jobs:
    """The jobs' own columns, and those that other tables add."""

    def __init__(self, main: Table, others: list[Table], listed: Names | None, options: Options):
        self._listed, self._options = listed, options
        self.table = main
        self.name_column = _name_column(main)
        has_times = any(_gives_times(table) for table in others)
        is_long = self.name_column is not None and _is_long(main, self.name_column)
        mark_machine_columns(main, listed, has_times=has_times)
        self.columns = list(main.columns)
        if is_long and self.name_column:
            self._fold_repeated_rows(self.name_column)
        self.count = len(self.columns[0].cells)
        self.names = None
        if self.name_column:
            self.names = unique_names(self.name_column, "job")
            self._refuse_total(self.name_column)
        for table in sorted(others, key=lambda table: table.kind != "jobs"):
            self._join(table)
        for column in self.having("ready"):
            column.role = "release"

    @property
    def keys(self) -> list[Column]:
        """The columns by which other tables may refer to jobs."""
        return self.having("family") + ([self.name_column] if self.name_column else [])

    def having(self, *roles: str | None) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def only(self, *roles: str) -> Column | None:
        found = self.having(*roles)
        if len(found) > 1:
            found[1].refuse(
                None,
                f"this and {found[0].header!r} both give the {found[0].role}; "
                f"drop one, as in {found[1].option('ignore')}",
            )
        return found[0] if found else None

    def best_key(self, labels: list[str], hint: str = "") -> Column | None:
        """The column that holds most of these labels, by share; a like header settles a tie."""
        known = Names(labels)

        def fit(key: Column) -> tuple[float, bool, bool]:
            texts = set(key.texts())
            share = known.count_known(texts) / max(len(texts), 1)
            is_hinted = key.role in headers.role_in(headers.words(hint))
            return share, headers.fold(key.header) in headers.fold(hint), is_hinted

        best = max(self.keys, key=fit, default=None)
        return best if best and fit(best)[0] else None

    def _refuse_total(self, column: Column) -> None:
        for i, name in enumerate(self.names or ()):
            if name.lower().rstrip(":") in _TOTALS:
                column.refuse(i, f"{name!r} is not a job; remove that row")

    def _fold_repeated_rows(self, key: Column) -> None:
        """One row for each job and machine becomes one row a job."""
        names = key.texts()
        firsts: dict[str, int] = {}
        if "" in names:
            key.refuse(names.index(""), "a job has no name; name it, or remove the row")
        for i, name in enumerate(names):
            firsts.setdefault(name, i)
        spread = _spread(self.table, key, Names(firsts))
        kept = [c for c in self.columns if c.role not in ("machine", *MEASURES)]
        for column in kept:
            for i, cell in enumerate(column.cells if column.role not in _UNUSED else ()):
                if cell not in ("", column.cells[firsts[names[i]]]):
                    column.refuse(i, f"job {names[i]!r} has another value above; make them agree")
        self.columns = [column.take(list(firsts.values())) for column in kept] + spread
        self.name_column = self.columns[kept.index(key)]

    def _join(self, table: Table) -> None:
        own = table.first("job", "family") or table.columns[0]
        if own.role == "job" and headers.is_identifier(own.header) and table.having("family"):
            is_row_number = not self.best_key(own.texts()) or bool(self.having("family"))
            own = table.having("family")[0] if is_row_number else own
        key = self.best_key(own.texts(), own.header)
        if key is None and self.best_key([column.header for column in table.columns[1:]]):
            turned = table.turned()
            assign_roles(turned, self._options)
            table.columns, table.is_turned = turned.columns, turned.is_turned
            own = table.columns[0]
            key = self.best_key(own.texts())
        if key is None:
            if not any(map(has_values, table.columns)) and table.kind == "unkeyed":
                table.kind = "ignore"
                return
            table.refuse(
                "this table names none of the jobs or families; correct the names, name the "
                f'jobs\' column with --map "Header=family", or skip it with '
                f'--map "{table.sheet.name}=ignore"'
            )
        own.role = key.role
        table.kind = f"by {key.role}"
        labels = Names(own.texts(), merge=key.role == "family")
        columns = self._columns_of(table, own, labels)
        picks = [labels.find(text) for text in key.texts()]
        if -1 in picks and any(c.role in ("machine_time", *MEASURES) for c in columns):
            name = key.texts()[picks.index(-1)]
            key.refuse(
                picks.index(-1),
                f"{name!r:.40} is not in {table.sheet.place}{labels.suggestion(name)}; "
                "correct the name, or add it there",
            )
        self._check_strangers(own, key, is_picked=-1 not in picks)
        require_size(self.count, len(self.columns) + len(columns))
        self.columns += [replace(c.take(picks), is_by_family=key.role == "family") for c in columns]

    def _columns_of(self, table: Table, own: Column, labels: Names) -> list[Column]:
        """With one cell for each label."""
        machine = table.first("machine")
        if machine and not table.having(*MEASURES):
            unknown = [column for column in table.having(None) if has_values(column)]
            if len(unknown) == 1 and table.topic in MEASURES:
                unknown[0].role = table.topic
        if machine and table.having(*MEASURES):
            for column in table.columns:
                if column is not own and column.role not in ("machine", "job", *MEASURES, *_UNUSED):
                    column.refuse(None, f"this has no use here; add {column.option('ignore')}")
            return _spread(table, own, labels)
        if machine and len(labels.listed) < len(own.cells):
            lists: list[list[str]] = [[] for _ in labels.listed]
            rows = [0] * len(lists)
            for label, name, row in zip(own.texts(), machine.texts(), machine.rows, strict=True):
                lists[labels.find(label)].append(name)
                rows[labels.find(label)] = row
            return [replace(machine, cells=["|".join(names) for names in lists], rows=rows)]
        has_times = bool(self.having("duration", "machine_time")) and table.topic not in MEASURES
        mark_machine_columns(table, self._listed, has_times=has_times)
        if len(unique_names(own, "row")) > len(labels.listed):
            own.refuse(None, "two rows differ only in case or spacing; remove one")
        for column in table.columns:
            if table.topic == "setup" and column.role == "duration":
                column.role = "setup"
            if column.role == "setup" and own.role == "family":
                column.role = "family_setup"
            if table.topic == "setup" and column.role == "machine_time":
                table.refuse("setups per machine need the columns Machine, From, To and Setup")
        return [column for column in table.columns if column is not own and column.role != "job"]

    def _check_strangers(self, own: Column, key: Column, *, is_picked: bool) -> None:
        """A list of products may hold more than this plan needs, but a typo must not pass."""
        known = Names(key.texts())
        strangers = [name for name in dict.fromkeys(own.texts()) if known.find(name) < 0]
        if strangers and (key.role == "job" or not is_picked):
            name = strangers[0]
            if key.role == "job" or known.suggestion(name):
                own.refuse(
                    own.texts().index(name),
                    f"there is no {key.role} {name!r:.40}{known.suggestion(name)}; "
                    "correct the name, or remove the row",
                )
        if strangers:
            _log.info("%s: no job uses %.200s", own.table.sheet.name, ", ".join(strangers[:20]))


def _name_column(table: Table) -> Column | None:
    candidates = table.having("job")
    ranked = sorted(candidates, key=lambda c: (not c.is_mapped, headers.is_identifier(c.header)))
    unique = [column for column in ranked if len(set(column.cells)) == len(column.cells)]
    is_keyed = not table.having("machine") and ranked and not ranked[0].is_mapped
    best = next(iter(unique if is_keyed and unique else ranked), None)
    for column in candidates:
        if column is not best:
            column.role = "ignore"
    if best is None:
        first = table.columns[0]
        is_free = first.role is None and first.cells and not has_values(first)
        is_unique = len(set(first.cells)) == len(first.cells) and "" not in first.cells
        if is_unique and is_free and len(table.columns) > 1:
            first.role, best = "job", first
        elif is_unique and first.role == "family":
            best = replace(first, role="job")
    return best


def _gives_times(table: Table) -> bool:
    return bool(table.having(*MEASURES)) or has_numbers(table)


def _is_long(table: Table, key: Column) -> bool:
    is_repeated = len(set(key.cells)) < len(key.cells)
    return is_repeated and bool(table.having("machine") and table.having(*MEASURES))


def _spread(table: Table, key: Column, labels: Names) -> list[Column]:
    """A column for each machine, from a list of (label, machine, time)."""
    machine, (values, *more) = table.having("machine")[0], table.having(*MEASURES)
    if more:
        more[0].refuse(
            None, f"{values.header!r} gives the times too; add {more[0].option('ignore')}"
        )
    machines = Names(machine.texts(), merge=True)
    require_size(len(labels.listed), len(machines.listed))
    picks = [[-1] * len(labels.listed) for _ in machines.listed]
    for i, (label, name) in enumerate(zip(key.texts(), machine.texts(), strict=True)):
        if not name:
            machine.refuse(i, "the machine is missing; name it")
        slots, at = picks[machines.find(name)], labels.find(label)
        if slots[at] >= 0:
            key.refuse(i, f"{label!r:.40} on {name!r:.40} is listed twice; remove one")
        slots[at] = i
    measure = values.role or "duration"
    if measure == "duration" and table.topic == "piece_time":
        measure = "piece_time"
    return [
        replace(values.take(slots), role="machine_time", machine=name, measure=measure)
        for name, slots in zip(machines.listed, picks, strict=True)
    ]
