"""What the tables say together. The rules in decide.py draw on this."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from upms.io.sheets import headers
from upms.io.sheets.classify.keys import counts_within
from upms.io.sheets.classify.kinds import count_of
from upms.io.sheets.classify.links import naming_columns
from upms.io.sheets.headers import is_identifier, says
from upms.io.sheets.names import Names
from upms.io.sheets.options import Options
from upms.io.sheets.part import Part, of_kind
from upms.io.sheets.questions import Answer
from upms.io.sheets.roles import MEASURES
from upms.io.sheets.table import Column


class Meaning(NamedTuple):
    """A rule's finding. With `answers` it is a question, and `role` holds meanwhile."""

    role: str
    reason: str
    answers: tuple[Answer, ...] = ()
    matters: bool = False


def unclear(column: Column, cause: str, *roles: str) -> Meaning:
    return Meaning(roles[0], cause, tuple(map(column.answer, dict.fromkeys(roles))))


def unused(reason: str) -> Meaning:
    """Carried along, and named in the verdict."""
    return Meaning("ignore", reason, matters=True)


@dataclass
class Shop:
    main: Part
    parts: list[Part]
    options: Options

    @cached_property
    def job_parts(self) -> list[Part]:
        return [self.main, *of_kind(self.parts, "lookup")]

    @cached_property
    def job_columns(self) -> list[Column]:
        return [column for part in self.job_parts for column in part.table.columns]

    @cached_property
    def naming_columns(self) -> list[Column]:
        return [column for column in naming_columns(self.job_parts) if column.mapped != "ignore"]

    @cached_property
    def machine_parts(self) -> list[Part]:
        return of_kind(self.parts, "machines")

    @cached_property
    def setup_parts(self) -> list[Part]:
        return of_kind(self.parts, "setup matrix", "setup list")

    @cached_property
    def resource_parts(self) -> list[Part]:
        return [part for part in self.parts if part.kind == "resources" or self.counts_tools(part)]

    def counts_tools(self, part: Part) -> bool:
        if part.kind != "lookup" or part.key is None or not (count := count_of(part.table)):
            return False
        return count.mapped == "count" or says(part.key.header, "tool")

    @cached_property
    def resources(self) -> Names:
        return Names(name for p in self.resource_parts if p.key for name in p.key.texts)

    @cached_property
    def machine_aliases(self) -> list[Column]:
        """Columns of the machines that other tables may use in place of their key."""
        others = [c for p in self.parts if p.kind != "machines" for c in p.table.columns[:200]]
        naming = [c for c in others if "machine" in (c.hint, *headers.mentions(c.header))]
        used = [headers.machine_in(column.header)[0] for column in others if not column.hint]
        used += [name for column in naming for name in column.tokens()]
        used += [title for part in self.setup_parts for title in part.table.headings]
        return [
            column
            for part in self.machine_parts
            for column in part.table.columns
            if column is not part.key and column.sample and self._is_alias(column, part, used)
        ]

    def _is_alias(self, column: Column, part: Part, used: list[str]) -> bool:
        if column.mapped:
            return column.mapped == "machine_group"
        if column.hint == "machine" or (is_identifier(column.header) and column.is_unique):
            return True
        if column.hint not in (None, "family", "ignore") or column.is_numeric or not part.key:
            return False
        products = [c for c in self.job_columns if c.hint == "family" or c in self.families]
        is_product = any(column.names.share(c.words) for c in products)
        is_used = any(name in column.names and name not in part.key.names for name in used if name)
        return is_used and not is_product and not says(column.header, "current")

    @cached_property
    def listed_machines(self) -> Names | None:
        """Every spelling that a table of machines gives."""
        columns = [part.key for part in self.machine_parts if part.key] + self.machine_aliases
        names = [name for column in columns for name in (*column.texts, *column.gone) if name]
        return Names(names) if columns else None

    @cached_property
    def machines(self) -> Names:
        """Every name that is known to be a machine's."""
        if self.listed_machines:
            return self.listed_machines
        names = [f"M{k + 1}" for k in range(min(self.options.machines or 0, 1000))]
        for part in self.parts:
            for column in part.table.columns if part.kind != "ignored" else ():
                name = headers.machine_in(column.header)[0]
                if column.hint == "machine" and column is not part.key:
                    names += column.tokens()
                elif part in self.job_parts and column.hint in (None, "machine_time"):
                    is_timed = part in self.timed_parts and column.has_amounts
                    names += [name] * (is_timed or headers.is_numbered_machine(name))
        return Names(filter(None, names))

    def is_machine(self, header: str) -> bool:
        """Whether the header surely names a machine."""
        name = headers.machine_in(header)[0]
        if self.listed_machines and (
            name in self.listed_machines or header in self.listed_machines
        ):
            return True
        return headers.is_numbered_machine(name)

    def unknown_numbers(self, part: Part) -> list[Column]:
        return [
            column
            for column in part.table.hinted(None)
            if column.has_amounts and column not in (part.key, part.second_key, *self.links)
            if not (column.is_apart and not column.is_numeric)
        ]

    @cached_property
    def links(self) -> list[Column]:
        return [part.link for part in self.parts if part.link and part.kind != "ignored"]

    @cached_property
    def has_quantity(self) -> bool:
        return any(column.hint == "quantity" for column in self.job_columns)

    @cached_property
    def has_times(self) -> bool:
        """Whether a header says so."""
        return any(map(self.measures, self.job_parts))

    @cached_property
    def timed_parts(self) -> list[Part]:
        """The tables in which unknown columns of numbers are times or rates."""
        found = [part for part in self.job_parts[1:] if part.topic in MEASURES]
        found = [part for part in found if not self.measures(part)]
        if self.has_times:
            return [p for p in found if not p.table.hinted("machine")]
        numbers = {part: self.unknown_numbers(part) for part in self.job_parts}
        named = [
            part
            for part, columns in numbers.items()
            if part.table.hinted("machine_time")
            or any(self.is_machine(c.header) and not c.is_marks for c in columns)
        ]
        is_paced = any(p.table.hinted("speed", "piece_time") for p in self.machine_parts)
        if found or named or (is_paced and self.has_quantity):
            return found + named

        def rank(part: Part) -> tuple[int, ...]:
            names = [c.header for c in numbers[part] if not says(c.header, "actual")]
            is_labelled = any(headers.machine_in(name)[0] != name for name in names)
            is_titled = part.topic in MEASURES and bool(names)
            return (
                part.topic != "setup" and is_labelled,
                is_titled,
                min(len(names), 2),
                part.topic != "setup",
            )

        return [max(reversed(self.job_parts), key=rank)]

    def measures(self, part: Part) -> list[Column]:
        """Columns that give times by their headers, other than those of single machines."""
        found = part.table.hinted(*MEASURES) if part.topic != "setup" or part is self.main else []
        return [column for column in found if column.mapped or not self.is_machines_rate(column)]

    def is_machines_rate(self, column: Column) -> bool:
        """For "Lathe (min/pc)" beside "Mill (min/pc)"."""

        def name_in(other: Column) -> str | None:
            name, measure = headers.machine_in(other.header)
            is_other = headers.role_of(name) or says(name, "planned", "actual")
            return name if measure in ("piece_time", "speed") and not is_other else None

        names = set(map(name_in, column.table.columns)) - {None, ""}
        return bool(name_in(column)) and (len(names) > 1 or self.is_machine(column.header))

    @cached_property
    def family_columns(self) -> list[Column]:
        """Those that could be the family where no setup table names one, the likeliest first."""
        main = self.main
        found = [column for column in self.naming_columns if column.hint == "family"]
        if main.key and main.second_key in found and counts_within(main.key, main.second_key):
            found.remove(main.second_key)
        return sorted(found, key=lambda c: (not c.mapped, not says(c.header, "group")))

    @cached_property
    def families(self) -> list[Column]:
        linked = [part.link for part in self.setup_parts if part.link]
        linked += [
            part.link
            for part in self.job_parts[1:]
            if part.link and part.link is not self.main.key and not part.second_key
            if part.table.hinted("setup") or part.topic == "setup"
        ]
        return linked or self.family_columns[:1]

    @cached_property
    def has_machine_changeovers(self) -> bool:
        return any(part.table.hinted("setup") for part in self.machine_parts)

    def job_column_for(self, column: Column) -> Column | None:
        """The column about jobs whose values this one names."""
        is_said = column.hint or says(column.header, "current", "eligible", "negative")
        if column.is_numeric and not (is_said and column.hint != "ignore"):
            return None

        def fit(target: Column) -> tuple[float, bool, bool]:
            is_alike = bool(headers.subject_of(target.header) & headers.subject_of(column.header))
            is_named = target.hint in ("job", "family") or target in self.links
            if target.is_numeric and not (is_alike or is_named):
                return 0, False, False
            known = [*target.names.listed, *target.gone] if len(target.cells) < 50_000 else []
            for part in self.parts:  # these may list more than the jobs use
                if part.link is target and part.kind != "ignored":
                    known += (part.key or part.table.columns[0]).names.listed
            names = Names(known) if known else target.names
            return names.share(column.tokens(names)), is_alike, target in self.families

        best = max(self.naming_columns, key=fit, default=None)
        return best if best and fit(best)[0] >= (0.01 if is_said else 0.5) else None

    def limited_by(self, column: Column) -> Column | None:
        """The jobs' "Width" for a machine's "Max width"."""
        subject = {w for w in headers.subject_of(column.header) if not says(w, "most", "least")}
        alike = (c for c in self.job_columns if subject and headers.subject_of(c.header) == subject)
        return next((c for c in alike if c.is_numeric), None)
