"""Generated shop problems, and the dispatching rule that a planner would use on them."""

from itertools import pairwise
from typing import Any

import numpy as np
from check import Instance, end_time, end_times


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


def random_plan(rng: np.random.Generator, instance: Instance) -> list[list[int]]:
    """Each job, in a random order, goes last on any machine that can run it."""
    sequences: list[list[int]] = [[] for _ in range(instance.n_machines)]
    for job in rng.permutation(instance.n_jobs).tolist():
        fit = [k for k in range(instance.n_machines) if instance.time(job, k) < np.inf]
        sequences[rng.choice(fit)].append(job)
    return sequences


def planted(rng: np.random.Generator, instance: Instance, plan: list[list[int]]) -> dict[str, Any]:
    """Rules that `plan` keeps, as the arguments `deadline` and `setup`.

    Each deadline is within 5% of the plan's length after the job's end. A third of the changes
    between families that the plan does not use are forbidden.
    """
    ends = np.array(end_times(instance, plan))
    setup = np.array(instance.setup, dtype=float)
    is_used = np.eye(len(setup), dtype=bool)
    for jobs in plan:
        for before, after in pairwise(jobs):
            is_used[instance.family[before], instance.family[after]] = True
    unused = np.flatnonzero(~is_used)
    setup.flat[rng.choice(unused, round(len(unused) / 3), replace=False)] = np.inf
    slack = np.floor(rng.uniform(0, 0.05 * ends.max(), len(ends)))
    return {"deadline": ends + slack, "setup": setup}


def ruled_shop(
    rng: np.random.Generator, jobs: int, machines: int, families: int, *, shifts: bool
) -> dict[str, Any]:
    """A `shop` with forbidden changes, and a tight deadline on one job in four.

    With `shifts`, it closes for a quarter of the time, a third of the jobs cannot pause, and the
    allowed changes take no time.
    """
    arguments = shop(rng, jobs, machines, families)
    if shifts:
        arguments |= {
            "setup": np.zeros((families, families)),
            "shifts": [[(0, 180)]] * machines,
            "shift_period": 240,
            "can_pause": rng.random(jobs) > 1 / 3,
        }
    instance = Instance(**arguments)
    arguments |= planted(rng, instance, earliest_due_date(instance))
    arguments["deadline"][rng.random(jobs) > 1 / 4] = 2 * arguments["deadline"].max()
    return arguments


def family_shop(
    rng: np.random.Generator,
    jobs: int,
    machines: int,
    families: int,
    *,
    skew: float = 0.8,
    days: int | None = 6,
    room: float = 1.15,
    changeover: float = 1.0,
    releases: bool = False,
    breaks: bool = False,
) -> dict[str, Any]:
    """Orders in product families, on lines whose speed and fitness depend on the family.

    Args:
        skew: 0 for families of even size; 1 for sizes that fall as 1, 1/2, 1/3, ...
        days: The count of distinct due dates, or None to scatter them.
        room: The last due date, as a multiple of the time that the processing alone needs.
        changeover: The mean changeover, in mean jobs.
    """
    shares = np.arange(1, families + 1) ** -skew
    family = rng.choice(families, jobs, p=shares / shares.sum())
    speeds = rng.uniform(0.7, 1.3, machines)
    pace = rng.uniform(0.85, 1.15, (families, machines)) / speeds
    is_unfit = rng.random((families, machines)) < 0.2
    is_unfit[np.arange(families), rng.integers(0, machines, families)] = False
    pace[is_unfit] = np.inf
    processing = np.ceil(rng.lognormal(4.2, 0.55, (jobs, 1)) * pace[family])
    setup = np.rint(changeover * 5 * rng.integers(3, 28, (families, families)))
    np.fill_diagonal(setup, 0)
    horizon = room * (processing * speeds).min(axis=1).sum() / speeds.sum()
    share = rng.uniform(0.1, 1, jobs) if days is None else rng.integers(1, days + 1, jobs) / days
    arguments = {
        "processing": processing,
        "family": family,
        "setup": setup,
        "due": np.rint(horizon * share * (1.2 if breaks else 1)),
        "weight": rng.choice([1, 1, 2, 5], jobs),
    }
    if releases:
        arguments["release"] = np.rint(np.maximum(share - rng.uniform(0.2, 0.7, jobs), 0) * horizon)
    if breaks:
        day = int(horizon / 5) + 6
        arguments["breaks"] = [[(k * day - day // 6, k * day) for k in range(1, 9)]] * machines
    return arguments
