"""Seeded problems of every kind, and valid schedules for them."""

from itertools import product
from math import inf

import numpy as np
from support.brute import job_time

from upms import Problem

MACHINES = ("identical", "uniform", "unrelated", "ineligible")
# "shortcuts" mixes free and very long setups, which breaks the triangle inequality.
SETUPS = ("none", "jobs", "families", "first-only", "shortcuts")
NUMBERS = {
    "whole": lambda rng, shape: rng.integers(1, 30, shape) * 1.0,
    "zeros": lambda rng, shape: rng.integers(1, 9, shape) * rng.integers(0, 2, shape) * 1.0,
    "tenths": lambda rng, shape: rng.integers(1, 300, shape) / 10,
    "real": lambda rng, shape: rng.uniform(0, 30, shape),
    "huge": lambda rng, shape: rng.integers(1, 30, shape) * 1e18,
    "tiny": lambda rng, shape: rng.integers(1, 30, shape) * 1e-12,
}
# For pytest.mark.parametrize("kind", KINDS).
KINDS = ["/".join(parts) for parts in product(MACHINES, SETUPS, NUMBERS)]


def random_problem(kind, seed, jobs=None, machines=None):
    """`kind` is machines/setups/numbers. The default sizes suit the brute force."""
    machine_kind, setup_kind, number_kind = kind.split("/")
    rng = np.random.default_rng([seed, *kind.encode()])
    n = int(rng.integers(3, 7)) if jobs is None else jobs
    m = int(rng.integers(2, 4)) if machines is None else machines
    draw = NUMBERS[number_kind]
    return Problem(**_times(rng, draw, machine_kind, n, m), **_setups(rng, draw, setup_kind, n, m))


def _times(rng, draw, kind, n, m):
    if kind == "identical":
        return {"processing": draw(rng, n), "machines": m}
    if kind == "uniform":
        return {"processing": draw(rng, n), "speeds": rng.choice([0.5, 1, 1.3, 2, 3], m)}
    processing = draw(rng, (n, m))
    if kind == "ineligible":
        barred = rng.random((n, m)) < 0.4
        barred[np.arange(n), rng.integers(m, size=n)] = False
        processing[barred] = inf
    return {"processing": processing}


def _setups(rng, draw, kind, n, m):
    def table(*shape):
        return draw(rng, (m, *shape) if rng.random() < 0.5 else shape)

    if kind == "none":
        return {}
    if kind == "first-only":
        return {"first_setup": table(n)}
    count = int(rng.integers(2, 5)) if kind == "families" else n
    arguments = {"setup": table(count, count)}
    if kind == "families":
        arguments["family"] = rng.integers(count, size=n)
        if rng.random() < 0.7:
            arguments["setup"] *= 1 - np.eye(count)
    if kind == "shortcuts":
        arguments["setup"] *= rng.choice([0, 20], arguments["setup"].shape)
    if rng.random() < 0.5:
        arguments["first_setup"] = table(count)
    return arguments


def random_sequences(problem, seed):
    rng = np.random.default_rng(seed)
    sequences = [[] for _ in range(problem.n_machines)]
    for job in rng.permutation(problem.n_jobs).tolist():
        fitting = [k for k in range(problem.n_machines) if job_time(problem, job, k) < inf]
        sequences[rng.choice(fitting)].append(job)
    return sequences


def rescaled(problem, factor):
    """The same problem in another unit of time."""
    arguments = problem._arguments()
    for name in arguments.keys() & {"processing", "setup", "first_setup"}:
        arguments[name] = arguments[name] * factor
    return Problem(**arguments)
