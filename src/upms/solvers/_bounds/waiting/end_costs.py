"""What the ends of the jobs that must run cost, when they queue for one bottleneck."""

from typing import NamedTuple

import numpy as np

from upms._checks import Floats
from upms._core.bounds.waiting import chains
from upms.solvers._bounds.capacity import NEVER
from upms.solvers._bounds.waiting.bottlenecks import Bottleneck, Jobs
from upms.solvers._bounds.waiting.limits import Limits
from upms.solvers._bounds.waiting.one_machine import safe

_MOST_CELLS = 50_000
_MOMENTS = (12, 200)


class _Queue(NamedTuple):
    """Each job's `work` begins from `head` on, and ends at least its `lead` before the job does."""

    jobs: Jobs
    work: Floats
    lead: Floats
    head: float


class EndCosts:
    """A job queues with its own work, and with that of the steps before it that cost nothing."""

    def __init__(self, limits: Limits) -> None:
        self._limits, jobs, end = limits, limits.jobs, limits.end
        self._due = jobs["due"].astype(float)
        has_due = limits.must_run & (self._due < NEVER)
        self._flow, self._tardy = jobs["flow"] * limits.must_run, jobs["tardy"] * has_due
        late, is_late = jobs["late"] * has_due, end > self._due
        self._late = late * ~is_late
        # What the earliest ends cost, and from when each further moment is charged as tardy.
        self._alone = (
            self._flow @ end + self._tardy @ np.maximum(end - self._due, 0) + late @ is_late
        )
        self._tardy_from = np.maximum(end, self._due)
        self._payer, self._distance = chains.payers(limits.costs, limits.least_time)

    def on(self, bottleneck: Bottleneck) -> float:
        if (queue := self._queue(bottleneck)) is None:
            return 0
        apart = self._by_smith(queue, np.zeros_like(self._tardy)) + self._tardiness(queue)
        more = max(apart, self._by_smith(queue, self._tardy)) + self._late_jobs(queue)
        return float(self._alone + more) * safe(len(self._due) + _MOMENTS[1])

    def carriers(self, bottleneck: Bottleneck) -> tuple[Jobs, Jobs, Floats]:
        """Steps on the bottleneck that cost nothing, each with a job that pays after it, none of
        them twice, and the least time between their ends."""
        jobs = bottleneck.jobs[np.argsort(-bottleneck.work(self._limits), kind="stable")]
        jobs = jobs[self._payer[jobs] >= 0]
        jobs = jobs[np.unique(self._payer[jobs], return_index=True)[1]]
        jobs = jobs[self._payer[jobs] != jobs]
        return jobs, self._payer[jobs].astype(np.intp), self._distance[jobs]

    def _queue(self, bottleneck: Bottleneck) -> _Queue | None:
        limits, n = self._limits, len(self._due)
        work, payer = bottleneck.work(limits), self._payer[bottleneck.jobs]
        if not (counts := (work > 0) & (payer >= 0)).any():
            return None
        leads, own_leads = (
            np.full(n, np.inf),
            self._distance[bottleneck.jobs] + bottleneck.lead(limits),
        )
        np.minimum.at(leads, payer[counts], own_leads[counts])
        works = np.bincount(payer[counts], work[counts] * safe(n), n).astype(float)
        jobs = np.flatnonzero(works)
        return _Queue(jobs, works[jobs], leads[jobs], bottleneck.heads(limits)[counts].min())

    def _by_smith(self, queue: _Queue, tardy: Floats) -> float:
        """Beyond the earliest ends, with tardiness taken as linear: Smith's rule.

        A job ends at least half its own time after the mean moment of its work.
        """
        limits, rates = self._limits, (self._flow + tardy)[queue.jobs]
        order = np.argsort(-rates / queue.work)
        jobs, work, rates = queue.jobs[order], queue.work[order], rates[order]
        middles = np.cumsum(work) - work / 2
        rest = np.maximum(work / 2 + queue.lead[order], limits.least_time[jobs] / 2)
        lines = limits.clock.lines(queue.head)
        most = max(rates @ (start + pace * middles + rest) for start, pace in lines)
        paid = self._flow[jobs] @ limits.end[jobs] + tardy[jobs] @ self._tardy_from[jobs]
        return max(float(most * safe(len(jobs)) - paid / safe(len(jobs))), 0)

    def _tardiness(self, queue: _Queue) -> float:
        """At each moment, the jobs that are due and not yet done pay."""
        rates, dates = self._tardy[queue.jobs], self._tardy_from[queue.jobs]
        if not rates.any():
            return 0
        first = dates[rates > 0].min()
        last = float(self._limits.clock.after(queue.head, queue.work.sum())) + queue.lead.min()
        count = np.clip(_MOST_CELLS // len(rates), *_MOMENTS)
        moments = np.unique(np.floor(np.linspace(first, max(first, last), count)))
        # Ends are whole ticks, so a job that is not done a tick before a moment pays until then.
        return float(
            np.diff(moments) @ self._undone(queue, rates, dates, moments[:-1], moments[1:] - 1)
        )

    def _late_jobs(self, queue: _Queue) -> float:
        rates, dates = self._late[queue.jobs], self._due[queue.jobs]
        moments = np.unique(dates[rates > 0])
        moments = moments[::-1][:: 1 + len(moments) // max(_MOST_CELLS // len(rates), _MOMENTS[0])]
        return float(self._undone(queue, rates, dates, moments, moments).max(initial=0))

    def _undone(
        self, queue: _Queue, rates: Floats, dates: Floats, due_by: Floats, done_by: Floats
    ) -> Floats:
        """For each pair of moments: the least summed rate of the jobs that are due by the one and
        not done by the other. The dearest for their work are done, and a job may count in part."""
        order, clock = np.argsort(-rates / queue.work), self._limits.clock
        work = queue.work[order] * (dates[order] <= due_by[:, None])
        room = np.maximum(clock.reading(done_by - queue.lead.min()) - clock.reading(queue.head), 0)
        over = np.clip(np.cumsum(work, axis=1) * safe(len(order)) - room[:, None], 0, work)
        return np.asarray(over @ (rates / queue.work)[order])
