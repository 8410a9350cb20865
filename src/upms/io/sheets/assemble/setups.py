"""Setup times and costs. They may come from several sources, such as colour and width."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from upms._checks import Floats
from upms.io.sheets.assemble import amounts
from upms.io.sheets.assemble.changes import JOINS, read_grid, require_room
from upms.io.sheets.assemble.clock import Clock
from upms.io.sheets.assemble.fleet import Fleet
from upms.io.sheets.assemble.jobs import Jobs
from upms.io.sheets.headers import is_word
from upms.io.sheets.names import Names
from upms.io.sheets.part import Field, Part, listed
from upms.io.sheets.questions import Answer
from upms.io.sheets.table import Column
from upms.io.sheets.values import is_blank

Codes = NDArray[np.intp]
_UNLISTED = [Answer("for the time of all unlisted pairs", "unlisted_setup", "TIME", 0)]
_UNLISTED += [Answer("if they are not allowed", "unlisted_setup", "forbidden")]


@dataclass
class _Families:
    """The values of one column of the jobs, then others that machines last ran."""

    link: Column
    names: Names
    codes: Codes  # by job
    count: int  # of those that jobs have
    current: list[int]  # by machine, or -1


@dataclass
class _Source:
    role: str  # setup, setup_cost, possible or first_setup
    column: Column
    codes: Codes
    between: Floats  # (machines or 1, codes, codes)
    first: Floats | None  # (machines or 1, codes)


class Setups:
    def __init__(self, jobs: Jobs, parts: list[Part], fleet: Fleet, times: Floats, clock: Clock):
        self._jobs, self._fleet, self._times, self._clock = jobs, fleet, times, clock
        self._families: dict[Column, _Families] = {}
        self._sources = [*self._from_tables(parts), *self._from_jobs(), *self._from_machines()]
        if not self._families and (family := jobs.first("family")):
            self._families_of(family.source)
        self._sources += self._first_setups()

    @property
    def links(self) -> list[Column]:
        """The jobs' columns that make up their families."""
        key = self._jobs.main.key
        return [link for link in self._families if link is not key or link.hint == "family"]

    def arguments(self) -> tuple[dict[str, Any], list[str] | None]:
        """Arguments of a Problem, and the families' names."""
        sources, named = self._sources, [self._families[link] for link in self.links]
        if not sources and not named:
            return {}, None
        family = np.zeros(self._jobs.count, dtype=np.intp)
        for codes in [each.codes for each in named] + [source.codes for source in sources]:
            family = np.unique(family * (len(codes) + 1) + codes, return_inverse=True)[1]
        examples = np.unique(family, return_index=True)[1]
        arguments: dict[str, Any] = {}
        if named or not np.array_equal(family, np.arange(len(family))) or not self._families:
            arguments["family"] = family
        if sources:
            layers = max(len(source.between) for source in sources)
            require_room(sources[0].column, layers * len(examples) ** 2)
            arguments |= self._joined(examples)
        names = [
            " / ".join(each.names.listed[each.codes[job]] or "(none)" for each in named)
            for job in examples.tolist()
        ]
        return arguments, names if named and len(set(names)) == len(names) else None

    def _joined(self, examples: Codes) -> dict[str, Any]:
        timed = [source for source in self._sources if source.role == "setup"]
        how = self._clock.options.changeovers
        if len(timed) > 1 and not how:
            cause = f"this and {timed[0].column.place()} both give setups"
            timed[1].column.refuse(None, cause, *JOINS)
        tables: dict[str, list[Floats]] = {}
        for source in sorted(self._sources, key=lambda source: source.role == "first_setup"):
            codes, cost = source.codes[examples], "_cost" * (source.role == "setup_cost")
            if source.role == "first_setup":  # it holds where no table gives the first setup
                assert source.first is not None
                own = source.first[:, codes]
                others = tables.pop("first_setup", [np.zeros(1)])
                other = reduce(np.maximum if how == "max" else np.add, others)
                is_set_up = self._is_set_up()[:, None] if self._is_set_up().any() else False
                tables["first_setup"] = [np.where(is_set_up | np.isinf(other), other, own)]
                continue
            tables.setdefault(f"setup{cost}", []).append(source.between[:, codes[:, None], codes])
            if source.first is not None:
                tables.setdefault(f"first_setup{cost}", []).append(source.first[:, codes])
        joined = {
            name: reduce(np.maximum if how == "max" and "cost" not in name else np.add, parts)
            for name, parts in tables.items()
        }
        for name in "setup", "first_setup":  # a price of "forbidden"
            if (is_banned := np.isinf(joined.get(f"{name}_cost", 0))).any():
                joined[name] = np.where(is_banned, np.inf, joined.get(name, 0))
                joined[f"{name}_cost"] = np.where(is_banned, 0, joined[f"{name}_cost"])
        return {name: table if len(table) > 1 else table[0] for name, table in joined.items()}

    def _is_set_up(self) -> NDArray[np.bool_]:
        """By machine: whether the file says what it last ran."""
        rows = [each.current for each in self._families.values()] or [[-1] * self._fleet.count]
        return np.asarray((np.array(rows) >= 0).any(axis=0))

    def _families_of(self, link: Column) -> _Families:
        if link not in self._families:
            column, is_job = self._jobs.column(link), link is self._jobs.main.key
            own = Names(column.texts, merge=not is_job)
            places = {text: own.find(text) for text in column.names.listed}
            codes = np.array([places[text] for text in column.texts], dtype=np.intp)
            current = self._current(link)
            names = Names([*own.listed, *(name for name in current if name and name not in own)])
            rows = [names.find(name) if name else -1 for name in current]
            self._families[link] = _Families(link, names, codes, len(own.listed), rows)
        return self._families[link]

    def _current(self, link: Column) -> list[str]:
        """What each machine last ran, in the terms of this column."""
        fields = self._fleet.having("current")
        field = next((x for x in fields if x.link is link), fields[0] if fields else None)
        if field is None:
            return [""] * self._fleet.count
        known, texts = self._jobs.column(field.link or link).names, field.column.texts
        names = [
            "" if x not in known and (is_blank(x) or is_word(x, "first")) else x for x in texts
        ]
        for k, name in enumerate(names if field.link and field.link is not link else ()):
            found = name and field.link and self._jobs.translated(name, field.link, link)
            if name and not found:
                cause = f"the file does not say which {link.header} {name!r:.40} has"
                field.column.refuse(k, cause, field.source.answer("ignore"))
            names[k] = found or ""
        return names

    def _source(self, role: str, column: Column, families: _Families, grid: Floats) -> _Source:
        """From a grid whose last row is for an empty machine."""
        first = grid[:, -1]
        if max(families.current) >= 0:
            layers = np.arange(self._fleet.count) % len(grid)
            first = grid[layers, families.current]
        is_given = not np.isnan(first).all()
        first = np.where(np.isnan(first), 0, first)
        return _Source(role, column, families.codes, grid[:, :-1], first if is_given else None)

    def _from_tables(self, parts: list[Part]) -> Iterator[_Source]:
        clock, groups = self._clock, dict[object, list[Part]]()
        for part in parts:
            groups.setdefault(part.link, []).append(part)
        for link, group in groups.items():
            if not isinstance(link, Column):
                continue
            families = self._families_of(link)
            bans = read_grid(group, "possible", families.names, self._fleet, clock)
            is_same = np.eye(len(families.names.listed) + 1, dtype=bool)[:, :-1]
            if bans:
                grid = np.where(np.isnan(bans[0]) | is_same, 0, bans[0])
                yield self._source("possible", link, families, grid)
            for role in "setup", "setup_cost":
                for chosen in self._independent([part for part in group if part.having(role)]):
                    found = read_grid(chosen, role, families.names, self._fleet, clock)
                    assert found
                    grid, strangers = found
                    grid = np.where(is_same & np.isnan(grid), 0, grid)
                    if role == "setup" and clock.options.unlisted_setup is None:
                        known = np.fmax(grid, bans[0]) if bans else grid
                        self._require_all_pairs(known, families, chosen[0], strangers)
                    if strangers:
                        clock.remarks.notes.append(f"Setups: no job uses {listed(strangers)}")
                    unlisted = clock.options.unlisted_setup if role == "setup" else 0
                    grid[:, :-1][np.isnan(grid[:, :-1])] = unlisted or 0
                    yield self._source(role, chosen[0].having(role)[0].source, families, grid)

    def _independent(self, parts: list[Part]) -> list[list[Part]]:
        """Tables on the same names fill one grid, unless --changeovers joins them."""
        if len(parts) > 1 and self._clock.options.changeovers:
            grids = [read_grid([p], "setup", Names([]), self._fleet, self._clock) for p in parts]
            if all(found and len(found[0]) == 1 for found in grids):
                return [[part] for part in parts]
        return [parts] if parts else []

    def _require_all_pairs(
        self, grid: Floats, families: _Families, part: Part, strangers: list[str]
    ) -> None:
        """Of the changes that could happen: an unlisted one must not come free."""
        names, times, is_listed = families.names.listed, self._times, ~np.isnan(grid[:, :-1])
        is_alike = len(grid) == 1 and times.ndim == 1 and max(families.current) < 0
        for k in range(1 if is_alike else self._fleet.count):
            runs = np.zeros(len(names), dtype=bool)
            runs[families.codes[~np.isnan(times[:, k])] if times.ndim == 2 else families.codes] = (
                True
            )
            before = runs | (np.arange(len(names)) == families.current[k])
            is_missing = ~is_listed[k % len(grid)] & np.outer(before, runs)
            if not is_missing.any():
                continue
            ever = is_listed.any(axis=0) & ~np.eye(len(names), dtype=bool)
            is_absent = runs & ~ever.any(axis=0) & ~ever.any(axis=1)
            if is_absent.any():
                name, column = names[int(is_absent.argmax())], self._jobs.column(families.link)
                present = [n for n, gone in zip(names, is_absent, strict=True) if not gone]
                near = Names([*strangers, *present]).suggestion(name)
                cause = f"{name!r:.40} has no setups in {part.table.sheet.place}{near}"
                column.refuse(column.texts.index(name), f"{cause}; correct the name", *_UNLISTED)
            first, second = (names[i] for i in divmod(int(is_missing.argmax()), len(names)))
            where = "" if len(grid) == 1 else f" on {self._fleet.names[k]!r}"
            cause = f"the setup from {first!r:.40} to {second!r:.40}{where} is not listed"
            part.table.refuse(cause, *_UNLISTED)

    def _by_machine(self, fields: list[Field]) -> Floats:
        """(machines or 1, jobs)."""
        if not any(field.subject for field in fields):
            return np.nan_to_num(self._clock.durations(fields[0]))[None]
        values = np.zeros((self._fleet.count, self._jobs.count))
        for field in fields:
            own = np.nan_to_num(self._clock.durations(field))
            values[self._fleet.find(field.subject, field.source)] = own
        return values

    def _from_jobs(self) -> Iterator[_Source]:
        """Setups that depend only on what comes next, and so also precede a machine's first job."""
        groups: dict[object, list[Field]] = {}
        for field in self._jobs.having("job_setup", "family_setup"):
            groups.setdefault(field.source.table if field.subject else field, []).append(field)
        for field, *others in groups.values():
            values = self._by_machine([field, *others])
            if field.role == "job_setup" or field.link is None:
                times, codes = np.unique(values, axis=1, return_inverse=True)
                require_room(field.column, times.size * times.shape[1])
                between = np.repeat(times[:, None], times.shape[1], axis=1)
                yield _Source("setup", field.source, codes.ravel(), between, times)
            else:
                families = self._families_of(field.link)
                times = _per_family(values, families, field.column)
                yield self._changing("setup", field.source, families, times, times)

    def _changing(
        self, role: str, column: Column, families: _Families, into: Floats, first: Floats | float
    ) -> _Source:
        """`into` is by machine and family, and is due at each change of family."""
        count = len(families.names.listed)
        require_room(column, len(into) * count * count)
        grid = into[:, None] * (1 - np.eye(count + 1, count))
        grid[:, -1] = first
        return self._source(role, column, families, grid)

    def _from_machines(self) -> Iterator[_Source]:
        """One time or price for each machine. Without families, every job is a change."""
        for field in self._fleet.having("setup", "setup_cost"):
            is_time, options = field.role == "setup", self._clock.options
            values = (
                self._clock.durations(field) if is_time else amounts.prices(field.column, options)
            )
            into = np.nan_to_num(values)[:, None]
            if field.link:
                yield self._changing(
                    field.role, field.source, self._families_of(field.link), into, np.nan
                )
            else:
                codes = np.zeros(self._jobs.count, dtype=np.intp)
                yield _Source(field.role, field.source, codes, into[:, None], None)

    def _first_setups(self) -> Iterator[_Source]:
        nothing = np.zeros((1, 1, 1))
        if field := self._jobs.first("first_setup"):
            times, codes = np.unique(self._by_machine([field]), return_inverse=True)
            yield _Source("first_setup", field.source, codes.ravel(), nothing, times[None])
        elif field := self._fleet.first("first_setup"):
            times = np.nan_to_num(self._clock.durations(field))[:, None]
            codes = np.zeros(self._jobs.count, dtype=np.intp)
            yield _Source("first_setup", field.source, codes, nothing, times)


def _per_family(values: Floats, families: _Families, column: Column) -> Floats:
    codes, times = families.codes, np.zeros((len(values), len(families.names.listed)))
    times[:, codes[::-1]] = values[:, ::-1]
    if (differs := (times[:, codes] != values).any(axis=0)).any():
        column.refuse(int(differs.argmax()), "this family has another setup above; make them agree")
    return times
