"""Solve very large generated problems, each in a fresh process, and report time and memory."""

import argparse
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import check
import numpy as np
from scoring import compare
from shops import earliest_due_date, full_shop
from waiting_shops import order_shop

import upms

Arguments = dict[str, Any]


def families(rng: np.random.Generator) -> Arguments:
    """10,000 jobs on 100 unrelated machines, in 100 families."""
    setup = rng.integers(1, 50, (100, 100))
    np.fill_diagonal(setup, 0)
    processing = rng.integers(1, 100, (10_000, 100))
    return {"processing": processing, "family": rng.integers(0, 100, 10_000), "setup": setup}


def equal_families(rng: np.random.Generator) -> Arguments:
    """3,000 jobs in 100 equal families on 100 identical machines: one family each is best."""
    family = rng.permutation(np.arange(3000) % 100)
    setup = 5 * (1 - np.eye(100))
    return {"processing": np.full(3000, 10), "machines": 100, "family": family, "setup": setup}


def matrices(rng: np.random.Generator, dtype: type) -> Arguments:
    """1,000 jobs on 50 unrelated machines, with a full setup matrix for each."""
    setup = np.empty((50, 1000, 1000), dtype)
    for matrix in setup:  # one by one, so that no temporary array sets the peak
        matrix[:] = rng.integers(1, 125, matrix.shape)
    return {"processing": rng.integers(1, 100, (1000, 50)), "setup": setup}


def million(rng: np.random.Generator) -> Arguments:
    """1,000,000 jobs on 1,000 uniform machines."""
    return {"processing": rng.integers(1, 1000, 1_000_000), "speeds": rng.uniform(1, 4, 1000)}


@dataclass(frozen=True)
class Case:
    """A problem and its targets. Memory is the process's peak, less the array `excluded`."""

    build: Callable[[np.random.Generator], Arguments]
    time_limit: float
    most_megabytes: float
    excluded: str | None = None
    optimum: float | None = None
    objective: str = "makespan"


CASES = {
    "families": Case(families, 2, 300),
    "equal-families": Case(equal_families, 2, 300, optimum=300),
    "matrices-float64": Case(partial(matrices, dtype=np.float64), 5, 500, excluded="setup"),
    "matrices-int32": Case(partial(matrices, dtype=np.int32), 5, 500, excluded="setup"),
    "million": Case(million, 3, 500),
    "shop": Case(full_shop, 5, 300, objective="tardiness"),
    "orders": Case(partial(order_shop, jobs=5000, setters=2), 5, 300, objective="tardiness"),
}
_ROW = "{:<17} {:>8} {:>8} {:>8} {:>14} {:>14} {:>8}  {}"


def measure(name: str, threads: int) -> tuple[str, bool]:
    """The case's row of the table, and whether it met its targets."""
    case = CASES[name]
    arguments = case.build(np.random.default_rng(0))
    began = time.perf_counter()
    problem = upms.Problem(**arguments)
    built = time.perf_counter()
    result = upms.solve(problem, case.objective, time_limit=case.time_limit, threads=threads)
    seconds = time.perf_counter() - built
    megabytes = (peak_bytes() - (arguments[case.excluded].nbytes if case.excluded else 0)) / 1e6
    instance = check.Instance(**arguments)
    plan = result.schedule
    times = (
        np.column_stack([plan.setup_start, plan.start]).tolist() if instance.precedence else None
    )
    value = check.evaluate(instance, plan.sequences, case.objective, times)
    dispatched = None
    if instance.due is not None and not instance.precedence:
        dispatched = check.evaluate(instance, earliest_due_date(instance), case.objective)
    failures = {
        "too slow": seconds > case.time_limit + max(0.1 * case.time_limit, 0.05),
        "too much memory": megabytes > case.most_megabytes,
        "wrong value": compare(value, result.value) != 0,
        "wrong bound": result.bound is not None and compare(result.bound, value) > 0,
        "optimum missed": case.optimum is not None and value != case.optimum,
        "no better than dispatch": dispatched is not None and value >= dispatched,
    }
    verdict = ", ".join(failure for failure, happened in failures.items() if happened)
    clock = (f"{case.time_limit:g}", f"{built - began:.2f}", f"{seconds:.2f}")
    bound = "-" if result.bound is None else f"{result.bound:.10g}"
    row = _ROW.format(name, *clock, f"{value:.10g}", bound, f"{megabytes:.0f}", verdict or "ok")
    if dispatched is not None:
        row += "\n" + _ROW.format("  by due date", *"---", f"{dispatched:.10g}", *"--", "").rstrip()
    return row, not verdict


def peak_bytes() -> int:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else peak * 1024


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"default: {' '.join(CASES)}")
    parser.add_argument("--threads", type=int, default=1, metavar="N", help="default: 1")
    options = parser.parse_args()
    if unknown := set(options.cases) - CASES.keys():
        parser.error(f"unknown case {unknown.pop()!r}; choose from: {', '.join(CASES)}")
    print(
        _ROW.format("case", "limit s", "build s", "solve s", "value", "bound", "peak MB", "result")
    )
    all_met = True
    for name in options.cases or CASES:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            row, is_met = fresh.submit(measure, name, options.threads).result()
        print(row, flush=True)
        all_met &= is_met
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
