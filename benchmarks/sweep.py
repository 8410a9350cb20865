"""Looks for cliffs: solves generated problems of many shapes, under every objective.

On each, the limit must hold within 10%, the plan must be as good as the simple rules, and twice the
time must not give a clearly worse plan.
"""

import argparse
import sys
import time
from collections.abc import Iterator
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np

import upms

OBJECTIVES = ("makespan", "tardiness", "completion", "late_jobs", "max_lateness", "setup", "cost")
# Two runs of a random search differ by this much by chance.
NOISE = 0.1


class Shape(NamedTuple):
    jobs: int
    machines: int
    families: int
    is_unrelated: bool


SHAPES = [
    Shape(10, 1, 10, False),
    Shape(10, 2000, 3, False),
    Shape(100, 3, 1, True),
    Shape(100, 50, 100, True),
    Shape(1000, 1, 30, False),
    Shape(1000, 10, 1000, True),
    Shape(1000, 2000, 30, True),
    Shape(3000, 1, 3000, False),
    Shape(5000, 1, 5000, False),
    Shape(10_000, 2, 5, True),
    Shape(10_000, 100, 2000, False),
    Shape(10_000, 2000, 100, False),
    Shape(50_000, 10, 20, True),
    Shape(100_000, 1, 100, False),
    Shape(100_000, 20, 1, False),
    Shape(100_000, 2000, 500, False),
]


def generate(shape: Shape, is_dated: bool, seed: int) -> dict[str, Any]:
    rng, (jobs, machines, families, is_unrelated) = np.random.default_rng(seed), shape
    times = rng.integers(1, 100, (jobs, machines) if is_unrelated else jobs)
    least = times.min(axis=1) if is_unrelated else times
    horizon = max(1.2 * least.sum() / machines, 60)
    arguments = {
        "processing": times,
        "machines": machines,
        "family": rng.integers(0, families, jobs) if families < jobs else None,
        "setup": rng.integers(1, 100, (families, families)) * ~np.eye(families, dtype=bool),
        "due": np.rint(horizon * rng.random(jobs)),
        "weight": rng.integers(1, 5, jobs),
        "running_cost": rng.integers(1, 4, machines),
    }
    if is_dated:
        arguments["release"] = np.rint(arguments["due"] * rng.random(jobs) / 2)
    return arguments


def simple_plans(problem: upms.Problem) -> Iterator[list[np.ndarray]]:
    """Jobs by due date, time over weight, or family: each on its fastest machine, or dealt out."""
    n, m, times = problem.n_jobs, problem.n_machines, problem.processing
    least = times.min(axis=1) if times.ndim == 2 else times
    family = np.zeros(n) if problem.family is None else problem.family
    for keys in ((problem.due,), (least / problem.weight,), (problem.due, family)):
        order = np.lexsort(keys)
        if times.ndim == 2:
            jitter = np.random.default_rng(0).random(times.shape)
            machine = (times + jitter).argmin(axis=1)[order]
            sizes = np.bincount(machine, minlength=m)
            yield np.split(order[np.argsort(machine, kind="stable")], sizes.cumsum()[:-1])
        else:
            yield [order[k::m] for k in range(m)]
            yield np.array_split(order, m)


def timed_solve(arguments: dict[str, Any], objective: str, limit: float, threads: int) -> Any:
    problem = upms.Problem(**arguments)
    began = time.perf_counter()
    value = upms.solve(problem, objective, time_limit=limit, threads=threads).value
    return value, (time.perf_counter() - began) / limit


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=0.5, help="and then twice that")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--objective", action="append", choices=OBJECTIVES)
    parser.add_argument("--jobs", type=int, action="append", help="only shapes of this size")
    options, faults, dated = parser.parse_args(), 0, cycle((False, False, True))
    print("   jobs machines families objective    releases  of limit  of rules  twice the time")
    for shape in SHAPES:
        for objective, is_dated in zip(OBJECTIVES, dated, strict=False):
            if objective not in (options.objective or OBJECTIVES):
                continue
            if shape.jobs not in (options.jobs or [shape.jobs]):
                continue
            arguments = generate(shape, is_dated, shape.jobs)
            problem = upms.Problem(**arguments)
            rules = min(upms.Schedule(problem, x).value(objective) for x in simple_plans(problem))
            (short, first), (long, second) = (
                timed_solve(arguments, objective, times * options.time_limit, options.threads)
                for times in (1, 2)
            )
            checks = {
                "overran": max(first, second) > 1.1,
                "beaten": short > rules,
                "worse with time": long > short + NOISE * max(abs(short), 0.1 * abs(rules)),
            }
            faults += any(checks.values())
            print(
                f"{shape.jobs:7} {shape.machines:8} {shape.families:8} {objective:12} "
                f"{'yes' if is_dated else 'no':8} {max(first, second):9.2f} "
                f"{short / rules if rules else 1:9.3f} {long / short if short else 1:15.3f}",
                *(name for name, fails in checks.items() if fails),
                flush=True,
            )
    print(f"{faults} cases fail")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
