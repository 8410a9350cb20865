"""Jobs that wait for each other, or for a tool or a crew."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product
from typing import Any

import numpy as np

from upms._checks import Floats
from upms.io.sheets import headers
from upms.io.sheets.assemble import amounts
from upms.io.sheets.assemble.clock import Clock
from upms.io.sheets.assemble.fleet import Fleet
from upms.io.sheets.assemble.jobs import Jobs
from upms.io.sheets.names import Names
from upms.io.sheets.part import Field, Part, listed
from upms.io.sheets.questions import Answer
from upms.io.sheets.sheet import require_size
from upms.io.sheets.table import Column
from upms.io.sheets.values import is_amount, phase_in, split_list

# As project planners write it: A1FS+2h.
_LINK = re.compile(r"(.*?\w) ?(FS|SS|FF|SF)?(?: ?\+ ?(\d.*))?")


def step_pairs(jobs: Jobs) -> list[tuple[int, int]]:
    """Each step and the next of its order: by number, or else as they are listed."""
    step = jobs.first("step", "route")
    if jobs.orders is None or step is None:
        return []
    numbers = [re.findall(r"\d+", text[:40]) for text in step.column.texts]
    stems = {re.sub(r"\d+", "", text) for text in step.column.names.listed if text}
    is_numbered = step.role == "step" and len(stems) == 1
    orders: dict[object, list[int]] = {}
    for job, order in enumerate(jobs.orders):
        orders.setdefault(order, []).append(job)
    for steps in orders.values() if is_numbered else ():
        steps.sort(key=lambda job: list(map(int, numbers[job])))
    return [pair for steps in orders.values() for pair in pairwise(steps)]


def precedence(jobs: Jobs, parts: list[Part], clock: Clock) -> dict[str, Any]:
    lag, named = jobs.first("lag"), jobs.having("predecessor", "successor")
    lags = np.nan_to_num(clock.durations(lag)).tolist() if lag else [0] * jobs.count
    links = []
    # Predecessors that name the steps themselves may let some run side by side.
    if not any(field.link is not jobs.main.key and field.column.sample for field in named):
        links += [(a, b, 0 if named else lags[a]) for a, b in step_pairs(jobs)]
    for field in named:
        finder = _Finder(jobs, field.link or jobs.main.key, field.column, clock)
        for job in range(jobs.count):
            for other, wait in finder.listed_at(job, job):
                pair = (other, job) if field.role == "predecessor" else (job, other)
                links.append((*pair, lags[job] if wait is None else wait))
    for part in parts:
        links += _from_table(part, jobs, clock)
    return {"precedence": list(dict.fromkeys(links))} if links else {}


def _from_table(part: Part, jobs: Jobs, clock: Clock) -> Iterator[tuple[int, int, float]]:
    before = part.first("predecessor", "from") or part.first("job")
    after = part.first("successor", "to") or part.first("job")
    if not before or not after or before is after:
        part.table.refuse("this needs two columns of jobs", part.table.answer("ignore"))
    lag = part.first("lag")
    lags = np.nan_to_num(clock.durations(lag)).tolist() if lag else [0] * part.table.size
    first, second = (
        _Finder(jobs, x.link or jobs.main.key, x.column, clock) for x in (before, after)
    )
    for i, wait in enumerate(lags):
        for (a, own), (b, _) in product(first.listed_at(i), second.listed_at(i)):
            yield a, b, wait if own is None else own


class _Finder:
    """Finds the jobs that a column names, by their own names or by their values in `link`."""

    def __init__(self, jobs: Jobs, link: Column | None, column: Column, clock: Clock) -> None:
        if link is None:
            column.refuse(None, "the jobs have no names for this to refer to; add a column Job")
        self._jobs, self._column, self._clock, self._gone = jobs, column, clock, link.gone
        self._places: dict[str, list[int]] = {}
        for job, text in enumerate(jobs.column(link).texts):
            self._places.setdefault(text, []).append(job)
        self._places |= {name: [job] for job, name in enumerate(jobs.names or ())}
        self._known = Names([*self._places, *self._gone])
        # Step 10 is that of the job's own order.
        key = jobs.main.key
        self._orders = () if key is None or key is link else jobs.orders or jobs.column(key).texts
        self._own: dict[tuple[object, str], list[int]] = {}
        for job, pair in enumerate(zip(self._orders, jobs.column(link).texts, strict=False)):
            self._own.setdefault(pair, []).append(job)

    def listed_at(self, i: int, job: int | None = None) -> list[tuple[int, float | None]]:
        """With the lag that the cell gives. A job that is done holds nothing up."""
        found: list[tuple[int, float | None]] = []
        for name in split_list(self._column.texts[i], self._known):
            wait = None
            if name not in self._known and (link := _LINK.fullmatch(name)):
                if link[2] not in (None, "FS") and link[1] in self._known:
                    cause = (
                        f"{name!r:.40} cannot be modelled: a job can wait only for another's end"
                    )
                    self._column.refuse(i, cause, self._column.answer("ignore"))
                name, wait = link[1], self._lag(link[3], i) if link[3] else None
            if name in self._known:
                name = self._known.listed[self._known.find(name)]
                others = self._places.get(name, [])
                if len(others) > 1 and job is not None and self._orders:
                    others = self._own.get((self._orders[job], name), [])
                found += [(other, wait) for other in others]
            elif name != "0":
                cause = f"there is no job {name!r:.40}{self._known.suggestion(name)}"
                self._column.refuse(
                    i, f"{cause}; correct the name, or remove it if that job is done"
                )
        return found

    def _lag(self, text: str, i: int) -> float:
        column = replace(self._column.take([i]), cells=[text])
        return float(self._clock.durations(Field(column, column, "lag", ""))[0])


def resources(jobs: Jobs, fleet: Fleet, parts: list[Part], clock: Clock) -> dict[str, Any]:
    found = [each for part in parts for each in _resources_in(part, jobs, fleet, clock)]
    known = Names(name for part in parts if part.key for name in part.key.texts)
    for field in jobs.having("demand") + fleet.having("demand"):
        if field.subject not in known:
            near = known.suggestion(field.subject)
            cause = f"no table says how many {field.subject!r:.40} there are{near}"
            field.source.refuse(None, cause, field.source.answer("ignore"))
    for field in jobs.having("family", "ignore"):
        source, is_counted = field.source, any(part.link is field.source for part in parts)
        if source.sample and headers.is_called(source.header, "tool") and not is_counted:
            clock.remarks.notes.append(
                f"Any number of jobs may use the same {source.header} at once; to limit that, "
                f"add a table with the columns {source.header} and Count"
            )
    for column in _tool_columns(jobs, parts):
        if unknown := [name for name in dict.fromkeys(column.tokens(known)) if name not in known]:
            if near := known.suggestion(unknown[0]):
                clock.remarks.warnings.append(f"{unknown[0]!r:.40} has no count{near}")
            clock.remarks.unused.append(
                f"a limit on {listed(unknown, 3)}, whose count is not given"
            )
    return {"resources": found} if found else {}


def _tool_columns(jobs: Jobs, parts: list[Part]) -> list[Column]:
    sources = [part.link for part in parts if part.link] + [x.source for x in jobs.having("tool")]
    return [jobs.column(source) for source in dict.fromkeys(sources)]


def _resources_in(part: Part, jobs: Jobs, fleet: Fleet, clock: Clock) -> Iterator[dict[str, Any]]:
    key, count, during = part.key, part.first("count"), part.first("during")
    if key is None or count is None:
        part.table.refuse("this does not say how many of each exist", part.table.answer("ignore"))
    counts = amounts.numbers(count.column, clock.options)
    amounts.require_filled(count.column, counts, "count")
    users: dict[int, set[int]] = {}
    for column in _tool_columns(jobs, [part]):
        lists = {text: split_list(text, key.names) for text in column.names.listed}
        for job, text in enumerate(column.texts):
            for name in lists[text]:
                users.setdefault(key.names.find(name), set()).add(job)
    require_size(jobs.count, len(users))
    for i, name in enumerate(key.texts):
        if key.names.find(name) != i:
            key.refuse(i, f"a second row is named {name!r:.40}; remove one")
        said = during.column.texts[i] if during else ""
        if said and during and not phase_in(said):
            during.column.refuse(i, f"{said!r:.40} is unclear; write setup, processing or both")
        holder = part.link.header if part.link and i in users else ""
        is_tool = headers.says(f"{key.header} {name} {holder}", "tool")
        is_setter = headers.says(name, "setter")
        phase = phase_in(said) or ("setup" if is_setter else "both" if is_tool else "processing")
        is_crew = phase == "setup" or headers.says(name, "resource") or (said and not users)
        demand: Any = _demand(name, jobs, fleet, clock)
        if demand is None and i in users:
            demand = np.bincount(list(users[i]), minlength=jobs.count)
        elif demand is None and is_crew and not is_tool:
            demand = 1
            clock.remarks.notes.append(f"Each job holds one {name!r:.40} during {phase}")
        elif demand is None:
            if not users.keys() - {-1}:
                cause = f"no column says which jobs need {name!r:.40}; add one with that header"
                key.refuse(
                    i, cause, Answer("to plan without it", "skip_rows", f"{key.label}={name}")
                )
            continue
        yield {"name": name, "capacity": counts[i], "demand": demand, "during": phase}


def _demand(name: str, jobs: Jobs, fleet: Fleet, clock: Clock) -> Floats | None:
    """By job, or by job and machine."""

    def values(fields: list[Field]) -> Floats | None:
        for column in (field.column for field in fields if name in Names([field.subject])):
            if all(map(is_amount, column.sample)):
                return np.nan_to_num(amounts.numbers(column, clock.options))
            return amounts.marks(column).astype(float)
        return None

    own, theirs = values(jobs.having("demand")), values(fleet.having("demand"))
    if theirs is None:
        return own
    require_size(jobs.count, fleet.count)
    return np.maximum.outer(np.zeros(jobs.count) if own is None else own, theirs)
