"""Joins the tables about jobs and families into fields with one cell a job."""

from collections.abc import Sequence
from dataclasses import replace

from upms.io.sheets.assemble import amounts
from upms.io.sheets.headers import is_identifier, says
from upms.io.sheets.names import Names
from upms.io.sheets.part import Field, Part, Remarks, listed
from upms.io.sheets.roles import MEASURES
from upms.io.sheets.sheet import require_size
from upms.io.sheets.table import Column
from upms.io.sheets.values import is_blank, split_list

_SETUPS = ("job_setup", "family_setup")
_LISTS = ("machine", "not_machine", "predecessor", "successor", "tool")
_TIMES = (*MEASURES, "machine_time")


class Jobs:
    """`orders` has the same number for the steps of one order, if there are steps."""

    def __init__(self, main: Part, lookups: list[Part], machines: Names | None, remarks: Remarks):
        self.main, self._lookups, self._machines, self._remarks = main, lookups, machines, remarks
        self.fields = self._folded(main)
        self.names: Sequence[str] | None = None
        self.orders: Sequence[object] | None = None
        if main.key:
            key = self.column(main.key)
            self.names = _filled_names(key, "job")
            self.names = _with_steps(self.names, self.having("position"))
            if steps := self.having("step", "route"):
                self.orders = self.names
                own = [x.column for x in self.having("ignore") if _names_steps(x.column)]
                self.names = own[0].texts if own else _with_steps(self.names, steps)
            elif second := _second_key(main, self.fields):
                self.names = _with_steps(key.texts, [second])
            require_unique(self.names, key, "job")
        for part in lookups:
            self._join(part)

    @property
    def count(self) -> int:
        return len(self.fields[0].column.cells)

    def having(self, *roles: str) -> list[Field]:
        return [field for field in self.fields if field.role in roles]

    def first(self, *roles: str) -> Field | None:
        return next(iter(self.having(*roles)), None)

    def column(self, source: Column) -> Column:
        """A table's column, with a cell for each job."""
        return next(field.column for field in self.fields if field.source is source)

    def name(self, job: int) -> str:
        return f"job {self.names[job]!r:.40}" if self.names else "the job"

    def translated(self, name: str, source: Column, target: Column) -> str | None:
        """What stands in `target` beside this name in `source`: a product's colour."""
        pairs = [(self.column(source), self.column(target))]
        for part in self._lookups:
            if (
                part.key
                and part.table is target.table
                and source in (part.link, *part.table.columns)
            ):
                pairs.append((part.key if source is part.link else source, target))
        for own, other in pairs:
            if name in own.names:
                return other.texts[own.texts.index(own.names.listed[own.names.find(name)])]
        return None

    def _folded(self, part: Part) -> list[Field]:
        """With one cell for each name, where it has a row for each of several machines."""
        fields, second = part.fields, _second_key(part, part.fields)
        amount = next((field for field in part.having("demand") if not field.subject), None)
        if amount and (tool := part.first("tool")):
            named = [[i] if text else [] for i, text in enumerate(tool.column.texts)]
            fields = [field for field in fields if field is not amount]
            fields += self._spread(amount, tool.column, part.key or tool.column, named)
        has_pairs = part.having(*_LISTS) and not part.having("route")
        if not part.key or not has_pairs or (part.key.is_unique and not part.having("possible")):
            return fields
        keys = _filled_names(part.key, "row")
        if part is not self.main:
            merged = Names(keys, merge=True)
            keys = [merged.listed[merged.find(key)] for key in keys]
        rows: dict[object, list[int]] = {}
        more = [x.column.texts for x in fields if x is second or x.role in ("position", "step")]
        for i, key in enumerate(zip(keys, *more, strict=True)):
            rows.setdefault(key, []).append(i)
        if len(rows) == len(keys) and not part.having("possible"):
            return fields
        groups, machine, ticks = list(rows.values()), part.first("machine"), part.first("possible")
        is_timed = machine and part.having(*MEASURES, *_SETUPS)
        if not is_timed and part is self.main and part.having(*_TIMES):
            return fields  # a name given twice
        chosen = groups
        if ticks:
            is_yes = amounts.marks(ticks.column) != says(ticks.column.header, "negative")
            chosen = [[i for i in group if is_yes[i]] for group in groups]
        if machine and part.having(*MEASURES) and not (machine.source.mapped or ticks or second):
            self._remarks.notes.append(
                f"{part.table.sheet.title}: rows with the same {part.key.header or 'name'} are a "
                f"choice of machines; {machine.source.answer('route')} reads them as steps"
            )
        folded = []
        for field in fields:
            if machine and field.role in (*MEASURES, *_SETUPS):
                folded += self._spread(field, machine.column, part.key, chosen)
            elif field.role in _LISTS:
                folded.append(_as_lists(field, groups, chosen))
            else:
                folded.append(_agreed(field, groups, part.key))
        return folded

    def _spread(
        self, field: Field, machine: Column, key: Column, groups: list[list[int]]
    ) -> list[Field]:
        """A field for each machine."""
        lists = {text: split_list(text, self._machines) for text in dict.fromkeys(machine.texts)}
        names = Names((name for listed in lists.values() for name in listed), merge=True)
        require_size(len(groups), len(names.listed))
        picks = [[-1] * len(groups) for _ in names.listed]
        for at, group in enumerate(groups):
            for i in group:
                if not lists[machine.texts[i]]:
                    machine.refuse(i, "the machine is missing; name it")
                for name in lists[machine.texts[i]]:
                    if picks[names.find(name)][at] >= 0:
                        cause = f"{key.texts[i]!r:.40} on {name!r:.40} is listed twice; remove one"
                        key.refuse(i, cause)
                    picks[names.find(name)][at] = i
        role = "machine_time" if field.role in MEASURES else field.role
        return [
            replace(field.take(slots), role=role, subject=name)
            for name, slots in zip(names.listed, picks, strict=True)
        ]

    def _join(self, part: Part) -> None:
        assert part.key and part.link
        fields, link = self._folded(part), self.column(part.link)
        own = next(field.column for field in fields if field.source is part.key)
        labels = Names(own.texts, merge=True)
        rows: list[list[int]] = [[] for _ in labels.listed]
        for i, text in enumerate(own.texts):
            rows[labels.find(text)].append(i)
        known = {text: rows[labels.find(text)] for text in link.names.listed if text in labels}
        matches = [known.get(text, [-1]) for text in link.texts]
        step = next((field for field in fields if field.role in ("step", "route")), None)
        own_step = self.first("step") or (None if step else self.first("position"))
        if (second := step or _second_key(part, fields)) and own_step:
            pairs = zip(matches, own_step.column.texts, strict=True)
            matches = [
                [i for i in m if second.column.texts[i] == text] or [-1] for m, text in pairs
            ]
        elif not step and (group := next((m for m in matches if len(m) > 1), None)):
            own.refuse(group[1], f"a second row is named {own.texts[group[1]]!r:.40}; remove one")
        is_complete = [-1] not in matches
        if not is_complete and any(field.role in _TIMES for field in fields):
            name = link.texts[at := matches.index([-1])]
            cause = f"{name!r:.40} is not in {part.table.sheet.place}{labels.suggestion(name)}"
            link.refuse(at, f"{cause}; correct the name, or add it there")
        self._check_strangers(part, own, link, is_complete)
        picks = [i for match in matches for i in match]
        require_size(len(picks), len(self.fields) + len(fields))
        fields = [field.take(picks) for field in fields]
        if step and not own_step:
            self.orders = owners = [job for job, match in enumerate(matches) for _ in match]
            names = [self.names[job] if self.names else f"J{job + 1}" for job in owners]
            self.fields = [field.take(owners) for field in self.fields]
            self.names = _with_steps(names, [step.take(picks)])
        self.fields = self.fields + fields

    def _check_strangers(self, part: Part, own: Column, link: Column, is_complete: bool) -> None:
        """A list of products may hold more than this plan needs, but a typo must not pass."""
        strangers = [n for n in own.names.listed if n not in link.names and n not in link.gone]
        is_used = any(field.role not in ("key", "ignore") for field in part.fields)
        is_of_jobs = part.link is self.main.key and link.hint != "family"
        for name in strangers[:20] if is_used and (is_of_jobs or not is_complete) else ():
            unmatched = Names(n for n in link.names.listed[:2000] if n not in own.names)
            if (near := unmatched.suggestion(name)) or is_of_jobs:
                what = "job" if is_of_jobs else "family"
                cause = (
                    f"there is no {what} {name!r:.40}{near}; correct the name, or remove the row"
                )
                own.refuse(own.texts.index(name), cause)
        if strangers:
            self._remarks.notes.append(f"{part.table.sheet.title}: no job uses {listed(strangers)}")


def _second_key(part: Part, fields: list[Field]) -> Field | None:
    found = (field for field in fields if field.source is part.second_key)
    return next((field for field in found if field.role != "machine"), None)


def _names_steps(column: Column) -> bool:
    is_counter = is_identifier(column.header) and column.is_numeric
    return column.hint == "job" and column.is_unique and "" not in column.cells and not is_counter


def _with_steps(names: Sequence[str], fields: list[Field]) -> Sequence[str]:
    """4711/10. A route may visit a machine twice, so its steps are counted."""
    for field in fields[:1]:
        steps, counts = list(field.column.texts), dict.fromkeys(names, 0)
        for i, name in enumerate(names if field.role == "route" else ()):
            counts[name] += 1
            steps[i] = str(counts[name])
        names = [f"{name}/{x}" if x else name for name, x in zip(names, steps, strict=True)]
    return names


def _as_lists(field: Field, groups: list[list[int]], chosen: list[list[int]]) -> Field:
    texts, first = field.column.texts, field.take([group[0] for group in groups])
    cells = ["|".join(texts[i] for i in group if texts[i]) if group else "[]" for group in chosen]
    return replace(first, column=replace(first.column, cells=cells))


def _agreed(field: Field, groups: list[list[int]], key: Column) -> Field:
    cells = field.column.cells
    picks = [next((i for i in group if cells[i] != ""), group[0]) for group in groups]
    if field.role not in ("ignore", "key", "possible", "unit", "status"):
        for pick, group in zip(picks, groups, strict=True):
            for i in group:
                if cells[i] != cells[pick] and not is_blank(cells[i]):
                    cause = f"{key.texts[i]!r:.40} has another value above; make them agree"
                    field.column.refuse(i, cause)
    return field.take(picks)


def _filled_names(column: Column, what: str) -> Sequence[str]:
    names = column.texts
    if "" in names:
        column.refuse(names.index(""), f"a {what} has no name; name it, or remove the row")
    return names


def require_unique(names: Sequence[str], column: Column, what: str) -> None:
    _filled_names(column, what)
    if len(set(names)) < len(names):
        firsts: dict[str, int] = {}
        at = next(i for i, name in enumerate(names) if firsts.setdefault(name, i) != i)
        column.refuse(at, f"a second {what} is named {names[at]!r:.40}; rename or remove one")
