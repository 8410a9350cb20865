"""Generated shop problems, and the dispatching rule that a planner would use on them."""

from typing import Any

import numpy as np
from check import Instance, end_time


def shop(rng: np.random.Generator, jobs: int, machines: int, families: int) -> dict[str, Any]:
    """Unrelated machines with families, releases, due dates, weights and ineligible pairs."""
    processing = rng.integers(10, 100, (jobs, machines)).astype(float)
    is_ineligible = rng.random((jobs, machines)) < 0.3
    is_ineligible[np.arange(jobs), rng.integers(0, machines, jobs)] = False
    processing[is_ineligible] = np.inf
    setup = rng.integers(5, 40, (families, families))
    np.fill_diagonal(setup, 0)
    # Releases come faster than the machines can work, so that some jobs must be late.
    horizon = int(processing.min(axis=1).sum() / machines)
    release = rng.integers(0, horizon + 1, jobs)
    return {
        "processing": processing,
        "family": rng.integers(0, families, jobs),
        "setup": setup,
        "release": release,
        "due": release + rng.integers(30, 150, jobs),
        "weight": rng.integers(1, 6, jobs),
    }


def full_shop(rng: np.random.Generator) -> dict[str, Any]:
    """5,000 jobs on 50 machines, also with first setups, ready times and breaks."""
    arguments = shop(rng, jobs=5000, machines=50, families=20)
    return arguments | {
        "first_setup": rng.integers(5, 40, 20),
        "ready": rng.integers(0, 60, 50),
        "breaks": [
            [(start, start + 30) for start in range(first, 6000, 480)]
            for first in rng.integers(200, 280, 50).tolist()
        ],
        "setup_needs_job": True,
    }


def earliest_due_date(instance: Instance) -> list[list[int]]:
    """Each job, by due date, goes last on the machine where it would end soonest."""
    sequences: list[list[int]] = [[] for _ in range(instance.n_machines)]
    free = [0.0] * instance.n_machines if instance.ready is None else list(instance.ready)
    for job in sorted(range(instance.n_jobs), key=instance.due.__getitem__):
        end, machine = min(
            (end_time(instance, k, free[k], jobs[-1] if jobs else None, job), k)
            for k, jobs in enumerate(sequences)
        )
        free[machine] = end
        sequences[machine].append(job)
    return sequences
