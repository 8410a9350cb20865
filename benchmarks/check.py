"""Reads instances and scores schedules in plain Python.

It shares no code with upms, so a fault in a reader or in the core cannot hide itself.
"""

import gzip
import json
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from heapq import merge
from itertools import accumulate, count, pairwise
from pathlib import Path
from typing import Any, NamedTuple


class CheckError(Exception):
    """A schedule is invalid, or an instance has something that this checker does not model."""


@dataclass
class Instance:
    """The keys of a problem file, as nested lists."""

    processing: Any
    machines: Any = None
    speeds: Any = None
    jobs: Any = None
    family: Any = None
    setup: Any = None
    first_setup: Any = None
    release: Any = None
    due: Any = None
    weight: Any = None
    ready: Any = None
    breaks: Any = None
    setup_needs_job: bool = False
    shifts: Any = None
    shift_period: Any = None
    precedence: Any = None
    resources: Any = None
    deadline: Any = None
    can_pause: Any = True

    @property
    def n_jobs(self) -> int:
        return len(self.processing)

    @property
    def n_machines(self) -> int:
        if self.machines is not None:
            return self.machines if isinstance(self.machines, int) else len(self.machines)
        return len(self.processing[0] if self.speeds is None else self.speeds)

    def time(self, job: int, machine: int) -> float:
        """Infinite where the job cannot run."""
        time = self.processing[job]
        if _is_row(time):
            time = time[machine]
        if time is None:
            return math.inf
        return float(time) if self.speeds is None else float(time) / self.speeds[machine]

    def setup_time(self, before: int | None, job: int, machine: int) -> float:
        """`before` is None for a machine's first job. Infinite if the change is forbidden."""
        if self.family is not None:
            before, job = None if before is None else self.family[before], self.family[job]
        if before is None:
            row = self.first_setup
            if row is None:
                return 0.0
            return _or_inf(row[machine][job] if _is_row(row[0]) else row[job])
        table = self.setup
        if table is None:
            return 0.0
        return _or_inf(table[machine][before][job] if _is_row(table[0][0]) else table[before][job])

    def pauses(self, job: int) -> bool:
        return bool(self.can_pause[job] if _is_row(self.can_pause) else self.can_pause)

    def latest_end(self, job: int) -> float:
        return math.inf if self.deadline is None else _or_inf(self.deadline[job])


def _weighted(instance: Instance, amounts: list[float]) -> float:
    weights = [1] * len(amounts) if instance.weight is None else instance.weight
    return math.fsum(weight * amount for weight, amount in zip(weights, amounts, strict=True))


def _lateness(instance: Instance, ends: list[float]) -> list[float]:
    pairs = zip(ends, instance.due, strict=True)
    return [-math.inf if due is None else end - due for end, due in pairs]


# Each takes the instance and the jobs' end times.
OBJECTIVES: dict[str, Callable[[Instance, list[float]], float]] = {
    "makespan": lambda instance, ends: max(ends, default=0.0),
    "completion": _weighted,
    "tardiness": lambda shop, ends: _weighted(shop, [max(x, 0) for x in _lateness(shop, ends)]),
    "late_jobs": lambda shop, ends: _weighted(shop, [x > 0 for x in _lateness(shop, ends)]),
    "max_lateness": lambda instance, ends: max(_lateness(instance, ends), default=0.0),
}


def evaluate(
    instance: Instance,
    sequences: Sequence[Sequence[int]],
    objective: str,
    times: Sequence[tuple[float, float]] | None = None,
) -> float:
    """The value of a valid schedule. Where jobs wait, it needs each job's setup start and start."""
    if objective not in OBJECTIVES:
        raise CheckError(f"the checker does not know the objective {objective!r}")
    if len(sequences) != instance.n_machines:
        raise CheckError(f"{len(sequences)} sequences for {instance.n_machines} machines")
    if sorted(job for sequence in sequences for job in sequence) != list(range(instance.n_jobs)):
        raise CheckError("the schedule does not hold each job exactly once")
    if instance.precedence or instance.resources:
        ends = _waiting_end_times(instance, sequences, times)
    else:
        ends = end_times(instance, sequences)
    for job, end in enumerate(ends):
        if end > instance.latest_end(job):
            raise CheckError(f"job {job} ends after its deadline")
    return OBJECTIVES[objective](instance, ends)


def _waiting_end_times(
    instance: Instance,
    sequences: Sequence[Sequence[int]],
    times: Sequence[tuple[float, float]] | None,
) -> list[float]:
    if times is None:
        raise CheckError("the jobs wait, and the schedule has no times")
    marks = _marks(instance, sequences, times)
    for before, after, *lag in instance.precedence or ():
        if marks[after].start < marks[before].end + sum(lag):
            raise CheckError(f"job {after} starts too soon after job {before}")
    for resource in instance.resources or ():
        _check_resource(resource, marks)
    return [marks[job].end for job in range(instance.n_jobs)]


class _Marks(NamedTuple):
    machine: int
    setup_start: float
    setup_end: float
    start: float
    end: float


def _marks(
    instance: Instance, sequences: Sequence[Sequence[int]], times: Sequence[tuple[float, float]]
) -> dict[int, _Marks]:
    """It forgives no rounding, and so is for whole numbers."""
    marks = {}
    for machine, sequence in enumerate(sequences):
        free, before = 0.0 if instance.ready is None else instance.ready[machine], None
        for job in sequence:
            setup_start, start = times[job]
            setup = instance.setup_time(before, job, machine)
            if not math.isfinite(start + setup + instance.time(job, machine)):
                raise CheckError(f"job {job} cannot run on machine {machine}")
            setup_end = _work(setup_start, setup, closed(instance, machine, setup_start))
            release = 0 if instance.release is None else instance.release[job]
            if instance.setup_needs_job or not instance.pauses(job):
                raise CheckError("where jobs wait, the checker has no setup_needs_job or can_pause")
            if setup_start < free or start < max(setup_end, release):
                raise CheckError(f"job {job} starts too soon on machine {machine}")
            free = _work(start, instance.time(job, machine), closed(instance, machine, start))
            marks[job], before = _Marks(machine, setup_start, setup_end, start, free), job
    return marks


def demand(resource: dict[str, Any], job: int, machine: int) -> float:
    amount = resource.get("demand", 1)
    amount = amount[job] if _is_row(amount) else amount
    return amount[machine] if _is_row(amount) else amount


def _check_resource(resource: dict[str, Any], marks: dict[int, _Marks]) -> None:
    during, changes = resource.get("during", "processing"), []
    for job, own in marks.items():
        amount = demand(resource, job, own.machine)
        changes.append((own.start if during == "processing" else own.setup_start, amount))
        changes.append((own.setup_end if during == "setup" else own.end, -amount))
    if max(accumulate(change for _, change in sorted(changes))) > resource["capacity"]:
        raise CheckError(f"{resource['name']} is used beyond its capacity")


def closed(instance: Instance, machine: int, since: float) -> Iterator[tuple[float, ...]]:
    """The machine's breaks and the gaps between its shifts, by their starts."""
    breaks = [] if instance.breaks is None else sorted(map(tuple, instance.breaks[machine]))
    if instance.shifts is None or instance.shifts[machine] is None:
        return iter(breaks)
    period, shifts = instance.shift_period, sorted(map(tuple, instance.shifts[machine]))
    bases = count((since // period - 2) * period, period)
    opened = ((base + start, base + end) for base in bases for start, end in shifts)
    return merge(breaks, ((one[1], other[0]) for one, other in pairwise(opened)))


def end_times(instance: Instance, sequences: Sequence[Sequence[int]]) -> list[float]:
    ends = [0.0] * instance.n_jobs
    for machine, sequence in enumerate(sequences):
        clock, before = 0.0 if instance.ready is None else instance.ready[machine], None
        for job in sequence:
            clock = end_time(instance, machine, clock, before, job)
            if not math.isfinite(clock):
                raise CheckError(f"job {job} cannot run on machine {machine}")
            ends[job], before = clock, job
    return ends


def end_time(instance: Instance, machine: int, free: float, before: int | None, job: int) -> float:
    """When `job` ends on a machine that is `free` from then on, after the job `before`."""
    release = 0 if instance.release is None else instance.release[job]
    clock = max(free, release) if instance.setup_needs_job else free
    setup, time = instance.setup_time(before, job, machine), instance.time(job, machine)
    if clock + setup + time == math.inf:
        return math.inf
    clock = max(_work(clock, setup, closed(instance, machine, clock)), release)
    work = _work if instance.pauses(job) else _work_unbroken
    return work(clock, time, closed(instance, machine, clock))


def _work_unbroken(clock: float, time: float, breaks: Iterable[tuple[float, ...]]) -> float:
    """Infinite if it fits none of the next 10,000 openings: shifts go on for ever."""
    for passed, (start, end) in enumerate(breaks):
        if time == 0 or start >= clock + time:
            break
        if passed > 10_000:
            return math.inf
        clock = max(clock, end) if start < end else clock
    return clock + time


def _work(clock: float, time: float, breaks: Iterable[tuple[float, ...]]) -> float:
    for start, end in breaks:
        if time == 0 or start >= clock + time:
            break
        if clock < end:
            time -= max(start - clock, 0)
            clock = end
    return clock + time


def unpacked(path: Path) -> bytes:
    """The file's content, gzipped or not."""
    content = path.read_bytes()
    return gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content


def load(path: Path) -> Instance:
    """Read a well-formed JSON, Vallada-Ruiz or Rabadi file."""
    text = unpacked(path).decode("utf-8-sig").strip()
    if text.startswith("{"):
        return _from_json(json.loads(text))
    if len(text.partition("\n")[0].split()) == 3:
        return _from_vallada_ruiz(text.split())
    return _from_rabadi(text.split())


def _from_json(document: dict[str, Any]) -> Instance:
    del document["format"], document["version"]
    if unknown := document.keys() - {field.name for field in fields(Instance)}:
        raise CheckError(f"the checker does not model {', '.join(sorted(unknown))}")
    return Instance(**document)


def _from_vallada_ruiz(words: list[str]) -> Instance:
    n, m = int(words[0]), int(words[1])
    processing = []
    for row in _rows(words, 4, n, 2 * m):
        times = dict(zip(row[0::2], row[1::2], strict=True))
        processing.append([times[k] for k in range(m)])
    ssd = 4 + 2 * n * m
    if ssd == len(words):
        return Instance(processing)
    return Instance(
        processing, setup=[_rows(words, ssd + 2 + k * (n * n + 1), n, n) for k in range(m)]
    )


def _from_rabadi(words: list[str]) -> Instance:
    m, n = int(words[0]), int(words[1])
    if len(words) != 2 + n * m + m * n * n:
        words = words[1:]
        m, n = int(words[0]), int(words[1])
    setup = [_rows(words, 2 + n * m + k * n * n, n, n) for k in range(m)]
    first_setup = [[matrix[j][j] for j in range(n)] for matrix in setup]
    return Instance(_rows(words, 2, n, m), setup=setup, first_setup=first_setup)


def _rows(words: list[str], first: int, rows: int, width: int) -> list[list[float]]:
    starts = range(first, first + rows * width, width)
    return [list(map(float, words[start : start + width])) for start in starts]


def _or_inf(entry: Any) -> float:
    return math.inf if entry is None else float(entry)


def _is_row(entry: Any) -> bool:
    return hasattr(entry, "__len__")
