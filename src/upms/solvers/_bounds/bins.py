"""Identical and uniform machines without setups: for a given makespan, they are bins."""

import math

import numpy as np

from upms._checks import Wholes
from upms._core.bounds.bins import BinSearch, counting_refutes, fillable
from upms.solvers._effort import Effort
from upms.solvers._run import Run
from upms.solvers._tables import plan_by_rank

_MOST_JOBS = 200_000
_MOST_SEARCHED = 2000
_RESTARTS = 16
_FIRST_WORK = 200_000
# Unless it is to be thorough, the search gives up once a try of this much work fails.
_MOST_WORK = 500_000_000


class _Bins:
    """The jobs as whole sizes. Where those are rounded, more fits than really does, never less."""

    def __init__(self, run: Run) -> None:
        problem, instance = run.problem, run.instance
        speeds = np.ones(problem.n_machines) if problem.speeds is None else problem.speeds
        self.machines = np.argsort(speeds, kind="stable").astype(np.int32)
        self.jobs = np.argsort(-problem.processing, kind="stable")
        self._speeds = speeds[self.machines]
        self._paces = None
        if instance.exact:
            ticks = instance.times_on(0)[self.jobs]
            pace = int(np.gcd.reduce(ticks))
            self.sizes: Wholes = ticks // pace
            self._paces = np.rint(pace * speeds[0] / self._speeds).astype(np.int64)
        else:
            scale = 2.0 ** (50 - math.frexp(problem.processing.sum())[1])
            self.sizes = (problem.processing[self.jobs] * scale).astype(np.int64)
            self._size_per_tick = instance.unit * scale * (1 + 1e-14)

    def capacities(self, limit: int) -> Wholes:
        total = int(self.sizes.sum())
        if self._paces is not None:
            return fillable(self.sizes, np.minimum(limit // self._paces, total))
        # Each job's ticks were rounded down.
        room = (limit + 2 * len(self.sizes)) * self._size_per_tick * self._speeds
        return np.minimum(room + 1, total).astype(np.int64)


def prove_by_bins(effort: Effort) -> None:
    run = effort.run
    n, m = run.problem.n_jobs, run.problem.n_machines
    if n > _MOST_JOBS or 2e-6 * n > effort.seconds_left() or run.problem.processing.sum() < 1e-250:
        return
    bins = _Bins(run)
    highest = run.best.cutoff
    while run.best.bound <= highest and effort.going():
        limit = highest if highest == run.best.cutoff else (int(run.best.bound) + highest) // 2
        if counting_refutes(bins.sizes, bins.capacities(limit)):
            run.best.prove(limit + 1)
        else:
            highest = limit - 1
    if n + m > _MOST_SEARCHED or m * int(bins.capacities(run.best.cutoff)[-1]) > 2**61:
        return
    work = _FIRST_WORK
    while effort.going() and (effort.is_thorough or work <= _MOST_WORK):
        if not _try_limits(effort, bins, work):
            work *= 2


def _try_limits(effort: Effort, bins: _Bins, work: int) -> bool:
    """Tries the makespans at both ends of the gap and between; says whether the gap shrank well."""
    run = effort.run
    before = run.best.value, run.best.bound
    for share in (1.0, 0.5, 0.0):
        if not effort.going() or (share < 1 and run.best.bound == run.best.cutoff):
            break
        limit = int(run.best.bound) + int(share * (run.best.cutoff - int(run.best.bound)))
        search = BinSearch(bins.sizes, bins.capacities(limit), effort.stop_check(), work)
        fits = search.search(work)
        for _ in range(_RESTARTS):
            if fits is None and effort.going():
                fits = search.search(work // _RESTARTS, blink=0.1)
        if fits:
            machine_of = np.empty_like(search.bins)
            machine_of[bins.jobs] = bins.machines[search.bins]
            run.submit(plan_by_rank(machine_of, np.arange(len(machine_of)), run.problem.n_machines))
        elif fits is False:
            run.best.prove(limit + 1)
    return run.best.value - run.best.bound <= 0.75 * (before[0] - before[1])
