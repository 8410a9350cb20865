"""Quick proofs that no schedule keeps every rule, each with a cause that a planner can act on."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from upms._checks import Floats
from upms._core.bounds.least import alone_on_each, least_times, open_until, options
from upms._core.model.reals import CostEvaluator
from upms._words import counted, duration, listed, moment
from upms.solvers._bounds.capacity import NEVER, open_by
from upms.solvers._bounds.dead_ends import dead_ends
from upms.solvers._run import Run

_MOST_CELLS = 1_000_000
_MOST_GROUPS = 32
_RELEASES = 12
# What the search for the closest plan may still take: this, and as much again for each 1,000 jobs.
_CLOSEST_SECONDS = 0.3

Mask = NDArray[np.bool_]
Jobs = NDArray[np.intp]


def refute(run: Run) -> None:
    note(run, next(_Causes(run).all(), None))


def note(run: Run, cause: str | None) -> None:
    """A cause cuts the run short."""
    run.best.cause = cause
    if cause is not None and run.iterations is None:
        run.budget.end_within(_CLOSEST_SECONDS * (1 + run.problem.n_jobs / 1000))


class _Causes:
    def __init__(self, run: Run) -> None:
        self.run, self.problem, self.costs = run, run.problem, run.costs
        self.jobs = run.costs.jobs
        self.must_run = self.jobs["skip"] == np.inf
        self.time, self.work, self.end = least_times(run.costs).astype(np.float64)
        self.limit = np.minimum(self.jobs["deadline"], run.instance.horizon)

    def all(self) -> Iterator[str]:
        yield from dead_ends(self.problem, self.must_run)
        if len(stuck := np.flatnonzero(self.must_run & (self.end >= NEVER))):
            others = self._names(stuck[1:])
            more = f". No machine can do {others} either" if others else ""
            yield self._fits_nowhere(int(stuck[0])) + more
        if not self.run.request.needs.isdisjoint({"deadlines", "endless_breaks", "shifts"}):
            yield from self._overloads()

    def _names(self, jobs: Jobs) -> str:
        return listed([self.problem.jobs[job] for job in np.sort(jobs).tolist()])

    def _span(self, ticks: float) -> str:
        return duration(self.problem, ticks * self.run.instance.unit)

    def _fits_nowhere(self, job: int) -> str:
        problem, name = self.problem, self.problem.jobs[job]
        time, work, end = alone_on_each(self.costs, job)
        if end.min() < NEVER:
            assert problem.deadline is not None
            earliest = moment(
                problem, end.min() * self.run.instance.unit + self.run.instance.origin
            )
            deadline = moment(problem, problem.deadline[job])
            return f"{name} cannot end before {earliest}, and its deadline is {deadline}"
        machines = listed([problem.machines[k] for k in np.flatnonzero(time < NEVER).tolist()])
        if work.min() >= NEVER:
            return f"{name} may neither run first nor follow any job on {machines}"
        length = self._span(time[work < NEVER].min())
        if not problem.can_pause[job]:
            return (
                f"{name} takes {length} and cannot pause, and no opening on {machines} that it "
                "can reach is that long"
            )
        closes = "closes" if np.count_nonzero(time < NEVER) == 1 else "close"
        return f"{name} takes {length}, and {machines} {closes} for good before it can end"

    def _overloads(self) -> Iterator[str]:
        """Of all machines, of those that some jobs are tied to, and by the machines' prices."""
        m = self.problem.n_machines
        yield from self._overload(self.must_run, np.ones(m, dtype=bool))
        if self.problem.n_jobs * m > _MOST_CELLS or m == 1:
            return
        work = options(self.costs)[1]
        fits = work < np.inf
        packed = np.packbits(fits[self.must_run], axis=1)
        groups, sizes = np.unique(packed.view(f"V{packed.shape[1]}"), return_counts=True)
        for group in groups[np.argsort(-sizes, kind="stable")[:_MOST_GROUPS]]:
            machines = np.unpackbits(np.frombuffer(group, np.uint8), count=m).astype(bool)
            if not machines.all():
                yield from self._overload(self.must_run & ~fits[:, ~machines].any(axis=1), machines)
        prices = self.run.search_data.prices
        if found := self._crowded(self.must_run, (work * prices).min(axis=1), prices, 0):
            jobs, need, room = found
            more = (
                f"at least {np.floor(1000 * (need / room - 1)) / 10:g}% more"
                if need > 1.001 * room > 0
                else "more"
            )
            yield (
                f"{self._names(jobs)} need {more} time {self._window(jobs, 0)} than the machines "
                "have, however they are shared out"
            )

    def _overload(self, among: Mask, machines: Mask) -> Iterator[str]:
        releases = np.unique(self.jobs["release"][among])
        picks = np.linspace(0, len(releases) - 1, min(len(releases), _RELEASES), dtype=int)
        for start in sorted({0, *releases[picks].tolist()}):
            # A setup may be done before the job's release.
            work = self.time if start and not self.problem.setup_needs_job else self.work
            released = among & (self.jobs["release"] >= start)
            if found := self._crowded(released, work, machines.astype(float), start):
                jobs, need, room = found
                names = [self.problem.machines[k] for k in np.flatnonzero(machines).tolist()]
                who = counted(len(names), "machine") if len(names) > 1 else names[0]
                if not machines.all():
                    who = f"{listed(names)}, where alone they can run,"
                yield (
                    f"{self._names(jobs)} need{'s' * (len(jobs) == 1)} {self._span(need)} "
                    f"{self._window(jobs, start)}, and {who} "
                    f"{'has' if len(names) == 1 else 'have'} "
                    + self._room(jobs, machines, start, need, room)
                )

    def _room(self, jobs: Jobs, machines: Mask, start: int, need: float, room: float) -> str:
        """Ticks drop what is left of a tick before a deadline, but the user counts it."""
        problem, instance = self.problem, self.run.instance
        if problem.deadline is None or np.inf in problem.deadline[jobs]:
            return self._span(room)
        open_times = CostEvaluator(problem._data, {}).open_times
        times = open_times(problem.deadline[jobs].max())
        times = np.maximum(times - open_times(start * instance.unit + instance.origin), 0)
        if (total := times[machines].sum()) < need * instance.unit:
            return duration(problem, total)
        return f"room for {self._span(room)}, as all times are multiples of {self._span(1)}"

    def _crowded(
        self, among: Mask, work: Floats, prices: Floats, start: int
    ) -> tuple[Jobs, float, float] | None:
        """The first jobs by deadline whose work passes the priced open time from `start` on."""
        jobs = np.flatnonzero(among & (work > 0))
        jobs = jobs[np.argsort(self.limit[jobs], kind="stable")]
        lasts = np.flatnonzero(np.diff(self.limit[jobs], append=np.inf))
        lasts = lasts[::-1][:: 1 + len(lasts) * len(prices) * 20 // _MOST_CELLS][::-1]
        need = np.cumsum(work[jobs])[lasts]
        before = open_until(self.costs, np.array([start]))
        room = np.maximum(open_by(self.costs, self.limit[jobs[lasts]]) - before, 0) @ prices
        is_over = need > room * (1 + (len(jobs) + len(prices) + 32) * 4.6e-16)
        if not is_over.any():
            return None
        at = int(is_over.argmax())
        return jobs[: lasts[at] + 1], need[at], room[at]

    def _window(self, jobs: Jobs, start: int) -> str:
        problem, instance = self.problem, self.run.instance
        opening = moment(problem, start * instance.unit + instance.origin)
        if problem.deadline is None or self.jobs["deadline"][jobs].max() > instance.horizon:
            return f"from {opening} on" if start else "in all"
        deadlines, whose = problem.deadline[jobs], "its" if len(jobs) == 1 else "their"
        last = "last " * bool(deadlines.min() < deadlines.max())
        closing = f"{whose} {last}deadline of {moment(problem, deadlines.max())}"
        return f"between {opening} and {closing}" if start else f"before {closing}"
