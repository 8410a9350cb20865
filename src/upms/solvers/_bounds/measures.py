"""A lower bound on each measure. Their weighted sum bounds the objective.

Each treats the machines as identical, with every job at its least time and setup. They count only
the jobs that must run; work_prices.py counts the others, and running costs.
"""

import math
from typing import NamedTuple

import numpy as np

from upms._checks import Floats
from upms._core.bounds.least import earliest_done, least_change_cost, least_setup, least_times
from upms._core.model.ticks import CostEvaluator
from upms._core.search.search_data import SearchData
from upms.solvers._bounds import work_prices
from upms.solvers._bounds.capacity import NEVER, Capacity
from upms.solvers._run import Run

# How many due dates are tried as the edge of a crowded period.
_DEADLINES = 16
_MOST_CROWDED = 200_000


class Known(NamedTuple):
    """Bounds found elsewhere. `end_costs` is what the ends of the jobs that must run cost."""

    makespan: float = 0
    lateness: float = -math.inf
    end_costs: float = 0


_NOTHING = Known()


def quick_bound(run: Run) -> float:
    # With a cause the run looks for the closest plan, which an infinite bound would stop.
    return -math.inf if run.best.cause else lower_bound(run.costs, run.search_data)[0]


def lower_bound(
    costs: CostEvaluator, data: SearchData, known: Known = _NOTHING
) -> tuple[float, float]:
    """A bound on the objective, and one on its setup, makespan and lateness terms alone."""
    bounds = _Bounds(costs)
    if bounds.end.max(initial=0) >= NEVER:
        return math.inf, 0
    setup, makespan, lateness = costs.factors
    others, longest = [], 0.0
    if setup:
        others.append(setup * least_setup(costs))
    if lateness:
        others.append(lateness * max(bounds.max_lateness(), known.lateness))
    if makespan and len(bounds.jobs):
        loaded = 0 if bounds.optional.any() else earliest_done(costs, data.bound)
        longest = makespan * max(bounds.makespan(), loaded, known.makespan)
    sums = [bounds.completion(bounds.jobs["flow"]), bounds.tardiness(), bounds.late_jobs()]
    sums = sums if sum(sums) >= known.end_costs else [known.end_costs]
    rest = [least_change_cost(costs), bounds.with_costs(longest)]
    return rounded(costs, [*sums, *others, *rest]), rounded(costs, [*others, longest])


def rounded(costs: CostEvaluator, terms: list[float]) -> float:
    """The sum of bounds, less their rounding error, and then up to the next possible value."""
    noise = (costs.instance.jobs + 32) * 2.3e-16
    bound = math.fsum(terms) - noise * math.fsum(map(abs, terms))
    return math.ceil(bound) if costs.whole and math.isfinite(bound) else bound


class _Bounds:
    def __init__(self, costs: CostEvaluator) -> None:
        self.costs, self.all_jobs, self.least = costs, costs.jobs, least_times(costs)
        self.optional = self.all_jobs["skip"] < np.inf
        self.jobs = self.all_jobs[~self.optional]
        self.machines = costs.instance.machines
        self.time, self.work, self.end = self.least[:, ~self.optional].astype(np.float64)
        self.opening = float(costs.ready.min())
        self.due = self.jobs["due"].astype(np.float64)
        # The relative error of a sum over all jobs.
        self.noise = (len(self.due) + 32) * 2.3e-16
        self.by_due = np.argsort(self.due, kind="stable")[: np.count_nonzero(self.due < NEVER)]
        self.capacity = Capacity(costs, self.work.sum()) if costs.instance.has_dates else None

    def _crowded_periods(self) -> list[int]:
        """Counts of the jobs that are due first."""
        count = len(self.by_due)
        tries = min(_DEADLINES, _DEADLINES * _MOST_CROWDED // 10 // max(count, 1) + 1)
        return sorted({-(-count * i // tries) for i in range(1, tries + 1)} - {0})

    def _done_by(self, work: Floats) -> Floats:
        """When each prefix of the work is done at the earliest."""
        return np.ceil(np.cumsum(work) / self.machines * (1 - self.noise))

    def with_costs(self, makespan: float) -> float:
        """Running costs, moves and the jobs that may be left out, with this makespan bound."""
        costs, factor = self.costs, self.costs.factors[1]
        if not (self.optional.any() or costs.running.any() or self.all_jobs["home"].max() >= 0):
            return makespan
        if len(self.all_jobs) * self.machines > work_prices.MOST_CELLS:
            running = costs.running.min() * self.least[0]
            least = float(np.minimum(running, self.all_jobs["skip"]).sum())
            return makespan + least * (1 - (len(running) + 32) * 2.3e-16)
        prices = work_prices.WorkPrices(costs)
        shared = (
            prices.bound(factor) + factor * self.opening * (len(self.jobs) > 0) if factor else 0
        )
        return max(makespan + prices.bound(), shared)

    def makespan(self) -> float:
        """The jobs released from some moment on are all processed after it."""
        latest = np.argsort(-self.jobs["release"], kind="stable")
        crowded = self.jobs["release"][latest] + self._done_by(self.time[latest])
        return float(
            max(self.end.max(), crowded.max(), self.capacity.all_done if self.capacity else 0)
        )

    def max_lateness(self) -> float:
        jobs = self.by_due
        if not len(jobs) and self.optional.any():
            # It counts as 0 if no job with a due date runs.
            dues = self.all_jobs["due"]
            return float((self.least[2] - dues).min(initial=0, where=dues < NEVER))
        ends = np.maximum(self.opening + self._done_by(self.work[jobs]), self.end[jobs])
        if self.capacity is not None:
            ends = np.maximum(ends, np.floor(self.capacity.done_by(np.cumsum(self.work[jobs]))))
        return float((ends - self.due[jobs]).max(initial=-NEVER))

    def completion(self, weight: Floats) -> float:
        """Eastman, Even and Isaacs (1964): one machine in Smith's order, shared among all."""
        jobs = np.flatnonzero(weight)
        weight, work, m = weight[jobs], self.work[jobs], self.machines
        order = np.argsort(work / weight)
        alone = weight[order] @ np.cumsum(work[order])
        shared = alone / m + (m - 1) / (2 * m) * (weight @ work) + self.opening * weight.sum()
        if self.capacity is not None and work.any():
            shared = max(shared, self._mean_busy_times(weight[order], work[order], self.capacity))
        return float(max(shared, weight @ self.end[jobs])) * (1 - 2 * self.noise)

    @staticmethod
    def _mean_busy_times(weight: Floats, work: Floats, capacity: Capacity) -> float:
        """A job ends at least half its work after the mean moment of that work."""
        weight, work = weight[work > 0], work[work > 0]
        drops = np.maximum(-np.diff(weight / work, append=0), 0)
        bound = drops @ capacity.summed_times(np.cumsum(work)) + weight @ work / 2
        return float(bound) * (1 - 1e-15 * len(work))

    def tardiness(self) -> float:
        """The jobs due first are together at least as tardy as their ends less their due dates."""
        if not self.jobs["tardy"].any():
            return 0
        alone = self.jobs["tardy"] * np.maximum(self.end - self.due, 0)
        bound = alone.sum()
        for count in self._crowded_periods():
            jobs, weight = self.by_due[:count], np.zeros(len(self.due))
            weight[jobs] = self.jobs["tardy"][jobs]
            dues = weight[jobs] @ (self.due[jobs] + self.noise * np.abs(self.due[jobs]))
            bound = max(bound, self.completion(weight) - dues + alone[self.by_due[count:]].sum())
        return float(bound)

    def late_jobs(self) -> float:
        """Work that cannot be done by a due date is dropped, the cheapest for its size first."""
        if not self.jobs["late"].any():
            return 0
        hopeless = self.end > self.due
        dropped = 0.0
        for count in self._crowded_periods():
            jobs = self.by_due[:count]
            room = self.machines * max(self.due[jobs[-1]] - self.opening, 0)
            if self.capacity is not None:
                room = min(room, self.capacity.until([self.due[jobs[-1]]])[0])
            jobs = jobs[~hopeless[jobs] & (self.work[jobs] > 0)]
            jobs = jobs[np.argsort(self.jobs["late"][jobs] / self.work[jobs])]
            work, cost = (np.cumsum(np.append(0, x[jobs])) for x in (self.work, self.jobs["late"]))
            dropped = max(
                dropped, float(np.interp(work[-1] * (1 - 4 * self.noise) - room, work, cost))
            )
        return float(self.jobs["late"][hopeless].sum()) + dropped
