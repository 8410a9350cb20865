"""The jobs and machines to schedule, in the user's own numbers."""

from collections.abc import Iterable, Mapping
from functools import cached_property, partial
from typing import Any, NoReturn, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from upms._checks import Floats, Indices
from upms._core.model.data import ProblemData
from upms._core.model.instance import Instance
from upms._dates import Breaks
from upms._features import WAITING
from upms._fields import Fields, as_arguments, features_of, parse_fields
from upms._precedence import Precedence
from upms._resources import Resources
from upms._shifts import Pairs, Shifts
from upms.display import Display

_T = TypeVar("_T")


class Problem:
    """A validated, immutable scheduling problem.

    Args:
        processing: (jobs, machines) times, inf or NaN where a job cannot run. Or (jobs,), with
            `machines` for identical machines or `speeds` for uniform ones.
        machines: A count, or names.
        speeds: (machines,). A job takes its `processing` divided by the speed.
        jobs: Names.
        family: (jobs,) of 0..F-1. Without it each job is its own family.
        setup: (F, F) or (machines, F, F), indexed [before, after]. None or inf forbids the change.
        first_setup: (F,) or (machines, F): the setup before a machine's first job.
        release: (jobs,). No job starts before its release.
        due: (jobs,), inf or NaN where a job has none.
        weight: (jobs,): what each job counts in `completion`, `tardiness` and `late_jobs`.
        ready: (machines,): when each becomes free.
        breaks: For each machine, a list of (start, end). Work pauses and resumes. An end of None
            means that the machine stays down.
        setup_needs_job: Whether a setup must wait for its job's release too.
        display: For reports alone: a dict of unit, origin, families and columns.
        shifts: For each machine, a list of (start, end) when it works, or None for always.
        shift_period: The shifts repeat with this period, for ever.
        can_pause: True, False or (jobs,). A job that cannot is processed within one open stretch.
        deadline: (jobs,): when each must end; None where it has none.
        running_cost: (machines,): the cost of each unit of setup or processing time.
        setup_cost: Shaped as `setup`: a change's cost beyond its time.
        first_setup_cost: The same for `first_setup`.
        skip_cost: (jobs,): the price of leaving a job out; None where it must run.
        precedence: A list of (a, b) or (a, b, lag), by job index: b starts at least `lag` after a
            ends. Leaving a out leaves b out.
        resources: A dict for each tool or crew: its `name`, its `capacity`, the `demand` of a job
            (a number, (jobs,) or (jobs, machines); by default 1), and `during` what it is held:
            "setup", "processing" (the default) or "both".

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
    shift_period: float | None
    deadline: Floats | None
    running_cost: Floats | None
    setup_cost: Floats | None
    first_setup_cost: Floats | None
    skip_cost: Floats | None
    _fields: Fields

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
        shifts: Iterable[ArrayLike | None] | None = None,
        shift_period: float | None = None,
        can_pause: bool | ArrayLike = True,
        deadline: ArrayLike | None = None,
        running_cost: ArrayLike | None = None,
        setup_cost: ArrayLike | None = None,
        first_setup_cost: ArrayLike | None = None,
        skip_cost: ArrayLike | None = None,
        precedence: Iterable[Iterable[float]] | None = None,
        resources: Iterable[Mapping[str, Any]] | None = None,
    ) -> None:
        fields = parse_fields(locals())
        shown = {name: x for name, x in vars(fields).items() if not hasattr(Problem, name)}
        vars(self).update(shown, _fields=fields)

    @cached_property
    def jobs(self) -> tuple[str, ...]:
        """The jobs' names: J1, J2, ... unless given."""
        return self._fields.jobs or tuple(f"J{j + 1}" for j in range(self.n_jobs))

    @cached_property
    def machines(self) -> tuple[str, ...]:
        """The machines' names: M1, M2, ... unless given."""
        return self._fields.machines or tuple(f"M{k + 1}" for k in range(self.n_machines))

    @cached_property
    def breaks(self) -> tuple[tuple[tuple[float, float], ...], ...] | None:
        """For each machine its (start, end) pairs, in order and merged; None if there are none."""
        breaks: Breaks = self._fields.breaks
        return breaks.by_machine()

    @property
    def shifts(self) -> tuple[Pairs | None, ...] | None:
        """For each machine its (start, end) pairs as given, or None if it is always open."""
        shifts: Shifts = self._fields.shifts
        return shifts.given

    @cached_property
    def can_pause(self) -> NDArray[np.bool_]:
        """By job: whether its processing may pause over closed time."""
        flags = self._fields.can_pause
        return np.broadcast_to(True if flags is None else flags, self.n_jobs)

    @property
    def precedence(self) -> tuple[tuple[int, int, float], ...] | None:
        """Each (a, b, lag) as given; None if there is none."""
        links: Precedence | None = self._fields.precedence
        return None if links is None else links.given

    @property
    def resources(self) -> tuple[Mapping[str, Any], ...] | None:
        """A read-only dict for each resource, with all four keys; None if there is none."""
        resources: Resources | None = self._fields.resources
        return None if resources is None else resources.given

    @cached_property
    def _waits(self) -> bool:
        """Whether a job may wait for another or for a resource."""
        return not self._features.isdisjoint(WAITING)

    @cached_property
    def _without_waiting(self) -> "Problem":
        """The same shop, with no job waiting for another or for a resource."""
        return Problem(**{name: x for name, x in self._arguments().items() if name not in WAITING})

    @cached_property
    def _data(self) -> ProblemData:
        return self._first("_data", ProblemData(self._fields))

    @cached_property
    def _instance(self) -> Instance:
        """The problem in whole ticks, as the core reads it."""
        return self._first("_instance", Instance(self._data))

    @cached_property
    def _due_instance(self) -> Instance:
        """The problem in ticks that measure its due dates too."""
        return self._first("_due_instance", Instance(self._data, with_due=True))

    @cached_property
    def _features(self) -> frozenset[str]:
        """What a method must model, beyond identical machines."""
        return features_of(self._fields)

    def _first(self, name: str, made: _T) -> _T:
        """Threads may each make a cached value. All get the first, as the core points into it."""
        first: _T = vars(self).setdefault(name, made)
        return first

    def _arguments(self) -> dict[str, Any]:
        """The keyword arguments that build this problem again; those not given are left out."""
        return as_arguments(self._fields)

    def _can_run(self, job: int, machine: int) -> bool:
        return self.processing.ndim == 1 or bool(self.processing[job, machine] < np.inf)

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
