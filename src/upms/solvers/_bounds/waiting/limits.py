"""The least that each job needs where jobs wait: its time and setup, and its head and tails."""

from functools import cached_property

import numpy as np

from upms._checks import Floats
from upms._core.bounds.least import least_times, options
from upms._core.bounds.waiting import chains
from upms.solvers._bounds.waiting.clock import Clock
from upms.solvers._run import Run

_MOST_CELLS = 500_000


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
        self.least_time, work, self.end = least_times(self.costs).astype(float)
        time, work = self.least_time[:, None], work[:, None]
        self.has_machines = self.problem.n_jobs * self.problem.n_machines <= _MOST_CELLS
        if self.has_machines:
            time, work, _ = options(self.costs)
        self.able = time <= run.instance.horizon
        self.time = np.where(self.able, time, 0)
        self.setup = np.where(self.able, work, 0) - self.time
        self.least_time = np.where(self.able.any(axis=1), self.least_time, 0)
        self.head = np.maximum(self.jobs["release"], self.opening)
        self.clock = Clock(run)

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
