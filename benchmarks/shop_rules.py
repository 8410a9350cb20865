"""What shifts cost a search step, and how often tight deadlines and forbidden changes are met."""

import argparse
import sys
import time
from pathlib import Path
from statistics import median

import check
import numpy as np
from run import positive
from shops import earliest_due_date, family_shop, planted, random_plan

import upms

DAY, WEEK = 86400, 7 * 86400
# In seconds: three shifts on five days. Half an hour parts them, or they would be one stretch.
SHIFT = 27000
SHIFTS = [(start, start + SHIFT) for start in range(0, 5 * DAY, DAY // 3)]
# Jobs, machines, families, the time limit and the count of shops.
PLANTED = ((200, 6, 20, 1, 100), (2000, 20, 50, 5, 10))


def stretched(shop: check.Instance, factor: int, has_shifts: bool) -> upms.Problem:
    """Each time is `factor` times as long. Each due date leaves the same open time either way."""
    due = factor * np.array(shop.due)
    calendar = {}
    if has_shifts:
        weeks, rest = np.divmod(due, len(SHIFTS) * SHIFT)
        due = weeks * WEEK + rest // SHIFT * (DAY // 3) + rest % SHIFT
        calendar = {"shifts": [SHIFTS] * shop.n_machines, "shift_period": WEEK}
    processing = np.nan_to_num(np.array(shop.processing, dtype=float), nan=np.inf)
    return upms.Problem(
        factor * processing,
        family=shop.family,
        setup=factor * np.array(shop.setup),
        due=due,
        weight=shop.weight,
        **calendar,
    )


def search_seconds(problem: upms.Problem, iterations: int, seed: int) -> float:
    """CPU time, less that of a call which takes no step."""
    clock = [time.process_time()]
    for count in (0, iterations):
        upms.solve(problem, "tardiness", "ruin-recreate", iterations=count, threads=1, seed=seed)
        clock.append(time.process_time())
    return float(np.diff(clock, 2)[0])


def step_ratio(one: upms.Problem, other: upms.Problem, options: argparse.Namespace) -> float:
    """The median time of a step on `one`, over that on `other`."""
    for problem in (one, other):
        search_seconds(problem, 0, 0)  # so that no pair pays for the problem's tables
    ratios = []
    for seed in range(options.pairs):
        turns = (other, one) if seed % 2 else (one, other)
        first, second = (search_seconds(x, options.iterations, seed) for x in turns)
        ratios.append(second / first if seed % 2 else first / second)
    return median(ratios)


def time_steps(path: Path, options: argparse.Namespace) -> None:
    shop = check.load(path)
    plan = upms.solve(stretched(shop, 1, False), "tardiness", iterations=1000, threads=1).schedule
    # The factor at which the plan fills a week's shifts.
    week = max(1, int(len(SHIFTS) * SHIFT / plan.end.max()))
    in_shifts = step_ratio(stretched(shop, 60, True), stretched(shop, 60, False), options)
    years = step_ratio(stretched(shop, 522 * week, True), stretched(shop, week, True), options)
    print(f"{path.name:<28} {in_shifts:>13.2f} {years:>16.2f}", flush=True)


def first_schedule(shape: list[int], is_random: bool, limit: float, seed: int) -> float | None:
    """The seconds until a planted shop has a schedule, or None if it has none in time."""
    rng = np.random.default_rng(seed)
    arguments = family_shop(rng, *shape)
    shop = check.Instance(**arguments)
    arguments |= planted(
        rng, shop, random_plan(rng, shop) if is_random else earliest_due_date(shop)
    )
    try:
        result = upms.solve(
            upms.Problem(**arguments),
            "tardiness",
            time_limit=limit,
            threads=1,
            on_progress=lambda *_: True,
        )
    except upms.NoScheduleError as error:
        if error.proven:
            raise check.CheckError(f"a planted shop was called impossible: {error}") from None
        return None
    check.evaluate(check.Instance(**arguments), result.schedule.sequences, "tardiness")
    return result.history[0][0]


def count_found(options: argparse.Namespace) -> None:
    print("jobs  planted plan  limit s    found  median s  slowest s")
    for *shape, limit, count in PLANTED:
        limit, count = options.time_limit or limit, options.shops or count
        for name in ("random", "due-date"):
            runs = [first_schedule(shape, name == "random", limit, seed) for seed in range(count)]
            found = [seconds for seconds in runs if seconds is not None]
            times = f"{median(found):>9.3f} {max(found):>10.3f}" if found else ""
            share = f"{len(found)}/{count}"
            print(f"{shape[0]:>4}  {name:<12} {limit:>8g} {share:>8} {times}", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", nargs="?", type=Path, help="family shops; without it, no steps are timed")
    add("--match", default="*_1.json*", metavar="GLOB", help="default: %(default)s")
    add("--iterations", type=positive, default=50000, metavar="N", help="default: %(default)s")
    add("--pairs", type=positive, default=5, metavar="N", help="default: %(default)s")
    add("--shops", type=positive, metavar="N", help="planted, of each kind; default: 100 or 10")
    add("--time-limit", type=float, metavar="S", help="for a planted shop; default: 1 or 5")
    options = parser.parse_args()
    if options.folder:
        paths = sorted(options.folder.glob(options.match), key=lambda path: path.stat().st_size)
        if not paths:
            parser.error(f"no file in {options.folder} matches {options.match!r}")
        print(f"{'time of a step':<28} shifts / none ten years / week")
        for path in paths:
            time_steps(path, options)
        print()
    count_found(options)
    return 0


if __name__ == "__main__":
    sys.exit(main())
