"""A clock that runs only while some machine is in a shift, for work that needs any machine."""

import numpy as np
from numpy.typing import ArrayLike

from upms._checks import Floats
from upms._dates import merge
from upms.solvers._run import Run


class Clock:
    """In ticks. It is the plain clock if a machine is always open, or if ticks are rounded."""

    def __init__(self, run: Run | None = None) -> None:
        self._period = 0.0
        if run is None or run.problem.shift_period is None or not run.instance.exact:
            return
        shifts, instance = run.problem._fields.shifts, run.instance
        if not shifts.times.size or not ((np.diff(shifts.first) > 0) | shifts.never_opens).all():
            return
        period = self._period = float(round(run.problem.shift_period / instance.unit))
        times = np.rint((shifts.times - instance.origin % run.problem.shift_period) / instance.unit)
        times -= times[:, :1] // period * period
        times = merge(np.clip(np.concatenate([times - period, times]), 0, period))
        self._starts, self._ends = times[times[:, 1] > times[:, 0]].T
        self._worked = np.append(0, np.cumsum(self._ends - self._starts))

    def reading(self, moments: ArrayLike) -> Floats:
        times = np.asarray(moments, dtype=float)
        if not self._period:
            return times
        periods, within = np.divmod(times, self._period)
        at = np.maximum(np.searchsorted(self._starts, within, side="right") - 1, 0)
        inside = np.clip(within, self._starts[at], self._ends[at]) - self._starts[at]
        readings: Floats = periods * self._worked[-1] + self._worked[at] + inside
        return readings

    def after(self, moments: ArrayLike, work: ArrayLike) -> Floats:
        """When work above 0 that begins at these moments is done, as a whole tick."""
        readings: Floats = self.reading(moments) + np.ceil(work)
        if not self._period:
            return readings
        periods, within = np.divmod(readings - 1, self._worked[-1])
        at = np.searchsorted(self._worked, within, side="right") - 1
        ends: Floats = periods * self._period + self._starts[at] + within + 1 - self._worked[at]
        return ends

    def lines(self, moment: float) -> list[tuple[float, float]]:
        """Each (start, pace) for which work w from `moment` on lasts until start + pace × w."""
        if not self._period:
            return [(moment, 1)]
        pace = self._period / self._worked[-1]
        lead = (pace * self._worked[1:] - self._ends).max()
        return [(moment, 1), (pace * float(self.reading(moment)) - lead - 1e-12 * moment, pace)]
