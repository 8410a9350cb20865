"""How time and memory grow with ten times the jobs, on 20 unrelated machines with 50 families."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scale import peak_bytes
from shops import shop

import upms

SECONDS = 2


def measure(jobs: int, objective: str) -> str:
    arguments = shop(np.random.default_rng(0), jobs, machines=20, families=50)
    if objective == "makespan":
        del arguments["release"]
    problem = upms.Problem(**arguments)
    result = upms.solve(problem, objective, time_limit=SECONDS, threads=1)
    began, first, _ = result.history[0]
    gain = 100 * (1 - result.value / first)
    times = f"{began:>12.3f} {result.seconds:>9.2f}"
    return f"{objective:<10} {jobs:>7} {times} {gain:>7.1f} {peak_bytes() / 1e6:>8.0f}"


def main() -> None:
    print("objective     jobs first plan s   whole s  gain %  peak MB")
    for objective in ("makespan", "tardiness"):
        for jobs in (1000, 10_000, 100_000):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                print(fresh.submit(measure, jobs, objective).result(), flush=True)


if __name__ == "__main__":
    main()
