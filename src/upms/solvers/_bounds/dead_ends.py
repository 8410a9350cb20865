"""Forbidden changes that leave no order for the jobs, whatever their times."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from upms._words import counted, family_name, listed
from upms.problem import Problem

Mask = NDArray[np.bool_]


def dead_ends(problem: Problem, must_run: Mask) -> Iterator[str]:
    """A change counts as allowed if any machine allows it."""
    if "forbidden" not in problem._features:
        return
    family = np.arange(problem.n_jobs) if problem.family is None else problem.family
    count = problem._fields._n_families
    is_there = np.bincount(family, minlength=count) > 0
    sizes = np.bincount(family[must_run], minlength=count)
    may_open = _allowed(problem.first_setup, (count,)) & is_there
    if not may_open.any() and sizes.any():
        yield "no job may run first on any machine"
    if problem.setup is None:
        return
    follows = _allowed(problem.setup, (count, count)) & is_there & is_there[:, None]
    repeats = follows.diagonal().copy()
    np.fill_diagonal(follows, False)

    def names(families: Mask) -> str:
        if problem.family is None:
            return listed([problem.jobs[job] for job in np.flatnonzero(families).tolist()])
        jobs = listed(
            [problem.jobs[j] for j in np.flatnonzero(families[family] & must_run).tolist()]
        )
        kinds = listed([family_name(problem, f) for f in np.flatnonzero(families).tolist()])
        return f"{kinds} ({jobs})"

    if (cut_off := (sizes > 0) & ~_reached(may_open, follows)).any():
        if not follows[:, cut_off].any():
            yield f"{names(cut_off)} may neither run first nor follow any other job"
        yield f"no allowed changes lead from a machine's start to {names(cut_off)}"
    # Each of these takes up a machine's start or end: once, or for each job if it cannot repeat.
    for axis, rule, place in ((0, "precede", "first"), (1, "follow", "last")):
        ends = (sizes > 0) & ~follows.any(axis=axis)
        needed = int(np.where(repeats, 1, sizes)[ends].sum())
        if needed > problem.n_machines:
            yield (
                f"no other job may {rule} {names(ends)}, so {needed:,} jobs must run {place}, "
                f"on {counted(problem.n_machines, 'machine')}"
            )


def _allowed(table: NDArray[np.floating] | None, shape: tuple[int, ...]) -> Mask:
    if table is None:
        return np.ones(shape, dtype=bool)
    allowed: Mask = table.reshape(-1, *shape).min(axis=0) < np.inf
    return allowed


def _reached(starts: Mask, follows: Mask) -> Mask:
    reached, fresh = starts.copy(), starts
    while fresh.any():
        fresh = follows[fresh].any(axis=0) & ~reached
        reached |= fresh
    return reached
