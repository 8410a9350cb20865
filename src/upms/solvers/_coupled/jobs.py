"""What first plans and moves go by where jobs wait: dates passed along the chains, and scarcity."""

from functools import cached_property

import numpy as np

from upms._checks import Floats, Indices
from upms._core.search.coupled.chains import pass_dates, resource_areas
from upms.solvers._timed.jobs import Jobs

_NO_DATE = 2.0**56


class WaitingJobs(Jobs):
    @cached_property
    def date(self) -> Floats:
        """When each should start, so that its successors can be on time too."""
        date = super().date
        is_dated = date < _NO_DATE
        date = np.where(is_dated, date, date.max(initial=0, where=is_dated) + self.horizon)
        return pass_dates(self.costs, self.size, np.where(is_dated, date, date - self.size))

    @cached_property
    def must_run(self) -> np.ndarray:
        """Each job that cannot be left out, or that such a job waits for."""
        optional = np.isfinite(self.terms["skip"]).astype(float)
        return np.asarray(pass_dates(self.costs, None, optional) == 0)

    def worth(self, left_out: float) -> Floats:
        """The most that each may cost. This share of the optional jobs is not to run at all."""
        worth = np.where(self.must_run, np.inf, self.terms["skip"])
        if left_out:
            worth[self._by_yield[: round(left_out * len(self._by_yield))]] = -np.inf
        return worth

    @cached_property
    def _by_yield(self) -> Indices:
        """The optional jobs by price for each tick of work. A chain of them counts as one."""
        is_optional, links = ~self.must_run, self.problem._fields.precedence
        first = np.arange(self.problem.n_jobs)
        if links is not None:
            rows = np.flatnonzero(is_optional[links.before])
            rows = rows[np.argsort(np.argsort(links.order)[links.after[rows]])]
            for a, b in zip(links.before[rows].tolist(), links.after[rows].tolist(), strict=True):
                first[b] = first[a]
        jobs, chain = np.flatnonzero(is_optional), first[is_optional]
        price, work = (np.bincount(chain, x[jobs])[chain] for x in (self.terms["skip"], self.size))
        return jobs[np.lexsort((chain, price / np.maximum(work, 1)))].astype(np.int32)

    @cached_property
    def leeway(self) -> Floats | None:
        """The largest weight over that of the heaviest job that waits for each, or is it."""
        terms = self.terms
        weight = terms["flow"] + (terms["tardy"] + terms["late"]) * (terms["due"] < _NO_DATE)
        if not weight.any():
            return None
        return pass_dates(self.costs, None, 1 / np.maximum(weight / weight.max(), 1e-3))

    @cached_property
    def scarcity(self) -> Floats:
        """By resource: what a unit is worth, where all of a resource that is always in use is 1."""
        areas = resource_areas(self.costs)
        if not areas.size:
            return np.zeros(1)
        use = areas / max(areas.max(), self.horizon)
        return np.asarray(use**2 / np.maximum(self.problem._fields.resources.capacity, 1))

    def in_order(self, dates: Floats) -> Indices:
        """By dates that never fall along a chain, and each job after its predecessors."""
        links = self.problem._fields.precedence
        order = np.argsort(self.ratio, kind="stable") if links is None else links.order
        return order[np.argsort(dates[order], kind="stable")].astype(np.int32)
