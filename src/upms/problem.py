"""The jobs and machines to schedule, in the user's own numbers."""

from collections.abc import Iterable, Mapping
from functools import cached_property, partial
from itertools import pairwise
from typing import Any, NoReturn, cast

import numpy as np
from numpy.typing import ArrayLike

from upms import _checks as checks
from upms import _dates as dates
from upms._checks import Floats, Indices
from upms._core.instance import Instance
from upms.display import Display, parse_display
from upms.errors import InputError

MOST_MACHINES = 1_000_000
_HUGE_TABLE = 10_000_000
_ARRAYS = (
    "processing",
    "speeds",
    "family",
    "setup",
    "first_setup",
    "release",
    "due",
    "weight",
    "ready",
)


class Problem:
    """A validated, immutable scheduling problem.

    Args:
        processing: (jobs, machines) times, inf or NaN where a job cannot run. Or (jobs,), with
            `machines` for identical machines or `speeds` for uniform ones.
        machines: A count, or names.
        speeds: (machines,). A job takes its `processing` divided by the speed.
        jobs: Names.
        family: (jobs,) of 0..F-1. Without it each job is its own family.
        setup: (F, F) or (machines, F, F), indexed [before, after].
        first_setup: (F,) or (machines, F): the setup before a machine's first job.
        release: (jobs,). No job starts before its release.
        due: (jobs,), inf or NaN where a job has none.
        weight: (jobs,): what each job counts in `completion`, `tardiness` and `late_jobs`.
        ready: (machines,): when each becomes free.
        breaks: For each machine, a list of (start, end). Work pauses and resumes.
        setup_needs_job: Whether a setup must wait for its job's release too.
        display: For reports alone: a dict of unit, origin, families and columns.

    Each array is kept as a read-only attribute of the same name, or None if not given.
    """

    n_jobs: int
    n_machines: int
    processing: Floats
    speeds: Floats | None
    family: Indices | None
    setup: Floats | None
    first_setup: Floats | None
    release: Floats | None
    due: Floats | None
    weight: Floats | None
    ready: Floats | None
    setup_needs_job: bool
    display: Display
    # Machine k has the breaks _break_times[_first_break[k]:_first_break[k + 1]].
    _break_times: Floats
    _first_break: Indices
    _job_names: tuple[str, ...] | None
    _machine_names: tuple[str, ...] | None

    def __init__(
        self,
        processing: ArrayLike,
        machines: int | Iterable[str] | None = None,
        speeds: ArrayLike | None = None,
        jobs: Iterable[str] | None = None,
        family: ArrayLike | None = None,
        setup: ArrayLike | None = None,
        first_setup: ArrayLike | None = None,
        release: ArrayLike | None = None,
        due: ArrayLike | None = None,
        weight: ArrayLike | None = None,
        ready: ArrayLike | None = None,
        breaks: Iterable[ArrayLike | None] | None = None,
        setup_needs_job: bool = False,
        display: Mapping[str, Any] | Display | None = None,
    ) -> None:
        fields = vars(self)
        times = fields["processing"] = _processing(processing)
        n = fields["n_jobs"] = len(times)
        if times.ndim == 2 and machines is None:
            machines = _frame_labels(processing, "columns")
        if jobs is None:
            jobs = _frame_labels(processing, "index")
        fields["_job_names"] = None if jobs is None else checks.names("jobs", jobs, n)
        fields["speeds"] = _speeds(speeds, times)
        m, fields["_machine_names"] = _machines(machines, times, self.speeds)
        fields["n_machines"] = m
        self._require_a_machine_for_each_job()
        fields["family"] = _family(family, n)
        fields["setup"], fields["first_setup"] = _setups(setup, first_setup, self.family, n, m)
        fields["release"] = dates.amounts("release", release, "jobs", n, "a release date")
        fields["due"] = dates.due_dates(due, n)
        fields["weight"] = dates.amounts("weight", weight, "jobs", n, "a weight")
        fields["ready"] = dates.amounts("ready", ready, "machines", m, "a ready time")
        fields["_break_times"], fields["_first_break"] = dates.merged_breaks(breaks, m)
        if not isinstance(setup_needs_job, bool | np.bool_):
            raise InputError(
                f"setup_needs_job is {setup_needs_job!r:.40}; it must be True or False"
            )
        fields["setup_needs_job"] = bool(setup_needs_job)
        families = n if self.family is None else int(self.family.max(initial=-1)) + 1
        fields["display"] = parse_display(display, n, families)
        for name in _ARRAYS:
            if fields[name] is not None:
                fields[name].flags.writeable = False

    @cached_property
    def jobs(self) -> tuple[str, ...]:
        """The jobs' names: J1, J2, ... unless given."""
        return self._job_names or tuple(f"J{j + 1}" for j in range(self.n_jobs))

    @cached_property
    def machines(self) -> tuple[str, ...]:
        """The machines' names: M1, M2, ... unless given."""
        return self._machine_names or tuple(f"M{k + 1}" for k in range(self.n_machines))

    @cached_property
    def breaks(self) -> tuple[tuple[tuple[float, float], ...], ...] | None:
        """For each machine its (start, end) pairs, in order and merged; None if there are none."""
        pairs = [(start, end) for start, end in self._break_times.tolist()]
        ranges = pairwise(self._first_break.tolist())
        return tuple(tuple(pairs[first:last]) for first, last in ranges) if pairs else None

    @cached_property
    def _due_instance(self) -> Instance:
        """The problem in ticks that measure its due dates too."""
        return Instance(self, with_due=True)

    @cached_property
    def _instance(self) -> Instance:
        """The problem in whole ticks, as the core reads it."""
        return Instance(self)

    @cached_property
    def _features(self) -> tuple[str, ...]:
        """What a solver must model, beyond identical machines."""
        times, speeds = self.processing, self.speeds
        found = {
            "uniform": speeds is not None and speeds.min() < speeds.max(),
            "unrelated": times.ndim == 2 and (times != times[:, :1]).any(),
            "ineligible": times.ndim == 2 and np.isinf(times).any(),
            "setups": self._instance.has_setups,
            "release": self.release is not None and self.release.any(),
            "ready": self.ready is not None and self.ready.any(),
            "breaks": self._break_times.size,
            "weights": self.weight is not None and (self.weight != 1).any(),
        }
        return tuple(name for name, is_there in found.items() if is_there)

    def _arguments(self) -> dict[str, Any]:
        """The keyword arguments that build this problem again; those not given are left out."""
        arguments = {name: getattr(self, name) for name in _ARRAYS}
        arguments["machines"] = self._machine_names or self.n_machines
        arguments["jobs"] = self._job_names
        arguments["display"] = self.display._as_argument() or None
        arguments["breaks"] = self.breaks
        arguments["setup_needs_job"] = self.setup_needs_job or None
        return {name: given for name, given in arguments.items() if given is not None}

    def _can_run(self, job: int, machine: int) -> bool:
        return self.processing.ndim == 1 or bool(self.processing[job, machine] < np.inf)

    def _require_a_machine_for_each_job(self) -> None:
        finite = np.isfinite(self.processing)
        fits = finite.any(axis=1) if finite.ndim == 2 else finite
        if not fits.all():
            job = int(fits.argmin())
            raise InputError(
                f"processing[{job}]: job {self.jobs[job]!r} fits no machine; "
                "give it a time on at least one"
            )

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Problem cannot be changed; build a new one")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Problem cannot be changed; build a new one")

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Problem, **self._arguments()), ()

    def __repr__(self) -> str:
        kind = "identical" if self.speeds is None else "uniform"
        if self.processing.ndim == 2:
            kind = "unrelated"
        setups = "" if self.setup is None and self.first_setup is None else ", with setups"
        return f"<Problem: {self.n_jobs} jobs on {self.n_machines} {kind} machines{setups}>"


def _frame_labels(table: Any, axis: str) -> list[str] | None:
    """A data frame's row or column labels, if they can serve as names."""
    labels = getattr(table, axis, None)
    if labels is None or callable(labels) or not all(isinstance(text, str) for text in labels):
        return None
    return list(labels) if len(set(labels)) == len(labels) else None


def _processing(given: ArrayLike) -> Floats:
    times = checks.floats("processing", given)
    if times.ndim not in (1, 2):
        raise InputError(
            f"processing has shape {times.shape}; it must be (jobs, machines) or (jobs,)"
        )
    times[np.isnan(times)] = np.inf
    checks.require_amounts("processing", times, inf=True)
    return times


def _speeds(given: ArrayLike | None, times: Floats) -> Floats | None:
    if given is None:
        return None
    if times.ndim == 2:
        raise InputError("speeds needs processing of shape (jobs,), not a time for each machine")
    speeds = checks.floats("speeds", given)
    if speeds.ndim != 1:
        raise InputError(f"speeds has shape {speeds.shape}; it must be (machines,)")
    checks.require_amounts("speeds", speeds, "a speed")
    checks.refuse_where("speeds", speeds, speeds == 0, "a speed must be above zero")
    longest = times.max(initial=1.0, where=np.isfinite(times))
    too_slow = speeds < longest / checks.LARGEST
    checks.refuse_where("speeds", speeds, too_slow, "times at this speed would overflow")
    return speeds


def _machines(
    given: Any, times: Floats, speeds: Floats | None
) -> tuple[int, tuple[str, ...] | None]:
    counts = {}
    names = None
    if times.ndim == 2:
        counts["processing has columns for"] = times.shape[1]
    if speeds is not None:
        counts["speeds has"] = len(speeds)
    if np.iterable(given):
        names = checks.names("machines", given)
        counts["machines names"] = len(names)
    elif given is not None:
        counts["machines says"] = checks.whole("machines", given, 1, MOST_MACHINES)
    if not counts:
        raise InputError("processing has one time a job, so give machines (a count) or speeds")
    if len(set(counts.values())) > 1:
        claims = ", but ".join(f"{source} {count}" for source, count in counts.items())
        raise InputError(f"the number of machines is unclear: {claims}")
    return checks.whole("the number of machines", counts.popitem()[1], 1, MOST_MACHINES), names


def _family(given: ArrayLike | None, n: int) -> Indices | None:
    if given is None:
        return None
    family = checks.floats("family", given)
    checks.require_shape("family", family, {"(jobs,)": (n,)})
    is_index = (family >= 0) & (family < 2**31 - 1) & (family == np.floor(family))
    checks.refuse_where("family", family, ~is_index, "families are numbered 0, 1, 2, ...")
    return family.astype(np.int32)


def _setup_table(given: ArrayLike) -> Floats:
    """A huge table is kept as float32 if that changes no entry, which halves its memory."""
    if type(given) is np.ndarray and given.size > _HUGE_TABLE and given.dtype.kind in "iuf":
        with np.errstate(over="ignore"):
            narrow: Any = given.astype(np.float32, order="C")
        if given.ndim > 1 and all(map(np.array_equal, narrow, given)):
            return cast(Floats, narrow)
        del narrow
    return checks.floats("setup", given)


def _setups(
    setup: ArrayLike | None, first_setup: ArrayLike | None, family: Indices | None, n: int, m: int
) -> tuple[Floats | None, Floats | None]:
    between = None if setup is None else _setup_table(setup)
    first = None if first_setup is None else checks.floats("first_setup", first_setup)
    sized = first if between is None else between
    if sized is None:
        return None, None
    rows, count = "jobs", n
    if family is not None:
        rows, count = "families", sized.shape[-1] if sized.ndim else 1
    if between is not None:
        if between.size == 0 and count == 0:
            between = between.reshape(0, 0)
        shapes = {f"({rows}, {rows})": (count, count)}
        checks.require_shape(
            "setup", between, {**shapes, f"(machines, {rows}, {rows})": (m, count, count)}
        )
        if family is None:
            # No job follows itself, so a blank diagonal is harmless.
            diagonal = np.einsum("...ii->...i", between)
            diagonal[np.isnan(diagonal) | np.isposinf(diagonal)] = 0
        checks.require_amounts("setup", between)
    if first is not None:
        checks.require_shape(
            "first_setup", first, {f"({rows},)": (count,), f"(machines, {rows})": (m, count)}
        )
        checks.require_amounts("first_setup", first)
    if family is not None:
        cause = f"the setups cover only families 0 to {count - 1}"
        checks.refuse_where("family", family.astype(np.float64), family >= count, cause)
    return between, first
