"""When a schedule holds each resource, and how much of it."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from upms._checks import Floats, Indices, Wholes
from upms._resources import whole_units

if TYPE_CHECKING:
    from upms.schedule import Schedule

_MARKS = {"setup": [0, 1], "processing": [2, 3], "both": [0, 3]}


class Holds(NamedTuple):
    """Of one resource, in order of start. `amount` is in the user's numbers.

    `units` and `capacity` are whole, so that sums are exact.
    """

    job: Indices
    start: Floats
    end: Floats
    amount: Floats
    units: Wholes
    capacity: int

    def levels(self) -> tuple[Floats, Wholes]:
        """The moments at which holds begin or end, and the units held from each on."""
        moments, at = np.unique(np.append(self.start, less_noise(self.end)), return_inverse=True)
        changes = np.zeros(len(moments), dtype=np.int64)
        np.add.at(changes, at, np.append(self.units, -self.units))
        return moments, changes.cumsum()


def less_noise(ends: Floats) -> Floats:
    """A little earlier, so that what ends at 0.1 + 0.2 is over at 0.3."""
    return ends - np.minimum(2e-13 * ends, np.where(ends < 2.0**53, 0.5, np.inf))


def holds(schedule: "Schedule", resource: int) -> Holds:
    """`resource` is an index into the problem's. Holds of no length or no amount are left out."""
    problem = schedule.problem
    assert problem.resources is not None
    given = problem.resources[resource]
    start, end = schedule._marks[_MARKS[given["during"]]]
    capacity, table = whole_units(given, problem.n_jobs)
    demand, everyone = np.asarray(given["demand"]), np.arange(problem.n_jobs)
    units = table[everyone, schedule.machine if demand.ndim == 2 else 0]
    amount = demand[everyone, schedule.machine] if demand.ndim == 2 else demand + 0 * everyone
    jobs = np.flatnonzero((units > 0) & (less_noise(end) > start)).astype(np.int32)
    jobs = jobs[np.argsort(start[jobs], kind="stable")]
    return Holds(jobs, start[jobs], end[jobs], amount[jobs], units[jobs], capacity)


def usage(schedule: "Schedule", resource: int) -> tuple[Floats, Floats]:
    """The moments at which the amount in use changes, and the amount from each on."""
    held = holds(schedule, resource)
    moments, at = np.unique(np.append(held.start, held.end), return_inverse=True)
    amounts = np.bincount(at, np.append(held.amount, -held.amount), len(moments)).cumsum()
    amounts[np.abs(amounts) < 1e-9 * held.amount.min(initial=np.inf)] = 0
    lasts = np.append(less_noise(moments[1:]) > moments[:-1], True)[: len(moments)]
    moments, amounts = moments[lasts], amounts[lasts]
    changes = ~np.isclose(amounts, np.append(0, amounts[:-1]), rtol=1e-12, atol=0)
    return moments[changes], amounts[changes]
