"""What classifying hands to building: each table's kind, and each column's role with its reason."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from upms.io.sheets.table import Column, Table


@dataclass(frozen=True, eq=False)
class Field:
    """A column with its role."""

    source: Column  # as it stands in its table
    column: Column  # its cells, which a join may have rearranged
    role: str
    reason: str
    subject: str = ""  # the machine or resource that the whole column is about
    measure: str = "duration"  # of a time: duration, speed or piece_time
    link: Column | None = None  # the jobs' column that its values refer to
    units: Column | None = None  # a unit for each cell
    matters: bool = False  # it is not used, yet might change the plan

    def take(self, picks: Sequence[int]) -> "Field":
        return replace(
            self, column=self.column.take(picks), units=self.units and self.units.take(picks)
        )


@dataclass(eq=False)
class Part:
    """A table with its kind, which is a key of roles.ROLES_IN once classifying is done."""

    table: Table
    kind: str
    reason: str
    topic: str | None = None  # the role that its titles name
    key: Column | None = None  # names its rows
    second_key: Column | None = None  # tells apart the rows of one order
    link: Column | None = None  # the jobs' column that its names refer to
    matters: bool = False
    fields: list[Field] = field(default_factory=list)

    def having(self, *roles: str) -> list[Field]:
        return [each for each in self.fields if each.role in roles]

    def first(self, *roles: str) -> Field | None:
        return next(iter(self.having(*roles)), None)


def of_kind(parts: Iterable[Part], *kinds: str) -> list[Part]:
    return [part for part in parts if part.kind in kinds]


@dataclass
class Remarks:
    """`unused` names what might have changed the plan. The verdict repeats it."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)


def listed(names: Sequence[str], most: int = 6) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(f"{name!r:.40}" for name in names[:most]) + more
