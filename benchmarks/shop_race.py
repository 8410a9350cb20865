"""Race upms against PyJobShop on the weighted tardiness of generated shop problems."""

import argparse
import importlib.util
import sys
import tempfile
from pathlib import Path

import check
import numpy as np
import scoring
from entrants import PyJobShop, Task, Upms
from run import fill, positive
from shops import ruled_shop, shop
from waiting_shops import order_shop

import upms

_ROW = "{:>5} {:>8} {:>5}  {:<10} {:>10} {:>10} {:>7}  {}"


def generate(jobs: int, seed: int, options: argparse.Namespace) -> upms.Problem:
    rng, machines = np.random.default_rng(seed), max(2, round(jobs**0.5 * 0.7))
    if options.orders:
        return upms.Problem(**order_shop(rng, jobs, setters=0, shifts=False, moulds="processing"))
    if options.rules:
        # PyJobShop's setups do not pause, so a shop has shifts or setup times, and not both.
        return upms.Problem(**ruled_shop(rng, jobs, machines, families=8, shifts=seed % 2 == 1))
    return upms.Problem(**shop(rng, jobs, machines, families=8))


def race(jobs: int, seed: int, options: argparse.Namespace) -> bool:
    """Prints a row for each entrant. Returns whether all was valid, and upms no worse."""
    problem = generate(jobs, seed, options)
    entrants = [
        (Upms("auto", options.time_limit), 1),
        (PyJobShop(options.peer_time_limit), options.peer_threads),
    ]
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "shop.json")
        upms.io.write_problem(problem, path)
        reference = scoring.Reference(path.name, "tardiness", 0, "lower bound")
        for entrant, threads in entrants:
            runs.append(scoring.Run(reference, entrant.name, seed))
            fill(runs[-1], entrant, Task(path, check.load(path), "tardiness", threads, seed))
    scoring.mark_faults(runs)
    ours, theirs = runs
    if not ours.fault and ours.value is None:
        ours.fault = "no schedule"
    if not ours.fault and theirs.value is not None and ours.value > theirs.value:
        ours.fault = "beaten"
    for run in runs:
        value, bound = ("-" if x is None else f"{x:.10g}" for x in (run.value, run.bound))
        cells = (run.solver, value, bound, f"{run.seconds:.2f}", run.fault or "ok")
        print(_ROW.format(jobs, problem.n_machines, seed, *cells), flush=True)
    return not any(run.fault for run in runs)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("jobs", nargs="*", type=positive, default=[50, 200], help="sizes; default: 50 200")
    add("--seeds", type=positive, metavar="N", help="problems a size; default: 1, --rules 2")
    add_kind = parser.add_mutually_exclusive_group().add_argument
    add_kind("--orders", action="store_true", help="orders of several steps, with moulds")
    add_kind("--rules", action="store_true", help="deadlines, forbidden changes and shifts")
    add("--time-limit", type=float, default=1, metavar="S", help="on one thread; default: 1")
    add("--peer-time-limit", type=float, default=30, metavar="S", help="default: 30")
    add("--peer-threads", type=positive, default=2, metavar="N", help="default: 2")
    options = parser.parse_args()
    if importlib.util.find_spec("pyjobshop") is None:
        parser.error("the race needs `pip install pyjobshop`")
    print(_ROW.format("jobs", "machines", "seed", "solver", "tardiness", "bound", "s", "result"))
    seeds = range(options.seeds or (2 if options.rules else 1))
    try:
        won = [race(jobs, seed, options) for jobs in options.jobs for seed in seeds]
    except upms.InputError as error:
        parser.error(str(error))
    return 0 if all(won) else 1


if __name__ == "__main__":
    sys.exit(main())
