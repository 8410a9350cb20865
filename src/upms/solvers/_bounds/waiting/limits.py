"""The least that each job needs where jobs wait: its time and setup, and its head and tails."""

from functools import cached_property

import numpy as np

from upms._checks import Floats
from upms._core.bounds.least import least_times, options
from upms._core.bounds.waiting import chains
from upms._resources import DURING
from upms.solvers._bounds.waiting.clock import Clock
from upms.solvers._run import Run

SETUP, PROCESSING, BOTH = (DURING.index(name) + 1 for name in ("setup", "processing", "both"))
_MOST_CELLS = 300_000


class Limits:
    """All in ticks, by job. `costs` is the run's, with what precedence implies for single jobs.

    `time` and `setup` have a column for each machine, or one for all in a huge problem. They are 0
    where the job is not `able` to run. `head` is the earliest start of its processing.
    """

    def __init__(self, run: Run) -> None:
        self.run, self.problem, self.costs = run, run.problem, run.request.costs()
        chains.tighten(self.costs)
        self.jobs, self.opening = self.costs.jobs, float(self.costs.ready.min())
        self.must_run = self.jobs["skip"] == np.inf
        time, work, end = least_times(self.costs).astype(float)
        time, work = time[:, None], work[:, None]
        self.has_machines = self.problem.n_jobs * self.problem.n_machines <= _MOST_CELLS
        if self.has_machines:
            time, work, _ = options(self.costs)
        self.able = time <= run.instance.horizon
        if self.has_machines:
            self._bar_excess_demands(time, work)
        self.time = np.where(self.able, time, 0)
        self.setup = np.where(self.able, work, 0) - self.time
        self.head = np.maximum(self.jobs["release"], self.opening)
        self.least_time = self.least[PROCESSING]
        self.end = np.maximum(end, self.head + self.least_time)
        self.clock = Clock(run)

    def _bar_excess_demands(self, time: Floats, work: Floats) -> None:
        resources = self.problem._fields.resources
        if resources is None or not resources.by_machine.size:
            return
        resource, during, most, row = resources.demands.T
        at = np.flatnonzero(most > resources.capacity[resource])
        jobs = np.searchsorted(resources.first, at, side="right") - 1
        holds = (during[at, None] & PROCESSING > 0) & (time[jobs] > 0)
        holds |= (during[at, None] & SETUP > 0) & (work[jobs] > time[jobs])
        is_excess = resources.by_machine[row[at]] > resources.capacity[resource[at], None]
        np.logical_and.at(self.able, jobs, ~(holds & is_excess))

    @cached_property
    def least(self) -> list[Floats]:
        """By what a bottleneck is taken during: each job's least time of that, or 0."""
        tables = (self.setup, self.time, self.setup + self.time)
        least = (x.min(axis=1, initial=np.inf, where=self.able) for x in tables)
        return [np.zeros(len(self.head)), *(np.where(x < np.inf, x, 0) for x in least)]

    def _tails(self, own: Floats) -> Floats:
        return chains.tails(self.costs, self.least_time, own)

    @cached_property
    def tail(self) -> Floats:
        """The makespan is at least the job's end plus this."""
        return self._tails(np.zeros(len(self.head)))

    @cached_property
    def due_tail(self) -> Floats:
        """The largest lateness is at least the job's end plus this."""
        return self._tails(-self.jobs["due"])

    @cached_property
    def deadline_tail(self) -> Floats:
        """The job's end plus this must not be above 0."""
        return self._tails(-self.run.costs.jobs["deadline"])
