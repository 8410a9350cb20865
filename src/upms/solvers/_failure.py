"""The error for a run that ends without a schedule."""

import math

from upms._broken import IN_THE_CLOSEST, summary
from upms.errors import NoScheduleError
from upms.schedule import Schedule
from upms.solvers._best import BestSoFar


def failure(best: BestSoFar, closest: Schedule | None) -> NoScheduleError:
    proven = best.bound == math.inf or best.cause is not None
    words = "no schedule that keeps every rule was found in time"
    if proven:
        words = "no schedule keeps every rule" + (f": {best.cause}" if best.cause else "")
    if closest is not None and not best.cause:
        words += IN_THE_CLOSEST + summary(closest)
    error = NoScheduleError(words, proven, closest)
    error._bound = best.user_bound
    return error
