"""Carries the times of jobs that wait between ticks and the user's numbers.

Only the order of events crosses over, so rounding cannot make two holds overlap.
"""

import numpy as np

from upms._checks import Floats
from upms._core.model.placing_ticks import Placing
from upms._core.model.ticks import CostEvaluator
from upms._core.model.timed_flat import TimedFlat
from upms._holds import less_noise
from upms.problem import Problem
from upms.schedule import Schedule
from upms.solvers._tables import Flat


def with_times(costs: CostEvaluator, flat: Flat) -> TimedFlat | None:
    """Timed by Schedule's rule, less the jobs that cannot finish. None if they wait in a circle."""
    if isinstance(flat, TimedFlat):
        return flat
    return _timed_flat(flat, Placing(costs, flat).by_rule(drops=True))


def in_ticks(costs: CostEvaluator, schedule: Schedule) -> TimedFlat | None:
    flat = schedule._order, schedule._offsets
    if any(broken.rule in ("precedence", "resource") for broken in schedule._broken):
        return with_times(costs, flat)
    marks = schedule._marks.copy()
    marks[1::2] = less_noise(marks[1::2])
    times = Placing(costs, flat).in_order(marks)
    return with_times(costs, flat) if times is None or np.inf in times else _timed_flat(flat, times)


def as_schedule(problem: Problem, costs: CostEvaluator, flat: TimedFlat) -> Schedule:
    marks = Placing(costs, flat, flat.times.astype(float, order="C")).as_given()
    schedule = Schedule._in_order(problem, *flat, marks)
    # A hold of less than a tick has no place in the order.
    is_sound = all(broken.rule != "resource" for broken in schedule._broken)
    return schedule if is_sound else Schedule._from_flat(problem, *flat)


def _timed_flat(flat: Flat, times: Floats | None) -> TimedFlat | None:
    if times is None:
        return None
    order, offsets = flat
    runs = np.isfinite(times[1, order])
    counts = np.append(0, runs.cumsum()).astype(np.int32)
    ticks = np.where(np.isfinite(times), times, 0).astype(np.int64)
    return TimedFlat(order[runs], counts[offsets], ticks)
