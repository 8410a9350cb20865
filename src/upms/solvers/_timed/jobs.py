"""What first plans, lots and moves go by: each job's size, and about when it should run."""

from functools import cached_property

import numpy as np

from upms._checks import Floats, Indices
from upms.solvers._run import Run


class Jobs:
    """All in ticks. A size is a job's least time, as if on a machine of average speed."""

    def __init__(self, run: Run) -> None:
        self.terms, self.size = run.costs.jobs, run.search_data.sizes
        self.costs, self.problem, self.family = run.costs, run.problem, run.problem.family
        self.release = self.terms["release"].astype(float)
        self.machines = run.problem.n_machines

    @cached_property
    def horizon(self) -> float:
        """About the time that the work takes, without setups and closed time."""
        return max(float(self.size.sum()) / self.machines, 1.0)

    @cached_property
    def ratio(self) -> Floats:
        """Time for each unit of weight: the best order where all are late (Smith's rule)."""
        weight = self.terms["flow"] + self.terms["tardy"] + self.terms["late"]
        if not weight.any():
            return -self.size
        return np.asarray(self.size / np.maximum(weight / weight.max(), 1e-9))

    @cached_property
    def date(self) -> Floats:
        """When each should end. Jobs without a date come last."""
        terms = self.terms
        date = np.minimum(terms["due"], terms["deadline"]).astype(float)
        if terms["flow"].sum() > terms["tardy"].sum():
            order = np.argsort(self.ratio, kind="stable")
            date[order] = np.minimum(date[order], self.size[order].cumsum() / self.machines)
        return np.asarray(np.maximum(date, self.release))

    def by_family(self) -> Indices:
        """Within a family, in the order that suits a run."""
        assert self.family is not None
        return np.lexsort((self.ratio, self.release, self.date, self.family)).astype(np.int32)
