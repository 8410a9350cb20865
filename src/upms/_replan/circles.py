"""Mends sequences in which jobs would wait for each other in a circle."""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from upms._precedence import sort_or_cycle
from upms._replan.earlier import Sequences
from upms._resources import whole_units
from upms._words import listed
from upms.errors import NoScheduleError
from upms.problem import Problem


def without_circles(problem: Problem, sequences: Sequences, kept: Sequence[int] = ()) -> Sequences:
    """Moves jobs ahead of those that wait for them, but never ahead of a machine's `kept` jobs."""
    runs = set().union(*sequences)
    links = [(a, b) for a, b, _ in problem.precedence or () if a in runs and b in runs]
    neighbours = [pair for jobs in sequences for pair in pairwise(jobs)]
    if not links or not sort_or_cycle(problem.n_jobs, links + neighbours)[1]:
        return sequences
    return _Untangling(problem, sequences, kept or [0] * len(sequences), links).sequences()


class _Untangling:
    """Each machine takes its next job when that waits for nothing. If none can, one job jumps."""

    def __init__(
        self, problem: Problem, old: Sequences, kept: Sequence[int], links: list[tuple[int, int]]
    ) -> None:
        self._problem, self._kept, self._left = problem, kept, list(map(deque, old))
        self._new: Sequences = [[] for _ in old]
        self._machine = {job: k for k, jobs in enumerate(old) for job in jobs}
        self._is_kept = {job for jobs, n in zip(old, kept, strict=True) for job in jobs[:n]}
        self._waits = dict.fromkeys(self._machine, 0)
        self._successors: dict[int, list[int]] = {job: [] for job in self._machine}
        for before, after in links:
            self._waits[after] += 1
            self._successors[before].append(after)
        self._free = {job: None for job, count in self._waits.items() if not count}
        self._unseen = list(range(len(old)))

    def sequences(self) -> Sequences:
        while self._free:
            if self._unseen:
                k = self._unseen.pop()
                while self._left[k] and self._left[k][0] in self._free:
                    self._place(self._left[k][0], k)
            elif jump := next(self._jumps(), None):
                self._place(*jump)
            else:
                raise self._blocked()
        return self._new

    def _place(self, job: int, machine: int) -> None:
        self._left[self._machine[job]].remove(job)
        self._new[machine].append(job)
        del self._free[job]
        self._unseen.append(self._machine[job])
        for other in self._successors[job]:
            self._waits[other] -= 1
            if not self._waits[other]:
                self._free[other] = None
                self._unseen.append(self._machine[other])

    def _jumps(self) -> Iterator[tuple[int, int]]:
        """On their own machines if they can."""
        jobs = [job for job in self._free if job not in self._is_kept and self._successors[job]]
        is_open = [len(new) >= count for new, count in zip(self._new, self._kept, strict=True)]
        yield from ((job, self._machine[job]) for job in jobs if is_open[self._machine[job]])
        fits = fitting_machines(self._problem)
        for job in jobs:
            yield from ((job, k) for k in np.flatnonzero(fits[job] & is_open).tolist())
        # Without a setup, a job needs none of what setups hold.
        machines = np.flatnonzero(is_open).tolist()
        yield from ((job, k) for job in jobs for k in machines if self._problem._can_run(job, k))

    def _blocked(self) -> NoScheduleError:
        heads = [jobs[0] for jobs in self._left if jobs and jobs[0] in self._is_kept]
        names = listed([self._problem.jobs[job] for job in heads])
        return NoScheduleError(
            f"no schedule keeps every rule: {names} cannot stay in place, "
            "since a job that must end first could only run after",
            proven=True,
        )


def fitting_machines(problem: Problem) -> NDArray[np.bool_]:
    """By job and machine: whether it can run there, with no more of a resource than there is."""
    fits = np.isfinite(problem.processing).reshape(problem.n_jobs, -1)
    for resource in problem.resources or ():
        capacity, amounts = whole_units(resource, problem.n_jobs)
        fits = fits & (amounts <= capacity)
    return np.broadcast_to(fits, (problem.n_jobs, problem.n_machines))
