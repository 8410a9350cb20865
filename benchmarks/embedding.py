"""What upms costs inside another program: moves, populations, tiny solves and memory."""

import gc
import resource
import sys
import timeit
from functools import partial

import numpy as np

import upms

JOBS, MACHINES, ROWS = 100, 10, 1000
CALLS = 100_000


def seconds(work, number=1):
    """For one call, in the best of five runs."""
    return min(timeit.repeat(work, number=number, repeat=5)) / number


def time_moves(problem, objective):
    rng = np.random.default_rng(0)
    start = upms.Decoder(problem, "keys").decode(rng.random(JOBS))
    evaluator = upms.Evaluator(problem, start, objective)
    pairs = rng.integers(JOBS, size=(10_000, 2)).tolist()
    moves = [(job, *evaluator.place(other)) for job, other in pairs]

    def transfers():
        for job, machine, position in moves:
            evaluator.transfer_delta(job, machine, position)

    def exchanges():
        for job, other in pairs:
            evaluator.exchange_delta(job, other)

    transfer, exchange = (1e9 * seconds(work, 3) / len(pairs) for work in (transfers, exchanges))
    descent = 1e3 * seconds(lambda: upms.Evaluator(problem, start, objective).descend())
    print(
        f"{objective}: transfer_delta {transfer:.0f} ns, exchange_delta {exchange:.0f} ns, "
        f"descent {descent:.1f} ms"
    )


def plain_makespan(times, setups, placements):
    ends, last = [0.0] * MACHINES, [None] * MACHINES
    for job, machine in placements:
        if last[machine] is not None:
            ends[machine] += setups[machine][last[machine]][job]
        ends[machine] += times[job][machine]
        last[machine] = job
    return max(ends)


def plain_assignment(times, setups, row):
    return plain_makespan(times, setups, enumerate(row))


def plain_keys(times, setups, row):
    order = sorted(range(JOBS), key=row.__getitem__)
    return plain_makespan(times, setups, [(job, int(row[job] * MACHINES)) for job in order])


def plain_permutation(times, setups, row):
    ends, last = [0.0] * MACHINES, [None] * MACHINES
    for job in row:
        earliest, best = float("inf"), 0
        for machine in range(MACHINES):
            end = ends[machine] + times[job][machine]
            if last[machine] is not None:
                end += setups[machine][last[machine]][job]
            if end < earliest:
                earliest, best = end, machine
        ends[best], last[best] = earliest, job
    return max(ends)


def time_population(problem, encoding, rows, plain):
    decoder = upms.Decoder(problem, encoding)
    ours = seconds(partial(decoder.evaluate, rows), 10) / len(rows)
    report = f"{encoding}: {1e6 * ours:.2f} µs a row"
    arrays = problem.processing, problem.setup, rows[:100]

    def loop(times, setups, rows):
        return [plain(times, setups, row) for row in rows]

    for name, data in (("arrays", arrays), ("lists", [array.tolist() for array in arrays])):
        assert loop(*data) == decoder.evaluate(rows[:100]).tolist()
        report += f"; {seconds(partial(loop, *data)) / 100 / ours:.0f} × a loop over {name}"
    print(report)


def time_tiny_solves():
    for jobs, objective in ((6, "makespan"), (8, "makespan"), (6, "completion")):
        problem = upms.generate("vallada-ruiz", jobs, 2)
        took = seconds(partial(upms.solve, problem, objective), 20)
        print(f"solve {jobs} × 2, {objective}: {1e6 * took:.0f} µs")
    times = upms.generate("cruz-chavez", 6, 2).processing
    took = seconds(lambda: upms.solve(upms.Problem(times)), 200)
    print(f"build and solve 6 × 2 without setups: {1e6 * took:.0f} µs")


def memory_after(problem, calls):
    """The peak resident kB, and Python's live blocks."""
    for _ in range(calls):
        upms.solve(problem)
    gc.collect()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return np.array([peak // (1024 if sys.platform == "darwin" else 1), sys.getallocatedblocks()])


def main():
    # First, while the peak is still that of these calls.
    tiny = upms.generate("vallada-ruiz", 6, 2)
    before = memory_after(tiny, 2000)
    peak, blocks = memory_after(tiny, CALLS) - before
    print(f"{CALLS:,} solves: peak memory {peak:+} kB, Python blocks {blocks:+}")
    time_tiny_solves()

    problem, rng = upms.generate("vallada-ruiz", JOBS, MACHINES), np.random.default_rng(0)
    due = rng.integers(1000, size=JOBS)
    time_moves(problem, "makespan")
    time_moves(upms.Problem(problem.processing, setup=problem.setup, due=due), "tardiness")
    keys = rng.random((ROWS, JOBS))
    time_population(problem, "assignment", (keys * MACHINES).astype(int), plain_assignment)
    time_population(problem, "permutation", keys.argsort(), plain_permutation)
    time_population(problem, "keys", keys, plain_keys)


if __name__ == "__main__":
    main()
