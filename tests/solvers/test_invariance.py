"""Shifting all dates, or scaling all times, changes neither the plan nor its gap."""

import numpy as np
import pytest
from support import timed

from upms import Problem, solve

DATES = ("release", "due", "ready", "breaks")


def shop(seed, jobs):
    random = np.random.default_rng(seed)
    starts = random.integers(0, 15 * jobs, (3, 2))
    extras = {
        "release": random.integers(0, 8 * jobs, jobs),
        "breaks": np.stack([starts, starts + 20], axis=-1),
        "setup_needs_job": True,
    }
    return {
        "processing": random.integers(1, 60, (jobs, 3)),
        "family": np.arange(jobs) % 4,
        "setup": random.integers(1, 20, (4, 4)),
        "due": random.integers(0, 10 * jobs, jobs),
        "weight": random.integers(1, 5, jobs),
        "ready": random.integers(0, 30, 3) * (seed % 2),
    } | {name: given for name, given in extras.items() if seed and random.random() < 0.6}


def changed(arguments, scale, shift):
    moved = {name: arguments[name] * scale + shift for name in DATES if name in arguments}
    return Problem(**arguments | moved | {x: arguments[x] * scale for x in ("processing", "setup")})


@pytest.mark.parametrize("objective", timed.MEASURES)
@pytest.mark.parametrize("jobs", [6, 30])
@pytest.mark.parametrize(
    ("scale", "shift"),
    [(1, 1.8e12), (1000, 1.8e12 + 7), (1, 1e5), (0.1, 1e5 + 0.3), (1 / 60, 46_000), (np.pi, 0)],
)
def test_the_plan_and_its_gap_stay(objective, jobs, scale, shift):
    for seed in range(3):
        plain, other = (
            solve(changed(shop(seed, jobs), *change), objective, iterations=3000, threads=1)
            for change in ((1, 0), (scale, shift))
        )
        assert other.schedule.sequences == plain.schedule.sequences, seed
        assert other.status == plain.status, seed
        size = 1 if objective == "late_jobs" else scale
        assert (other.value - other.bound) / size == pytest.approx(
            plain.value - plain.bound, abs=1e-3
        )


@pytest.mark.parametrize("seed", range(60))
def test_late_releases_alone_give_the_optimum(seed):
    """The machines are ready long before, so first setups are done while the jobs are awaited."""
    problem, objective = timed.dated_problem(seed, 4, 2)
    arguments = problem._arguments()
    late = 4 * problem.processing.min(axis=-1).max() + 3 * arguments.get("setup", np.zeros(1)).max()
    problem = Problem(**arguments | {"release": arguments.get("release", np.zeros(4)) + late})
    result = solve(problem, objective)
    assert result.value == pytest.approx(float(timed.best_rank(problem, objective)[0]), rel=1e-9)
