"""How much time on one thread two threads are worth, on the tardiness of family shops."""

import argparse
import math
from statistics import geometric_mean

import numpy as np
from shops import family_shop

import upms

# Jobs, machines and families.
SHAPES = ((200, 6, 15), (1000, 12, 40), (5000, 30, 80))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=0.4)
    parser.add_argument("--seeds", type=int, default=8, help="problems a shape")
    options = parser.parse_args()
    budgets = ((1, options.time_limit), (2, options.time_limit), (1, 2 * options.time_limit))
    for shape in SHAPES:
        problems = [
            upms.Problem(**family_shop(np.random.default_rng(seed), *shape, room=1.05))
            for seed in range(options.seeds)
        ]
        one, two, longer = (
            geometric_mean(
                upms.solve(x, "tardiness", time_limit=limit, threads=threads).value
                for x in problems
            )
            for threads, limit in budgets
        )
        worth = 2 ** (math.log(two / one) / math.log(longer / one))
        print(
            f"{shape[0]} jobs: {one:.0f} on one thread, {two:.0f} on two, {longer:.0f} in twice "
            f"the time: two are worth {worth:.2f} times the time"
        )


if __name__ == "__main__":
    main()
