"""Which jobs of an earlier plan have begun at `now`, and their times in today's problem."""

from itertools import takewhile

import numpy as np

from upms._checks import Floats
from upms._core.model.placing_reals import Placing
from upms._core.model.reals import CostEvaluator, excesses
from upms._replan.circles import without_circles
from upms._replan.earlier import Earlier, Sequences
from upms.problem import Problem
from upms.schedule import Schedule, as_flat


def planned_times(problem: Problem, earlier: Earlier) -> Floats:
    """Its setup starts and starts. Where jobs wait, Schedule's rule fills in the missing ones."""
    listed = as_flat(earlier.sequences)[0]
    if not (problem._waits and np.isnan(earlier.times[:, listed]).any()):
        return earlier.times
    times = _by_rule(problem, earlier.sequences, earlier.times)
    return np.where(times < np.inf, times, np.nan)


def begun_part(problem: Problem, sequences: Sequences, times: Floats, now: float) -> Schedule:
    """A job has begun if some of its work was done before `now`, and it can be finished."""
    begun = _begun(problem, sequences, times, now)
    if not problem._waits:
        return Schedule._from_flat(problem, *as_flat(begun), times)
    # A new break can delay a job under way, and so those that wait for it.
    waited = _by_rule(problem, begun, times)
    begun = _begun(problem, begun, waited, now)
    waited = np.where(np.isin(np.arange(problem.n_jobs), as_flat(begun)[0]), waited, times)
    if let_down := _let_down(problem, sequences, begun, waited, now):
        begun = [list(takewhile(lambda job: job not in let_down, jobs)) for jobs in begun]
    return Schedule._from_flat(problem, *as_flat(begun), waited)


def _begun(problem: Problem, sequences: Sequences, times: Floats, now: float) -> Sequences:
    timed = CostEvaluator(problem._data, {}).time_jobs(*as_flat(sequences), _finite(times))
    assert timed is not None
    _, _, setup, setup_start, start, end = timed
    first_work = np.where(setup > 0, setup_start, start)
    has_begun = excesses(first_work, np.full(len(end), now)) < 0
    has_begun &= (end < np.inf) & ~np.isinf(times[1])
    return [list(takewhile(has_begun.__getitem__, jobs)) for jobs in sequences]


def _let_down(
    problem: Problem, sequences: Sequences, begun: Sequences, times: Floats, now: float
) -> set[int]:
    """The jobs that are set up for a predecessor which will not be there in time."""
    has_begun = set().union(*begun)
    links = problem.precedence or ()
    waiting = {b for a, b, _ in links if b in has_begun and a not in has_begun}
    waiting = {job for job in waiting if not times[1, job] < now}
    if not waiting:
        return set()
    rest = np.ones(problem.n_jobs, dtype=bool)
    rest[list(has_begun)] = False
    floors = np.where(rest, np.fmax(times, now), times)
    starts = _by_rule(problem, sequences, floors, drops=True)[1].copy()
    delays = excesses(starts, times[1].copy())
    return {job for job in waiting if delays[job] != 0}


def _by_rule(problem: Problem, sequences: Sequences, times: Floats, drops: bool = False) -> Floats:
    flat = as_flat(without_circles(problem, sequences))
    timed = Placing(CostEvaluator(problem._data, {}), flat, times).by_rule(drops)
    assert timed is not None
    return timed


def _finite(times: Floats) -> Floats:
    return np.where(np.isinf(times), np.nan, times)
