"""Shapes that real shops have and the public sets lack: a short run against a long one."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from statistics import fmean
from typing import Any

import check
import numpy as np
from run import positive

import upms

SIZES = ((100, 5), (300, 10), (1000, 20))
KINDS = ("uniform", "correlated", "families", "shared")


def corner(kind: str, jobs: int, machines: int) -> dict[str, Any]:
    rng = np.random.default_rng([jobs, KINDS.index(kind)])
    shop: dict[str, Any] = {"processing": rng.integers(5, 101, jobs), "machines": machines}
    if kind == "families":
        families = machines + 3
        shop["setup"] = rng.integers(60, 241, (families, families)) * (1 - np.eye(families))
        return shop | {"family": rng.integers(0, families, jobs)}
    if kind == "shared":
        return shop | {"setup": rng.integers(1, 61, (jobs, jobs))}
    shop["setup"] = rng.integers(1, 31, (machines, jobs, jobs))
    if kind == "uniform":
        return shop | {"speeds": rng.integers(2, 9, machines) / 4}
    by_machine = rng.integers(1, 101, machines)
    return shop | {"processing": by_machine + rng.integers(1, 21, (jobs, machines))}


def makespan(kind: str, size: tuple[int, int], seconds: float, seed: int) -> float:
    shop = corner(kind, *size)
    result = upms.solve(upms.Problem(**shop), time_limit=seconds, threads=1, seed=seed)
    return check.evaluate(check.Instance(**shop), result.schedule.sequences, "makespan")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--kind", action="append", choices=KINDS, help="default: all")
    add("--short", type=float, default=1, metavar="S", help="default: 1")
    add("--long", type=float, default=60, metavar="S", help="default: 60")
    add("--seeds", type=positive, default=3, metavar="N", help="of the short runs; default: 3")
    add("--workers", type=positive, default=1, metavar="N", help="processes; default: 1")
    options = parser.parse_args()
    budgets = [(options.long, 0), *((options.short, seed + 1) for seed in range(options.seeds))]
    print("kind        jobs machines       best  short, mean   gap %")
    with ProcessPoolExecutor(options.workers) as pool:
        futures = {
            (kind, size): [pool.submit(makespan, kind, size, *budget) for budget in budgets]
            for kind in options.kind or KINDS
            for size in SIZES
        }
        for (kind, (jobs, machines)), runs in futures.items():
            values = [run.result() for run in runs]
            best, short = min(values), fmean(values[1:])
            row = f"{kind:<10} {jobs:>5} {machines:>8} {best:>10.1f} {short:>12.1f}"
            print(f"{row} {100 * (short / best - 1):>7.2f}", flush=True)


if __name__ == "__main__":
    main()
