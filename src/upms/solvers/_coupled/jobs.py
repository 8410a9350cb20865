"""What first plans and moves go by where jobs wait: dates passed along the chains, and scarcity."""

from functools import cached_property

import numpy as np

from upms._checks import Floats, Indices
from upms._core.search.coupled.chains import pass_dates, resource_areas
from upms.solvers._timed.jobs import Jobs


class WaitingJobs(Jobs):
    @cached_property
    def date(self) -> Floats:
        """When each should start, so that its successors can be on time too."""
        date = super().date
        is_dated = date < 2.0**56
        date = np.where(is_dated, date, date.max(initial=0, where=is_dated) + self.horizon)
        return pass_dates(self.costs, self.size, np.where(is_dated, date, date - self.size))

    @cached_property
    def must_run(self) -> np.ndarray:
        """Each job that cannot be left out, or that such a job waits for."""
        optional = np.isfinite(self.terms["skip"]).astype(float)
        return np.asarray(pass_dates(self.costs, None, optional) == 0)

    @cached_property
    def areas(self) -> Floats:
        """By resource: how long the processing takes at the least, if it is always fully used."""
        return resource_areas(self.costs)

    def in_order(self, dates: Floats) -> Indices:
        """By dates that never fall along a chain, and each job after its predecessors."""
        links = self.problem._fields.precedence
        order = np.argsort(self.ratio, kind="stable") if links is None else links.order
        return order[np.argsort(dates[order], kind="stable")].astype(np.int32)
