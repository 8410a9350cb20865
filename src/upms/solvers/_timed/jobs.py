"""What first plans, lots and moves go by: each job's size, and about when it should run."""

from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from upms._checks import Floats, Indices
from upms.objective import NEED_DUE_DATES
from upms.solvers._run import Run


class Jobs:
    """All in ticks. A size is a job's least time, as if on a machine of average speed."""

    def __init__(self, run: Run) -> None:
        self.terms, self.size = run.costs.jobs, run.search_data.sizes
        self.costs, self.problem, self.family = run.costs, run.problem, run.problem.family
        self.never = run.instance.horizon
        self.release = self.terms["release"].astype(float)
        self.machines, self.uses_due = run.problem.n_machines, run.objective.uses(NEED_DUE_DATES)
        # What it typically costs to delay a job by a tick.
        self.delay_cost: float = (self.terms["flow"] + self.terms["tardy"]).mean()
        self.delay_cost += self.terms["late"].mean() / max(self.size.mean(), 1)
        self.delay_cost += sum(run.costs.factors[1:]) / self.machines
        # Where first plans miss deadlines, those say more about a job's place than its due date.
        self.by_deadline = _misses_deadlines(run)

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
        date = terms["deadline"].astype(float)
        date = np.minimum(date, terms["due"]) if self.uses_due else date
        if terms["flow"].sum() > terms["tardy"].sum():
            order = np.argsort(self.ratio, kind="stable")
            date[order] = np.minimum(date[order], self.size[order].cumsum() / self.machines)
        if self.by_deadline:
            date = np.where(terms["deadline"] < self.never, terms["deadline"], date)
        return np.asarray(np.maximum(date, self.release))

    @cached_property
    def by_date(self) -> Indices:
        return np.lexsort((self.ratio, self.release, self.date)).astype(np.int32)

    @cached_property
    def by_family(self) -> Indices:
        """Within a family, in the order that suits a run."""
        assert self.family is not None
        return self.by_date[np.argsort(self.family[self.by_date], kind="stable")]


_KNOWN: WeakKeyDictionary[Run, Jobs] = WeakKeyDictionary()


def jobs_of(run: Run) -> Jobs:
    """Sorting takes a while, so each run does it once, and once more if it misses deadlines."""
    if run not in _KNOWN or _KNOWN[run].by_deadline != _misses_deadlines(run):
        _KNOWN[run] = Jobs(run)
    return _KNOWN[run]


def _misses_deadlines(run: Run) -> bool:
    return run.best.closest is not None and "deadlines" in run.request.needs
