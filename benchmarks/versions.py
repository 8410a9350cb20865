"""The speed of this upms against that of another installed one, through the public interface."""

import argparse
import json
import os
import statistics
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from itertools import chain
from pathlib import Path
from time import perf_counter, process_time
from typing import NamedTuple

import numpy as np
from shops import shop

import upms

_SECONDS_A_CASE = 0.2


class Case(NamedTuple):
    work: Callable[[], float]  # gives a value that tells whether both versions did the same
    count: int
    unit: str


def search(problem, objective, steps):
    def work():
        result = upms.solve(problem, objective, "ruin-recreate", iterations=steps, threads=1)
        if result.status == "optimal":
            raise RuntimeError("the search met its bound, so its count of steps is unknown")
        return result.value

    return Case(work, steps, "step")


def tiny_solves(problem, objective, calls):
    def work():
        return sum(upms.solve(problem, objective, threads=1).value for _ in range(calls))

    return Case(work, calls, "call")


def deltas(problem, objective, rng):
    start = upms.Decoder(problem, "keys").decode(rng.random(problem.n_jobs))
    evaluator = upms.Evaluator(problem, start, objective)
    pairs = rng.integers(problem.n_jobs, size=(5000, 2)).tolist()
    moves = [(job, other, *evaluator.place(other)) for job, other in pairs]

    def work():
        total = 0.0
        for job, other, machine, position in moves:
            total += evaluator.transfer_delta(job, machine, position)
            total += evaluator.exchange_delta(job, other)
        return total

    return Case(work, 2 * len(moves), "delta")


def decoded_rows(problem, encoding, objective, rows):
    decoder = upms.Decoder(problem, encoding, objective)
    return Case(lambda: float(decoder.evaluate(rows).sum()), len(rows), "row")


def make_cases():
    rng = np.random.default_rng(0)
    generate = partial(upms.generate, "vallada-ruiz")

    def dated(problem):
        due = rng.integers(25 * problem.n_jobs // problem.n_machines, size=problem.n_jobs)
        return upms.Problem(problem.processing, setup=problem.setup, due=due)

    unrelated, setups = upms.Problem(rng.uniform(10, 100, (80, 8))), generate(100, 10)
    orders, due_dates = shop(rng, jobs=100, machines=8, families=10), dated(setups)
    breaks = [[(start, start + 15) for start in range(40 + 5 * k, 1200, 90)] for k in range(8)]
    paused = upms.Problem(**orders, breaks=breaks)
    keys = rng.random((1000, 100))
    machines, ranks = (keys * 10).astype(np.int64), keys.argsort()
    return {
        "search: makespan, no setups": search(unrelated, "makespan", 40_000),
        "search: makespan, setups": search(setups, "makespan", 25_000),
        "search: families, due dates": search(upms.Problem(**orders), "tardiness", 50_000),
        "search: the same with breaks": search(paused, "tardiness", 50_000),
        "search: one long machine": search(dated(generate(60, 1)), "tardiness", 40_000),
        "solve 6 x 2: makespan": tiny_solves(generate(6, 2), "makespan", 40),
        "solve 6 x 2: completion": tiny_solves(generate(6, 2), "completion", 10),
        "solve 6 x 2: tardiness": tiny_solves(dated(generate(6, 2)), "tardiness", 10),
        "Evaluator: makespan": deltas(setups, "makespan", rng),
        "Evaluator: tardiness": deltas(due_dates, "tardiness", rng),
        "Decoder: assignment": decoded_rows(setups, "assignment", "makespan", machines),
        "Decoder: permutation": decoded_rows(setups, "permutation", "makespan", ranks),
        "Decoder: keys": decoded_rows(setups, "keys", "makespan", keys),
        "Decoder: keys, breaks": decoded_rows(paused, "keys", "tardiness", keys),
    }


def serve():
    """Times each case that is named on standard input."""
    cases = make_cases()
    label = f"upms {upms.__version__} in {Path(upms.__file__).parent}"
    print(json.dumps([label, {name: case.unit for name, case in cases.items()}]), flush=True)
    for line in sys.stdin:
        case = cases[line.strip()]
        began = process_time()
        value = case.work()
        print(json.dumps([(process_time() - began) / case.count, value]), flush=True)


class Worker(subprocess.Popen):
    def __init__(self, python):
        command = [python, "-c", "import versions; versions.serve()"]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        super().__init__(command, cwd=Path(__file__).parent, text=True, **pipes)
        self.label, self.units = self._answer()

    def measure(self, name):
        """(seconds for each unit, value)."""
        print(name, file=self.stdin, flush=True)
        return self._answer()

    def _answer(self):
        if line := self.stdout.readline():
            return json.loads(line)
        raise SystemExit(f"{self.args[0]} failed")


def measure_pairs(ours, theirs, name):
    """The machine's pace drifts, but little within a short pair. Each goes first in half."""
    pairs, began = [], perf_counter()
    while perf_counter() - began < _SECONDS_A_CASE:
        first, second, third, fourth = (each.measure(name) for each in (ours, theirs, theirs, ours))
        pairs += [(first, second), (fourth, third)]
    return pairs


def report(name, unit, rounds):
    ratios = [statistics.median(theirs[0] / ours[0] for ours, theirs in pairs) for pairs in rounds]
    low, middle, high = statistics.quantiles(ratios, method="inclusive")
    ours, theirs = (min(side) for side in zip(*chain(*rounds), strict=True))
    remark = "" if np.isclose(ours[1], theirs[1], rtol=1e-9) else "  values differ"
    print(
        f"{name:30}{1 / ours[0]:12,.0f}{1 / theirs[0]:12,.0f} {unit + 's/s':9}"
        f"{middle:7.3f}  {low:.3f} to {high:.3f}{remark}"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", type=Path, help="the Python that has the other upms")
    parser.add_argument("--seconds", type=float, default=30, help="about how long to run")
    parser.add_argument("--match", default="", help="only the cases with this text in their name")
    options = parser.parse_args()
    if not options.python.is_file():
        parser.error(f"{options.python} is not a file")
    if hasattr(os, "sched_setaffinity"):  # both workers inherit the one core
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    rounds, count, began = {}, 0, perf_counter()
    while count < 2 or (perf_counter() - began) * (1 + 0.5 / count) < options.seconds:
        # A process keeps the luck of its memory layout, so each round starts new ones.
        with Worker(sys.executable) as ours, Worker(options.python.absolute()) as theirs:
            names = [name for name in ours.units if options.match in name]
            if not names:
                parser.error(f"no case matches; they are: {'; '.join(ours.units)}")
            for name in names:
                rounds.setdefault(name, []).append(measure_pairs(ours, theirs, name))
        count += 1
    print(f"this:  {ours.label}\nother: {theirs.label}\n{count} rounds; above 1, this is faster\n")
    print(f"{'case':30}{'this':>12}{'other':>12}{'ratio':>17}  quartiles")
    for name, measured in rounds.items():
        report(name, ours.units[name], measured)


if __name__ == "__main__":
    main()
