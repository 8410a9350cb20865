"""Between a problem or a plan and the arrays that NumPy works on."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from upms._checks import Floats, Indices
from upms.problem import Problem

# (order, offsets): machine k runs order[offsets[k]:offsets[k + 1]].
Flat = tuple[Indices, Indices]
Integers = NDArray[np.integer[Any]]
_MOST_CHAINED = 2000


def time_table(problem: Problem) -> Floats:
    """(jobs, machines), inf where a job cannot run."""
    if problem.processing.ndim == 2:
        return problem.processing
    speeds = np.ones(problem.n_machines) if problem.speeds is None else problem.speeds
    return problem.processing[:, None] / speeds


def plan_by_rank(machine: Integers, rank: Integers | Floats, machines: int) -> Flat:
    """Each job on its `machine`, lowest `rank` first."""
    offsets = np.zeros(machines + 1, np.int32)
    offsets[1:] = np.bincount(machine, minlength=machines).cumsum()
    return np.lexsort((rank, machine)).astype(np.int32), offsets


def slots_from_end(flat: Flat) -> Indices:
    """For each job, machine * jobs + the number of jobs after it."""
    order, offsets = flat
    machine = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
    slots = np.empty(len(order), np.int32)
    slots[order] = machine * len(order) + offsets[machine + 1] - 1 - np.arange(len(order))
    return slots


def plan_of_slots(slots: Integers, machines: int) -> Flat:
    """The reverse of `slots_from_end`. Empty slots close up."""
    return plan_by_rank(slots // max(len(slots), 1), -slots, machines)


def machines_of(flat: Flat, jobs: int) -> Indices:
    """For each job its machine, or -1."""
    machine = np.full(jobs, -1, np.int32)
    machine[flat[0]] = np.repeat(np.arange(len(flat[1]) - 1), np.diff(flat[1]))
    return machine


def kept_part(flat: Flat | None, kept: Indices | None, machines: int) -> Flat:
    """The plan of each machine's first `kept` jobs."""
    offsets = np.zeros(machines + 1, np.int32)
    if flat is None or kept is None:
        return np.empty(0, np.int32), offsets
    offsets[1:] = kept.cumsum()
    return flat[0][np.arange(offsets[-1]) + (flat[1] - offsets)[:-1].repeat(kept)], offsets


def family_places(problem: Problem) -> Indices:
    """For each family, its place in a round of short changeovers: always the nearest next."""
    assert problem.family is not None
    is_left = np.bincount(problem.family) > 0
    places, count = np.zeros(len(is_left), np.int32), np.count_nonzero(is_left)
    if problem.setup is None or count > _MOST_CHAINED:
        return np.asarray(is_left.cumsum() - 1, np.int32)
    table = problem.setup if problem.setup.ndim == 2 else problem.setup[0]
    family = int(is_left.argmax())
    for place in range(count):
        places[family], is_left[family] = place, False
        setups = np.minimum(table[family, : len(is_left)], np.finfo(np.float32).max)
        family = int(np.where(is_left, setups, np.inf).argmin())
    return places
